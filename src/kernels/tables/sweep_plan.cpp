#include "tables/sweep_plan.h"

#include <algorithm>
#include <functional>
#include <queue>

namespace crosscut {

SweepPlan::SweepPlan(const Tables& tables, std::span<const bool> chosen,
                     std::span<const Weight> weight)
    : steps(tables.graph().nodes), slot(tables.graph().nodes) {
  const Graph& graph = tables.graph();
  Vector<int> last_bag(graph.nodes), last_cost(graph.nodes);
  std::iota(last_bag.begin(), last_bag.end(), 0);
  std::iota(last_cost.begin(), last_cost.end(), 0);
  Vector<int> last_border(graph.nodes);
  Vector<Weight> shared(graph.edges());
  Vector<char> present(graph.edges());
  for (int b = 0; b < length(tables.bags()); ++b) {
    if (!chosen[b]) continue;
    const Tables::Bag& bag = tables.bags()[b];
    least += bag.least;
    for (int place = 0; place < length(bag.nodes); ++place) {
      const int v = bag.nodes[place];
      last_bag[v] = std::max(last_bag[v], bag.nodes.back());
      if (v != kHub) nodes.push_back(v);
      if (place > 0) steps[v].places.push_back({b, place});
    }
    for (const Tables::Share& share : bag.shares) {
      shared[share.edge] += share.weight;
      present[share.edge] = true;
    }
  }

  std::ranges::sort(nodes);
  nodes.erase(std::ranges::unique(nodes).begin(), nodes.end());
  require(!nodes.empty(), "no bag is chosen");

  std::priority_queue<int, Vector<int>, std::greater<>> unused;
  const Buckets ending(graph.nodes, last_bag);
  for (int v : nodes) {
    if (unused.empty()) unused.push(slots++);
    slot[v] = unused.top();
    unused.pop();
    for (int u : ending[v])
      if (u != kHub) unused.push(slot[u]);
  }

  // An edge counts even at weight 0, since a conflict or a fixed state ties its ends.
  for (int e = 0; e < graph.edges(); ++e) {
    if (!present[e]) continue;
    const auto [a, b] = graph.ends_of(e);
    const int u = std::min(a, b), v = std::max(a, b);
    steps[v].bonds.push_back({slot[u], weight.empty() ? shared[e] : weight[e]});
    last_cost[u] = std::max(last_cost[u], v);
  }
  for (const Tables::Separator& separator : tables.separators()) {
    const auto inside = [&](int link) { return chosen[tables.links()[link].bag]; };
    const auto count = std::ranges::count_if(separator.links, inside);
    if (count == 0 || count == length(separator.links)) continue;
    Border border{{}, Vector<Weight>(std::size_t{1} << separator.nodes.size())};
    for (int l : separator.links)
      for (int k = 0; inside(l) && k < length(separator.patterns); ++k)
        border.cost[separator.patterns[k]] += tables.links()[l].message[k];
    for (int v : separator.nodes) {
      border.slots.push_back(slot[v]);
      last_border[v] = std::max(last_border[v], separator.nodes.back());
      last_cost[v] = std::max(last_cost[v], last_border[v]);
    }
    steps[separator.nodes.back()].borders.push_back(std::move(border));
  }
  steps[std::max(last_cost[kHub], nodes.front())].leave_key.push_back(slot[kHub]);
  for (int v : nodes) steps[last_cost[v]].leave_key.push_back(slot[v]);

  const Adjacency out(graph);
  const Buckets leaving(graph.nodes, last_cost);
  Vector<int> listed_at(graph.nodes);
  for (int v : nodes) {
    for (int gone : leaving[v]) {
      for (const auto [u, joint] : out[gone]) {
        const bool in_key = u != kHub && u <= v && v < last_cost[u] && last_border[u] <= v;
        if (gone == kHub || !present[joint] || !in_key || std::exchange(listed_at[u], v) == v)
          continue;
        Flip flip{slot[u], 0, {}};
        for (const auto [later, e] : out[u]) {
          if (later <= v || !present[e]) continue;
          flip.risk += 2 * std::abs(weight.empty() ? shared[e] : weight[e]);
          if (const Sign spin = tables.conflicts()[e][graph.ends_of(e).first != u])
            flip.barred[spin < 0] = true;
          if (tables.fixed()[e]) flip.barred[0] = flip.barred[1] = true;
        }
        steps[v].flips.push_back(flip);
      }
    }
  }
}

}  // namespace crosscut
