// Orders in which to eliminate nodes. Those that an order leaves out count as pinned.
#pragma once

#include <cmath>

#include "elimination/tree.h"

namespace crosscut {

enum class Heuristic {
  kLeastDegree,
  kLeastFill,
  kSweep,  // one front that moves breadth first, which is best on strips
};

// Orders all nodes but `pinned`, which may be kNone, or gives up at a scope of more than `widest`
// nodes.
std::optional<Vector<int>> greedy_order(const Graph& graph, int pinned, Heuristic heuristic,
                                        int widest, std::uint64_t seed, const Clock& clock);

// The same nodes along the direction, among the Laplacian's lowest eigenvectors, that has the
// narrowest fronts. A *front* is the nodes after some place that have a neighbour before it, so it
// contains the scope at that place.
Vector<int> spectral_order(const Adjacency& graph, int pinned, std::uint64_t seed,
                           const Clock& clock);

struct Annealing {
  int rounds;  // of one move for each node
  int widest;  // larger tables do not fit the memory, and each further node doubles the work
  std::uint64_t seed;

  float progress(int round) const { return (round + 1.0f) / rounds; }
};
constexpr float kPriceOfSlicing = 30;  // for a table too wide; it stands for all other tables

// Anneals the sizes of the fronts. The graph must be simple.
Vector<int> anneal_fronts(const Adjacency& graph, std::span<const int> order, Annealing annealing,
                          const Clock& clock);

// The same within layers that are parallel to a narrow front near the middle of `order`.
Vector<int> layered_order(const Adjacency& graph, std::span<const int> order, Annealing annealing,
                          const Clock& clock);

// Anneals the sizes of the tables themselves, by rotating nodes above their parents.
Vector<int> anneal_tree(const Adjacency& graph, const EliminationTree& tree, Annealing annealing,
                        const Clock& clock);

// SplitMix64. A draw costs a tenth of a move, where one of the standard library's costs as much.
class QuickRandom {
 public:
  explicit QuickRandom(std::uint64_t seed) : state_(seed) {}

  int below(int end) { return static_cast<int>((next() >> 32) * end >> 32); }
  float uniform() { return (static_cast<float>(next() >> 41) + 0.5f) * 0x1p-23f; }
  float exponential() { return -std::log(uniform()); }

 private:
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  }

  std::uint64_t state_;
};

}  // namespace crosscut
