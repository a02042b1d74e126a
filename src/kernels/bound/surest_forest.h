// The spanning forest of the edges whose averaged state is surest: nearest to -1 or +1.
#pragma once

#include "graph/adjacency.h"

namespace crosscut {

class SurestForest {
 public:
  // The length of a term whose sign is surely wrong: 1 in fixed point. Wavefront has a list for
  // each distance, so a finer unit costs memory.
  static constexpr int kOne = 1 << 14;

  SurestForest(const Graph& graph, const Adjacency& out, std::span<const float> mean);

  // The length of the forest's path, with each edge given its likelier sign.
  std::int64_t distance(int u, int v) const;

  Vector<Sign> spins;  // they give each edge of the forest its likelier state

 private:
  // Jumps of skew-binary lengths find a common ancestor in logarithmic time.
  struct Node {
    int parent = kNone, jump = kNone, depth = 0;
    std::int64_t distance = 0;
  };
  Vector<Node> nodes_;
};

}  // namespace crosscut
