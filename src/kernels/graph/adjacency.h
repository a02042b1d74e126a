// A graph's darts, node by node, in one array.
#pragma once

#include "graph/graph.h"

namespace crosscut {

class Adjacency {
 public:
  struct Arc {
    int head, edge;
  };

  explicit Adjacency(const Graph& graph) : start_(graph.nodes + 1) {
    const Buckets out(graph);
    arcs_.reserve(graph.darts());
    for (int d : out.items()) arcs_.push_back({graph.head(d), d / 2});
    for (int v = 0; v <= graph.nodes; ++v) start_[v] = out.start(v);
  }

  int nodes() const { return length(start_) - 1; }
  std::span<const Arc> operator[](int v) const {
    return {arcs_.data() + start_[v], arcs_.data() + start_[v + 1]};
  }

 private:
  std::vector<int> start_;
  std::vector<Arc> arcs_;
};

}  // namespace crosscut
