// Linear rows on bits, and what they prove.
#pragma once

#include <optional>

#include "graph/graph.h"

namespace crosscut {

using Int128 = __int128;
using Domain = Vector<Sign>;  // of each bit: +1 if it is 1, -1 if it is 0, and 0 if it is free

// Row i wants lower <= r <= upper for its sum r. It is a wall if its penalty is 0, and else costs
// penalty * (r - lower) * (r - upper), where the two limits differ by at most 1.
struct Rows {
  int bits;
  Vector<int> start, bit;
  Vector<Weight> weight, lower, upper, penalty;
  Vector<int> owner;  // the row of each entry
  Buckets at_bit;     // the entries of each bit

  int count() const { return length(lower); }

  // Fixes what the listed walls force. Returns the rows that acted, in order; and whether the last
  // of them cannot hold.
  std::pair<Vector<int>, bool> propagate(Domain& domain, std::span<const int> walls) const;
};

// The Lagrangian bound: `total` is no more than 2^shift times the cost of any bits in the domain,
// and each bit that differs from what its reduced cost prefers adds that cost's magnitude.
struct Priced {
  Int128 total;
  Vector<Int128> reduced;
};

// Without costs, a positive total shows that the walls cannot all hold. Nothing on an overflow.
std::optional<Priced> priced(const Rows& rows, std::span<const Weight> cost, int shift,
                             std::span<const Int128> prices, const Domain& domain);

}  // namespace crosscut
