#include "bound/relaxation.h"

#include <algorithm>
#include <tuple>

#include "graph/spin_classes.h"
#include "graph/traversal.h"

namespace crosscut {
namespace {

Graph first_edges(const Graph& graph, int count) {
  return {graph.nodes, {graph.ends.begin(), graph.ends.begin() + 2 * count}};
}

}  // namespace

Relaxation::Relaxation(Graph graph, const Rotation& rotation)
    : graph_(std::move(graph)),
      planar_(length(rotation) / 2),
      core_(first_edges(graph_, planar_), rotation),
      forest_(breadth_first_forest(first_edges(graph_, planar_))),
      fixed_(graph_.edges()),
      states_(graph_.edges(), 1),
      left_out_cost_(graph_.edges() - planar_) {}

bool Relaxation::fix(std::span<const int> edges, std::span<const Sign> states) {
  SpinClasses classes(graph_.nodes);
  Vector<char> tied(graph_.nodes);  // at the root of a class of several nodes
  for (int i = 0; i < length(edges); ++i) {
    const auto [u, v] = graph_.ends_of(edges[i]);
    classes.join(u, v, states[i]);
    if (classes.find(u).sign * classes.find(v).sign != states[i]) return false;
    tied[classes.find(u).root] = true;
  }
  Vector<std::tuple<int, int, int, Sign>> between;
  for (int e = 0; e < graph_.edges(); ++e) {
    const auto [u, v] = graph_.ends_of(e);
    const auto a = classes.find(u), b = classes.find(v);
    const auto sign = static_cast<Sign>(a.sign * b.sign);
    fixed_[e] = a.root == b.root ? sign : Sign{0};
    if (a.root != b.root && (tied[a.root] || tied[b.root]))
      between.emplace_back(std::min(a.root, b.root), std::max(a.root, b.root), e, sign);
  }
  std::ranges::sort(between);
  folds_.clear();
  for (std::size_t first = 0, i = 1; i < between.size(); ++i) {
    const auto [a, b, edge, sign] = between[i];
    const auto [first_a, first_b, onto, onto_sign] = between[first];
    if (a != first_a || b != first_b) {
      first = i;
    } else if (edge >= planar_) {
      folds_.push_back({edge, onto, static_cast<Sign>(sign * onto_sign)});
    }
  }
  return true;
}

Weight Relaxation::minimise(std::span<const Weight> cost, const Clock& clock) {
  Vector<Weight> folded;
  if (!folds_.empty()) cost = folded = Vector<Weight>(cost.begin(), cost.end());
  for (const auto [edge, onto, sign] : folds_)
    folded[onto] += sign * std::exchange(folded[edge], 0);
  core_.set_all(cost, fixed_);
  interrupted_ = true;
  reduced_.clear();
  if (core_.solve(clock) != Status::kOptimal)
    throw std::logic_error("fixed edges that agree have no planar solution");
  interrupted_ = false;
  Weight value = 0;
  for (int e = planar_; e < graph_.edges(); ++e) {
    states_[e] = fixed_[e] ? fixed_[e] : cost[e] > 0 ? Sign{-1} : Sign{1};
    value += cost[e] * states_[e];
    left_out_cost_[e - planar_] = cost[e];
  }
  std::ranges::copy(core_.states(), states_.begin());
  for (int e = 0; e < planar_; ++e) value += cost[e] * states_[e];
  for (const auto [edge, onto, sign] : folds_)
    states_[edge] = static_cast<Sign>(sign * states_[onto]);
  return value;
}

const Vector<Weight>& Relaxation::reduced_costs() {
  require(!interrupted_, "the last solve ran out of time, so there are no reduced costs");
  if (!reduced_.empty()) return reduced_;
  reduced_.resize(graph_.edges());
  core_.reduced_costs(reduced_);
  for (int e = planar_; e < graph_.edges(); ++e)
    reduced_[e] = fixed_[e] ? 0 : 2 * left_out_cost_[e - planar_];
  return reduced_;
}

Vector<Sign> Relaxation::spins() const {
  Vector<Sign> spins(graph_.nodes, 1);
  for (Dart d : forest_)
    spins[graph_.head(d)] = static_cast<Sign>(spins[graph_.tail(d)] * states_[d.edge()]);
  return spins;
}

}  // namespace crosscut
