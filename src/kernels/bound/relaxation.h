// The planar relaxation of a graph: the left-out edges are free of the planar ones.
#pragma once

#include "matching/planar_ising.h"

namespace crosscut {

class Relaxation {
 public:
  // The planar edges come first, and `rotation` embeds them.
  Relaxation(Graph graph, const Rotation& rotation);

  const Graph& graph() const { return graph_; }
  const PlanarIsing& planar_part() const { return core_; }

  // Fixes these edges and no others, but for all that they imply. False if they contradict.
  bool fix(std::span<const int> edges, std::span<const Sign> states);

  // The minimum of cost @ states, which `states` attains. After OutOfTime, `states` is as before.
  Weight minimise(std::span<const Weight> cost, const Clock& clock);

  const Vector<Sign>& fixed() const { return fixed_; }
  const Vector<Sign>& states() const { return states_; }
  // Those of the last bound; see PlanarIsing. A time-out loses them, and then this throws.
  const Vector<Weight>& reduced_costs();
  // Spins that give the planar edges their states.
  Vector<Sign> spins() const;

 private:
  // Fixed edges can make a left-out edge parallel to another, which then carries its cost. That is
  // how a crossing split draws a crossing away.
  struct Fold {
    int edge, onto;
    Sign sign;
  };

  Graph graph_;
  int planar_;
  PlanarIsing core_;
  Vector<Dart> forest_;  // planar darts, each leaving a node that an earlier one reached
  Vector<Sign> fixed_, states_;
  Vector<Weight> left_out_cost_, reduced_;  // the latter is empty until it is asked for
  Vector<Fold> folds_;
  bool interrupted_ = false;
};

}  // namespace crosscut
