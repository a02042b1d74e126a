// Dynamic programming over the nodes in their order, which keeps only partial states within a gap.
//
// A partial state's *key* is its spins on which later costs depend. Of those with one key only the
// cheapest is kept: it completes as well as any of the others. Its slack is the sum over the bags
// of the least slack that agrees with it. If it can be completed within the budget, that sum and
// the least slack of all bags not yet begun are within the budget too.
#pragma once

#include <optional>

#include "tables/lookups.h"

namespace crosscut {

class Sweep {
 public:
  struct Limits {
    Weight budget;    // on the total slack
    int most_states;  // beyond that, those with the most slack are dropped
  };

  // ahead[v] is no more than the total slack, in any state, of the chosen bags that have no node
  // before v but the hub. With `weight`, all bags are chosen and the state is kept. The tables must
  // not change while the sweep lasts.
  Sweep(const Tables& tables, std::span<const bool> chosen, std::span<const Weight> weight,
        std::span<const Weight> ahead, Limits limits);

  Sweep(const Sweep&) = delete;

  bool keeps_state() const { return keeps_state_; }
  int state_bytes() const { return states_.bytes(); }

  // Goes on until it has read about so many states, and returns how many it has.
  std::int64_t advance(std::int64_t states, const Clock& clock);
  bool done() const { return next_ == length(plan_.nodes) || !states_.count(); }

  // Once done: the least cost found, which without `weight` is a total slack. A cheapest state has
  // that cost, or else a total slack of at least `unexplored`.
  std::optional<Weight> least() const;
  Weight unexplored() const { return unexplored_; }
  Vector<Sign> spins() const;
  int peak() const { return peak_; }

 private:
  struct Choices {
    Word spins;
    int parent;
  };

  std::int64_t step(int v);
  void branch(int v, std::int32_t allowance);
  static Weight cost_of(const SweepPlan::Step& now, const State& state, Word bit);
  void merge();
  void drop_dominated(int v);
  void drop_worst(int v);
  void remember_choices();

  const SweepPlan plan_;
  const Vector<Weight> ahead_;
  const Limits limits_;
  const bool keeps_state_;
  const int shift_;  // slacks lose so many bits
  int next_ = 0, peak_ = 1;
  std::int32_t least_slack_ = 0;
  Weight unexplored_;
  Lookups lookups_;
  States states_, before_;
  KeyIndex index_;
  Vector<Vector<Choices>> history_;
};

}  // namespace crosscut
