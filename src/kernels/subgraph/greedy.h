// Adds edges to a planar subgraph, in a given order, as long as it stays planar.
#pragma once

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

// Exact: tests edges in bulk and bisects on failure. Stops when the tests have read `budget`
// edges, or when `patience` edges in a row have failed.
Vector<int> extend_by_tests(const Graph& graph, Vector<int> kept, std::span<const int> order,
                            std::int64_t budget, int patience, const Clock& clock);

// Fast: embeds `kept` once, and takes each edge whose ends share a face or lie in two components.
Vector<int> extend_in_faces(const Graph& graph, Vector<int> kept, std::span<const int> order);

}  // namespace crosscut
