#include "planarity/left_right.h"

#include <algorithm>
#include <utility>

namespace crosscut {
namespace {

// Nodes and edges are renumbered in the order of the first search, so that the later searches
// walk through memory in order. An edge in that numbering, with its direction, is an arc.
class LeftRight {
 public:
  explicit LeftRight(const Graph& graph) : graph_(graph) {
    orient();
    group_arcs();
  }

  // Looks for a side for every back arc such that no two on one side cross.
  bool test() {
    sort_arcs();
    return search([&](int a) { return enter(a); }, [&](int a) { return leave(a); });
  }

  Rotation rotation();

 private:
  struct Arc {
    Dart dart;
    int from, to;
    int low, second_low;  // the two lowest heights that the arc returns to
    int nesting = 0;
    int ref = kNone;  // `side` is relative to this arc's
    int low_arc = kNone;
    int stack_bottom = 0;
    Sign side = 1;
  };
  // End::of(a) is at the tail of arc a, and its twin at the head.
  struct End : Paired<End> {
    int arc() const { return pair(); }
    bool is_head() const { return is_second(); }
  };
  struct Interval {
    int low = kNone, high = kNone;
    bool empty() const { return high == kNone; }
  };
  struct ConflictPair {
    Interval left, right;
  };

  void orient();
  void finish_orienting(int a);
  void group_arcs();
  void sort_arcs();
  bool enter(int a);
  bool leave(int a);
  bool add_return_arcs(int a);
  bool add_constraints(int a, int parent);
  void trim_back_arcs(int node);
  void trim(Interval& interval, const Interval& other, int node);
  void resolve_sides();

  bool is_tree(int a) const { return parent_[arcs_[a].to] == a; }

  bool conflicts(const Interval& interval, int a) const {
    return !interval.empty() && arcs_[interval.high].low > arcs_[a].low;
  }

  int lowest(const ConflictPair& pair) const {
    if (pair.left.empty()) return arcs_[pair.right.low].low;
    if (pair.right.empty()) return arcs_[pair.left.low].low;
    return std::min(arcs_[pair.left.low].low, arcs_[pair.right.low].low);
  }

  void append(Interval& upper, const Interval& lower) {
    if (lower.empty()) return;
    (upper.empty() ? upper.high : arcs_[upper.low].ref) = lower.high;
    upper.low = lower.low;
  }

  // Depth first, in sorted order. `on_leave` is called for tree arcs. Stops at the first false.
  template <class Enter, class Leave>
  bool search(Enter on_enter, Leave on_leave) {
    checkpoint();
    Vector<int> next(start_.begin(), start_.end() - 1);
    for (int root = 0; root < length(parent_); ++root) {
      if (parent_[root] != kNone) continue;
      for (int v = root; v != root || next[v] < start_[v + 1];) {
        if (next[v] < start_[v + 1]) {
          const int a = sorted_[next[v]++];
          if (!on_enter(a)) return false;
          if (is_tree(a)) v = arcs_[a].to;
        } else {
          if (!on_leave(parent_[v])) return false;
          v = arcs_[parent_[v]].from;
        }
      }
    }
    return true;
  }

  const Graph& graph_;
  Vector<Arc> arcs_;
  Vector<int> height_, parent_;
  Vector<int> start_, sorted_;  // each node's arcs, by nesting depth
  Vector<ConflictPair> stack_;
};

void LeftRight::orient() {
  const DartBuckets out(graph_);
  Vector<int> number(graph_.nodes, kNone);
  Vector<std::span<const Dart>> path;
  arcs_.reserve(graph_.edges());
  // Growing would copy them, and fresh memory is what a large graph pays most for.
  path.reserve(graph_.nodes);
  height_.reserve(graph_.nodes);
  parent_.reserve(graph_.nodes);
  stack_.reserve(graph_.edges());
  const auto discover = [&](int node, int parent) {
    number[node] = length(height_);
    height_.push_back(length(path));
    parent_.push_back(parent);
    path.push_back(out[node]);
    return number[node];
  };
  for (int root = 0; root < graph_.nodes; ++root) {
    if (number[root] != kNone || out[root].empty()) continue;
    for (int v = discover(root, kNone); !path.empty();) {
      const int up = parent_[v];
      if (path.back().empty()) {
        path.pop_back();
        if (up == kNone) continue;
        finish_orienting(up);
        v = arcs_[up].from;
        continue;
      }
      const Dart dart = path.back().front();
      const int w = number[graph_.head(dart)];
      path.back() = path.back().subspan(1);
      if (w == kNone) {
        arcs_.push_back({dart, v, length(height_), height_[v], height_[v]});
        v = discover(graph_.head(dart), length(arcs_) - 1);
      } else if (w < v && dart != arcs_[up].dart.twin()) {
        arcs_.push_back({dart, v, w, height_[w], height_[v]});
        finish_orienting(length(arcs_) - 1);
      }
    }
  }
}

void LeftRight::finish_orienting(int a) {
  Arc& arc = arcs_[a];
  arc.nesting = 2 * arc.low + (arc.second_low < height_[arc.from]);
  if (parent_[arc.from] == kNone) return;
  Arc& up = arcs_[parent_[arc.from]];
  if (arc.low < up.low) {
    up.second_low = std::min(up.low, arc.second_low);
    up.low = arc.low;
  } else {
    up.second_low = std::min(up.second_low, arc.low > up.low ? arc.low : arc.second_low);
  }
}

void LeftRight::group_arcs() {
  start_.assign(parent_.size() + 2, 0);
  for (const Arc& arc : arcs_) ++start_[arc.from + 2];
  std::partial_sum(start_.begin(), start_.end(), start_.begin());
  sorted_.resize(arcs_.size());
  for (int a = 0; a < length(arcs_); ++a) sorted_[start_[arcs_[a].from + 1]++] = a;
  start_.pop_back();
}

// By signed nesting depth. Most nodes have few arcs, so this beats one bucket sort of them all.
void LeftRight::sort_arcs() {
  checkpoint();
  const auto key = [&](int a) { return std::pair(arcs_[a].side * arcs_[a].nesting, a); };
  for (int v = 0; v < length(parent_); ++v)
    if (start_[v + 1] - start_[v] > 1)
      std::ranges::sort(sorted_.begin() + start_[v], sorted_.begin() + start_[v + 1], {}, key);
}

bool LeftRight::enter(int a) {
  arcs_[a].stack_bottom = length(stack_);
  if (is_tree(a)) return true;
  arcs_[a].low_arc = a;
  stack_.push_back({{}, {a, a}});
  return add_return_arcs(a);
}

bool LeftRight::leave(int a) {
  Arc& arc = arcs_[a];
  trim_back_arcs(arc.from);
  if (arc.low >= height_[arc.from]) return true;
  // A tree arc takes the side of its highest return arc.
  const int left = stack_.back().left.high, right = stack_.back().right.high;
  const bool on_left = left != kNone && (right == kNone || arcs_[left].low > arcs_[right].low);
  arc.ref = on_left ? left : right;
  return add_return_arcs(a);
}

bool LeftRight::add_return_arcs(int a) {
  const int v = arcs_[a].from;
  if (a != sorted_[start_[v]]) return add_constraints(a, parent_[v]);
  arcs_[parent_[v]].low_arc = arcs_[a].low_arc;
  return true;
}

bool LeftRight::add_constraints(int a, int parent) {
  ConflictPair merged;
  // The return arcs of `a` must all lie on one side,
  while (length(stack_) > arcs_[a].stack_bottom) {
    ConflictPair pair = stack_.back();
    stack_.pop_back();
    if (!pair.left.empty()) std::swap(pair.left, pair.right);
    if (!pair.left.empty()) return false;
    if (arcs_[pair.right.low].low > arcs_[parent].low) {
      append(merged.right, pair.right);
    } else {
      arcs_[pair.right.low].ref = arcs_[parent].low_arc;
    }
  }
  // and those of its earlier siblings that return higher on the other.
  while (!stack_.empty() &&
         (conflicts(stack_.back().left, a) || conflicts(stack_.back().right, a))) {
    ConflictPair pair = stack_.back();
    stack_.pop_back();
    if (conflicts(pair.right, a)) std::swap(pair.left, pair.right);
    if (conflicts(pair.right, a)) return false;
    append(merged.right, pair.right);
    append(merged.left, pair.left);
  }
  if (!merged.left.empty() || !merged.right.empty()) stack_.push_back(merged);
  return true;
}

void LeftRight::trim_back_arcs(int node) {
  for (; !stack_.empty() && lowest(stack_.back()) == height_[node]; stack_.pop_back())
    if (const int low = stack_.back().left.low; low != kNone) arcs_[low].side = -1;
  if (stack_.empty()) return;
  trim(stack_.back().left, stack_.back().right, node);
  trim(stack_.back().right, stack_.back().left, node);
}

void LeftRight::trim(Interval& interval, const Interval& other, int node) {
  while (!interval.empty() && arcs_[interval.high].to == node)
    interval.high = arcs_[interval.high].ref;
  if (!interval.empty() || interval.low == kNone) return;
  arcs_[interval.low].ref = other.low;
  arcs_[interval.low].side = -1;
  interval.low = kNone;
}

void LeftRight::resolve_sides() {
  Vector<int> chain;
  for (int first = 0; first < length(arcs_); ++first) {
    for (int a = first; arcs_[a].ref != kNone; a = arcs_[a].ref) chain.push_back(a);
    for (; !chain.empty(); chain.pop_back()) {
      Arc& arc = arcs_[chain.back()];
      arc.side = static_cast<Sign>(arc.side * arcs_[std::exchange(arc.ref, kNone)].side);
    }
  }
}

Rotation LeftRight::rotation() {
  resolve_sides();
  sort_arcs();
  IndexedBy<End, End> next(2 * length(arcs_)), previous(next.size());  // a ring at each node
  const auto insert_after = [&](End at, End end) {
    if (at.is_none()) at = next[end] = end;
    next[end] = next[at];
    previous[next[at]] = end;
    next[at] = end;
    previous[end] = at;
    return end;
  };
  for (int v = 0; v < length(parent_); ++v) {
    End last = parent_[v] == kNone ? End{} : insert_after({}, End::of(parent_[v]).twin());
    for (int i = start_[v]; i < start_[v + 1]; ++i) last = insert_after(last, End::of(sorted_[i]));
  }
  Vector<End> left(parent_.size()), right(parent_.size());
  const auto place = [&](int a) {
    const Arc& arc = arcs_[a];
    if (is_tree(a)) {
      left[arc.from] = right[arc.from] = End::of(a);
    } else if (arc.side > 0) {
      insert_after(right[arc.to], End::of(a).twin());
    } else {
      left[arc.to] = insert_after(previous[left[arc.to]], End::of(a).twin());
    }
    return true;
  };
  search(place, [](int) { return true; });

  Rotation rotation(graph_.darts());
  Vector<Dart> some_dart(graph_.nodes);
  const auto dart_of = [&](End end) { return arcs_[end.arc()].dart.twin_if(end.is_head()); };
  for (End end : next.keys()) {
    rotation[dart_of(end)] = dart_of(next[end]);
    some_dart[graph_.tail(dart_of(end))] = dart_of(end);
  }
  // The search skipped the loops. Each encloses a face of its own.
  for (int e = 0; e < graph_.edges(); ++e) {
    const Dart d = Dart::of(e);
    if (!rotation[d].is_none()) continue;
    Dart& at = some_dart[graph_.tail(d)];
    rotation[d] = d.twin();
    rotation[d.twin()] = at.is_none() ? d : std::exchange(rotation[at], d);
    at = d.twin();
  }
  return rotation;
}

}  // namespace

bool is_planar(const Graph& graph) { return LeftRight(graph).test(); }

std::optional<Rotation> embed(const Graph& graph) {
  LeftRight search(graph);
  if (!search.test()) return std::nullopt;
  return search.rotation();
}

}  // namespace crosscut
