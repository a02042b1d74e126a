#include "planarity/embedding.h"

#include <algorithm>

#include "graph/spin_classes.h"

namespace crosscut {

Faces::Faces(const Rotation& rotation) : of_dart(rotation.size(), kNone) {
  checkpoint();
  first.reserve(rotation.size() / 3);
  size.reserve(rotation.size() / 3);
  for (int start = 0; start < length(rotation); ++start) {
    if (of_dart[start] != kNone) continue;
    int darts = 0;
    for (int d = start; of_dart[d] == kNone; d = rotation[d ^ 1], ++darts) of_dart[d] = count();
    first.push_back(start);
    size.push_back(darts);
  }
}

int genus(const Graph& graph, const Faces& faces) {
  checkpoint();
  SpinClasses components(graph.nodes);
  Vector<char> used(graph.nodes);
  int forest = 0;
  for (int d = 0; d < graph.darts(); d += 2) {
    forest += components.join(graph.tail(d), graph.head(d));
    used[graph.tail(d)] = used[graph.head(d)] = true;
  }
  const int nodes = static_cast<int>(std::ranges::count(used, true));
  return (2 * (nodes - forest) - nodes + graph.edges() - faces.count()) / 2;
}

Rotation restricted(const Rotation& rotation, std::span<const int> kept) {
  Vector<int> number(rotation.size(), kNone);
  Rotation part(2 * kept.size());
  for (int d = 0; d < length(part); ++d) number[2 * kept[d / 2] + d % 2] = d;
  for (int d = 0; d < length(part); ++d) {
    int next = rotation[2 * kept[d / 2] + d % 2];
    while (number[next] == kNone) next = rotation[next];
    part[d] = number[next];
  }
  return part;
}

void check_rotation(const Graph& graph, const Rotation& rotation) {
  constexpr auto kMessage = "the rotation is not one cycle around each node";
  require(length(rotation) == graph.darts(), kMessage);
  Vector<char> dart_seen(graph.darts()), node_seen(graph.nodes);
  for (int start = 0; start < graph.darts(); ++start) {
    if (dart_seen[start]) continue;
    const int node = graph.tail(start);
    require(!node_seen[node], kMessage);
    node_seen[node] = true;
    int d = start;
    do {
      require(d >= 0 && d < graph.darts() && !dart_seen[d] && graph.tail(d) == node, kMessage);
      dart_seen[d] = true;
      d = rotation[d];
    } while (d != start);
  }
}

}  // namespace crosscut
