#include "bound/surest_forest.h"

#include <algorithm>
#include <cmath>

#include "graph/spin_classes.h"

namespace crosscut {

SurestForest::SurestForest(const Graph& graph, const Adjacency& out, std::span<const float> mean)
    : spins(graph.nodes, 1), nodes_(graph.nodes) {
  // Levels of uncertainty, 1 - |mean|: few enough for a bucket sort, and finer than its noise.
  constexpr int kRanks = 512, kPerRank = kOne / 2 / kRanks;
  Vector<int> uncertainty(graph.edges());
  for (int e = 0; e < graph.edges(); ++e)
    uncertainty[e] = static_cast<int>((1 - std::abs(mean[e])) * kRanks + 0.5f);
  SpinClasses classes(graph.nodes);
  Vector<char> in_forest(graph.edges());
  const Buckets surest_first(kRanks + 1, uncertainty);
  for (int e : surest_first.items()) {
    const auto [u, v] = graph.ends_of(e);
    in_forest[e] = classes.join(u, v);
  }

  Vector<int> stack;
  for (int root = 0; root < graph.nodes; ++root) {
    if (nodes_[root].parent != kNone) continue;
    nodes_[root] = {root, root};
    for (stack.push_back(root); !stack.empty();) {
      const int v = stack.back();
      stack.pop_back();
      const Node own = nodes_[v], far = nodes_[own.jump];
      const int jump = own.depth - far.depth == far.depth - nodes_[far.jump].depth ? far.jump : v;
      for (const auto [head, e] : out[v]) {
        if (!in_forest[e] || head == own.parent) continue;
        nodes_[head] = {v, jump, own.depth + 1, own.distance + uncertainty[e] * kPerRank};
        spins[head] = static_cast<Sign>(mean[e] > 0 ? spins[v] : -spins[v]);
        stack.push_back(head);
      }
    }
  }
}

std::int64_t SurestForest::distance(int u, int v) const {
  int a = u, b = v;
  if (nodes_[a].depth < nodes_[b].depth) std::swap(a, b);
  while (nodes_[a].depth > nodes_[b].depth)
    a = nodes_[nodes_[a].jump].depth < nodes_[b].depth ? nodes_[a].parent : nodes_[a].jump;
  while (a != b) {
    const auto step = nodes_[a].jump == nodes_[b].jump ? &Node::parent : &Node::jump;
    a = nodes_[a].*step;
    b = nodes_[b].*step;
  }
  return nodes_[u].distance + nodes_[v].distance - 2 * nodes_[a].distance;
}

}  // namespace crosscut
