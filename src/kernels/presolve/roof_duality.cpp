#include "presolve/roof_duality.h"

#include <algorithm>
#include <cstdlib>

#include "graph/double_cover.h"
#include "graph/spin_classes.h"

namespace crosscut {
namespace {

// Dinic's algorithm on undirected edges.
class MinimumCut {
 public:
  MinimumCut(const Graph& graph, std::span<const Weight> capacity, int source, int sink)
      : start_(graph.nodes + 1), place_(graph.darts()), source_(source), sink_(sink) {
    const DartBuckets out(graph);
    for (int a = 0; a < graph.darts(); ++a) place_[out.items()[a]] = a;
    for (Dart d : out.items())
      arcs_.push_back({graph.head(d), place_[d.twin()], capacity[d.edge()]});
    for (int v = 0; v <= graph.nodes; ++v) start_[v] = out.start(v);
  }

  void solve(const Clock& clock) {
    while (find_levels()) {
      clock.check();
      saturate();
    }
  }

  // In the smallest source side, once solved.
  bool with_source(int v) const { return level_[v] != kNone; }

  Weight room(int edge) const { return arcs_[place_[Dart::of(edge)]].room; }

 private:
  struct Arc {
    int head, twin;
    Weight room;
  };

  // The sink has no level, and any arc into it is admissible. Paths of all lengths are thus
  // served in one phase, which matters when most nodes are next to a terminal.
  bool find_levels() {
    level_.assign(start_.size() - 1, kNone);
    level_[source_] = 0;
    Vector<int> queue{source_};
    bool reached = false;
    for (int i = 0; i < length(queue); ++i) {
      for (int a = start_[queue[i]]; a < start_[queue[i] + 1]; ++a) {
        const Arc& arc = arcs_[a];
        if (arc.room == 0 || level_[arc.head] != kNone) continue;
        reached |= arc.head == sink_;
        if (arc.head == sink_) continue;
        level_[arc.head] = level_[queue[i]] + 1;
        queue.push_back(arc.head);
      }
    }
    return reached;
  }

  void saturate() {
    Vector<int> next(start_), path;
    while (true) {
      const int v = path.empty() ? source_ : arcs_[path.back()].head;
      if (v == sink_) {
        const auto narrowest =
            std::ranges::min_element(path, {}, [&](int a) { return arcs_[a].room; });
        const Weight flow = arcs_[*narrowest].room;
        for (int a : path) {
          arcs_[a].room -= flow;
          arcs_[arcs_[a].twin].room += flow;
        }
        path.erase(narrowest, path.end());
      } else if (next[v] == start_[v + 1]) {
        if (path.empty()) return;
        level_[v] = kNone;
        path.pop_back();
      } else if (const Arc& arc = arcs_[next[v]];
                 arc.room > 0 && (arc.head == sink_ || level_[arc.head] == level_[v] + 1)) {
        path.push_back(next[v]);
      } else {
        ++next[v];
      }
    }
  }

  Vector<int> start_, level_;
  ByDart<int> place_;  // among the arcs
  Vector<Arc> arcs_;
  int source_, sink_;
};

}  // namespace

Persistence persistent_spins(const Graph& graph, std::span<const Weight> weight, int root,
                             const Clock& clock) {
  const auto copy = [](int v, bool down) { return Copy::of(v, down).number(); };
  Graph cover{2 * graph.nodes, {}};
  Vector<Weight> capacity;
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    for (bool down : {false, true}) {
      cover.add_edge(copy(u, down), copy(v, down != (weight[e] > 0)));
      capacity.push_back(std::abs(weight[e]));
    }
  }
  MinimumCut cut(cover, capacity, copy(root, false), copy(root, true));
  cut.solve(clock);
  Vector<Sign> spins(graph.nodes);
  for (int v = 0; v < graph.nodes; ++v)
    spins[v] = static_cast<Sign>(cut.with_source(copy(v, false)) - cut.with_source(copy(v, true)));

  // On an undecided component without frustration the cut is exact, and it found the two states
  // that satisfy all the component's edges equally good.
  SpinClasses classes(graph.nodes);
  Vector<int> frustrated;
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    if (spins[u] != 0 || spins[v] != 0 || weight[e] == 0) continue;
    const Sign wanted = weight[e] > 0 ? -1 : 1;
    classes.join(u, v, wanted);
    if (classes.find(u).sign * classes.find(v).sign != wanted) frustrated.push_back(u);
  }
  Vector<char> open(graph.nodes);
  for (int v : frustrated) open[classes.find(v).root] = true;
  for (int v = 0; v < graph.nodes; ++v)
    if (spins[v] == 0 && !open[classes.find(v).root]) spins[v] = classes.find(v).sign;
  Vector<Weight> flow(graph.edges());
  for (int e = 0; e < graph.edges(); ++e)
    flow[e] = std::abs(weight[e]) - cut.room(2 * e + (spins[graph.ends_of(e).first] < 0));
  return {std::move(spins), std::move(flow)};
}

}  // namespace crosscut
