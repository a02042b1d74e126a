// What the depth-first searches have in common. Each stops after some work, and can go on.
#pragma once

#include <optional>

#include "graph/graph.h"

namespace crosscut {

struct Stretch {
  bool is_over;                      // no other solution costs the most that was allowed, or less
  std::optional<Vector<int>> found;  // one that does
  std::int64_t work;
};

}  // namespace crosscut
