#include <algorithm>

#include "graph/spin_classes.h"
#include "subgraph/surface.h"

namespace crosscut {
namespace {

// Invariant: an edge lies on at most two faces, which can be oriented to run along it in opposite
// directions, and the faces at a node form fans or one full disc.
class Tiling {
 public:
  Tiling(const Graph& graph, const CycleList& cycles)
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
      const int dart = cycle[k], arrival = back(cycle, k);
      int& fans = open_fans_[graph_.tail(dart)];
      fans += 1 - (sides_[dart / 2].count > 0) - (sides_[arrival / 2].count > 0);
      if (!fans_.join(dart, arrival)) fans = kDisc;
    }
    for (int dart : cycle) {
      Sides& sides = sides_[dart / 2];
      if (sides.count > 0) orientation_.join(face, sides.face, sides.dart == dart ? -1 : 1);
      sides = {sides.count + 1, face, dart};
    }
    faces_.push_back(face);
  }

  Surface surface() {
    Rotation next(graph_.darts(), kNone);
    Vector<char> follows(graph_.darts());
    for (int face : faces_) {
      const auto cycle = cycles_[face];
      for (int k = 0; k < length(cycle); ++k) {
        int from = back(cycle, k), to = cycle[k];
        if (orientation_.find(face).sign < 0) std::swap(from, to);
        next[from] = to;
        follows[to] = true;
      }
    }
    // Close each fan, or chain it to the other fans of its node.
    Vector<int> last_of_fan(graph_.nodes, kNone);
    for (int first = 0; first < graph_.darts(); ++first) {
      if (sides_[first / 2].count == 0 || follows[first]) continue;
      int last = first;
      while (next[last] != kNone) last = next[last];
      int& other = last_of_fan[graph_.tail(first)];
      next[last] = other == kNone ? first : std::exchange(next[other], first);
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
    int count = 0, face = kNone, dart = kNone;
  };

  // The other dart of the corner at which cycle[k] starts.
  static int back(std::span<const int> cycle, int k) {
    return cycle[(k ? k : length(cycle)) - 1] ^ 1;
  }

  bool fits(int face) {
    const auto cycle = cycles_[face];
    beside_.clear();
    for (int k = 0; k < length(cycle); ++k) {
      const int dart = cycle[k], fans = open_fans_[graph_.tail(dart)];
      const Sides& sides = sides_[dart / 2];
      if (sides.count == 2 || fans == kDisc) return false;
      if (fans > 1 && fans_.find(dart).root == fans_.find(back(cycle, k)).root) return false;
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
  const CycleList& cycles_;
  SpinClasses orientation_, fans_;
  Vector<Sides> sides_;
  Vector<int> open_fans_, faces_;
  Vector<SpinClasses::Member> beside_;
};

}  // namespace

Surface tile(const Graph& graph, const CycleList& candidates) {
  constexpr int kMostContested = 63, kLongFace = 5;
  Vector<int> count(graph.edges()), rank(candidates.count());
  const auto is_short = [&](int i) { return length(candidates[i]) < kLongFace; };
  for (int i = 0; i < candidates.count(); ++i)
    for (int d : candidates[i]) count[d / 2] += is_short(i);
  for (int i = 0; i < candidates.count(); ++i) {
    for (int d : candidates[i]) rank[i] += std::max(count[d / 2] - 2, 0);
    rank[i] =
        is_short(i) ? std::min(rank[i], kMostContested) : kMostContested + length(candidates[i]);
  }
  Tiling tiling(graph, candidates);
  const Buckets by_rank(rank.empty() ? 0 : std::ranges::max(rank) + 1, rank);
  for (int face : by_rank.items()) tiling.try_face(face);
  return tiling.surface();
}

}  // namespace crosscut
