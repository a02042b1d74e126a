// Orders of the nodes.
#pragma once

#include <utility>

#include "graph/graph.h"

namespace crosscut {

// Component by component.
inline std::vector<int> breadth_first_order(const Graph& graph) {
  const Buckets out(graph);
  std::vector<int> heads(graph.darts()), order;
  for (int i = 0; i < graph.darts(); ++i) heads[i] = graph.head(out.items()[i]);
  std::vector<char> seen(graph.nodes);
  order.reserve(graph.nodes);
  for (int root = 0, next = 0; root < graph.nodes; ++root) {
    if (std::exchange(seen[root], true)) continue;
    for (order.push_back(root); next < length(order); ++next)
      for (int i = out.start(order[next]), end = out.start(order[next] + 1); i < end; ++i)
        if (!std::exchange(seen[heads[i]], true)) order.push_back(heads[i]);
  }
  return order;
}

}  // namespace crosscut
