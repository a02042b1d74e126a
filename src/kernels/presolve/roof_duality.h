// Persistency by roof duality (Hammer, Hansen and Simeone), as a minimum cut in the double cover.
#pragma once

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

// With the spin of `root` at +1, spins that one optimum has all at once; 0 where nothing is known.
// If the graph without the root is not frustrated, that is every spin.
Vector<Sign> persistent_spins(const Graph& graph, std::span<const Weight> weight, int root,
                              const Clock& clock);

}  // namespace crosscut
