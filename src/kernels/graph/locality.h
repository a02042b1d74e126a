// Renumbers a graph so that neighbours are close in memory, whatever the user's labels.
#pragma once

#include "graph/graph.h"

namespace crosscut {

struct Renumbering {
  Graph graph;
  Vector<int> number;  // the new number of each node
  Vector<int> origin;  // the old number of each edge
};

// Nodes come in patches, each grown breadth first. One search over a large lattice would have
// rings too long for the cache. An edge comes with its later end. The graph has no loops.
Renumbering localised(const Graph& graph);

}  // namespace crosscut
