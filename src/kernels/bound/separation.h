// Finds cycle inequalities that averaged edge states violate.
//
// With (1 - sign * mean) / 2 as a term's length, the violated cycles are those shorter than 1.
// They are paths from a node to its twin in the double cover, where a term of sign -1 changes over.
// Only one term of such a cycle can be against its edge's mean, so paths use likely terms alone.
#pragma once

#include "bound/cycles.h"
#include "bound/wavefront.h"
#include "graph/adjacency.h"
#include "graph/clock.h"

namespace crosscut {

class Separator {
 public:
  // The first `planar` edges satisfy all inequalities among themselves.
  Separator(Graph graph, int planar);

  const Graph& graph() const { return graph_; }

  // The four inequalities of each triangle through a left-out edge; none if there are over `most`.
  CycleList<Term> triangles(int most) const;

  // `stiffness` says how firmly each edge's cost holds its state, in units of a typical weight.
  // Stiff edges are preferred, as they can bear a higher price. Scans about `budget` arcs.
  // OutOfTime loses only this call's cycles.
  CycleList<Term> separate(std::span<const float> mean, std::span<const float> stiffness,
                           std::int64_t budget, std::uint64_t seed, const Clock& clock);

  // The same on the nodes at and next to the undecided edges, with a budget for each edge there.
  CycleList<Term> separate_nearby(std::span<const float> mean, std::span<const float> stiffness,
                                  int budget, std::uint64_t seed, const Clock& clock) const;

  // The spins that agree with the surest edges of the last `mean`.
  const Vector<Sign>& rounded() const { return spins_; }

 private:
  // From the copy of its tail with spin +1, an arc ends at `head`.
  struct Arc {
    Copy head;
    int length;
    Term term;
  };

  void measure(std::span<const float> mean, std::span<const float> stiffness);
  Copy previous(const Wavefront& side, Copy copy) const;
  template <class Reached>
  void settle(Wavefront& side, Copy copy, int limit, Reached reached);
  void trace(const Wavefront& side, Copy copy);
  void through_hub(int hub);
  void through_edge(int edge, std::int64_t budget);
  void keep();

  Graph graph_;
  int planar_;
  Adjacency out_;
  Vector<int> hubs_;
  Vector<char> is_hub_, covered_;
  IndexedBy<Term, int> length_;
  Vector<Arc> arcs_;  // in the order of `out_`
  Vector<Sign> spins_;
  Wavefront ahead_, behind_;
  Vector<Term> cycle_;
  CycleList<Term> found_;
  std::int64_t work_ = 0;
};

}  // namespace crosscut
