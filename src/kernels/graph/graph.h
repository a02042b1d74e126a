// The multigraph that every kernel works on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "graph/clock.h"
#include "graph/memory.h"
#include "graph/paired.h"

namespace crosscut {

using Weight = std::int64_t;
using Sign = std::int8_t;  // a spin, or an edge's state: the product of its two spins

constexpr int kNone = -1;
// Magnitudes sum to at most this, so that a doubled sum still has room in 64 bits.
constexpr Weight kMaxTotalWeight = Weight{1} << 60;

inline void require(bool condition, const char* message) {
  if (!condition) throw std::invalid_argument(message);
}

template <class Container>
int length(const Container& items) {
  return static_cast<int>(items.size());
}

// An edge with a direction. Dart::of(edge, reversed) leaves the edge's first end, unless reversed.
struct Dart : Paired<Dart> {
  constexpr int edge() const { return pair(); }
  constexpr bool is_reversed() const { return is_second(); }
};
static_assert(sizeof(Dart) == sizeof(int) && std::is_trivially_copyable_v<Dart>);

constexpr Dart kNoDart{};

template <class T>
using ByDart = IndexedBy<Dart, T>;

// Loops and parallel edges are allowed.
struct Graph {
  int nodes = 0;
  Vector<int> ends;  // two for each edge: the tail of each dart, by its number

  int darts() const { return length(ends); }
  int edges() const { return darts() / 2; }
  Keys<Dart> all_darts() const { return {darts()}; }
  int tail(Dart dart) const { return ends[dart.number()]; }
  int head(Dart dart) const { return tail(dart.twin()); }
  std::pair<int, int> ends_of(int edge) const {
    return {tail(Dart::of(edge)), head(Dart::of(edge))};
  }
  int other_end(int edge, int end) const {
    const auto [u, v] = ends_of(edge);
    return u ^ v ^ end;
  }

  int add_edge(int u, int v) {
    ends.push_back(u);
    ends.push_back(v);
    return edges() - 1;
  }

  Graph subgraph(std::span<const int> kept) const {
    Graph part{nodes, {}};
    part.ends.reserve(2 * kept.size());
    for (int e : kept) {
      const auto [u, v] = ends_of(e);
      part.add_edge(u, v);
    }
    return part;
  }
};

// The positions in `keys`, grouped by key, in their order. Negative keys are left out.
template <class Position>
class BucketsOf {
 public:
  BucketsOf(int count, std::span<const int> keys) : start_(count + 2) {
    checkpoint();
    for (int key : keys)
      if (key >= 0) ++start_[key + 2];
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    items_.resize(start_.back());
    for (int i = 0; i < length(keys); ++i)
      if (keys[i] >= 0) items_[start_[keys[i] + 1]++] = position(i);
  }

  // The darts that leave each node.
  explicit BucketsOf(const Graph& graph)
    requires std::is_same_v<Position, Dart>
      : BucketsOf(graph.nodes, graph.ends) {}

  std::span<const Position> operator[](int key) const {
    return {items_.data() + start_[key], items_.data() + start_[key + 1]};
  }
  int start(int key) const { return start_[key]; }
  const Vector<Position>& items() const { return items_; }

 private:
  static Position position(int i) {
    if constexpr (std::is_same_v<Position, int>) {
      return i;
    } else {
      return Position::numbered(i);
    }
  }

  Vector<int> start_;
  Vector<Position> items_;
};

using Buckets = BucketsOf<int>;
using DartBuckets = BucketsOf<Dart>;

}  // namespace crosscut
