// Orders in which to eliminate nodes. A node's scope is its neighbours when its turn comes, and
// its table has 2^scope entries.
#pragma once

#include <optional>

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

enum class Heuristic {
  kLeastDegree,
  kLeastFill,
  kSweep,  // one front that moves through the graph, which is best on lattices
};

struct Ordering {
  Vector<int> nodes, start{0}, scopes;  // the scope of nodes[i] is scopes[start[i] ..]
};

// Orders all nodes but `pinned`, or gives up at a scope of more than `widest` nodes.
std::optional<Ordering> order_nodes(const Graph& graph, int pinned, Heuristic heuristic, int widest,
                                    std::uint64_t seed, const Clock& clock);

}  // namespace crosscut
