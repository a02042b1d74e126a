// Cycle inequalities.
//
// Give each edge of a closed walk a sign, with product -1. No spins give every edge its sign, so
// sum(sign * state) <= length - 2.
#pragma once

#include <algorithm>
#include <cmath>

#include "graph/cycle_list.h"

namespace crosscut {

// An edge with its sign in an inequality. Term::of(edge, cut) has the sign -1 if `cut`.
struct Term : Paired<Term> {
  constexpr int edge() const { return pair(); }
  constexpr bool is_cut() const { return is_second(); }
  constexpr int sign() const { return 1 - 2 * is_cut(); }
};

// By how much these states, or their means, break the cycle's inequality.
double violation(std::span<const Term> cycle, const auto& states) {
  float sum = 2 - length(cycle);
  for (Term term : cycle) sum += term.sign() * states[term.edge()];
  return sum;
}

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

// Of sorted terms. A collision only loses a cycle.
inline std::uint64_t hash(std::span<const Term> cycle) {
  constexpr std::uint64_t kGoldenRatio = 0x9e3779b97f4a7c15u;  // its fraction, in 64 bits
  constexpr int kFoldBits = 29;  // brings the well-mixed high bits down
  std::uint64_t value = 0;
  for (Term term : cycle)
    value = (value ^ (value >> kFoldBits) ^ (term.number() + 1u)) * kGoldenRatio;
  return value;
}

// The most that prices may add to the magnitudes of these weights.
inline double room_for_prices(std::span<const Weight> weight) {
  constexpr double kUsableShare = 0.999;  // the rest covers floating-point errors
  double room = kUsableShare * static_cast<double>(kMaxTotalWeight);
  for (Weight w : weight) room -= std::abs(static_cast<double>(w));
  return std::max(room, 0.0);
}

}  // namespace crosscut
