// Recovers the surface that a lattice lives on from its short cycles, and cuts it open.
#pragma once

#include "graph/clock.h"
#include "planarity/embedding.h"
#include "subgraph/short_cycles.h"

namespace crosscut {

// Some edges of a graph, and a rotation of the subgraph that they form, in their order.
struct Surface {
  Vector<int> edges;
  Rotation rotation;
};

// Glues as many candidates as fit into an orientable surface, the least contested first.
Surface tile(const Graph& graph, const CycleList<Dart>& candidates);

// Removes the edges across a short non-separating dual cycle, once for each handle. Returns them,
// and whether no handle is left. Leaves the surface alone if it has more than `most_handles`.
std::pair<Vector<int>, bool> cut_handles(const Graph& graph, std::span<const Weight> weight,
                                         Surface& surface, int most_handles, std::uint64_t seed,
                                         const Clock& clock);

}  // namespace crosscut
