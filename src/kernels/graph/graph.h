// The multigraph that every kernel works on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <numeric>
#include <span>
#include <stdexcept>

#include "graph/clock.h"
#include "graph/memory.h"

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

// Edge e is the pair of darts 2e and 2e + 1. Loops and parallel edges are allowed.
struct Graph {
  int nodes = 0;
  Vector<int> ends;  // the tail of each dart

  int darts() const { return length(ends); }
  int edges() const { return darts() / 2; }
  int tail(int dart) const { return ends[dart]; }
  int head(int dart) const { return ends[dart ^ 1]; }

  int add_edge(int u, int v) {
    ends.push_back(u);
    ends.push_back(v);
    return edges() - 1;
  }

  Graph subgraph(std::span<const int> kept) const {
    Graph part{nodes, {}};
    part.ends.reserve(2 * kept.size());
    for (int e : kept) part.add_edge(ends[2 * e], ends[2 * e + 1]);
    return part;
  }
};

// The positions in `keys`, grouped by key, in their order. Negative keys are left out.
class Buckets {
 public:
  Buckets(int count, std::span<const int> keys) : start_(count + 2) {
    checkpoint();
    for (int key : keys)
      if (key >= 0) ++start_[key + 2];
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    items_.resize(start_.back());
    for (int i = 0; i < length(keys); ++i)
      if (keys[i] >= 0) items_[start_[keys[i] + 1]++] = i;
  }

  // The darts that leave each node.
  explicit Buckets(const Graph& graph) : Buckets(graph.nodes, graph.ends) {}

  std::span<const int> operator[](int key) const {
    return {items_.data() + start_[key], items_.data() + start_[key + 1]};
  }
  int start(int key) const { return start_[key]; }
  const Vector<int>& items() const { return items_; }

 private:
  Vector<int> start_, items_;
};

}  // namespace crosscut
