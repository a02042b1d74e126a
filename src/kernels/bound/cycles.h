// Cycle inequalities.
//
// Give each edge of a closed walk a sign, with product -1. No spins give every edge its sign, so
// sum(sign * state) <= length - 2.
#pragma once

#include "graph/graph.h"

namespace crosscut {

// A term is twice an edge, plus one if its sign is -1.
inline int sign_of(int term) { return 1 - 2 * (term & 1); }

struct Cycles {
  Vector<int> start{0}, terms;

  int count() const { return length(start) - 1; }
  std::span<const int> operator[](int i) const {
    return {terms.data() + start[i], terms.data() + start[i + 1]};
  }
  void add(std::span<const int> cycle) {
    terms.insert(terms.end(), cycle.begin(), cycle.end());
    start.push_back(length(terms));
  }
};

struct PricedCycles {
  Cycles cycles;
  Vector<double> prices;
};

}  // namespace crosscut
