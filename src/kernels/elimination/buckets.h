// Bucket elimination, and the lowest states in order.
#pragma once

#include <optional>

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

constexpr int kWidestScope = 30;

struct LowStates {
  Vector<Sign> spins;  // one row for each state
  Vector<Weight> energies;
};

// The `count` lowest states that have the nonzero `pinned` spins, or all if there are fewer.
// `order` lists the other nodes. Returns nothing if the clock runs out.
std::optional<LowStates> eliminate(const Graph& graph, std::span<const Weight> weight,
                                   std::span<const int> order, std::span<const Sign> pinned,
                                   int count, const Clock& clock);

}  // namespace crosscut
