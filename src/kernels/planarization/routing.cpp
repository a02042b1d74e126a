// Shortest routes through the faces of a planarization.
#include <algorithm>
#include <tuple>
#include <unordered_map>

#include "graph/random.h"
#include "planarization/planarization.h"

namespace crosscut {
namespace {

constexpr int kAnyDepth = std::numeric_limits<int>::max();
constexpr int kRandomBits = 31;      // enough for any index
constexpr int kTieBreaks = 1024;     // random ranks; far more than there are equally good faces
constexpr int kClearedPerWork = 16;  // darts; clearing their tallies costs as much as one visit

}  // namespace

std::uint64_t Planarization::next_random() { return random_bits(random_, kRandomBits); }

void Planarization::start_search() {
  steps_.clear();
  dart_stamp_.resize(plane_.darts());
  node_stamp_.resize(plane_.nodes());
  ++stamp_;
}

// Starts at each corner of the tree with this root and, if it may be split, beside each of its
// curves.
void Planarization::start_from(int root) {
  start_search();
  for (Dart dart : darts_of_tree(root, kNoDart)) steps_.push_back({Step::kCorner, dart});
  const int corners = length(steps_);
  if (corners > 1) std::swap(steps_[0], steps_[next_random() % corners]);
  for (int i = 0; splittable_[owner_[root]] && i < corners; ++i) {
    for (Dart d = steps_[i].entry; at_crossing(d);) {
      d = straight_on(d);
      steps_.insert(steps_.end(), {{Step::kSide, d}, {Step::kSide, d.twin()}});
    }
  }
  work_ += length(steps_);
}

// Breadth first over the faces. Returns the first step whose face `visit` accepts.
template <class Visit>
int Planarization::search(int deepest, Visit visit) {
  for (int i = 0; i < length(steps_); ++i) {
    const Step step = steps_[i];
    if (dart_stamp_[step.entry] == stamp_) continue;
    plane_.around_face(step.entry, [&](Dart d) {
      dart_stamp_[d] = stamp_;
      ++work_;
    });
    if (visit(step)) return i;
    if (step.depth == deepest) continue;
    plane_.around_face(step.entry, [&](Dart d) {
      if (dart_stamp_[d.twin()] != stamp_)
        steps_.push_back({Step::kAcrossEdge, d.twin(), d, i, step.depth + 1});
    });
    plane_.around_face(step.entry, [&](Dart d) {
      const int node = plane_.tail(d);
      if (owner_[node] < 0 || !splittable_[owner_[node]] || node_stamp_[node] == stamp_) return;
      node_stamp_[node] = stamp_;
      plane_.around_node(node, [&](Dart far) {
        if (dart_stamp_[far] != stamp_ && plane_.next(far) != d && plane_.next(d) != far)
          steps_.push_back({Step::kAcrossNode, far, d, i, step.depth + 1});
      });
    });
  }
  return kNone;
}

// Finishes a search from `node` at the nearest node for which `wanted` gives an edge, and draws
// that edge. Returns it, or none if no such node is in this component.
template <class Wanted>
int Planarization::connect(int node, Wanted wanted) {
  int edge = kNone;
  Dart exit;
  auto kind = Step::kSide;
  const int step = search(kAnyDepth, [&](const Step& at) {
    plane_.around_face(at.entry, [&](Dart d) {
      if (kind == Step::kCorner) return;
      const auto reach = [&](int v, Step::Kind how) {
        if (v < 0 || (how == Step::kSide && !splittable_[v]) || wanted(v) == kNone) return;
        std::tie(edge, exit, kind) = std::tuple(wanted(v), d, how);
      };
      const int label = label_[d.edge()];
      reach(label < 0 ? ~label : graph().tail(Dart::of(label)), Step::kSide);
      reach(label < 0 ? kNone : graph().head(Dart::of(label)), Step::kSide);
      reach(owner_[plane_.tail(d)], Step::kCorner);
    });
    return edge != kNone;
  });
  if (step != kNone) draw(step, kind, exit, edge, node);
  return edge;
}

// Draws a curve backward, from `exit` in the face of `step` to the search's start.
// A source without any curve starts from inside that face.
void Planarization::draw(int step, Step::Kind kind, Dart exit, int label, int source) {
  Vector<Step> route;
  for (; step != kNone; step = steps_[step].from) route.push_back(steps_[step]);
  // Subdividing a dart moves its twin to the new node; another dart takes its place at the old one.
  // The faces of a route differ, so only the nearest steps can name that twin.
  Dart loose = exit;
  int at = 0;
  const auto follow = [&](Dart dart, Dart onward) {
    if (loose == dart.twin()) loose = onward.twin();
    for (int i = at; i < std::min(at + 2, length(route)); ++i)
      for (Dart* name : {&route[i].entry, &route[i].exit})
        if (*name == dart.twin()) *name = onward.twin();
    return onward;
  };
  const int target = label < 0 ? source : graph().other_end(label, source);
  if (kind == Step::kSide) loose = follow(exit, branch(exit, target));
  for (; at + 1 < length(route); ++at) {
    Dart entry = route[at].entry;
    if (route[at].kind == Step::kAcrossNode) {
      const int node = plane_.tail(entry), owner = owner_[node];
      entry = plane_.split_node(entry, route[at].exit);
      set_owner(plane_.head(entry), owner);
      set_label(entry, ~owner);
      untidy_.insert(untidy_.end(), {node, plane_.head(entry)});
    }
    const Dart onward = follow(entry, subdivide(entry, kCrossing));
    set_label(plane_.connect(onward, loose), label);
    loose = entry.twin();
  }
  Dart start = route.back().entry;
  if (route.back().kind == Step::kSide) start = follow(start, branch(start, source));
  const Corner home = plane_.corner(home_[source]);
  const Dart first = plane_.connect(home.is_isolated() ? home : start, loose);
  set_label(first, label);
  untidy_.push_back(plane_.tail(first));
  tidy();
}

void Planarization::reroute(int edge) {
  erase_edge(edge);
  tidy();
  auto [u, v] = graph().ends_of(edge);
  const auto degree = [&](int node) { return shared_->out[node].size(); };
  if (degree(u) == degree(v) ? next_random() % 2 : degree(u) > degree(v)) std::swap(u, v);
  if (!plane_.is_isolated(home_[v])) {
    start_from(home_[u]);
    if (connect(u, [&](int node) { return node == v ? edge : kNone; }) != kNone) return;
  }
  set_label(plane_.connect(plane_.corner(home_[u]), plane_.corner(home_[v])), edge);
}

void Planarization::move_node(int node, bool shake) {
  const auto star = shared_->out[node];
  int old = 0;
  for (Dart d : star) old += crossings_on(d.edge());
  for (Dart d : star) erase_edge(d.edge());
  tidy();

  // Each dart adds up its face's distances from the neighbours that are within reach.
  struct Tally {
    int reached = 0, distance = 0;
  };
  ByDart<Tally> tally(plane_.darts());
  Vector<Dart> seen;
  for (Dart d : star) {
    start_from(home_[graph().head(d)]);
    search(old + shake, [&](const Step& step) {
      plane_.around_face(step.entry, [&](Dart dart) {
        if (tally[dart].reached++ == 0) seen.push_back(dart);
        tally[dart].distance += step.depth;
      });
      return false;
    });
  }
  work_ += plane_.darts() / kClearedPerWork;
  const auto score = [&](Dart dart) {
    const auto tie_break = static_cast<int>(next_random() % kTieBreaks);
    return std::tuple(-tally[dart].reached, shake ? 0 : tally[dart].distance, tie_break, dart);
  };
  if (!seen.empty() && plane_.is_isolated(home_[node])) {
    auto best = score(seen.front());
    for (Dart dart : seen) best = std::min(best, score(dart));
    start_search();
    steps_.push_back({Step::kCorner, std::get<Dart>(best)});
    connect(node, [&](int v) {
      const auto at = std::ranges::find_if(star, [&](Dart d) { return graph().head(d) == v; });
      return at == star.end() ? kNone : at->edge();
    });
  }
  for (Dart d : star)
    if (dart_of_[d.edge()].is_none()) reroute(d.edge());
}

// A dart that starts a random split edge of the node, if it has one.
Dart Planarization::some_split_edge(int node) {
  Vector<Dart> darts = darts_of_tree(home_[node], kNoDart);
  std::erase_if(darts, [&](Dart d) { return label_[d.edge()] >= 0; });
  return darts.empty() ? kNoDart : darts[next_random() % darts.size()];
}

// The graph's edges on the side of a tree that the split edge `cut` starts from.
Vector<int> Planarization::edges_beyond(Dart cut) const {
  Vector<int> edges;
  for (Dart d : darts_of_tree(plane_.tail(cut), cut))
    if (label_[d.edge()] >= 0) edges.push_back(label_[d.edge()]);
  return edges;
}

void Planarization::regrow(int node) {
  Vector<int> edges;
  if (const Dart cut = some_split_edge(node); !cut.is_none()) {
    edges = std::min(edges_beyond(cut), edges_beyond(last_dart(cut).twin()),
                     [](const auto& a, const auto& b) { return a.size() < b.size(); });
  } else {
    for (Dart d : shared_->out[node]) edges.push_back(d.edge());
  }
  if (edges.empty()) return;
  for (int e : edges) erase_edge(e);
  tidy();
  reroute(edges[next_random() % edges.size()]);
  std::unordered_map<int, int> edge_to;
  for (int e : edges) edge_to[graph().other_end(e, node)] = e;
  const auto lacking = [&](int v) {
    const auto at = edge_to.find(v);
    return at == edge_to.end() || !dart_of_[at->second].is_none() ? kNone : at->second;
  };
  for (int e : edges) {
    while (dart_of_[e].is_none()) {
      start_from(home_[node]);
      if (connect(node, lacking) == kNone) reroute(e);
    }
  }
  for (int e : edges) reroute(e);
}

void Planarization::rejoin(int node) {
  const Dart cut = some_split_edge(node);
  if (cut.is_none()) return;
  // Tidying moves tree nodes, so each half is remembered by one of its edges.
  const Dart back = last_dart(cut).twin();
  const Vector<int> near = edges_beyond(cut), far = edges_beyond(back);
  if (near.empty() || far.empty()) return;
  erase_curve(cut);
  tidy();
  const auto tree_node = [&](int edge) {
    const int end = plane_.head(last_dart(dart_of_[edge]));
    return owner_[end] == node ? end : plane_.head(last_dart(dart_of_[edge].twin()));
  };
  const int from = tree_node(near.front()), to = tree_node(far.front());
  start_from(to);
  const Vector<Step> goals = steps_;
  start_from(from);
  ByDart<int> goal_of(plane_.darts(), kNone);
  for (int i = 0; i < length(goals); ++i) goal_of[goals[i].entry] = i;
  int goal = length(goals);  // corners come first, and are best
  const int step = search(kAnyDepth, [&](const Step& at) {
    plane_.around_face(at.entry, [&](Dart d) {
      if (goal_of[d] != kNone) goal = std::min(goal, goal_of[d]);
    });
    return goal < length(goals);
  });
  if (step == kNone) {
    set_label(plane_.connect(plane_.corner(from), plane_.corner(to)), ~node);
  } else {
    draw(step, goals[goal].kind, goals[goal].entry, ~node, node);
  }
}

}  // namespace crosscut
