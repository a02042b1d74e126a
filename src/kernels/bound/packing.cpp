#include "bound/packing.h"

#include <algorithm>
#include <cstdlib>

#include "graph/adjacency.h"

namespace crosscut {

PricedCycles pack_cycles(const Graph& graph, std::span<const Weight> weight, int planar,
                         std::span<const Sign> spins, std::int64_t budget, const Clock& clock) {
  const Adjacency out(graph);
  Vector<Weight> room(graph.edges());  // negative at a frustrated edge
  Vector<int> frustrated;
  for (int e = 0; e < graph.edges(); ++e) {
    room[e] = -weight[e] * spins[graph.tail(2 * e)] * spins[graph.head(2 * e)];
    if (room[e] < 0) frustrated.push_back(e);
  }

  struct Visit {
    int depth = kNone, edge = kNone;
  };
  Vector<Visit> visits(graph.nodes);
  Vector<int> queue, cycle;
  // Fills `cycle`, if there is one this short. Returns whether a longer one may exist.
  const auto search = [&](int edge, int longest) {
    const int source = graph.tail(2 * edge), target = graph.head(2 * edge);
    for (int v : queue) visits[v] = {};
    queue.assign(1, source);
    visits[source].depth = 0;
    cycle.clear();
    for (int i = 0; i < length(queue) && visits[target].depth == kNone; ++i) {
      if (visits[queue[i]].depth + 2 > longest) return true;
      budget -= length(out[queue[i]]);
      for (const auto [head, e] : out[queue[i]]) {
        if (room[e] <= 0 || visits[head].depth != kNone) continue;
        visits[head] = {visits[queue[i]].depth + 1, e};
        queue.push_back(head);
      }
    }
    if (visits[target].depth == kNone) return false;
    cycle.push_back(edge);
    for (int v = target; v != source;
         v ^= graph.tail(2 * cycle.back()) ^ graph.head(2 * cycle.back()))
      cycle.push_back(visits[v].edge);
    return true;
  };

  PricedCycles packed;
  const auto is_done = [&](int edge, int longest) {
    while (room[edge] < 0 && budget > 0 && !clock.expired() && search(edge, longest)) {
      if (cycle.empty()) return false;
      Weight price = -room[edge];
      for (int e : cycle) price = std::min(price, std::abs(room[e]));
      for (int& e : cycle) {
        room[e] += e == edge ? price : -price;
        e = 2 * e + (weight[e] > 0);
      }
      std::ranges::sort(cycle);
      if (cycle.back() / 2 < planar) continue;
      packed.cycles.add(cycle);
      packed.prices.push_back(static_cast<double>(price));
    }
    return true;
  };
  for (int longest = 3; !frustrated.empty(); longest += (longest + 1) / 3)
    std::erase_if(frustrated, [&](int edge) { return is_done(edge, longest); });
  return packed;
}

}  // namespace crosscut
