// The signed double cover has two copies of each node, one for each spin. An edge of sign +1 joins
// copies of equal spin, and one of sign -1 copies of opposite spin.
#pragma once

#include "graph/paired.h"

namespace crosscut {

// Copy::of(node, down) stands for "the node's spin is -1" if `down`, and else for "it is +1".
struct Copy : Paired<Copy> {
  constexpr int node() const { return pair(); }
  constexpr bool is_down() const { return is_second(); }
};

}  // namespace crosscut
