#include "geometry/segments.h"

#include <algorithm>
#include <compare>
#include <tuple>
#include <utility>

namespace crosscut {
namespace {

using Wide = __int128;
using Outcome = StraightCrossings::Outcome;

constexpr int kLeafEdges = 24;  // testing so few in pairs is cheaper than dividing their cell
constexpr int kMaxDepth = 128;  // halvings; enough for each bit of both coordinates
// Two halves may hold this many tenths of their cell's edges. With more, halving saves too little.
constexpr int kMostTenths = 17;
// A pair is found in each cell that it shares. Repeats are dropped at this multiple of the limit.
constexpr std::int64_t kMostRepeats = 4;
constexpr int kEdgesPerClockCheck = 64;  // each is tested against its whole cell
constexpr double kRoughError = 1e-14;    // relative; far above that of a quotient of two doubles

Wide cross(const Point& a, const Point& b, const Point& c) {
  return Wide{b[0] - a[0]} * (c[1] - a[1]) - Wide{b[1] - a[1]} * (c[0] - a[0]);
}

int side(const Point& a, const Point& b, const Point& c) {
  const Wide area = cross(a, b, c);
  return (area > 0) - (area < 0);
}

// A positive fraction. Products would overflow, so near ties compare by continued fractions.
struct Fraction {
  Wide top, bottom;
  double rough = static_cast<double>(top) / static_cast<double>(bottom);
};

std::strong_ordering compare(Fraction a, Fraction b) {
  if (a.rough < b.rough * (1 - kRoughError)) return std::strong_ordering::less;
  if (b.rough < a.rough * (1 - kRoughError)) return std::strong_ordering::greater;
  while (true) {
    if (const auto whole = a.top / a.bottom <=> b.top / b.bottom; whole != 0) return whole;
    const Wide rest_a = a.top % a.bottom, rest_b = b.top % b.bottom;
    if (rest_a == 0 || rest_b == 0) return rest_a <=> rest_b;
    std::tie(a.top, a.bottom, b.top, b.bottom) = std::tuple(b.bottom, rest_b, a.bottom, rest_a);
  }
}

struct Box {
  Point low, high;
  bool meets(const Box& other) const {
    return low[0] <= other.high[0] && other.low[0] <= high[0] && low[1] <= other.high[1] &&
           other.low[1] <= high[1];
  }
};

// Halves the plane until few edges pass through each cell, and tests those in pairs.
class PairFinder {
 public:
  PairFinder(const Graph& graph, std::span<const Point> points, int most, const Clock& clock)
      : graph_(graph), points_(points), most_(most), clock_(clock) {
    for (int e = 0; e < graph.edges(); ++e) {
      const auto [x0, x1] = std::minmax(from(e)[0], to(e)[0]);
      const auto [y0, y1] = std::minmax(from(e)[1], to(e)[1]);
      boxes_.push_back({{x0, y0}, {x1, y1}});
    }
    Vector<int> all(graph.edges());
    std::iota(all.begin(), all.end(), 0);
    divide(std::move(all), 0,
           {{-kMaxCoordinate, -kMaxCoordinate}, {kMaxCoordinate, kMaxCoordinate}});
    drop_repeats();
  }

  const Point& from(int e) const { return points_[graph_.tail(Dart::of(e))]; }
  const Point& to(int e) const { return points_[graph_.head(Dart::of(e))]; }

  Outcome outcome = Outcome::kFound;
  Vector<std::pair<int, int>> pairs;

 private:
  bool touches(int e, int node) const {
    return graph_.tail(Dart::of(e)) == node || graph_.head(Dart::of(e)) == node;
  }

  bool passes(int e, const Box& cell) const {
    const Box& box = boxes_[e];
    if (!box.meets(cell)) return false;
    if (Box{from(e), from(e)}.meets(cell)) return true;
    int sum = 0;
    for (auto x : {cell.low[0], cell.high[0]})
      for (auto y : {cell.low[1], cell.high[1]}) sum += side(from(e), to(e), {x, y});
    return sum != 4 && sum != -4;
  }

  // Edges with a common end cannot cross, so a hub's edges need no test among themselves. Moves
  // them to the back, and returns how many others there are.
  int set_hub_aside(Vector<int>& edges) const {
    int hub = kNone, most = 0;
    const auto [u, v] = graph_.ends_of(edges[edges.size() / 2]);
    for (int node : {u, v}) {
      const auto count = std::ranges::count_if(edges, [&](int e) { return touches(e, node); });
      if (count > most) std::tie(hub, most) = std::pair(node, static_cast<int>(count));
    }
    std::ranges::partition(edges, [&](int e) { return !touches(e, hub); });
    return length(edges) - most;
  }

  void divide(Vector<int> edges, int depth, Box cell) {
    if (edges.empty() || outcome != Outcome::kFound) return;
    const int others = set_hub_aside(edges);
    if (others > kLeafEdges && depth < kMaxDepth) {
      Box used{cell.high, cell.low};
      for (int e : edges) {
        for (int axis : {0, 1}) {
          used.low[axis] = std::min(used.low[axis], std::max(boxes_[e].low[axis], cell.low[axis]));
          used.high[axis] =
              std::max(used.high[axis], std::min(boxes_[e].high[axis], cell.high[axis]));
        }
      }
      const int longer = used.high[1] - used.low[1] > used.high[0] - used.low[0];
      for (int axis : {longer, 1 - longer})
        if (halve(edges, others, depth, used, axis)) return;
    }
    for (int i = 0; i < others && outcome == Outcome::kFound; ++i) {
      for (int j = i + 1; j < length(edges); ++j) test(edges[i], edges[j]);
      if (length(pairs) > kMostRepeats * most_) drop_repeats();
      if (i % kEdgesPerClockCheck == 0 && clock_.expired()) outcome = Outcome::kGaveUp;
    }
  }

  // Cuts the cell at the median, unless too many edges would pass through both halves.
  bool halve(const Vector<int>& edges, int others, int depth, const Box& cell, int axis) {
    Vector<std::int64_t> middles;
    for (int e : std::span(edges).first(others))
      middles.push_back(std::midpoint(std::max(boxes_[e].low[axis], cell.low[axis]),
                                      std::min(boxes_[e].high[axis], cell.high[axis])));
    std::ranges::nth_element(middles, middles.begin() + others / 2);
    std::array<Box, 2> halves{cell, cell};
    halves[0].high[axis] = halves[1].low[axis] = middles[others / 2];
    std::array<Vector<int>, 2> parts;
    for (int e : edges)
      for (int k : {0, 1})
        if (passes(e, halves[k])) parts[k].push_back(e);
    if (10 * (parts[0].size() + parts[1].size()) > kMostTenths * edges.size()) return false;
    for (int k : {0, 1}) divide(std::move(parts[k]), depth + 1, halves[k]);
    return true;
  }

  void test(int e, int f) {
    if (!boxes_[e].meets(boxes_[f])) return;
    if (touches(e, graph_.tail(Dart::of(f))) || touches(e, graph_.head(Dart::of(f)))) return;
    const int f_across = side(from(e), to(e), from(f)) * side(from(e), to(e), to(f));
    const int e_across = side(from(f), to(f), from(e)) * side(from(f), to(f), to(e));
    if (f_across > 0 || e_across > 0) return;
    if (f_across == 0 || e_across == 0) outcome = Outcome::kDegenerate;
    pairs.push_back(std::minmax(e, f));
  }

  void drop_repeats() {
    if (outcome != Outcome::kFound) return;
    std::ranges::sort(pairs);
    pairs.erase(std::ranges::unique(pairs).begin(), pairs.end());
    if (length(pairs) > most_) outcome = Outcome::kGaveUp;
  }

  const Graph& graph_;
  std::span<const Point> points_;
  int most_;
  const Clock& clock_;
  Vector<Box> boxes_;
};

}  // namespace

StraightCrossings straight_crossings(const Graph& graph, std::span<const Point> points, int most,
                                     const Clock& clock) {
  const PairFinder finder(graph, points, most, clock);
  if (finder.outcome != Outcome::kFound) return {finder.outcome, {}, {}};
  Graph crossed{graph.edges(), {}};  // a node for each edge, and an edge for each crossing
  for (const auto& [e, f] : finder.pairs) crossed.add_edge(e, f);
  const DartBuckets passes(crossed);

  StraightCrossings found{Outcome::kFound, {0}, {}};
  Vector<std::pair<Fraction, int>> along;
  for (int e = 0; e < graph.edges(); ++e) {
    along.clear();
    for (Dart pass : passes[e]) {
      const int f = crossed.head(pass);
      const Wide before = cross(finder.from(f), finder.to(f), finder.from(e));
      const Wide after = cross(finder.from(f), finder.to(f), finder.to(e));
      along.emplace_back(before > 0 ? Fraction{before, -after} : Fraction{-before, after},
                         pass.edge());
    }
    std::ranges::sort(along, [](auto& a, auto& b) { return compare(a.first, b.first) < 0; });
    for (int i = 0; i < length(along); ++i) {
      if (i > 0 && compare(along[i - 1].first, along[i].first) == 0)
        return {Outcome::kDegenerate, {}, {}};
      found.crossings.push_back(along[i].second);
    }
    found.start.push_back(length(found.crossings));
    if (!along.empty() && clock.expired()) return {Outcome::kGaveUp, {}, {}};
  }
  return found;
}

}  // namespace crosscut
