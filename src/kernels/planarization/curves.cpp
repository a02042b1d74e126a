// Editing the curves of a planarization.
#include <algorithm>
#include <utility>

#include "planarization/planarization.h"

namespace crosscut {
namespace {

constexpr int kUnused = -2;  // the owner of a removed node

}  // namespace

Planarization::Planarization(Graph graph, PlaneGraph plane, Vector<int> owner, Vector<int> label)
    : shared_(new Shared{graph, DartBuckets(graph)}),
      plane_(std::move(plane)),
      owner_(std::move(owner)),
      label_(std::move(label)),
      home_(graph.nodes, kNone),
      dart_of_(graph.edges()),
      splittable_(graph.nodes) {
  for (int v = plane_.nodes(); v-- > 0;) {
    if (owner_[v] == kCrossing) {
      ++crossings_;
    } else {
      home_[owner_[v]] = v;
    }
  }
  for (int e = 0; e < plane_.edges(); ++e) set_label(Dart::of(e), label_[e]);
  check();
}

Dart Planarization::last_dart(Dart dart) const {
  while (at_crossing(dart)) dart = straight_on(dart);
  return dart;
}

// The darts at the tree nodes that can be reached from `root` without leaving it by `cut`.
Vector<Dart> Planarization::darts_of_tree(int root, Dart cut) const {
  Vector<Dart> darts, arrivals{cut};
  for (int i = 0; i < length(arrivals); ++i) {
    plane_.around_node(i == 0 ? root : plane_.tail(arrivals[i]), [&](Dart d) {
      darts.push_back(d);
      if (label_[d.edge()] < 0 && d != arrivals[i]) arrivals.push_back(last_dart(d).twin());
    });
  }
  return darts;
}

int Planarization::crossings_on(int edge) const {
  int count = 0;
  if (dart_of_[edge].is_none()) return 0;
  for (Dart d : {dart_of_[edge], dart_of_[edge].twin()})
    for (; at_crossing(d); d = straight_on(d)) ++count;
  return count;
}

void Planarization::set_label(Dart dart, int label) {
  label_.resize(plane_.edges());
  label_[dart.edge()] = label;
  if (label >= 0) dart_of_[label] = dart;
}

void Planarization::set_owner(int node, int owner) {
  owner_.resize(plane_.nodes());
  owner_[node] = owner;
  crossings_ += owner == kCrossing;
}

// From `dart` to the end of its curve.
void Planarization::label_curve(Dart dart, int label) {
  for (set_label(dart, label); at_crossing(dart);) set_label(dart = straight_on(dart), label);
}

Dart Planarization::subdivide(Dart dart, int owner) {
  const Dart onward = plane_.subdivide(dart);
  set_label(onward, label_[dart.edge()]);
  set_owner(plane_.tail(onward), owner);
  return onward;
}

// Puts a tree node of `node` on a curve that is in its tree or ends there. Returns the onward dart.
Dart Planarization::branch(Dart dart, int node) {
  const int label = label_[dart.edge()];
  const Dart onward = subdivide(dart, node);
  if (label >= 0) {
    const bool ahead = owner_[plane_.head(last_dart(onward))] == node;
    label_curve(ahead ? onward : dart.twin(), ~node);
    dart_of_[label] = ahead ? dart : onward;
  }
  untidy_.push_back(plane_.tail(onward));
  return onward;
}

// `dart` starts the curve.
void Planarization::erase_curve(Dart dart) {
  Vector<Dart> darts{dart};
  Vector<int> crossed;
  for (; at_crossing(dart); darts.push_back(dart = straight_on(dart)))
    crossed.push_back(plane_.head(dart));
  untidy_.insert(untidy_.end(), {plane_.tail(darts.front()), plane_.head(dart)});
  for (Dart d : darts) plane_.disconnect(d);
  for (int node : crossed) {
    if (std::exchange(owner_[node], kUnused) == kUnused) continue;
    --crossings_;
    if (plane_.is_isolated(node)) {  // the curve crossed itself here
      plane_.remove_node(node);
      continue;
    }
    const Dart onward = plane_.corner(node).dart(), healed = plane_.next(onward).twin();
    plane_.splice(healed, onward);
    set_label(healed, label_[healed.edge()]);
    if (label_[healed.edge()] < 0 && !at_crossing(healed)) untidy_.push_back(plane_.head(healed));
  }
}

void Planarization::erase_edge(int edge) {
  if (dart_of_[edge].is_none()) return;
  erase_curve(last_dart(dart_of_[edge]).twin());
  dart_of_[edge] = kNoDart;
}

// Keeps trees minimal: every split edge is crossed, and its ends have three curves or more.
void Planarization::tidy() {
  while (!untidy_.empty()) {
    const int node = untidy_.back(), owner = owner_[node];
    untidy_.pop_back();
    if (owner < 0 || !splittable_[owner]) continue;
    int degree = 0;
    Dart split;
    plane_.around_node(node, [&](Dart d) {
      ++degree;
      if (label_[d.edge()] < 0 && (split.is_none() || !at_crossing(d))) split = d;
    });
    if (split.is_none() || (degree > 2 && at_crossing(split))) continue;
    const int far = plane_.head(last_dart(split));
    if (!at_crossing(split)) {
      plane_.contract(split.twin());
    } else if (degree == 1) {
      erase_curve(split);
      plane_.remove_node(node);
    } else {
      const Dart other = plane_.next(split);
      label_curve(split, label_[other.edge()]);
      plane_.splice(split.twin(), other);
      set_label(split, label_[split.edge()]);
    }
    owner_[node] = kUnused;
    if (home_[owner] == node) home_[owner] = far;
    untidy_.push_back(far);
  }
}

Planarization::Curves Planarization::curves() const {
  Curves curves;
  curves.owner.resize(graph().nodes);
  std::iota(curves.owner.begin(), curves.owner.end(), 0);
  Vector<int> number(plane_.nodes());
  for (int v = 0, crossing = 0; v < plane_.nodes(); ++v) {
    if (owner_[v] == kCrossing) number[v] = crossing++;
    if (owner_[v] < 0) continue;
    number[v] = home_[owner_[v]] == v ? owner_[v] : length(curves.owner);
    if (home_[owner_[v]] != v) curves.owner.push_back(owner_[v]);
  }
  for (int v = 0; v < plane_.nodes(); ++v) {
    if (owner_[v] < 0) continue;
    plane_.around_node(v, [&](Dart d) {
      if (last_dart(d).twin() < d) return;
      for (; at_crossing(d); d = straight_on(d)) curves.crossings.push_back(number[plane_.head(d)]);
      curves.ends.insert(curves.ends.end(), {number[v], number[plane_.head(d)]});
      curves.start.push_back(length(curves.crossings));
    });
  }
  return curves;
}

}  // namespace crosscut
