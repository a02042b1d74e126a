// The short cycles of a simple graph that could be faces of a drawing.
#pragma once

#include "graph/cycle_list.h"

namespace crosscut {

struct FaceCandidates {
  CycleList<Dart> cycles;  // head to tail
  Vector<int> crossed;     // the lighter diagonal of each quadrilateral that has both
};

// Chordless cycles that avoid the crossed diagonals: all triangles, all quadrilaterals that are
// not the rim of a wheel, and longer ones for edges that lie on fewer than two of those.
FaceCandidates face_candidates(const Graph& graph, std::span<const Weight> weight);

// The length of the shortest cycle through each given edge; the node count if none is near.
Vector<int> shortest_cycles(const Graph& graph, std::span<const int> edges);

}  // namespace crosscut
