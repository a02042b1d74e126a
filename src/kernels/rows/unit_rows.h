// Guesses the squared rows with weights of +1 and -1 that a graph's heavy edges came from.
#pragma once

#include "graph/graph.h"

namespace crosscut {

// Row i stands for an edge of level[i] * sign * sign between each two of its nodes.
struct UnitRows {
  Vector<int> start{0}, nodes;
  Vector<Sign> signs;
  Vector<Weight> level;
};

// An edge is heavy while what the rows leave of it is `heavy` or more. Rows may share edges.
UnitRows unit_rows(const Graph& graph, std::span<const Weight> weight, Weight heavy,
                   const Clock& clock);

}  // namespace crosscut
