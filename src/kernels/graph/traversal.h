// Orders of the nodes.
#pragma once

#include <utility>

#include "graph/adjacency.h"

namespace crosscut {

// Component by component.
inline Vector<int> breadth_first_order(const Graph& graph) {
  const Adjacency out(graph);
  Vector<int> order;
  Vector<char> seen(graph.nodes);
  order.reserve(graph.nodes);
  for (int root = 0, next = 0; root < graph.nodes; ++root) {
    if (std::exchange(seen[root], true)) continue;
    for (order.push_back(root); next < length(order); ++next)
      for (const auto& arc : out[order[next]])
        if (!std::exchange(seen[arc.head], true)) order.push_back(arc.head);
  }
  return order;
}

// The darts by which that search reaches the nodes, in its order.
inline Vector<Dart> breadth_first_forest(const Graph& graph) {
  const Vector<int> order = breadth_first_order(graph);
  Vector<int> rank(graph.nodes);
  Vector<Dart> arrival(graph.nodes);
  for (int i = 0; i < graph.nodes; ++i) rank[order[i]] = i;
  for (Dart d : graph.all_darts()) {
    Dart& best = arrival[rank[graph.head(d)]];
    if (rank[graph.tail(d)] < rank[best.is_none() ? graph.head(d) : graph.tail(best)]) best = d;
  }
  std::erase(arrival, kNoDart);
  return arrival;
}

}  // namespace crosscut
