// What the routing code takes for granted about the drawing that it starts from.
#include "graph/spin_classes.h"
#include "planarization/planarization.h"

namespace crosscut {

void Planarization::check() const {
  constexpr auto kMessage = "the plane graph is not a drawing of the graph";
  for (int v = 0; v < plane_.nodes(); ++v) {
    if (owner_[v] != kCrossing) continue;
    int degree = 0;
    plane_.around_node(v, [&](Dart d) {
      require(label_[d.edge()] == label_[straight_on(d.twin()).edge()], kMessage);
      ++degree;
    });
    require(degree == 4, kMessage);
  }

  SpinClasses trees(plane_.nodes());
  Vector<int> curves_of(graph().edges());
  int darts = 0;
  for (Dart first : plane_.all_darts()) {
    if (at_crossing(first.twin())) continue;
    Dart last = first;
    for (++darts; at_crossing(last); ++darts) last = straight_on(last);
    if (last.twin() < first) continue;
    const int from = plane_.tail(first), to = plane_.head(last), label = label_[first.edge()];
    const int u = owner_[from], v = owner_[to];
    if (label < 0) {
      require(u == ~label && v == ~label && trees.join(from, to), kMessage);
    } else {
      const auto [a, b] = graph().ends_of(label);
      require(((u == a && v == b) || (u == b && v == a)) && ++curves_of[label] == 1, kMessage);
    }
  }
  require(darts == plane_.darts(), kMessage);  // no curve is closed
  for (int home : home_) require(home != kNone, kMessage);
  for (int v = 0; v < plane_.nodes(); ++v)
    require(owner_[v] < 0 || trees.find(v).root == trees.find(home_[owner_[v]]).root, kMessage);
}

}  // namespace crosscut
