#include "planarity/plane_graph.h"

namespace crosscut {

PlaneGraph::PlaneGraph(const Graph& graph, const Rotation& rotation) : darts_(graph.darts()) {
  corner_.reserve(graph.nodes);
  for (int v = 0; v < graph.nodes; ++v) corner_.push_back(Corner::around(v));
  for (Dart d : graph.all_darts()) {
    darts_[d].tail = graph.tail(d);
    darts_[d].next = rotation[d];
    darts_[rotation[d]].previous = d;
    corner_[graph.tail(d)] = d;
  }
}

int PlaneGraph::add_node() {
  if (unused_nodes_.empty()) {
    corner_.push_back(Corner::around(nodes()));
    return nodes() - 1;
  }
  const int node = unused_nodes_.back();
  unused_nodes_.pop_back();
  return node;
}

Dart PlaneGraph::add_edge() {
  if (unused_edges_.empty()) {
    darts_.resize(darts() + 2);
    return Dart::of(edges() - 1);
  }
  const int edge = unused_edges_.back();
  unused_edges_.pop_back();
  return Dart::of(edge);
}

void PlaneGraph::attach(Dart dart, Corner corner) {
  if (corner.is_isolated()) {
    darts_[dart] = {corner.node(), dart, dart};
    corner_[corner.node()] = dart;
    return;
  }
  const Dart after = corner.dart(), before = darts_[after].previous;
  darts_[dart] = {tail(after), after, before};
  darts_[before].next = dart;
  darts_[after].previous = dart;
}

void PlaneGraph::detach(Dart dart) {
  const auto [node, after, before] = darts_[dart];
  darts_[before].next = after;
  darts_[after].previous = before;
  corner_[node] = after == dart ? Corner::around(node) : after;
}

void PlaneGraph::replace(Dart old, Dart dart) {
  attach(dart, old);
  detach(old);
}

Dart PlaneGraph::connect(Corner from, Corner to) {
  const Dart dart = add_edge();
  attach(dart, from);
  attach(dart.twin(), to);
  return dart;
}

void PlaneGraph::disconnect(Dart dart) {
  detach(dart);
  detach(dart.twin());
  unused_edges_.push_back(dart.edge());
}

Dart PlaneGraph::subdivide(Dart dart) {
  const Dart onward = add_edge();
  replace(dart.twin(), onward.twin());
  attach(onward, Corner::around(add_node()));
  attach(dart.twin(), onward);
  return onward;
}

void PlaneGraph::splice(Dart dart, Dart onward) {
  const int middle = head(dart);
  detach(dart.twin());
  attach(dart.twin(), onward.twin());
  disconnect(onward);
  remove_node(middle);
}

Dart PlaneGraph::split_node(Dart first, Dart end) {
  const Dart dart = connect(first, Corner::around(add_node()));
  while (next(dart) != end) {
    const Dart moved = next(dart);
    detach(moved);
    attach(moved, dart.twin());
  }
  return dart;
}

void PlaneGraph::contract(Dart dart) {
  const int gone = head(dart);
  while (next(dart.twin()) != dart.twin()) {
    const Dart moved = next(dart.twin());
    detach(moved);
    attach(moved, dart);
  }
  disconnect(dart);
  remove_node(gone);
}

}  // namespace crosscut
