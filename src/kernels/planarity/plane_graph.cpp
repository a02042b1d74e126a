#include "planarity/plane_graph.h"

namespace crosscut {

PlaneGraph::PlaneGraph(const Graph& graph, const Rotation& rotation)
    : darts_(graph.darts()), corner_(graph.nodes) {
  for (int v = 0; v < graph.nodes; ++v) corner_[v] = ~v;
  for (int d = 0; d < graph.darts(); ++d) {
    darts_[d].tail = graph.tail(d);
    darts_[d].next = rotation[d];
    darts_[rotation[d]].previous = d;
    corner_[graph.tail(d)] = d;
  }
}

int PlaneGraph::add_node() {
  if (unused_nodes_.empty()) {
    corner_.push_back(~nodes());
    return nodes() - 1;
  }
  const int node = unused_nodes_.back();
  unused_nodes_.pop_back();
  return node;
}

int PlaneGraph::add_edge() {
  if (unused_edges_.empty()) {
    darts_.resize(darts() + 2);
    return darts() - 2;
  }
  const int dart = unused_edges_.back();
  unused_edges_.pop_back();
  return dart;
}

void PlaneGraph::attach(int dart, int corner) {
  if (corner < 0) {
    darts_[dart] = {~corner, dart, dart};
    corner_[~corner] = dart;
    return;
  }
  darts_[dart] = {tail(corner), corner, darts_[corner].previous};
  darts_[darts_[corner].previous].next = dart;
  darts_[corner].previous = dart;
}

void PlaneGraph::detach(int dart) {
  const auto [node, after, before] = darts_[dart];
  darts_[before].next = after;
  darts_[after].previous = before;
  corner_[node] = after == dart ? ~node : after;
}

void PlaneGraph::replace(int old, int dart) {
  attach(dart, old);
  detach(old);
}

int PlaneGraph::connect(int from, int to) {
  const int dart = add_edge();
  attach(dart, from);
  attach(dart ^ 1, to);
  return dart;
}

void PlaneGraph::disconnect(int dart) {
  detach(dart);
  detach(dart ^ 1);
  unused_edges_.push_back(dart & ~1);
}

int PlaneGraph::subdivide(int dart) {
  const int onward = add_edge();
  replace(dart ^ 1, onward ^ 1);
  attach(onward, ~add_node());
  attach(dart ^ 1, onward);
  return onward;
}

void PlaneGraph::splice(int dart, int onward) {
  const int middle = head(dart);
  detach(dart ^ 1);
  attach(dart ^ 1, onward ^ 1);
  disconnect(onward);
  remove_node(middle);
}

int PlaneGraph::split_node(int first, int end) {
  const int dart = connect(first, ~add_node());
  while (next(dart) != end) {
    const int moved = next(dart);
    detach(moved);
    attach(moved, dart ^ 1);
  }
  return dart;
}

void PlaneGraph::contract(int dart) {
  const int gone = head(dart);
  while (next(dart ^ 1) != (dart ^ 1)) {
    const int moved = next(dart ^ 1);
    detach(moved);
    attach(moved, dart);
  }
  disconnect(dart);
  remove_node(gone);
}

}  // namespace crosscut
