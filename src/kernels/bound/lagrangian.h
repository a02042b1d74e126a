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
  // states by the share `lead`, which damps the swings that its lag would cause.
  Weight try_prices(double rise, float lead, const Clock& clock);
  // Whether the last trial's states still call for a move in its direction.
  bool fell_short() const;
  // Moves the prices toward the trial's, and the mean toward its states, by these shares.
  void blend(double price_share, float state_share);

  Vector<float> stiffness() const;
  // What the prices of cycles that are not tight at `states` add to the gap, spread over their
  // edges.
  Vector<float> blame(std::span<const Sign> states) const;

  Vector<float> mean;

 private:
  struct Row {
    double price;
    int idle;
    double slope = 0, trial = 0;
  };

  Relaxation relaxation_;
  Vector<Weight> weight_, cost_;
  double total_ = 0;
  CycleList cycles_;
  Vector<Row> rows_;
  std::unordered_set<std::uint64_t> hashes_;
};

}  // namespace crosscut
