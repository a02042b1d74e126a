// A step of the volume algorithm in which each cluster has its own gap and pace.
//
// The gap to a state is a sum of parts that are never negative: each cycle's price times its slack
// in that state, and the cost of each dual cycle on which the relaxed states differ from it. Cycles
// of either kind that share a face form a cluster. One without a gap stands still, so the matcher
// keeps its work there. All this only steers: the bound is that of the whole graph.
#include <algorithm>
#include <cmath>
#include <unordered_map>

#include "bound/lagrangian.h"
#include "graph/spin_classes.h"

namespace crosscut {
namespace {

// The share of its gap that a cluster's step aims to close, and its factors after a step that was
// too short and after a miss. The figures took the fewest steps on lattices with diagonals.
constexpr double kLeastPace = 0.05, kMostPace = 2, kSpeedUp = 1.5, kSlowDown = 0.7;
constexpr double kKeptOfAMiss = 0.6;
// Clusters split and merge, so the lag behind their best bound is a guess. It fades, and never
// accounts for more than this share of a gap.
constexpr double kLagMemory = 0.8, kMostLag = 0.5;
constexpr double kLeastSay = 1e-3;  // of a row in its cluster, where its slope is zero

// A long cycle moves many costs, but most of them are firm.
double inertia(std::span<const Term> cycle) { return std::sqrt(length(cycle)); }

}  // namespace

struct Lagrangian::Cluster {
  double gap = 0, lag = 0;  // from the last bound to the goal, and to the best bound
  double agreement = 0;     // of the last step with the violations that it left
  double say = 0, pace = 0, norm = 0;
  bool is_barred = false;  // a fixed edge rules the goal out, so its own gap means nothing
};

// Gives each row its cluster, and sums what the last step did to each.
Vector<Lagrangian::Cluster> Lagrangian::find_clusters(std::span<const Sign> goal) {
  const PlanarIsing& core = relaxation_.planar_part();
  const Vector<Sign>& states = relaxation_.states();
  const int left_out = length(states) - core.edges();
  SpinClasses classes(left_out + core.face_count());  // a left-out edge is a face of its own
  const auto face_at = [&](int e) {
    if (e >= core.edges()) return e - core.edges();
    const int face = left_out + core.faces()[Dart::of(e)];
    classes.join(face, left_out + core.faces()[Dart::of(e).twin()]);
    return face;
  };
  Vector<std::pair<int, int>> differing;
  for (int e = 0; e < length(states); ++e)
    if ((states[e] ^ goal[e]) | (states[e] ^ earlier_[e])) differing.emplace_back(e, face_at(e));
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    row.cluster = face_at(cycles_[i].back().edge());
    if (row.used > 0 || row.earlier > 0 || row.slope != 0 || violation(cycles_[i], mean) > 0)
      for (Term term : cycles_[i]) classes.join(row.cluster, face_at(term.edge()));
  }

  Vector<Cluster> clusters;
  std::unordered_map<int, int> numbers;
  const auto number_of = [&](int face) {
    const auto [at, is_new] = numbers.emplace(classes.find(face).root, length(clusters));
    if (is_new) clusters.emplace_back();
    return at->second;
  };
  for (const auto& [e, face] : differing) {
    Cluster& cluster = clusters[number_of(face)];
    cluster.gap += static_cast<double>(cost_[e]) * (goal[e] - states[e]);
    cluster.lag += static_cast<double>(cost_[e]) * (earlier_[e] - states[e]);
    cluster.is_barred |= relaxation_.fixed()[e] == -goal[e];
  }
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    row.cluster = number_of(row.cluster);
    Cluster& cluster = clusters[row.cluster];
    cluster.gap -= row.used * violation(cycles_[i], goal);
    cluster.lag += row.lag - (row.used - row.earlier) * violation(cycles_[i], earlier_);
    cluster.agreement += row.slope * violation(cycles_[i], states);
    cluster.say += std::abs(row.slope) + kLeastSay;
    cluster.pace += (std::abs(row.slope) + kLeastSay) * std::log(row.pace);
  }
  return clusters;
}

Weight Lagrangian::try_clusters(std::span<const Sign> goal, const Clock& clock) {
  if (earlier_.empty()) earlier_ = relaxation_.states();
  Vector<Cluster> clusters = find_clusters(goal);
  earlier_ = relaxation_.states();
  double whole_gap = 0;
  for (const Cluster& cluster : clusters) whole_gap += cluster.gap;
  for (Cluster& cluster : clusters) {
    const double factor = cluster.lag > 0 ? kSlowDown : cluster.agreement >= 0 ? kSpeedUp : 1;
    const double mean_pace = std::exp(cluster.pace / std::max(cluster.say, kLeastSay));
    cluster.pace = std::clamp(factor * mean_pace, kLeastPace, kMostPace);
    cluster.gap = std::max(cluster.is_barred ? whole_gap : cluster.gap, 0.0);
    cluster.lag = std::clamp(kLagMemory * cluster.lag, 0.0, kMostLag * cluster.gap);
  }
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    Cluster& cluster = clusters[row.cluster];
    row.pace = cluster.pace;
    row.lag = cluster.lag * (std::abs(row.slope) + kLeastSay) / cluster.say;
    row.earlier = row.used;
    row.accept(cluster.lag > 0 ? kKeptOfAMiss : 1);
    row.aim(violation(cycles_[i], mean));
    cluster.norm += row.slope * row.slope / inertia(cycles_[i]);
  }
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    const Cluster& cluster = clusters[row.cluster];
    const double rise = cluster.pace * (cluster.gap - cluster.lag);
    row.trial = row.slope == 0
                    ? row.price
                    : moved(row.price, rise * row.slope / inertia(cycles_[i]) / cluster.norm);
  }
  return solve_trial(clock);
}

}  // namespace crosscut
