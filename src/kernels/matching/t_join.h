// A minimum T-join that is kept up to date while weights and terminals change.
#pragma once

#include "graph/clock.h"
#include "matching/alternating_tree.h"

namespace crosscut {

enum class Status { kOptimal, kInfeasible };

// Starts with zero weights and no terminals. Vertex 0 may have any degree in the join. A change
// takes apart only the blossoms that it invalidates, and `solve` goes on from what is left.
class TJoin {
 public:
  static constexpr Weight kBlocked = Moats::kBlocked;

  // A blossom's parent and twice its moat's width. Blossom v is the smallest one around vertex v.
  struct Dual {
    Vector<int> parent;
    Vector<Weight> width;
  };

  explicit TJoin(const Graph& graph);  // without loops
  TJoin(const TJoin&) = delete;

  void set_weight(int edge, Weight weight);  // not negative; a blocked edge is in no join
  void toggle_terminals(int edge);           // at both ends

  // After OutOfTime the dual solution is feasible, and a later call goes on from it.
  Status solve(const Clock& clock);

  // For each edge, whether it is in the join that the last optimal `solve` found.
  const Vector<char>& join() const { return join_; }
  Dual dual() const;
  // Twice what the moats leave of each edge's weight. No join through the edge comes closer to
  // the dual's value than half of this.
  Vector<Weight> slack() const { return m_.slack(); }
  std::int64_t scanned() const { return tree_.scanned(); }

 private:
  bool is_link(int arc) const;
  void unmatch(int r);
  void peel(int v);
  void separate(int u, int v);
  void start_moats();
  void trace_join();

  Moats m_;
  AlternatingTree tree_{m_};
  Vector<char> terminal_, join_;
  Vector<int> exposed_;  // a vertex of every exposed region, and maybe others
  Vector<Moats::Child> children_;
  bool traced_ = true;
};

}  // namespace crosscut
