#include <algorithm>
#include <cstdlib>
#include <random>

#include "graph/spin_classes.h"
#include "graph/traversal.h"
#include "subgraph/surface.h"

namespace crosscut {
namespace {

// A seam is the edges across a dual cycle that does not separate the surface. The search for one
// visits each face about this often, which on a lattice is ample, plus a count of visits that lets
// it try every start in a small graph.
constexpr int kVisitsPerFace = 6, kLeastVisits = 20'000;

// Labels the edges so that the XOR across a dual cycle is nonzero when the cycle does not separate
// the surface. Each edge outside a tree and a dual cotree closes one cycle of a homology basis;
// that cycle's edges get a random label.
Vector<std::uint64_t> homology_labels(const Graph& graph, const Faces& faces,
                                      std::mt19937_64& random) {
  const Vector<Dart> forest = breadth_first_forest(graph);
  Vector<char> in_forest(graph.edges());
  for (Dart d : forest) in_forest[d.edge()] = true;
  Vector<std::uint64_t> label(graph.edges()), below(graph.nodes);
  SpinClasses cotree(faces.count());
  for (int e = 0; e < graph.edges(); ++e) {
    const Dart d = Dart::of(e);
    if (in_forest[e] || cotree.join(faces.of_dart[d], faces.of_dart[d.twin()])) continue;
    label[e] = random();
    below[graph.tail(d)] ^= label[e];
    below[graph.head(d)] ^= label[e];
  }
  for (auto d = forest.rbegin(); d != forest.rend(); ++d)
    below[graph.tail(*d)] ^= label[d->edge()] = below[graph.head(*d)];
  return label;
}

// The shortest seam found, and of those the lightest.
Vector<int> find_seam(const Graph& graph, const Faces& faces, std::span<const double> weight,
                      std::mt19937_64& random) {
  const auto label = homology_labels(graph, faces, random);
  Vector<int> sources;  // every seam crosses a labelled edge
  for (int e = 0; e < graph.edges(); ++e)
    if (label[e] != 0) sources.push_back(faces.of_dart[Dart::of(e)]);
  std::ranges::shuffle(sources, random);

  struct Visit {
    int source = kNone, depth = 0;
    Dart via = kNoDart;
    std::uint64_t label = 0;
  };
  const DartBuckets darts_of(faces.count(), faces.of_dart.values());
  Vector<Visit> visits(faces.count());
  Vector<int> best, queue;
  double best_weight = 0;
  const auto consider = [&](Dart dart) {
    Vector<int> seam{dart.edge()};
    for (int a = faces.of_dart[dart], b = faces.of_dart[dart.twin()]; a != b;) {
      int& deeper = visits[a].depth > visits[b].depth ? a : b;
      seam.push_back(visits[deeper].via.edge());
      deeper = faces.of_dart[visits[deeper].via];
    }
    double total = 0;
    for (int e : seam) total += weight[e];
    if (!best.empty() && std::pair(seam.size(), total) >= std::pair(best.size(), best_weight))
      return;
    best = std::move(seam);
    best_weight = total;
  };

  std::int64_t budget = std::int64_t{kVisitsPerFace} * faces.count() + kLeastVisits;
  for (int s = 0; s < length(sources) && budget > 0; ++s, budget -= length(queue)) {
    checkpoint();
    queue.assign(1, sources[s]);
    visits[sources[s]] = {.source = s};
    for (int i = 0, reach = graph.edges(); i < length(queue); ++i) {
      const Visit here = visits[queue[i]];
      if (here.depth > reach || (!best.empty() && 2 * here.depth >= length(best))) break;
      for (Dart d : darts_of[queue[i]]) {
        Visit& there = visits[faces.of_dart[d.twin()]];
        if (there.source != s) {
          there = {s, here.depth + 1, d, here.label ^ label[d.edge()]};
          queue.push_back(faces.of_dart[d.twin()]);
        } else if (there.label != (here.label ^ label[d.edge()])) {
          consider(d);
          reach = here.depth;
        }
      }
    }
  }
  return best;
}

}  // namespace

std::pair<Vector<int>, bool> cut_handles(const Graph& graph, std::span<const Weight> weight,
                                         Surface& surface, int most_handles, std::uint64_t seed,
                                         const Clock& clock) {
  std::mt19937_64 random(seed);
  Vector<int> removed;
  while (!clock.expired()) {
    const Graph part = graph.subgraph(surface.edges);
    const Faces faces(surface.rotation);
    if (const int handles = genus(part, faces); handles == 0 || handles > most_handles)
      return {removed, handles == 0};
    Vector<double> magnitude;
    for (int e : surface.edges) magnitude.push_back(std::abs(static_cast<double>(weight[e])));
    for (int i : find_seam(part, faces, magnitude, random))
      removed.push_back(std::exchange(surface.edges[i], kNone));
    Vector<int> kept;
    for (int i = 0; i < part.edges(); ++i)
      if (surface.edges[i] != kNone) kept.push_back(i);
    surface.rotation = restricted(surface.rotation, kept);
    std::erase(surface.edges, kNone);
  }
  return {removed, false};
}

}  // namespace crosscut
