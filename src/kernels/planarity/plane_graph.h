// An embedded graph that can be edited in place.
#pragma once

#include "planarity/embedding.h"

namespace crosscut {

// A corner is the gap before a dart in its node's rotation, and goes by that dart's number. It
// lies in the dart's face. The one corner of an isolated node v is ~v. The numbers of removed
// edges and nodes are used again.
class PlaneGraph {
 public:
  PlaneGraph(const Graph& graph, const Rotation& rotation);

  int nodes() const { return length(corner_); }
  int darts() const { return length(darts_); }
  int tail(int dart) const { return darts_[dart].tail; }
  int head(int dart) const { return tail(dart ^ 1); }
  int next(int dart) const { return darts_[dart].next; }
  int along_face(int dart) const { return next(dart ^ 1); }
  int corner(int node) const { return corner_[node]; }
  bool is_isolated(int node) const { return corner_[node] < 0; }

  template <class Visit>
  void around_node(int node, Visit visit) const {
    if (is_isolated(node)) return;
    int d = corner_[node];
    do visit(d);
    while ((d = next(d)) != corner_[node]);
  }

  template <class Visit>
  void around_face(int first, Visit visit) const {
    int d = first;
    do visit(d);
    while ((d = along_face(d)) != first);
  }

  int add_node();
  void remove_node(int node) { unused_nodes_.push_back(node); }  // an isolated one

  // Joins two corners of one face, or of two components. Returns the dart that leaves `from`.
  int connect(int from, int to);
  void disconnect(int dart);

  // Puts a node on `dart`, which then ends there. Returns the dart that goes on from it.
  int subdivide(int dart);
  // The reverse: `dart` takes over the edge `onward`, which leaves its head.
  void splice(int dart, int onward);

  // Moves the darts from `first` up to, but without, `end` to a new node that a new edge joins
  // to the old one. Returns the new edge's dart that lies in the face of `first`.
  int split_node(int first, int end);
  // The reverse: merges the head of `dart` into its tail.
  void contract(int dart);

 private:
  struct Dart {
    int tail, next, previous;
  };

  int add_edge();
  void attach(int dart, int corner);
  void detach(int dart);
  void replace(int old, int dart);

  Vector<Dart> darts_;
  Vector<int> corner_, unused_nodes_, unused_edges_;
};

}  // namespace crosscut
