#include <algorithm>
#include <ranges>
#include <utility>

#include "elimination/orders.h"

namespace crosscut {
namespace {

// A torus has four lowest eigenvectors, and a square's two come mixed at any angle.
constexpr int kAxes = 4;
using Point = float __attribute__((vector_size(kAxes * sizeof(float))));

constexpr int kFilters = 10;  // about half of them go to finding the scale of the eigenvalues
constexpr float kGain = 5;    // the logarithm of what one filter does, within a float's precision
constexpr float kMostDegree = 300;  // of a filter; a longer graph is a strip, and greedy does well
constexpr int kDirections = 32;     // tried for each component
constexpr int kHubFactor = 8;       // times the mean degree; a hub would pull all nodes together

float sum(Point p) { return p[0] + p[1] + p[2] + p[3]; }

// A connected part of a graph, numbered breadth first.
class Component {
 public:
  // Takes the nodes whose `number` is kNone.
  Component(const Adjacency& graph, int root, Vector<int>& number) : nodes{root} {
    number[root] = 0;
    for (int i = 0; i < length(nodes); ++i) {
      for (const auto& arc : graph[nodes[i]]) {
        if (number[arc.head] == kNone) {
          number[arc.head] = length(nodes);
          nodes.push_back(arc.head);
        }
        if (number[arc.head] >= 0) heads_.push_back(number[arc.head]);
      }
      start_.push_back(length(heads_));
    }
  }

  // Subspace iteration with Chebyshev polynomials of the random walk's matrix.
  Vector<Point> lowest_eigenvectors(QuickRandom& random, const Clock& clock) const {
    const int count = length(nodes);
    Vector<Point> now(count), before(count);
    for (Point& point : now)
      for (int axis = 0; axis < kAxes; ++axis) point[axis] = random.uniform() - 0.5f;
    float edge = 0;  // a filter damps the eigenvalues in [-1, edge]
    for (int filter = 0; filter < kFilters; ++filter) {
      clock.check();
      const float centre = (edge - 1) / 2, radius = (edge + 1) / 2;
      const float degree = std::min(kGain / std::acosh((1 - centre) / radius), kMostDegree);
      for (int k = 0; k < degree; ++k) {
        for (int v = 0; v < count; ++v) {
          const Point image =
              (around(now, v) / float(neighbours(v).size()) - centre * now[v]) / radius;
          before[v] = k ? 2 * image - before[v] : image;
        }
        std::swap(now, before);
      }
      orthonormalise(now);
      Point eigenvalues{};
      for (int v = 0; v < count; ++v) eigenvalues += now[v] * around(now, v);
      edge = std::fmin(std::fmax(eigenvalues[kAxes - 1], 0.0f), 1.0f);
    }
    return now;
  }

  // The sum of the fronts' cubes, which weighs the wide ones more and is yet smooth.
  double cost(std::span<const int> order) const {
    Vector<char> reached(order.size());
    double total = 0;
    int front = 0;
    for (int v : order) {
      front -= std::exchange(reached[v], true);
      for (int w : neighbours(v)) front += !std::exchange(reached[w], true);
      total += 1.0 * front * front * front;
    }
    return total;
  }

  Vector<int> nodes;

 private:
  std::span<const int> neighbours(int v) const {
    return {heads_.data() + start_[v], heads_.data() + start_[v + 1]};
  }

  Point around(const Vector<Point>& points, int v) const {
    Point total{};
    for (int w : neighbours(v)) total += points[w];
    return total;
  }

  // Also against the constant. Nodes weigh as their degrees.
  void orthonormalise(Vector<Point>& points) const {
    const auto project_out = [&](auto vector, int first_axis) {
      Point overlap{};
      float norm = 1e-30f;
      for (int v = 0; v < length(points); ++v) {
        const float weighted = vector(v) * float(neighbours(v).size());
        overlap += weighted * points[v];
        norm += weighted * vector(v);
      }
      for (int axis = 0; axis < first_axis; ++axis) overlap[axis] = 0;
      for (int v = 0; v < length(points); ++v) points[v] -= overlap / norm * vector(v);
      return norm;
    };
    project_out([](int) { return 1.0f; }, 0);
    for (int axis = 0; axis < kAxes; ++axis) {
      const float norm = project_out([&](int v) -> float { return points[v][axis]; }, axis + 1);
      for (Point& point : points) point[axis] /= std::sqrt(norm);
    }
  }

  Vector<int> start_{0}, heads_;
};

// Tries the axes, then random directions, and then ever smaller turns of the best.
Vector<int> narrowest_sweep(const Component& part, QuickRandom& random, const Clock& clock) {
  Vector<int> order(part.nodes.size());
  std::iota(order.begin(), order.end(), 0);
  if (length(order) <= 2 * kAxes) return order;
  const Vector<Point> points = part.lowest_eigenvectors(random, clock);
  Vector<int> best = order;
  double least = part.cost(best);
  Point heading{};
  Vector<std::pair<float, int>> along(order.size());
  for (int trial = 0; trial < kDirections; ++trial) {
    clock.check();
    Point direction{};
    if (trial < kAxes) {
      direction[trial] = 1;
    } else {
      const float turn = 3 * std::pow(0.05f, float(trial) / kDirections);
      direction = heading;
      direction[random.below(2)] += turn * (random.uniform() - 0.5f);
      direction[random.below(kAxes)] += turn * (random.uniform() - 0.5f);
    }
    for (int v = 0; v < length(order); ++v) {
      const float height = sum(points[v] * direction);
      along[v] = {std::isfinite(height) ? height : 0, v};
    }
    std::ranges::sort(along);
    std::ranges::transform(along, order.begin(), &std::pair<float, int>::second);
    if (const double cost = part.cost(order); cost < least || trial == 0) {
      heading = direction / std::sqrt(sum(direction * direction));
      if (cost < least) least = cost, best = order;
    }
  }
  return best;
}

}  // namespace

Vector<int> spectral_order(const Adjacency& graph, int pinned, std::uint64_t seed,
                           const Clock& clock) {
  constexpr int kLeftOut = -2;
  QuickRandom random(seed);
  Vector<int> number(graph.nodes(), kNone), order, hubs;
  const auto linked = std::ranges::count_if(std::views::iota(0, graph.nodes()),
                                            [&](int v) { return !graph[v].empty(); });
  for (int v = 0; v < graph.nodes(); ++v) {
    if (graph[v].size() * linked <= kHubFactor * graph.arcs().size()) continue;
    number[v] = kLeftOut;
    hubs.push_back(v);
  }
  for (int root = 0; root < graph.nodes(); ++root) {
    if (number[root] != kNone) continue;
    const Component part(graph, root, number);
    for (int v : narrowest_sweep(part, random, clock)) order.push_back(part.nodes[v]);
  }
  order.insert(order.end(), hubs.begin(), hubs.end());
  std::erase(order, pinned);
  return order;
}

}  // namespace crosscut
