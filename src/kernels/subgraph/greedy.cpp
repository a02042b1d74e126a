#include "subgraph/greedy.h"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "graph/spin_classes.h"
#include "planarity/left_right.h"
#include "planarity/plane_graph.h"

namespace crosscut {
namespace {

// In a planarity test, so many nodes cost as much as one edge.
constexpr int kNodesPerEdge = 4;

class FaceFiller {
 public:
  FaceFiller(const Graph& graph, const Graph& part, const Rotation& rotation)
      : graph_(graph), out_(graph), plane_(part, rotation), components_(graph.nodes) {
    Faces faces(rotation);
    degree_.resize(graph.nodes);
    for (int v : part.ends) ++degree_[v];
    corner_in_.resize(faces.count());
    face_ = std::move(faces.of_dart);
    for (int e = 0; e < part.edges(); ++e) {
      const auto [u, v] = part.ends_of(e);
      components_.join(u, v);
    }
  }

  bool insert(int edge) {
    checkpoint(edge);
    const auto [u, v] = graph_.ends_of(edge);
    if (components_.find(u).root != components_.find(v).root) {
      const auto from = corner_toward(u, v), to = corner_toward(v, u);
      if (!from || !to) return false;
      components_.join(u, v);
      merge_faces(*from, *to);
      return true;
    }
    const auto [from, to] = degree_[u] >= degree_[v] ? shared_face(u, v) : shared_face(v, u);
    if (!from.is_none()) split_face(from, to);
    return !from.is_none();
  }

 private:
  // A node with more edges is a hub. Looking around it for each of them would take quadratic time.
  static constexpr int kHubDegree = 64;
  static constexpr int kLongestWalk = 512;  // darts; so would walking all around a huge face

  // A corner of each node in one face. At a hub, the search goes along the other node's faces.
  std::pair<Dart, Dart> shared_face(int large, int small) {
    std::pair found{kNoDart, kNoDart};
    if (degree_[large] <= kHubDegree) {
      plane_.around_node(large, [&](Dart d) { corner_in_[face_[d]] = d; });
      plane_.around_node(small, [&](Dart d) {
        if (!corner_in_[face_[d]].is_none()) found = {corner_in_[face_[d]], d};
      });
      plane_.around_node(large, [&](Dart d) { corner_in_[face_[d]] = kNoDart; });
    } else if (degree_[small] <= kHubDegree) {
      plane_.around_node(small, [&](Dart corner) {
        Dart d = corner;
        int steps = 0;
        do {
          if (plane_.tail(d) == large) found = {d, corner};
        } while ((d = plane_.along_face(d)) != corner && found.first.is_none() &&
                 ++steps < kLongestWalk);
      });
    }
    return found;
  }

  Dart connect(Corner from, Corner to) {
    const Dart dart = plane_.connect(from, to);
    ++degree_[plane_.tail(dart)];
    ++degree_[plane_.head(dart)];
    return dart;
  }

  // Where an edge from `node` to another component's `other` should start. An isolated node
  // belongs in the face with most of its neighbours, and waits for an edge that leads there.
  std::optional<Corner> corner_toward(int node, int other) {
    if (plane_.is_isolated(node) || !plane_.is_isolated(other) || degree_[node] > kHubDegree)
      return plane_.corner(node);
    const auto [home, is_new] = home_.try_emplace(other);
    if (is_new) {
      std::unordered_map<int, int> votes;
      int most = 0;
      for (Dart dart : out_[other]) {
        if (degree_[graph_.head(dart)] > kHubDegree) continue;
        plane_.around_node(graph_.head(dart), [&](Dart d) {
          if (++votes[face_[d]] <= most) return;
          most = votes[face_[d]];
          home->second = d;
        });
      }
    }
    std::optional<Corner> corner;
    plane_.around_node(node, [&](Dart d) {
      if (face_[d] == face_[home->second]) corner = d;
    });
    return corner;
  }

  // Of two darts, the one in the smaller face, at the cost of that face.
  Dart in_smaller_face(Dart a, Dart b) const {
    for (Dart i = plane_.along_face(a), j = plane_.along_face(b); j != b;
         i = plane_.along_face(i), j = plane_.along_face(j))
      if (i == a) return a;
    return b;
  }

  int new_face() {
    corner_in_.push_back(kNoDart);
    return length(corner_in_) - 1;
  }

  void merge_faces(Corner from, Corner to) {
    if (from.is_isolated() ||
        (!to.is_isolated() && in_smaller_face(from.dart(), to.dart()) == from.dart()))
      std::swap(from, to);
    const int face = from.is_isolated() ? new_face() : face_[from.dart()];
    if (!to.is_isolated()) plane_.around_face(to.dart(), [&](Dart d) { face_[d] = face; });
    connect(from, to);
    face_.resize(plane_.darts(), face);
  }

  void split_face(Dart from, Dart to) {
    const Dart dart = connect(from, to);
    const int old = face_[from], face = new_face();
    face_.resize(plane_.darts(), old);
    plane_.around_face(in_smaller_face(dart, dart.twin()), [&](Dart d) { face_[d] = face; });
  }

  const Graph& graph_;
  DartBuckets out_;
  PlaneGraph plane_;
  SpinClasses components_;
  ByDart<int> face_;
  Vector<Dart> corner_in_;
  Vector<int> degree_;
  std::unordered_map<int, Dart> home_;  // a dart of the face that an isolated node waits for
};

}  // namespace

Vector<int> extend_by_tests(const Graph& graph, Vector<int> kept, std::span<const int> order,
                            std::int64_t budget, int patience, const Clock& clock) {
  // The first `conflict` edges of `order` are known not to fit together.
  std::size_t step = order.size(), conflict = 0;
  for (int failures = 0; !order.empty() && budget > 0 && failures < patience && !clock.expired();) {
    step = conflict ? conflict / 2 : std::min(step, order.size());
    kept.insert(kept.end(), order.begin(), order.begin() + step);
    budget -= length(kept) + graph.nodes / kNodesPerEdge;
    if (is_planar(graph.subgraph(kept))) {
      order = order.subspan(step);
      if (conflict) conflict -= step;
      step *= 2;
      failures = 0;
    } else {
      kept.resize(kept.size() - step);
      conflict = step;
    }
    if (conflict == 1) {
      order = order.subspan(1);
      conflict = 0;
      step = 1;
      ++failures;
    }
  }
  return kept;
}

Vector<int> extend_in_faces(const Graph& graph, Vector<int> kept, std::span<const int> order) {
  const Graph part = graph.subgraph(kept);
  const auto rotation = embed(part);
  require(rotation.has_value(), "the subgraph to extend is not planar");
  FaceFiller filler(graph, part, *rotation);
  for (int e : order)
    if (filler.insert(e)) kept.push_back(e);
  return kept;
}

}  // namespace crosscut
