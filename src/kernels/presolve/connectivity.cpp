#include "presolve/connectivity.h"

#include <algorithm>

#include "graph/adjacency.h"

namespace crosscut {
namespace {

// The share of a search's order after which the next one starts. Near the golden ratio, so that
// roots spread out and do not alternate between two places.
constexpr double kNextRoot = 0.625;

// A depth-first forest of the graph without one node. A subtree is a run of `order`.
struct LowPoints {
  LowPoints(const Adjacency& out, int first_root, int without)
      : number(out.nodes(), kNone),
        low(out.nodes()),
        size(out.nodes()),
        parent(out.nodes(), kNone) {
    Vector<int> next(out.nodes());
    const auto discover = [&](int v) {
      low[v] = number[v] = length(order);
      order.push_back(v);
      return v;
    };
    for (int i = 0; i < out.nodes(); ++i) {
      const int root = (first_root + i) % out.nodes();
      if (root == without || number[root] != kNone) continue;
      for (int v = discover(root); v != kNone;) {
        if (next[v] == length(out[v])) {
          size[v] = length(order) - number[v];
          if (parent[v] != kNone) low[parent[v]] = std::min(low[parent[v]], low[v]);
          v = parent[v];
        } else if (const int w = out[v][next[v]++].head; number[w] != kNone) {
          low[v] = std::min(low[v], number[w]);
        } else if (w != without) {
          parent[w] = v;
          v = discover(w);
        }
      }
    }
  }

  // Whether v's subtree hangs on its parent alone.
  bool hangs(int v) const { return parent[v] != kNone && low[v] >= number[parent[v]]; }

  Vector<int> order, number, low, size, parent;
};

}  // namespace

Vector<int> blocks(const Graph& graph) {
  const LowPoints tree(Adjacency(graph), 0, kNone);
  Vector<int> above(graph.nodes), block(graph.edges());
  int count = 0;
  for (int v : tree.order)
    if (tree.parent[v] != kNone) above[v] = tree.hangs(v) ? count++ : above[tree.parent[v]];
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    block[e] = above[tree.order[std::max(tree.number[u], tree.number[v])]];
  }
  return block;
}

Sides two_node_sides(const Graph& graph, int patience, const Clock& clock) {
  const Adjacency out(graph);
  Vector<int> candidates(graph.nodes);
  std::iota(candidates.begin(), candidates.end(), 0);
  std::ranges::stable_sort(candidates, std::greater{}, [&](int v) { return out[v].size(); });
  Sides sides{Vector<int>(graph.nodes, kNone), {}};
  Vector<char> taken(graph.nodes);
  int failures = 0, root = 0;
  for (int pole : candidates) {
    if (sides.of_node[pole] != kNone) continue;
    if (failures++ >= patience) break;
    clock.check();
    // The root's own side is not seen, so start far from the last root.
    const LowPoints tree(out, root, pole);
    if (tree.order.empty()) break;
    root = tree.order[static_cast<int>(length(tree.order) * kNextRoot)];
    for (int v : tree.order) {
      if (!tree.hangs(v) || 2 * tree.size[v] > graph.nodes - 2) continue;
      const auto inside = std::span(tree.order).subspan(tree.number[v], tree.size[v]);
      if (sides.of_node[tree.parent[v]] != kNone) continue;
      if (std::ranges::any_of(inside, [&](int w) { return taken[w]; })) continue;
      for (int w : inside) {
        taken[w] = true;
        sides.of_node[w] = length(sides.poles) / 2;
      }
      sides.poles.insert(sides.poles.end(), {pole, tree.parent[v]});
      taken[pole] = taken[tree.parent[v]] = true;
      failures = 0;
    }
  }
  return sides;
}

}  // namespace crosscut
