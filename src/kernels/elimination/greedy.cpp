#include <algorithm>
#include <queue>
#include <random>
#include <tuple>

#include "elimination/orders.h"

namespace crosscut {
namespace {

class FillGraph {
 public:
  FillGraph(const Graph& graph, int pinned)
      : lists_(graph.nodes), degree_(graph.nodes), gone_(graph.nodes) {
    if (pinned != kNone) gone_[pinned] = true;
    for (Dart d : graph.all_darts())
      if (!gone_[graph.tail(d)] && !gone_[graph.head(d)])
        lists_[graph.tail(d)].push_back(graph.head(d));
    for (int v = 0; v < graph.nodes; ++v) {
      std::ranges::sort(lists_[v]);
      lists_[v].erase(std::ranges::unique(lists_[v]).begin(), lists_[v].end());
      degree_[v] = length(lists_[v]);
    }
  }

  bool gone(int v) const { return gone_[v]; }
  int degree(int v) const { return degree_[v]; }

  // Eliminated nodes leave a list only when it is read, or a hub would cost quadratic time.
  const Vector<int>& neighbours(int v) {
    std::erase_if(lists_[v], [&](int w) { return gone_[w]; });
    return lists_[v];
  }

  int fill(int v) {
    int missing = 0;
    const auto& around = neighbours(v);
    for (auto a = around.begin(); a != around.end(); ++a)
      for (auto b = around.begin(); b != a; ++b)
        missing += !std::ranges::binary_search(lists_[*a], *b);
    return missing;
  }

  Vector<int> eliminate(int v) {
    neighbours(v);
    const Vector<int> scope = std::move(lists_[v]);
    gone_[v] = true;
    for (int a : scope) {
      if (length(lists_[a]) > 2 * --degree_[a]) neighbours(a);
      for (int b : scope) {
        const auto at = std::ranges::lower_bound(lists_[a], b);
        if (a == b || (at != lists_[a].end() && *at == b)) continue;
        lists_[a].insert(at, b);
        ++degree_[a];
      }
    }
    return scope;
  }

 private:
  Vector<Vector<int>> lists_;
  Vector<int> degree_;
  Vector<char> gone_;
};

// Numbers each component breadth first from one of its far ends.
Vector<int> sweep_ranks(FillGraph& graph, std::span<const int> starts) {
  Vector<int> rank(starts.size(), kNone), queue;
  int done = 0;
  for (int start : starts) {
    if (graph.gone(start) || rank[start] != kNone) continue;
    queue.assign(1, start);
    for (int round = 0; round < 3; ++round) {
      for (int v : queue) rank[v] = kNone;
      queue.assign(1, int{queue.back()});
      rank[queue[0]] = done;
      for (int i = 0; i < length(queue); ++i) {
        for (int w : graph.neighbours(queue[i])) {
          if (rank[w] != kNone) continue;
          rank[w] = done + length(queue);
          queue.push_back(w);
        }
      }
    }
    done += length(queue);
  }
  return rank;
}

}  // namespace

std::optional<Vector<int>> greedy_order(const Graph& whole, int pinned, Heuristic heuristic,
                                        int widest, std::uint64_t seed, const Clock& clock) {
  FillGraph graph(whole, pinned);
  std::mt19937_64 random(seed);
  Vector<int> rank(whole.nodes);
  std::iota(rank.begin(), rank.end(), 0);
  std::ranges::shuffle(rank, random);
  const bool sweep = heuristic == Heuristic::kSweep;
  if (sweep) rank = sweep_ranks(graph, rank);

  using Key = std::tuple<int, int, int>;  // score, rank, node
  Vector<int> score(whole.nodes, kNone);
  std::priority_queue<Key, Vector<Key>, std::greater<>> queue;
  const auto offer = [&](int v, bool at_front) {
    if (graph.degree(v) > widest) {
      score[v] = kNone;
      return;
    }
    score[v] = heuristic == Heuristic::kLeastFill ? 64 * graph.fill(v) + graph.degree(v)
               : sweep && !at_front               ? widest + 1
                                                  : graph.degree(v);
    queue.emplace(score[v], rank[v], v);
  };
  for (int v = 0; v < whole.nodes; ++v)
    if (v != pinned) offer(v, false);

  Vector<int> order;
  while (!queue.empty()) {
    const auto [own, ignored, v] = queue.top();
    queue.pop();
    if (graph.gone(v) || own != score[v]) continue;
    if (length(order) % 256 == 255) clock.check();
    const Vector<int> scope = graph.eliminate(v);
    order.push_back(v);
    for (int w : scope) {
      // Ties go on where the last step was, so that a lattice is treated alike all along.
      if (heuristic == Heuristic::kLeastDegree) rank[w] = -length(order);
      offer(w, true);
    }
    // A front that is stuck stays stuck.
    const auto stuck = [&](int w) { return score[w] == kNone; };
    if (length(scope) == widest && std::ranges::all_of(scope, stuck)) break;
  }
  if (length(order) < whole.nodes - (pinned != kNone)) return std::nullopt;
  return order;
}

}  // namespace crosscut
