#include "graph/locality.h"

#include <algorithm>

#include "graph/adjacency.h"

namespace crosscut {
namespace {

constexpr int kPatch = 2048;  // nodes; few enough that a patch's data stay in the cache
// A node with more edges is a hub. It is near everything, so it comes first and leads nowhere.
constexpr int kHubDegree = 64;
constexpr int kLookahead = 4;  // nodes; visiting them hides one read from main memory
constexpr int kQueued = -2;    // in place of a number

}  // namespace

Renumbering localised(const Graph& graph) {
  const Adjacency out(graph);
  Renumbering local{{}, Vector<int>(graph.nodes, kNone), {}};
  local.graph.ends.reserve(graph.darts());
  local.origin.reserve(graph.edges());
  Vector<int>& number = local.number;
  Vector<int> queue, seeds;
  const auto visit = [&](int v) {
    number[v] = local.graph.nodes++;
    for (const auto [head, edge] : out[v]) {
      if (number[head] >= 0) {
        local.graph.add_edge(number[head], number[v]);
        local.origin.push_back(edge);
      } else if (number[head] == kNone) {
        number[head] = kQueued;
        queue.push_back(head);
      }
    }
  };
  const auto release = [&] {
    for (int v : queue)
      if (number[v] == kQueued) number[v] = kNone;
    queue.clear();
  };
  for (int v = 0; v < graph.nodes; ++v)
    if (length(out[v]) > kHubDegree) visit(v);
  release();

  for (int root = 0, next = 0; root < graph.nodes; ++root) {
    if (number[root] != kNone) continue;
    for (seeds.push_back(root); next < length(seeds); ++next) {
      if (number[seeds[next]] != kNone) continue;
      queue.push_back(seeds[next]);
      int done = 0;
      for (; done < std::min(length(queue), kPatch); ++done) {
        // The old numbers are in no order, so each read of a node would wait for main memory.
        // GCC drops a function that only prefetches, so this must stay here.
        if (done + 2 * kLookahead < length(queue)) {
          __builtin_prefetch(out[queue[done + 2 * kLookahead]].data());
          for (const auto& arc : out[queue[done + kLookahead]]) {
            __builtin_prefetch(&number[arc.head]);
            __builtin_prefetch(&out.start(arc.head));
          }
        }
        visit(queue[done]);
      }
      seeds.insert(seeds.end(), queue.begin() + done, queue.end());
      release();
    }
  }
  return local;
}

}  // namespace crosscut
