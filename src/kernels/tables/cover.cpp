#include "tables/cover.h"

#include <algorithm>
#include <iterator>
#include <set>

#include "graph/spin_classes.h"

namespace crosscut {
namespace {

Vector<int> common(std::span<const int> a, std::span<const int> b) {
  Vector<int> both;
  std::ranges::set_intersection(a, b, std::back_inserter(both));
  return both;
}

// Bron and Kerbosch's search, with a pivot.
struct CliqueSearch {
  void extend(Vector<int> candidates, Vector<int> excluded) {
    if (candidates.empty()) {
      if (!excluded.empty() || length(clique) < 2) return;
      Vector<int> sorted = clique;
      std::ranges::sort(sorted);
      return found.add(sorted);
    }
    const int pivot = excluded.empty() ? candidates.front() : excluded.front();
    for (int v : Vector<int>(candidates)) {
      if (std::ranges::binary_search(around[pivot], v)) continue;
      if (--steps < 0) return;
      clique.push_back(v);
      extend(common(candidates, around[v]), common(excluded, around[v]));
      clique.pop_back();
      std::erase(candidates, v);
      excluded.insert(std::ranges::lower_bound(excluded, v), v);
    }
  }

  Vector<Vector<int>> around;
  std::int64_t steps;
  Vector<int> clique;
  NodeSets found;
};

}  // namespace

NodeSets maximal_cliques(const Adjacency& graph, std::int64_t steps) {
  CliqueSearch search{Vector<Vector<int>>(graph.nodes()), steps, {}, {}};
  for (int v = 0; v < graph.nodes(); ++v) {
    for (const auto& arc : graph[v]) search.around[v].push_back(arc.head);
    std::ranges::sort(search.around[v]);
  }
  for (int v = 0; v < graph.nodes(); ++v) {
    const Vector<int>& around = search.around[v];
    const auto later = std::ranges::upper_bound(around, v);
    search.clique = {v};
    search.extend({later, around.end()}, {around.begin(), later});
  }
  return std::move(search.found);
}

Vector<Vector<int>> sets_at_nodes(int nodes, const NodeSets& sets) {
  Vector<Vector<int>> at(nodes);
  for (int i = 0; i < sets.count(); ++i)
    for (int v : sets[i])
      if (v != kHub) at[v].push_back(i);
  return at;
}

NodeSets maximal_sets(int nodes, const NodeSets& sets) {
  const auto at = sets_at_nodes(nodes, sets);
  NodeSets kept;
  for (int i = 0; i < sets.count(); ++i) {
    const auto covers = [&](int j) {
      return (sets[j].size() > sets[i].size() || j < i) && std::ranges::includes(sets[j], sets[i]);
    };
    if (std::ranges::none_of(at[sets[i].back()], covers)) kept.add(sets[i]);
  }
  return kept;
}

Separators find_separators(int nodes, const NodeSets& bags) {
  const auto at = sets_at_nodes(nodes, bags);
  const auto larger_first = [](const Vector<int>& a, const Vector<int>& b) {
    return a.size() != b.size() ? a.size() > b.size() : a < b;
  };
  std::set<Vector<int>, decltype(larger_first)> shared;
  Vector<int> met_by(bags.count(), kNone);
  for (int a = 0; a < bags.count(); ++a) {
    checkpoint();
    for (int v : bags[a])
      for (int b : at[v])
        if (b > a && std::exchange(met_by[b], a) != a)
          if (auto both = common(bags[a], bags[b]); both.size() > 1) shared.insert(std::move(both));
  }

  Separators found;
  Vector<Vector<int>> of_bag(bags.count());
  for (const Vector<int>& set : shared) {
    Vector<int> holders = at[set.back()];
    std::erase_if(holders, [&](int b) { return !std::ranges::includes(bags[b], set); });
    SpinClasses agreeing(length(holders));
    int classes = length(holders);
    for (int i = 0; i < length(holders); ++i) {
      for (int larger : of_bag[holders[i]]) {
        if (!std::ranges::includes(found.nodes[larger], set)) continue;
        const auto first = std::ranges::lower_bound(holders, found.bags[larger].front());
        classes -= agreeing.join(i, static_cast<int>(first - holders.begin()));
      }
    }
    if (classes == 1) continue;
    for (int b : holders) of_bag[b].push_back(found.nodes.count());
    found.nodes.add(set);
    found.bags.add(holders);
  }
  return found;
}

}  // namespace crosscut
