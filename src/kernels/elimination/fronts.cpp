#include <algorithm>
#include <utility>

#include "elimination/orders.h"
#include "elimination/uncrosser.h"

namespace crosscut {
namespace {

// How the price of one more node changes with a front's size. Below the typical front it falls
// gently at first, which keeps narrow fronts tidy too.
constexpr double kTypicalQuantile = 0.6, kFirstFall = 1.1, kLastFall = 1.6, kRise = 2;
constexpr double kLeastStep = 1e-3, kMostStep = 1e9;  // within a double's precision
constexpr float kHottest = 1.5f, kColdest = 0.1f;     // in prices of a node in the typical front
constexpr int kReach = 2, kLongestWindow = 6;         // of a move and of an uncrossing, in fronts
constexpr int kRoundsPerUncrossing = 3;               // so it takes a third of the time
constexpr int kMovesPerClockCheck = 256;              // a move takes as long as its front is wide

class Fronts {
 public:
  Fronts(const Adjacency& graph, std::span<const int> first_order, int widest, const Clock& clock)
      : order(first_order.begin(), first_order.end()),
        graph_(graph),
        clock_(clock),
        widest_(widest),
        place_(graph.nodes(), kPinned),
        front_(order.size() + 1),
        extra_(order.size() + 1),
        choices_(order.size()),
        uncrosser_(graph, place_) {
    for (int i = 0; i < length(order); ++i) place_[order[i]] = i;
    count_fronts();
  }

  // Straightens fronts, which single moves cannot: a kink has to go as a whole.
  void uncross(QuickRandom& random) {
    const int count = length(order), width = std::clamp(std::ranges::max(front_), 1, kWidestScope);
    const int window = width + random.below(kLongestWindow * width);
    for (int begin = -random.below(window); begin < count; begin += 1 + random.below(window)) {
      clock_.check();
      const int low = std::max(begin, 0), high = std::min(begin + window, count);
      uncrosser_.uncross(order, low, high);
      for (int i = low; i < high; ++i) place_[order[i]] = i;
    }
    count_fronts();
  }

  // Sorts the nodes into layers that they cannot leave, parallel to a narrow front near the
  // middle. On a lattice that front is straight, and what lies farthest from it is a side.
  void make_layers(QuickRandom& random) {
    const int count = length(order),
              reach = std::min(count / (6 + random.below(12)), kLongestWindow * kWidestScope / 2);
    const int begin = count / 2 - reach + (random.below(reach + 1) - reach / 2) / 2;
    const int cut = uncrosser_.uncross(order, begin, begin + 2 * reach);
    Vector<int> side = measure_from(std::span(order).first(cut));
    std::erase_if(side, [&, last = side.empty() ? 0 : layer_[side.back()]](int v) {
      return layer_[v] < last;
    });
    measure_from(side);
    // A side that falls apart goes before its neighbours, as small subtrees.
    int darts_within = 0;
    for (int v : side)
      for (const auto& arc : graph_[v]) darts_within += layer_[arc.head] == 0;
    if (darts_within / 2 < length(side) - 1)
      for (int& layer : layer_) layer = layer == 0 ? 1 : layer == 1 ? 0 : layer;
    std::ranges::stable_sort(order, std::greater(), [&](int v) { return layer_[v]; });
    for (int i = 0; i < count; ++i) place_[order[i]] = i;
    count_fronts();
  }

  // The logarithm of the sum of 2^front, times the slices that would be needed.
  double log_entries() const {
    const int peak = std::ranges::max(front_);
    double total = 0;
    for (int front : front_) total += 1.0 / (std::int64_t{1} << std::min(peak - front, 62));
    return peak + std::log2(total) + std::max(peak - widest_, 0);
  }

  // Moves each node once. `progress` goes from 0 to 1 as the annealing does.
  void sweep(std::span<const int> nodes, float progress, QuickRandom& random) {
    set_prices(std::lerp(kFirstFall, kLastFall, progress));
    const float temperature = kHottest * std::pow(kColdest / kHottest, progress);
    for (int i = 0; i < length(nodes); ++i) {
      if (i % kMovesPerClockCheck == 0) clock_.check();
      move(nodes[i], temperature, random);
    }
  }

  Vector<int> order;

 private:
  static constexpr int kPinned = Uncrosser::kPinned;

  void set_prices(double fall) {
    Vector<int> sorted = front_;
    const auto typical = sorted.begin() + static_cast<int>(kTypicalQuantile * length(order));
    std::ranges::nth_element(sorted, typical);
    price_.assign(order.size() + 1, 0);
    double step = 1;
    for (int w = *typical; w-- > 0; step = std::max(step / fall, kLeastStep))
      price_[w] = price_[w + 1] - step;
    step = 1;
    for (int w = *typical + 1; w < length(price_); ++w) {
      if (w == widest_ + 1) step *= kPriceOfSlicing;
      price_[w] = price_[w - 1] + step;
      step = std::min(step * kRise, kMostStep);
    }
    reach_ = kReach * (*typical + 1);
  }

  // Slice sampling: to any place in reach that costs less than a random allowance more.
  void move(int node, float temperature, QuickRandom& random) {
    const int from = place_[node];
    int low = std::max(from - reach_, 0), high = std::min(from + reach_, length(order) - 1);
    while (!layer_.empty() && layer_[order[low]] != layer_[node]) ++low;
    while (!layer_.empty() && layer_[order[high]] != layer_[node]) --high;
    count_extra(node, low, high);
    const float allowance = temperature * random.exponential();
    int count = 0;
    const auto offer = [&](int to, double cost) {
      choices_[count] = to;
      count += cost <= allowance;
    };
    double cost = 0;
    offer(from, cost);
    for (int to = from + 1; to <= high; ++to)
      offer(to, cost += price_[front_[to + 1] - extra_[to]] - price_[front_[to]]);
    cost = 0;
    for (int to = from - 1; to >= low; --to)
      offer(to, cost += price_[front_[to] + extra_[to]] - price_[front_[to + 1]]);

    const int to = choices_[random.below(count)];
    for (int i = from; i < to; ++i) {
      front_[i + 1] = front_[i + 2] - extra_[i + 1];
      place_[order[i] = order[i + 1]] = i;
    }
    for (int i = from; i > to; --i) {
      front_[i] = front_[i - 1] + extra_[i - 1];
      place_[order[i] = order[i - 1]] = i;
    }
    place_[order[to] = node] = to;
  }

  // Sets each node's layer to its distance from these. Returns the nodes in reach, nearest first.
  Vector<int> measure_from(std::span<const int> sources) {
    layer_.assign(graph_.nodes(), kNone);
    Vector<int> queue(sources.begin(), sources.end());
    for (int v : queue) layer_[v] = 0;
    for (int i = 0; i < length(queue); ++i) {
      for (const auto& [w, edge] : graph_[queue[i]]) {
        if (place_[w] == kPinned || layer_[w] != kNone) continue;
        layer_[w] = layer_[queue[i]] + 1;
        queue.push_back(w);
      }
    }
    return queue;
  }

  void count_fronts() {
    Vector<char> reached(graph_.nodes(), true);
    for (int v : order) reached[v] = false;
    for (int i = 0; i < length(order); ++i) {
      int& front = front_[i + 1] = front_[i] - std::exchange(reached[order[i]], true);
      for (const auto& arc : graph_[order[i]]) front += !std::exchange(reached[arc.head], true);
    }
  }

  // extra_[k] becomes what `node` adds to the front of the first k other nodes.
  void count_extra(int node, int low, int high) {
    const int from = std::exchange(place_[node], kPinned);
    std::fill(&extra_[low], &extra_[high] + 1, 0);
    const auto drop_after = [&](int place) {
      const int k = place + (place < from);
      if (k <= high) --extra_[std::max(k, low)];
    };
    int first_neighbour = kPinned;
    for (const auto& arc : graph_[node]) {
      int reached = place_[arc.head];
      if (reached == kPinned) continue;
      first_neighbour = std::min(first_neighbour, reached);
      for (const auto& next : graph_[arc.head])
        if ((reached = std::min(reached, place_[next.head])) < low) break;
      ++extra_[low];
      drop_after(reached);
    }
    drop_after(first_neighbour);
    std::partial_sum(&extra_[low], &extra_[high] + 1, &extra_[low]);
  }

  const Adjacency& graph_;
  const Clock& clock_;
  const int widest_;
  Vector<int> place_;
  Vector<int> front_;  // after so many nodes
  Vector<int> extra_, choices_;
  Vector<int> layer_;  // empty if there are none
  Uncrosser uncrosser_;
  Vector<double> price_;
  int reach_ = 0;
};

}  // namespace

Vector<int> layered_order(const Adjacency& graph, std::span<const int> order, Annealing annealing,
                          const Clock& clock) {
  QuickRandom random(annealing.seed);
  Fronts fronts(graph, order, annealing.widest, clock);
  fronts.make_layers(random);
  for (int round = 0; round < annealing.rounds; ++round)
    fronts.sweep(order, annealing.progress(round), random);
  return fronts.order;
}

Vector<int> anneal_fronts(const Adjacency& graph, std::span<const int> order, Annealing annealing,
                          const Clock& clock) {
  QuickRandom random(annealing.seed);
  Fronts fronts(graph, order, annealing.widest, clock);
  Vector<int> best = fronts.order;
  double least = fronts.log_entries();
  for (int round = 0; round < annealing.rounds; ++round) {
    if (round % kRoundsPerUncrossing == 0) fronts.uncross(random);
    fronts.sweep(order, annealing.progress(round), random);
    if (const double cost = fronts.log_entries(); cost < least) least = cost, best = fronts.order;
  }
  return best;
}

}  // namespace crosscut
