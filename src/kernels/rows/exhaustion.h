// Depth-first search with propagation, for a domain that is too small to be worth more prices.
#pragma once

#include "rows/rows.h"

namespace crosscut {

struct Exhausted {
  bool is_empty;      // proved: no bits in the domain obey the walls and cost `most` or less
  Domain state;       // else maybe some that might: all bits of the order are set
  std::int64_t work;  // entries visited
};

// It splits on the bits of `order`, and gives up after so much work. The prices only prune.
Exhausted exhaust(const Rows& walls, std::span<const Weight> cost, int shift,
                  std::span<const Int128> prices, const Domain& domain, Weight most,
                  std::span<const int> order, std::int64_t work);

}  // namespace crosscut
