// An embedded graph that can be edited in place.
#pragma once

#include "planarity/embedding.h"

namespace crosscut {

// The gap before a dart in its node's rotation, which lies in the dart's face; or all that is
// around an isolated node.
class Corner {
 public:
  Corner(Dart dart) : code_(dart.number()) {}
  static Corner around(int isolated) { return Corner(~isolated); }

  bool is_isolated() const { return code_ < 0; }
  int node() const { return ~code_; }                  // if isolated
  Dart dart() const { return Dart::numbered(code_); }  // if not

 private:
  explicit Corner(int code) : code_(code) {}

  int code_;
};

// The numbers of removed edges and nodes are used again.
class PlaneGraph {
 public:
  PlaneGraph(const Graph& graph, const Rotation& rotation);

  int nodes() const { return length(corner_); }
  int darts() const { return length(darts_); }
  int edges() const { return darts() / 2; }
  Keys<Dart> all_darts() const { return darts_.keys(); }
  int tail(Dart dart) const { return darts_[dart].tail; }
  int head(Dart dart) const { return tail(dart.twin()); }
  Dart next(Dart dart) const { return darts_[dart].next; }
  Dart along_face(Dart dart) const { return next(dart.twin()); }
  Corner corner(int node) const { return corner_[node]; }
  bool is_isolated(int node) const { return corner_[node].is_isolated(); }

  template <class Visit>
  void around_node(int node, Visit visit) const {
    if (is_isolated(node)) return;
    Dart d = corner_[node].dart();
    do visit(d);
    while ((d = next(d)) != corner_[node].dart());
  }

  template <class Visit>
  void around_face(Dart first, Visit visit) const {
    Dart d = first;
    do visit(d);
    while ((d = along_face(d)) != first);
  }

  int add_node();
  void remove_node(int node) { unused_nodes_.push_back(node); }  // an isolated one

  // Joins two corners of one face, or of two components. Returns the dart that leaves `from`.
  Dart connect(Corner from, Corner to);
  void disconnect(Dart dart);

  // Puts a node on `dart`, which then ends there. Returns the dart that goes on from it.
  Dart subdivide(Dart dart);
  // The reverse: `dart` takes over the edge `onward`, which leaves its head.
  void splice(Dart dart, Dart onward);

  // Moves the darts from `first` up to, but without, `end` to a new node that a new edge joins
  // to the old one. Returns the new edge's dart that lies in the face of `first`.
  Dart split_node(Dart first, Dart end);
  // The reverse: merges the head of `dart` into its tail.
  void contract(Dart dart);

 private:
  struct Links {
    int tail;
    Dart next, previous;
  };

  Dart add_edge();
  void attach(Dart dart, Corner corner);
  void detach(Dart dart);
  void replace(Dart old, Dart dart);

  ByDart<Links> darts_;
  Vector<Corner> corner_;
  Vector<int> unused_nodes_, unused_edges_;
};

}  // namespace crosscut
