// Ground states of a plane graph: the edges to disappoint are a minimum T-join in its dual.
#pragma once

#include "matching/t_join.h"
#include "planarity/embedding.h"

namespace crosscut {

// Faces are numbered in the order of their edges, so the dual is as local as the primal.
struct DualGraph {
  DualGraph(const Graph& primal, const Rotation& rotation, bool is_plane);

  Graph graph;
  Vector<int> edge_of;  // for each primal edge; none for a bridge, which is always satisfied
  ByDart<int> face_of;  // for each primal dart, the first dual vertex of its face
};

// Minimises sum(weight[e] * state[e]) over the states s_u * s_v that spins can give the edges.
class PlanarIsing {
 public:
  // On a surface with handles, the states agree with spins around each face only. The minimum is
  // then a lower bound: Thomas and Middleton's extended ground state.
  PlanarIsing(const Graph& graph, const Rotation& rotation, bool is_plane = true);

  int edges() const { return length(weight_); }

  // `fixed` is the state that the edge must take, or 0 if it is free.
  void set(int edge, Weight weight, Sign fixed);
  // Reads the first `edges()` entries. The caller keeps their sum within kMaxTotalWeight.
  void set_all(std::span<const Weight> weights, std::span<const Sign> fixed);
  // After OutOfTime, `bound` holds and a later call goes on.
  Status solve(const Clock& clock);

  // An optimum after an optimal `solve`.
  Vector<Sign> states() const;
  // The dual solution's value: a lower bound at any time, and the optimum once solved.
  Weight bound() const;
  // Spins that give edge e the state t have an energy of at least bound() + t * reduced[e] as well
  // as bound(). Zero at a fixed edge. Writes the first `edges()` entries.
  void reduced_costs(std::span<Weight> reduced) const;
  const ByDart<int>& faces() const { return dual_.face_of; }
  int face_count() const { return dual_.graph.nodes; }  // all that `faces` can name
  const Vector<Sign>& wanted() const { return wanted_; }
  TJoin::Dual moats() const { return join_.dual(); }
  std::int64_t scanned() const { return join_.scanned(); }

 private:
  void load(int edge, Weight weight, Sign fixed);

  DualGraph dual_;
  TJoin join_;
  Vector<Weight> weight_;
  Vector<Sign> fixed_, wanted_;
  Weight total_ = 0;
};

}  // namespace crosscut
