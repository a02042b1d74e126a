// Exact local reductions. Each removes one node, whose spin follows from at most three others.
#pragma once

#include <array>
#include <unordered_map>

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

class Reducer {
 public:
  enum Rule : unsigned {
    kSeries = 1,    // a node of degree 2 or less becomes an edge or nothing
    kStar = 2,      // a node of degree 3 becomes a triangle
    kDominant = 4,  // an edge that outweighs the others at a node is contracted
    kTriangle = 8,  // so is one that does, with the help of a triangle
  };

  struct Edge {
    std::array<int, 2> ends, slots;  // a slot is the edge's place in that end's list
    Weight weight;                   // zero once removed
    bool kept;
  };

  // The graph is simple. The `kept` edges are a planar subgraph: they stay planar, and no
  // reduction is made that would leave more edges out.
  Reducer(const Graph& graph, std::span<const Weight> weight, std::span<const bool> kept);

  // OutOfTime comes between two reductions, and those made so far hold.
  void reduce(unsigned rules, const Clock& clock);

  int nodes() const { return length(edges_at_); }
  const Vector<Edge>& edges() const { return edges_; }
  Weight constant() const { return constant_; }
  // Four numbers for each removal: the node; and for a contraction the node that stays, the edge's
  // state and the triangle's third node. kNone stands where there is no such node.
  Vector<int> moves() const;
  // Sets the spins of the removed nodes from those of the others.
  void restore(Vector<Sign>& spins) const;

 private:
  struct Spoke {
    int node = kNone;
    Weight weight = 0;
    bool kept = true;
  };
  struct Removal {
    int node;
    std::array<int, 3> others;
    std::array<Weight, 3> weights;
    bool is_contraction = false;
    int helper = kNone;
  };

  int degree(int v) const { return length(edges_at_[v]); }
  Spoke spoke(int v, int edge) const;
  int find(int u, int v);
  void remember(int u, int v, int edge);
  void touch(int v);
  void add(int u, int v, Weight weight, bool kept);
  void remove(int edge);
  void reduce_node(int v, unsigned rules);
  bool eliminate(int v);
  bool contract(int edge, int helper = kNone);
  bool contract_in_triangle(int v);

  Vector<Edge> edges_;
  Vector<Vector<int>> edges_at_;
  Vector<Weight> strength_;                          // the sum of the magnitudes at each node
  std::unordered_map<std::int64_t, int> hub_edges_;  // the edge between two hubs, or none
  Vector<int> pending_, unused_edges_;
  Vector<char> is_pending_, was_hub_;
  Vector<Removal> removals_;
  Weight constant_ = 0;
};

}  // namespace crosscut
