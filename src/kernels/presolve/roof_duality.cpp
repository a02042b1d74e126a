#include "presolve/roof_duality.h"

#include <algorithm>
#include <cstdlib>

#include "graph/spin_classes.h"

namespace crosscut {
namespace {

// Dinic's algorithm on undirected edges.
class MinimumCut {
 public:
  MinimumCut(const Graph& graph, std::span<const Weight> capacity, int source, int sink)
      : start_(graph.nodes + 1), source_(source), sink_(sink) {
    const Buckets out(graph);
    Vector<int> place(graph.darts());
    for (int a = 0; a < graph.darts(); ++a) place[out.items()[a]] = a;
    for (int d : out.items()) arcs_.push_back({graph.head(d), place[d ^ 1], capacity[d / 2]});
    for (int v = 0; v <= graph.nodes; ++v) start_[v] = out.start(v);
  }

  bool solve(const Clock& clock) {
    while (find_levels()) {
      if (clock.expired()) return false;
      saturate();
    }
    return true;
  }

  // In the smallest source side, once solved.
  bool with_source(int v) const { return level_[v] != kNone; }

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
  Vector<Arc> arcs_;
  int source_, sink_;
};

}  // namespace

Vector<Sign> persistent_spins(const Graph& graph, std::span<const Weight> weight, int root,
                              const Clock& clock) {
  // Copy 2v stands for "v is +1", copy 2v + 1 for "v is -1".
  Graph cover{2 * graph.nodes, {}};
  Vector<Weight> capacity;
  for (int e = 0; e < graph.edges(); ++e) {
    for (int copy : {0, 1}) {
      cover.add_edge(2 * graph.tail(2 * e) + copy,
                     2 * graph.head(2 * e) + (copy ^ (weight[e] > 0)));
      capacity.push_back(std::abs(weight[e]));
    }
  }
  Vector<Sign> spins(graph.nodes);
  MinimumCut cut(cover, capacity, 2 * root, 2 * root + 1);
  if (!cut.solve(clock)) return spins;
  for (int v = 0; v < graph.nodes; ++v)
    spins[v] = static_cast<Sign>(cut.with_source(2 * v) - cut.with_source(2 * v + 1));

  // On an undecided component without frustration the cut is exact, and it found the two states
  // that satisfy all the component's edges equally good.
  SpinClasses classes(graph.nodes);
  Vector<int> frustrated;
  for (int e = 0; e < graph.edges(); ++e) {
    const int u = graph.tail(2 * e), v = graph.head(2 * e);
    if (spins[u] != 0 || spins[v] != 0 || weight[e] == 0) continue;
    const Sign wanted = weight[e] > 0 ? -1 : 1;
    classes.join(u, v, wanted);
    if (classes.find(u).sign * classes.find(v).sign != wanted) frustrated.push_back(u);
  }
  Vector<char> open(graph.nodes);
  for (int v : frustrated) open[classes.find(v).root] = true;
  for (int v = 0; v < graph.nodes; ++v)
    if (spins[v] == 0 && !open[classes.find(v).root]) spins[v] = classes.find(v).sign;
  return spins;
}

}  // namespace crosscut
