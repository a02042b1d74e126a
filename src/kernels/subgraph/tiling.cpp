#include <algorithm>

#include "graph/spin_classes.h"
#include "subgraph/surface.h"

namespace crosscut {
namespace {

// Invariant: an edge lies on at most two faces, which can be oriented to run along it in opposite
// directions, and the faces at a node form fans or one full disc.
class Tiling {
 public:
  Tiling(const Graph& graph, const CycleList<Dart>& cycles)
      : graph_(graph),
        cycles_(cycles),
        orientation_(cycles.count()),
        fans_(graph.darts()),
        sides_(graph.edges()),
        open_fans_(graph.nodes) {}

  void try_face(int face) {
    checkpoint(face);
    if (!fits(face)) return;
    const auto cycle = cycles_[face];
    for (int k = 0; k < length(cycle); ++k) {
      const Dart dart = cycle[k], arrival = back(cycle, k);
      int& fans = open_fans_[graph_.tail(dart)];
      fans += 1 - (sides_[dart.edge()].count > 0) - (sides_[arrival.edge()].count > 0);
      if (!fans_.join(dart.number(), arrival.number())) fans = kDisc;
    }
    for (Dart dart : cycle) {
      Sides& sides = sides_[dart.edge()];
      if (sides.count > 0) orientation_.join(face, sides.face, sides.dart == dart ? -1 : 1);
      sides = {sides.count + 1, face, dart};
    }
    faces_.push_back(face);
  }

  Surface surface() {
    Rotation next(graph_.darts());
    ByDart<char> follows(graph_.darts());
    for (int face : faces_) {
      const auto cycle = cycles_[face];
      for (int k = 0; k < length(cycle); ++k) {
        Dart from = back(cycle, k), to = cycle[k];
        if (orientation_.find(face).sign < 0) std::swap(from, to);
        next[from] = to;
        follows[to] = true;
      }
    }
    // Close each fan, or chain it to the other fans of its node.
    Vector<Dart> last_of_fan(graph_.nodes);
    for (Dart first : graph_.all_darts()) {
      if (sides_[first.edge()].count == 0 || follows[first]) continue;
      Dart last = first;
      while (!next[last].is_none()) last = next[last];
      Dart& other = last_of_fan[graph_.tail(first)];
      next[last] = other.is_none() ? first : std::exchange(next[other], first);
      other = last;
    }
    Surface surface;
    for (int e = 0; e < graph_.edges(); ++e)
      if (sides_[e].count > 0) surface.edges.push_back(e);
    surface.rotation = restricted(next, surface.edges);
    return surface;
  }

 private:
  static constexpr int kDisc = -1;
  struct Sides {
    int count = 0, face = kNone;
    Dart dart = kNoDart;
  };

  // The other dart of the corner at which cycle[k] starts.
  static Dart back(std::span<const Dart> cycle, int k) {
    return cycle[(k ? k : length(cycle)) - 1].twin();
  }

  bool fits(int face) {
    const auto cycle = cycles_[face];
    beside_.clear();
    for (int k = 0; k < length(cycle); ++k) {
      const Dart dart = cycle[k];
      const int fans = open_fans_[graph_.tail(dart)];
      const Sides& sides = sides_[dart.edge()];
      if (sides.count == 2 || fans == kDisc) return false;
      if (fans > 1 && fans_.find(dart.number()).root == fans_.find(back(cycle, k).number()).root)
        return false;
      if (sides.count == 0) continue;
      auto asked = orientation_.find(sides.face);
      if (sides.dart == dart) asked.sign = static_cast<Sign>(-asked.sign);
      for (const auto& other : beside_)
        if (other.root == asked.root && other.sign != asked.sign) return false;
      beside_.push_back(asked);
    }
    return true;
  }

  const Graph& graph_;
  const CycleList<Dart>& cycles_;
  SpinClasses orientation_, fans_;
  Vector<Sides> sides_;
  Vector<int> open_fans_, faces_;
  Vector<SpinClasses::Member> beside_;
};

}  // namespace

Surface tile(const Graph& graph, const CycleList<Dart>& candidates) {
  // A candidate is contested once for each candidate beyond two on one of its edges. Past this
  // count the order no longer matters, and the cap keeps the buckets few.
  constexpr int kMostContested = 63;
  constexpr int kLongFace = 5;  // edges; such cycles are not all listed, so they only fill gaps
  Vector<int> count(graph.edges()), rank(candidates.count());
  const auto is_short = [&](int i) { return length(candidates[i]) < kLongFace; };
  for (int i = 0; i < candidates.count(); ++i)
    for (Dart d : candidates[i]) count[d.edge()] += is_short(i);
  for (int i = 0; i < candidates.count(); ++i) {
    for (Dart d : candidates[i]) rank[i] += std::max(count[d.edge()] - 2, 0);
    rank[i] =
        is_short(i) ? std::min(rank[i], kMostContested) : kMostContested + length(candidates[i]);
  }
  Tiling tiling(graph, candidates);
  const Buckets by_rank(rank.empty() ? 0 : std::ranges::max(rank) + 1, rank);
  for (int face : by_rank.items()) tiling.try_face(face);
  return tiling.surface();
}

}  // namespace crosscut
