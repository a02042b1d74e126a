// Depth-first search with propagation, for a domain that is too small to be worth more prices.
#pragma once

#include "rows/rows.h"

namespace crosscut {

struct Exhausted {
  // Of the ways to set the order's bits, some that may obey the walls and cost `most` or less.
  Vector<Sign> states;  // one domain after another
  bool is_all;          // proved: no other does
  std::int64_t work;    // entries visited
};

// It splits on the bits of `order`, and gives up after so much work or a few states.
// The prices only prune.
Exhausted exhaust(const Rows& walls, std::span<const Weight> cost, int shift,
                  std::span<const Int128> prices, const Domain& domain, Weight most,
                  std::span<const int> order, std::int64_t work);

}  // namespace crosscut
