// The planar bound with priced cycle inequalities, and one step of the volume algorithm on it.
//
// For any prices y >= 0, the minimum over the relaxation of
//   (weight + sum(y * signs)) @ states - sum(y * (length - 2))
// is a lower bound. Prices are rounded to integers before use, so the bound is exact.
#pragma once

#include <unordered_set>

#include "bound/cycles.h"
#include "bound/relaxation.h"

namespace crosscut {

class Lagrangian {
 public:
  Lagrangian(Graph graph, std::span<const Weight> weight, const Rotation& rotation);

  Relaxation& relaxation() { return relaxation_; }

  void clear_cycles();
  // Skips those that it has. A lasting cycle is never dropped.
  void add_cycles(const PricedCycles& priced, bool lasting);
  // Drops the cycles that have had no price at this many calls in a row.
  void drop_idle_cycles(int calls);
  PricedCycles priced_cycles() const;

  // The bound at trial prices: the present ones, moved along the violations of `mean` so far that
  // the bound would rise by `rise` if it were linear. The mean is first moved toward the last
  // states by the share `extrapolation`, which damps the swings that its lag would cause.
  // After OutOfTime the prices, the mean and `terms` are as before, and another trial may follow.
  Weight try_prices(double rise, float extrapolation, const Clock& clock);
  // The same, but each cluster accepts its part of the last trial and chooses its own rise, from
  // its gap to the edges' states in `goal`. See clusters.cpp.
  Weight try_clusters(std::span<const Sign> goal, const Clock& clock);
  // The inequalities of the last completed trial's bound, with the positive prices that it used.
  CyclesWith<Weight> terms() const;
  // Whether the last trial's states still call for a move in its direction.
  bool fell_short() const;
  // Moves the prices toward the trial's, and the mean toward its states, by these shares.
  void blend(double price_share, float state_share);

  // How firmly each edge's cost holds it in its mean state, in mean weights. Infinite if fixed.
  Vector<float> stiffness();
  // The violation of complementary slackness at `states`: each cycle's price times its slack,
  // spread evenly over its edges.
  Vector<float> slackness(std::span<const Sign> states) const;

  Vector<float> mean;  // the running average of the edges' states

 private:
  struct Row {
    void aim(double violation);
    void accept(double share);  // of the way to the trial price

    double price;
    int idle;                     // calls of `drop_idle_cycles` since it last had a price
    double slope = 0, trial = 0;  // its part of the subgradient, and the price that this led to
    Weight used = 0;              // the integer price in the last bound
    // For `try_clusters`: what `used` was a trial before, and what the row keeps of its cluster.
    Weight earlier = 0;
    int cluster = 0;
    double pace = 0.5, lag = 0;
  };
  struct Cluster;

  void retire(int row);
  double moved(double price, double move) const;
  Weight solve_trial(const Clock& clock);
  Vector<Cluster> find_clusters(std::span<const Sign> goal);

  Relaxation relaxation_;
  Vector<Weight> weight_, cost_;
  double room_, total_ = 0;
  CycleList<Term> cycles_;
  Vector<Row> rows_;
  Vector<Sign> earlier_;        // the states before the last trial of the clusters
  CyclesWith<Weight> retired_;  // in the last bound, but dropped since
  std::unordered_set<std::uint64_t> hashes_;
};

}  // namespace crosscut
