// Prices without any planar solve, by packing frustrated cycles greedily.
#pragma once

#include "bound/cycles.h"
#include "graph/clock.h"

namespace crosscut {

// Each cycle has one edge that `spins` frustrate, and is priced at the least weight that its edges
// have left. Short cycles go first. Only those through a left-out edge, which come after the
// `planar` ones, are returned. Scans about `budget` arcs.
//
// Where all weights are equal the best prices leave no slack at all. Small steps hardly ever hit
// them, but this often does.
PricedCycles pack_cycles(const Graph& graph, std::span<const Weight> weight, int planar,
                         std::span<const Sign> spins, std::int64_t budget, const Clock& clock);

}  // namespace crosscut
