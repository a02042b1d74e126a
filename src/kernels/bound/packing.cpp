#include "bound/packing.h"

#include <algorithm>
#include <cstdlib>

#include "graph/adjacency.h"

namespace crosscut {
namespace {

// Each round allows cycles that are longer by one part in this many. So short cycles come in
// order, and long ones take few rounds.
constexpr int kGrowthParts = 3;
constexpr int kTriangle = 3;  // edges

}  // namespace

PricedCycles pack_cycles(const Graph& graph, std::span<const Weight> weight, int planar,
                         std::span<const Sign> spins, std::int64_t budget, const Clock& clock) {
  const Adjacency out(graph);
  Vector<Weight> room(graph.edges());  // negative at a frustrated edge
  Vector<int> frustrated;
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    room[e] = -weight[e] * spins[u] * spins[v];
    if (room[e] < 0) frustrated.push_back(e);
  }

  struct Visit {
    int depth = kNone, edge = kNone;
  };
  Vector<Visit> visits(graph.nodes);
  Vector<int> queue, cycle;
  // Fills `cycle`, if there is one this short. Returns whether a longer one may exist.
  const auto search = [&](int edge, int longest) {
    const auto [source, target] = graph.ends_of(edge);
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
    for (int v = target; v != source; v = graph.other_end(cycle.back(), v))
      cycle.push_back(visits[v].edge);
    return true;
  };

  PricedCycles packed;
  Vector<Term> terms;
  const auto is_done = [&](int edge, int longest) {
    while (room[edge] < 0 && budget > 0) {
      clock.check();
      if (!search(edge, longest)) break;
      if (cycle.empty()) return false;
      Weight price = -room[edge];
      for (int e : cycle) price = std::min(price, std::abs(room[e]));
      terms.clear();
      for (int e : cycle) {
        room[e] += e == edge ? price : -price;
        terms.push_back(Term::of(e, weight[e] > 0));
      }
      std::ranges::sort(terms);
      if (terms.back().edge() >= planar) packed.add(terms, static_cast<double>(price));
    }
    return true;
  };
  for (int longest = kTriangle; !frustrated.empty(); longest += (longest + 1) / kGrowthParts)
    std::erase_if(frustrated, [&](int edge) { return is_done(edge, longest); });
  return packed;
}

}  // namespace crosscut
