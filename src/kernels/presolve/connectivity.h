// Places where a graph comes apart at one node or two.
#pragma once

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

// The block of each edge of a graph without loops.
Vector<int> blocks(const Graph& graph);

// Disjoint parts of a block, each attached to the rest at two poles and no larger than the rest.
struct Sides {
  Vector<int> of_node;  // none for the rest, which holds all poles
  Vector<int> poles;    // two for each side
};

// Tries nodes as a pole, highest degree first, each in linear time. Gives up after `patience`
// failures in a row.
Sides two_node_sides(const Graph& graph, int patience, const Clock& clock);

}  // namespace crosscut
