// A graph's darts, node by node, in one array.
#pragma once

#include "graph/graph.h"

namespace crosscut {

class Adjacency {
 public:
  struct Arc {
    int head, edge;
  };

  explicit Adjacency(const Graph& graph) : start_(graph.nodes + 2), arcs_(graph.darts()) {
    checkpoint();
    for (int v : graph.ends) ++start_[v + 2];
    std::partial_sum(start_.begin(), start_.end(), start_.begin());
    for (Dart d : graph.all_darts()) arcs_[start_[graph.tail(d) + 1]++] = {graph.head(d), d.edge()};
    start_.pop_back();
  }

  int nodes() const { return length(start_) - 1; }
  std::span<const Arc> operator[](int v) const {
    return {arcs_.data() + start_[v], arcs_.data() + start_[v + 1]};
  }
  const int& start(int v) const { return start_[v]; }
  const Vector<Arc>& arcs() const { return arcs_; }

 private:
  Vector<int> start_;
  Vector<Arc> arcs_;
};

}  // namespace crosscut
