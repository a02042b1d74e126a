// Rotation systems and their faces.
#pragma once

#include "graph/graph.h"

namespace crosscut {

// For each dart, the next one around its tail.
using Rotation = ByDart<Dart>;

// The face of dart d is its orbit under d -> rotation[d.twin()].
struct Faces {
  explicit Faces(const Rotation& rotation);

  int count() const { return length(first); }

  ByDart<int> of_dart;
  Vector<Dart> first;  // one dart of each face
  Vector<int> size;
};

// The number of handles of the surface, by Euler's formula. Zero proves the rotation planar.
int genus(const Graph& graph, const Faces& faces);

// The rotation of the subgraph of the `kept` edges, numbered in that order.
Rotation restricted(const Rotation& rotation, std::span<const int> kept);

// Throws unless `rotation` is one cycle through the darts of each node.
void check_rotation(const Graph& graph, const Rotation& rotation);

}  // namespace crosscut
