#include "subgraph/short_cycles.h"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace crosscut {
namespace {

constexpr int kLongestFace = 8;
constexpr int kFaceSearchNodes = 120, kCycleSearchNodes = 400;

// Breadth-first searches that stay near their start.
class Detours {
 public:
  Detours(const Graph& graph, const Buckets& out)
      : graph_(graph), out_(out), stamp_(graph.nodes), via_(graph.nodes) {}

  // The shortest cycle through `dart` that shares no other node with `avoided`, or nothing.
  std::span<const int> cycle(int dart, std::span<const int> avoided, int most_nodes) {
    const int source = graph_.head(dart), target = graph_.tail(dart);
    checkpoint(++now_);
    for (int d : avoided) stamp_[graph_.tail(d)] = now_;
    stamp_[source] = now_;
    queue_.assign(1, source);
    cycle_.clear();
    for (int i = 0; i < length(queue_) && length(queue_) < most_nodes; ++i) {
      for (int d : out_[queue_[i]]) {
        const int v = graph_.head(d);
        if (v == target && d != (dart ^ 1)) {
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
  const Buckets& out_;
  Vector<int> stamp_, via_, queue_, cycle_;
  int now_ = 0;
};

int dart_between(const Graph& graph, const Buckets& out, int u, int v) {
  for (int d : out[u])
    if (graph.head(d) == v) return d;
  return kNone;
}

// Each cycle is found from its smallest node a.
CycleList triangles_and_quadrilaterals(const Graph& graph, const Buckets& out) {
  CycleList cycles;
  Vector<int> from_a(graph.nodes, kNone);
  const auto adjacent = [&](int u, int v) { return dart_between(graph, out, u, v) != kNone; };
  for (int a = 0; a < graph.nodes; ++a) {
    checkpoint(a);
    for (int ab : out[a]) from_a[graph.head(ab)] = ab;
    const auto is_rim = [&](int b, int c, int d) {
      return std::ranges::any_of(out[c], [&](int dart) {
        const int hub = graph.head(dart);
        return from_a[hub] != kNone && adjacent(hub, b) && adjacent(hub, d);
      });
    };
    for (int ab : out[a]) {
      const int b = graph.head(ab);
      if (b < a) continue;
      for (int bc : out[b]) {
        const int c = graph.head(bc);
        if (c <= a) continue;
        if (from_a[c] != kNone) {
          if (b < c) cycles.add(std::array{ab, bc, from_a[c] ^ 1});
          continue;
        }
        for (int cd : out[c]) {
          const int d = graph.head(cd);
          if (d > b && from_a[d] != kNone && !adjacent(b, d) && !is_rim(b, c, d))
            cycles.add(std::array{ab, bc, cd, from_a[d] ^ 1});
        }
      }
    }
    for (int ab : out[a]) from_a[graph.head(ab)] = kNone;
  }
  return cycles;
}

// Two opposite edges of a K4 cross if they lie on no short cycle outside it.
Vector<int> crossed_diagonals(const Graph& graph, const Buckets& out, const CycleList& cycles,
                              std::span<const Weight> weight) {
  struct Tips {
    int count = 0;
    std::array<int, 2> node{};
  };
  Vector<Tips> tips(graph.edges());
  for (int i = 0; i < cycles.count(); ++i) {
    const auto cycle = cycles[i];
    for (int k = 0; k < length(cycle); ++k) {
      Tips& own = tips[cycle[k] / 2];
      own.node[own.count % 2] = graph.head(cycle[(k + 1) % cycle.size()]);
      own.count += cycle.size() == 3 ? 1 : 3;
    }
  }
  Vector<int> crossed;
  for (int e = 0; e < graph.edges(); ++e) {
    if (tips[e].count != 2) continue;
    const int dart = dart_between(graph, out, tips[e].node[0], tips[e].node[1]);
    if (dart == kNone || tips[dart / 2].count != 2) continue;
    crossed.push_back(std::abs(weight[e]) < std::abs(weight[dart / 2]) ? e : dart / 2);
    // The K4 is planar now, whatever its other edges are.
    for (int end : {2 * e, 2 * e + 1})
      for (int tip : tips[e].node)
        tips[dart_between(graph, out, graph.tail(end), tip) / 2].count = 0;
    tips[dart / 2].count = 0;
  }
  return crossed;
}

}  // namespace

FaceCandidates face_candidates(const Graph& graph, std::span<const Weight> weight) {
  const Buckets all(graph);
  const CycleList shortest = triangles_and_quadrilaterals(graph, all);
  FaceCandidates found{{}, crossed_diagonals(graph, all, shortest, weight)};

  Vector<int> tails = graph.ends;
  for (int e : found.crossed) tails[2 * e] = tails[2 * e + 1] = kNone;
  Vector<int> count(graph.edges()), latest(graph.edges());
  const auto add = [&](std::span<const int> cycle) {
    for (int d : cycle) {
      ++count[d / 2];
      latest[d / 2] = found.cycles.count();
    }
    found.cycles.add(cycle);
  };
  for (int i = 0; i < shortest.count(); ++i)
    if (std::ranges::none_of(shortest[i], [&](int d) { return tails[d] == kNone; }))
      add(shortest[i]);

  const Buckets out(graph.nodes, tails);
  Detours detours(graph, out);
  for (int e = 0; e < graph.edges(); ++e) {
    while (count[e] < 2 && tails[2 * e] != kNone) {
      const auto known = count[e] ? found.cycles[latest[e]] : std::span<const int>{};
      const auto cycle = detours.cycle(2 * e, known, kFaceSearchNodes);
      if (cycle.size() <= 4 || cycle.size() > kLongestFace) break;
      add(cycle);
    }
  }
  return found;
}

Vector<int> shortest_cycles(const Graph& graph, std::span<const int> edges) {
  const Buckets out(graph);
  Detours detours(graph, out);
  Vector<int> lengths;
  for (int e : edges) {
    const auto cycle = detours.cycle(2 * e, {}, kCycleSearchNodes);
    lengths.push_back(cycle.empty() ? graph.nodes : length(cycle));
  }
  return lengths;
}

}  // namespace crosscut
