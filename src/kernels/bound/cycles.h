// Cycle inequalities.
//
// Give each edge of a closed walk a sign, with product -1. No spins give every edge its sign, so
// sum(sign * state) <= length - 2.
#pragma once

#include "graph/cycle_list.h"

namespace crosscut {

// A term is twice an edge, plus one if its sign is -1.
inline int sign_of(int term) { return 1 - 2 * (term & 1); }

struct PricedCycles {
  CycleList cycles;  // of terms
  Vector<double> prices;
};

}  // namespace crosscut
