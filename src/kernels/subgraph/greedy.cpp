#include "subgraph/greedy.h"

#include <algorithm>
#include <unordered_map>

#include "graph/spin_classes.h"
#include "planarity/left_right.h"
#include "planarity/plane_graph.h"

namespace crosscut {
namespace {

class FaceFiller {
 public:
  FaceFiller(const Graph& graph, const Graph& part, const Rotation& rotation)
      : graph_(graph), out_(graph), plane_(part, rotation), components_(graph.nodes) {
    Faces faces(rotation);
    degree_.resize(graph.nodes);
    for (int v : part.ends) ++degree_[v];
    corner_in_.assign(faces.count(), kNone);
    face_ = std::move(faces.of_dart);
    for (int d = 0; d < part.darts(); d += 2) components_.join(part.tail(d), part.head(d));
  }

  bool insert(int edge) {
    checkpoint(edge);
    const int u = graph_.tail(2 * edge), v = graph_.head(2 * edge);
    if (components_.find(u).root != components_.find(v).root) {
      const int from = corner_toward(u, v), to = corner_toward(v, u);
      if (from == kNoCorner || to == kNoCorner) return false;
      components_.join(u, v);
      merge_faces(from, to);
      return true;
    }
    const auto [from, to] = degree_[u] >= degree_[v] ? shared_face(u, v) : shared_face(v, u);
    if (from != kNone) split_face(from, to);
    return from != kNone;
  }

 private:
  static constexpr int kNoCorner = -(1 << 30);
  // Looking around a node of higher degree for each of its edges would take quadratic time.
  static constexpr int kHubDegree = 64, kLongestWalk = 512;

  // A corner of each node in one face. At a hub, the search goes along the other node's faces.
  std::pair<int, int> shared_face(int large, int small) {
    std::pair found{kNone, kNone};
    if (degree_[large] <= kHubDegree) {
      plane_.around_node(large, [&](int d) { corner_in_[face_[d]] = d; });
      plane_.around_node(small, [&](int d) {
        if (corner_in_[face_[d]] != kNone) found = {corner_in_[face_[d]], d};
      });
      plane_.around_node(large, [&](int d) { corner_in_[face_[d]] = kNone; });
    } else if (degree_[small] <= kHubDegree) {
      plane_.around_node(small, [&](int corner) {
        int d = corner, steps = 0;
        do {
          if (plane_.tail(d) == large) found = {d, corner};
        } while ((d = plane_.along_face(d)) != corner && found.first == kNone &&
                 ++steps < kLongestWalk);
      });
    }
    return found;
  }

  int connect(int from, int to) {
    const int dart = plane_.connect(from, to);
    ++degree_[plane_.tail(dart)];
    ++degree_[plane_.head(dart)];
    return dart;
  }

  // Where an edge from `node` to another component's `other` should start. An isolated node
  // belongs in the face with most of its neighbours, and waits for an edge that leads there.
  int corner_toward(int node, int other) {
    if (plane_.is_isolated(node) || !plane_.is_isolated(other) || degree_[node] > kHubDegree)
      return plane_.corner(node);
    const auto [home, is_new] = home_.try_emplace(other);
    if (is_new) {
      std::unordered_map<int, int> votes;
      int most = 0;
      for (int dart : out_[other]) {
        if (degree_[graph_.head(dart)] > kHubDegree) continue;
        plane_.around_node(graph_.head(dart), [&](int d) {
          if (++votes[face_[d]] <= most) return;
          most = votes[face_[d]];
          home->second = d;
        });
      }
    }
    int corner = kNoCorner;
    plane_.around_node(node, [&](int d) {
      if (face_[d] == face_[home->second]) corner = d;
    });
    return corner;
  }

  // Of two darts, the one in the smaller face, at the cost of that face.
  int in_smaller_face(int a, int b) const {
    for (int i = plane_.along_face(a), j = plane_.along_face(b); j != b;
         i = plane_.along_face(i), j = plane_.along_face(j))
      if (i == a) return a;
    return b;
  }

  int new_face() {
    corner_in_.push_back(kNone);
    return length(corner_in_) - 1;
  }

  void merge_faces(int from, int to) {
    if (from < 0 || (to >= 0 && in_smaller_face(from, to) == from)) std::swap(from, to);
    const int face = from < 0 ? new_face() : face_[from];
    if (to >= 0) plane_.around_face(to, [&](int d) { face_[d] = face; });
    connect(from, to);
    face_.resize(plane_.darts(), face);
  }

  void split_face(int from, int to) {
    const int dart = connect(from, to), old = face_[from], face = new_face();
    face_.resize(plane_.darts(), old);
    plane_.around_face(in_smaller_face(dart, dart ^ 1), [&](int d) { face_[d] = face; });
  }

  const Graph& graph_;
  Buckets out_;
  PlaneGraph plane_;
  SpinClasses components_;
  Vector<int> face_, corner_in_, degree_;
  std::unordered_map<int, int> home_;
};

}  // namespace

Vector<int> extend_by_tests(const Graph& graph, Vector<int> kept, std::span<const int> order,
                            std::int64_t budget, int patience, const Clock& clock) {
  // The first `doomed` edges of `order` are known not to fit together.
  std::size_t step = order.size(), doomed = 0;
  for (int failures = 0; !order.empty() && budget > 0 && failures < patience && !clock.expired();) {
    step = doomed ? doomed / 2 : std::min(step, order.size());
    kept.insert(kept.end(), order.begin(), order.begin() + step);
    budget -= length(kept) + graph.nodes / 4;
    if (is_planar(graph.subgraph(kept))) {
      order = order.subspan(step);
      if (doomed) doomed -= step;
      step *= 2;
      failures = 0;
    } else {
      kept.resize(kept.size() - step);
      doomed = step;
    }
    if (doomed == 1) {
      order = order.subspan(1);
      doomed = 0;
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
