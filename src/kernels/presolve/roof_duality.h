// Persistency by roof duality (Hammer, Hansen and Simeone), as a minimum cut in the double cover.
#pragma once

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

struct Persistence {
  Vector<Sign> spins;
  // From each edge's first end to its second. Along the edges that the spins satisfy, it brings
  // each decided node as much as all its other edges weigh.
  Vector<Weight> flow;
};

// With the spin of `root` at +1, spins that one optimum has all at once; 0 where nothing is known.
// If the graph without the root is not frustrated, that is every spin.
Persistence persistent_spins(const Graph& graph, std::span<const Weight> weight, int root,
                             const Clock& clock);

}  // namespace crosscut
