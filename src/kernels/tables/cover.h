// Bags of nodes that cover a graph, and the separators through which they agree.
#pragma once

#include "graph/adjacency.h"
#include "graph/cycle_list.h"

namespace crosscut {

using NodeSets = CycleList<int>;  // each in ascending order

// Node 0 is the hub: it may be in every bag, so no search goes through it.
constexpr int kHub = 0;

// Gives up, with what it has, after so many steps.
NodeSets maximal_cliques(const Adjacency& graph, std::int64_t steps);

// For each node but the hub, the sets that hold it.
Vector<Vector<int>> sets_at_nodes(int nodes, const NodeSets& sets);

// The sets that lie in no other, once each.
NodeSets maximal_sets(int nodes, const NodeSets& sets);

struct Separators {
  NodeSets nodes, bags;
};

// The intersections of two bags, each with all bags that hold it, but for those on which the
// bags already agree through larger ones. One node is none, as a flip of all spins costs nothing.
Separators find_separators(int nodes, const NodeSets& bags);

}  // namespace crosscut
