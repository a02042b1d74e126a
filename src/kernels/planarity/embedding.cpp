#include "planarity/embedding.h"

#include <algorithm>

#include "graph/spin_classes.h"

namespace crosscut {

Faces::Faces(const Rotation& rotation) : of_dart(rotation.size(), kNone) {
  checkpoint();
  constexpr int kSmallestFace = 3;  // darts, in a simple graph
  first.reserve(rotation.size() / kSmallestFace);
  size.reserve(rotation.size() / kSmallestFace);
  for (Dart start : rotation.keys()) {
    if (of_dart[start] != kNone) continue;
    int darts = 0;
    for (Dart d = start; of_dart[d] == kNone; d = rotation[d.twin()], ++darts) of_dart[d] = count();
    first.push_back(start);
    size.push_back(darts);
  }
}

int genus(const Graph& graph, const Faces& faces) {
  checkpoint();
  SpinClasses components(graph.nodes);
  Vector<char> used(graph.nodes);
  int forest = 0;
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    forest += components.join(u, v);
    used[u] = used[v] = true;
  }
  const int nodes = static_cast<int>(std::ranges::count(used, true));
  return (2 * (nodes - forest) - nodes + graph.edges() - faces.count()) / 2;
}

Rotation restricted(const Rotation& rotation, std::span<const int> kept) {
  const auto old = [&](Dart d) { return Dart::of(kept[d.edge()], d.is_reversed()); };
  ByDart<Dart> renamed(rotation.size());
  Rotation part(2 * length(kept));
  for (Dart d : part.keys()) renamed[old(d)] = d;
  for (Dart d : part.keys()) {
    Dart next = rotation[old(d)];
    while (renamed[next].is_none()) next = rotation[next];
    part[d] = renamed[next];
  }
  return part;
}

void check_rotation(const Graph& graph, const Rotation& rotation) {
  constexpr auto kMessage = "the rotation is not one cycle around each node";
  require(length(rotation) == graph.darts(), kMessage);
  ByDart<char> dart_seen(graph.darts());
  Vector<char> node_seen(graph.nodes);
  for (Dart start : graph.all_darts()) {
    if (dart_seen[start]) continue;
    const int node = graph.tail(start);
    require(!node_seen[node], kMessage);
    node_seen[node] = true;
    Dart d = start;
    do {
      require(!d.is_none() && d.number() < graph.darts() && !dart_seen[d] && graph.tail(d) == node,
              kMessage);
      dart_seen[d] = true;
      d = rotation[d];
    } while (d != start);
  }
}

}  // namespace crosscut
