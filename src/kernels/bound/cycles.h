// Cycle inequalities.
//
// Give each edge of a closed walk a sign, with product -1. No spins give every edge its sign, so
// sum(sign * state) <= length - 2.
#pragma once

#include "graph/cycle_list.h"

namespace crosscut {

// An edge with its sign in an inequality. Term::of(edge, cut) has the sign -1 if `cut`.
struct Term : Paired<Term> {
  constexpr int edge() const { return pair(); }
  constexpr bool is_cut() const { return is_second(); }
  constexpr int sign() const { return 1 - 2 * is_cut(); }
};

// A price is an inequality's Lagrange multiplier.
template <class Price>
struct CyclesWith {
  void add(std::span<const Term> cycle, Price price) {
    cycles.add(cycle);
    prices.push_back(price);
  }

  CycleList<Term> cycles;
  Vector<Price> prices;
};

using PricedCycles = CyclesWith<double>;

}  // namespace crosscut
