// A part is cut where the distances to two of its outermost nodes are in balance. On a square
// lattice two neighbouring corners give the straight cut, which is half as long as the diagonal.
#include <algorithm>

#include "counting/pfaffians.h"

namespace crosscut::counting {
namespace {

class Dissector {
 public:
  Dissector(const Graph& graph, const Clock& clock)
      : graph_(graph), out_(graph), clock_(clock), order_(graph.nodes), place_(graph.nodes) {
    std::iota(order_.begin(), order_.end(), 0);
    place_ = order_;
  }

  Vector<int> run() {
    split(0, graph_.nodes);
    return order_;
  }

 private:
  // By place within the part. Each further component is beyond all before it.
  Vector<int> distances(int low, int high, int source) const {
    Vector<int> distance(high - low, kNone), queue{source};
    distance[source] = 0;
    for (int next = 0, unseen = 0; next < high - low; ++next) {
      if (next == length(queue)) {
        while (distance[unseen] != kNone) ++unseen;
        distance[unseen] = distance[queue.back()] + 1;
        queue.push_back(unseen);
      }
      for (Dart d : out_[order_[low + queue[next]]]) {
        const int other = place_[graph_.head(d)] - low;
        if (other < 0 || other >= high - low || distance[other] != kNone) continue;
        distance[other] = distance[queue[next]] + 1;
        queue.push_back(other);
      }
    }
    return distance;
  }

  void split(int low, int high) {
    const int count = high - low, half = count / 2;
    if (count <= 2) return;
    if (count > 1000) clock_.check();
    auto from_farthest = [&](const Vector<int>& key) {
      return distances(low, high, std::ranges::max_element(key) - key.begin());
    };
    const Vector<int> a = from_farthest(distances(low, high, 0)), b = from_farthest(a);
    Vector<int> aside(count), none(count), sorted(count), best;
    for (int i = 0; i < count; ++i) aside[i] = std::min(a[i], b[i]);
    const Vector<int> c = from_farthest(from_farthest(aside)), d = from_farthest(c);

    int fewest = graph_.darts() + 1;
    for (const Vector<int>* other : {&b, &c, &d, &std::as_const(none)}) {
      std::iota(sorted.begin(), sorted.end(), 0);
      std::ranges::nth_element(sorted, sorted.begin() + half, {},
                               [&](int i) { return std::pair(a[i] - (*other)[i], a[i]); });
      for (int k = 0; k < count; ++k) aside[sorted[k]] = k >= half;
      int cut = 0;
      for (int k = 0; k < half; ++k)
        for (Dart dart : out_[order_[low + sorted[k]]]) {
          const int at = place_[graph_.head(dart)];
          cut += low <= at && at < high && aside[at - low];
        }
      if (cut < fewest) fewest = cut, best = sorted;
    }
    for (int& item : best) item = order_[low + item];
    for (int k = 0; k < count; ++k) place_[order_[low + k] = best[k]] = low + k;
    split(low, low + half);
    split(low + half, high);
  }

  const Graph& graph_;
  const DartBuckets out_;
  const Clock& clock_;
  Vector<int> order_, place_;
};

}  // namespace

Vector<int> dissection(const Graph& graph, const Clock& clock) {
  return Dissector(graph, clock).run();
}

}  // namespace crosscut::counting
