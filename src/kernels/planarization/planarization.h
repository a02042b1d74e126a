// A drawing as a plane graph with a node at each crossing, and the rerouting of its edges.
//
// A node of the graph may be split into a tree. A curve runs straight through crossings from one
// tree node to another, and is either an edge of the graph or a split edge inside one tree.
#pragma once

#include <limits>
#include <memory>

#include "planarity/plane_graph.h"

namespace crosscut {

class Planarization {
 public:
  static constexpr int kCrossing = -1;

  // The curves, each with its crossings in order. Tree node v is one of those that node v owns.
  struct Curves {
    Vector<int> owner, ends, start{0}, crossings;
  };

  // `owner` gives the graph's node for each node of `plane`, or kCrossing. `label` gives the
  // graph's edge for each edge of `plane`, or ~v in the tree of v. Edges may be missing.
  Planarization(Graph graph, PlaneGraph plane, Vector<int> owner, Vector<int> label);

  void allow_split(int node) { splittable_[node] = true; }

  // Draws the edge, anew if it is drawn, with the fewest crossings that the embedding allows.
  void reroute(int edge);
  // Draws the node and its edges anew in the best face. With `shake`, in a random one nearby.
  void move_node(int node, bool shake);
  // Grows a random part of the node's tree anew, always toward the nearest neighbour that it still
  // lacks.
  void regrow(int node);
  // Erases a random split edge of the node, and joins the halves by the shortest route.
  void rejoin(int node);

  void seed(std::uint64_t seed) { random_ = seed; }
  int crossings() const { return crossings_; }
  int crossings_on(int edge) const;
  std::int64_t work() const { return work_; }
  const Graph& graph() const { return shared_->graph; }
  Curves curves() const;

 private:
  struct Shared {
    Graph graph;
    DartBuckets out;
  };
  // How a search enters a face: at `entry`, having left the face `from` at `exit`.
  struct Step {
    enum Kind : char { kCorner, kSide, kAcrossEdge, kAcrossNode };
    Kind kind;
    Dart entry, exit = kNoDart;
    int from = kNone, depth = 0;
  };

  // curves.cpp
  bool at_crossing(Dart dart) const { return owner_[plane_.head(dart)] == kCrossing; }
  Dart straight_on(Dart dart) const { return plane_.next(plane_.next(dart.twin())); }
  Dart last_dart(Dart dart) const;
  Vector<Dart> darts_of_tree(int root, Dart cut) const;
  void set_label(Dart dart, int label);
  void set_owner(int node, int owner);
  void label_curve(Dart dart, int label);
  void erase_curve(Dart dart);
  void erase_edge(int edge);
  void tidy();
  Dart subdivide(Dart dart, int owner);
  Dart branch(Dart dart, int node);
  void check() const;

  // routing.cpp
  void start_search();
  void start_from(int root);
  template <class Visit>
  int search(int deepest, Visit visit);
  template <class Wanted>
  int connect(int node, Wanted wanted);
  void draw(int step, Step::Kind kind, Dart exit, int label, int source);
  Dart some_split_edge(int node);
  Vector<int> edges_beyond(Dart cut) const;
  std::uint64_t next_random();

  std::shared_ptr<const Shared> shared_;
  PlaneGraph plane_;
  Vector<int> owner_, label_;
  Vector<int> home_;      // a tree node of each node
  Vector<Dart> dart_of_;  // a dart on each edge's curve, if it is drawn
  Vector<char> splittable_;
  int crossings_ = 0;
  std::int64_t work_ = 0;
  std::uint64_t random_ = 0;

  Vector<int> untidy_;  // tree nodes beside a change
  Vector<Step> steps_;
  ByDart<std::int64_t> dart_stamp_;
  Vector<std::int64_t> node_stamp_;
  std::int64_t stamp_ = 0;
};

}  // namespace crosscut
