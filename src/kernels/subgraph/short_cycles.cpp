#include "subgraph/short_cycles.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace crosscut {
namespace {

constexpr int kLongestListed = 4;  // edges; all candidates up to this length are found at once
constexpr int kLongestFace = 8;    // edges; the octagons of the square-octagon lattice
// The nodes that one search may reach, for a face and for any cycle. On a lattice that covers the
// longest face, and the limit keeps the time for all edges linear.
constexpr int kFaceSearchNodes = 120, kCycleSearchNodes = 400;

// Breadth-first searches that stay near their start.
class Detours {
 public:
  Detours(const Graph& graph, const DartBuckets& out)
      : graph_(graph), out_(out), stamp_(graph.nodes), via_(graph.nodes) {}

  // The shortest cycle through `dart` that shares no other node with `avoided`, or nothing.
  std::span<const Dart> cycle(Dart dart, std::span<const Dart> avoided, int most_nodes) {
    const int source = graph_.head(dart), target = graph_.tail(dart);
    checkpoint(++now_);
    for (Dart d : avoided) stamp_[graph_.tail(d)] = now_;
    stamp_[source] = now_;
    queue_.assign(1, source);
    cycle_.clear();
    for (int i = 0; i < length(queue_) && length(queue_) < most_nodes; ++i) {
      for (Dart d : out_[queue_[i]]) {
        const int v = graph_.head(d);
        if (v == target && d != dart.twin()) {
          for (; graph_.tail(d) != source; d = via_[graph_.tail(d)]) cycle_.push_back(d);
          cycle_.insert(cycle_.end(), {d, dart});
          std::ranges::reverse(cycle_);
          return cycle_;
        }
        if (v == target || stamp_[v] == now_) continue;
        stamp_[v] = now_;
        via_[v] = d;
        queue_.push_back(v);
      }
    }
    return {};
  }

 private:
  const Graph& graph_;
  const DartBuckets& out_;
  Vector<int> stamp_, queue_;
  Vector<Dart> via_, cycle_;
  int now_ = 0;
};

Dart dart_between(const Graph& graph, const DartBuckets& out, int u, int v) {
  for (Dart d : out[u])
    if (graph.head(d) == v) return d;
  return kNoDart;
}

// Each cycle is found from its smallest node a.
CycleList<Dart> triangles_and_quadrilaterals(const Graph& graph, const DartBuckets& out) {
  CycleList<Dart> cycles;
  Vector<Dart> from_a(graph.nodes);
  const auto adjacent = [&](int u, int v) { return !dart_between(graph, out, u, v).is_none(); };
  for (int a = 0; a < graph.nodes; ++a) {
    checkpoint(a);
    for (Dart ab : out[a]) from_a[graph.head(ab)] = ab;
    const auto is_rim = [&](int b, int c, int d) {
      return std::ranges::any_of(out[c], [&](Dart dart) {
        const int hub = graph.head(dart);
        return !from_a[hub].is_none() && adjacent(hub, b) && adjacent(hub, d);
      });
    };
    for (Dart ab : out[a]) {
      const int b = graph.head(ab);
      if (b < a) continue;
      for (Dart bc : out[b]) {
        const int c = graph.head(bc);
        if (c <= a) continue;
        if (!from_a[c].is_none()) {
          if (b < c) cycles.add(std::array{ab, bc, from_a[c].twin()});
          continue;
        }
        for (Dart cd : out[c]) {
          const int d = graph.head(cd);
          if (d > b && !from_a[d].is_none() && !adjacent(b, d) && !is_rim(b, c, d))
            cycles.add(std::array{ab, bc, cd, from_a[d].twin()});
        }
      }
    }
    for (Dart ab : out[a]) from_a[graph.head(ab)] = kNoDart;
  }
  return cycles;
}

// Two opposite edges of a K4 cross if they lie on no short cycle outside it.
Vector<int> crossed_diagonals(const Graph& graph, const DartBuckets& out,
                              const CycleList<Dart>& cycles, std::span<const Weight> weight) {
  struct Tips {
    int count = 0;  // of its triangles; any other cycle takes it past two
    std::array<int, 2> node{};
  };
  Vector<Tips> tips(graph.edges());
  for (int i = 0; i < cycles.count(); ++i) {
    const auto cycle = cycles[i];
    for (int k = 0; k < length(cycle); ++k) {
      Tips& own = tips[cycle[k].edge()];
      own.node[own.count % 2] = graph.head(cycle[(k + 1) % cycle.size()]);
      own.count += cycle.size() == 3 ? 1 : 3;
    }
  }
  Vector<int> crossed;
  for (int e = 0; e < graph.edges(); ++e) {
    if (tips[e].count != 2) continue;
    const Dart dart = dart_between(graph, out, tips[e].node[0], tips[e].node[1]);
    if (dart.is_none() || tips[dart.edge()].count != 2) continue;
    crossed.push_back(std::abs(weight[e]) < std::abs(weight[dart.edge()]) ? e : dart.edge());
    // The K4 is planar now, whatever its other edges are.
    for (Dart end : {Dart::of(e), Dart::of(e).twin()})
      for (int tip : tips[e].node)
        tips[dart_between(graph, out, graph.tail(end), tip).edge()].count = 0;
    tips[dart.edge()].count = 0;
  }
  return crossed;
}

}  // namespace

FaceCandidates face_candidates(const Graph& graph, std::span<const Weight> weight) {
  const DartBuckets all(graph);
  const CycleList<Dart> shortest = triangles_and_quadrilaterals(graph, all);
  FaceCandidates found{{}, crossed_diagonals(graph, all, shortest, weight)};

  Vector<int> tails = graph.ends;
  for (int e : found.crossed)
    for (bool reversed : {false, true}) tails[Dart::of(e, reversed).number()] = kNone;
  const auto is_crossed = [&](Dart d) { return tails[d.number()] == kNone; };
  Vector<int> count(graph.edges()), latest(graph.edges());
  const auto add = [&](std::span<const Dart> cycle) {
    for (Dart d : cycle) {
      ++count[d.edge()];
      latest[d.edge()] = found.cycles.count();
    }
    found.cycles.add(cycle);
  };
  for (int i = 0; i < shortest.count(); ++i)
    if (std::ranges::none_of(shortest[i], is_crossed)) add(shortest[i]);

  const DartBuckets out(graph.nodes, tails);
  Detours detours(graph, out);
  for (int e = 0; e < graph.edges(); ++e) {
    while (count[e] < 2 && !is_crossed(Dart::of(e))) {
      const auto known = count[e] ? found.cycles[latest[e]] : std::span<const Dart>{};
      const auto cycle = detours.cycle(Dart::of(e), known, kFaceSearchNodes);
      if (cycle.size() <= kLongestListed || cycle.size() > kLongestFace) break;
      add(cycle);
    }
  }
  return found;
}

Vector<int> shortest_cycles(const Graph& graph, std::span<const int> edges) {
  const DartBuckets out(graph);
  Detours detours(graph, out);
  Vector<int> lengths;
  for (int e : edges) {
    const auto cycle = detours.cycle(Dart::of(e), {}, kCycleSearchNodes);
    lengths.push_back(cycle.empty() ? graph.nodes : length(cycle));
  }
  return lengths;
}

}  // namespace crosscut
