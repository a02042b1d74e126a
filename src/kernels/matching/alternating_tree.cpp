#include "matching/alternating_tree.h"

#include <algorithm>

namespace crosscut {

AlternatingTree::Outcome AlternatingTree::grow(int root, std::int64_t budget) {
  augmentation_ = {kNever, kNone};
  will_grow(root);
  make_outer(root, kNone);
  const Outcome outcome = run(scanned_ + budget);
  for (int r : members_) m_.set_slope(r, 0);
  m_.now = 0;
  members_.clear();
  heap_.clear();
  due_.clear();
  unscanned_.clear();
  return outcome;
}

AlternatingTree::Outcome AlternatingTree::run(std::int64_t budget) {
  std::size_t next_due = 0;
  while (m_.now < augmentation_.time) {
    if (!unscanned_.empty()) {
      if (++scanned_ > budget) return Outcome::kPostponed;
      Stretch& stretch = unscanned_.back();
      const int v = std::exchange(stretch.first, m_.vertices[stretch.first].next);
      if (--stretch.count == 0) unscanned_.pop_back();
      const Weight radius = m_.radius(v);
      const int own = m_.region_of(v);
      for (int a = m_.start[v], end = m_.start[v + 1]; a < end; ++a)
        if (m_.region_at(a) != own) watch(a, radius);
    } else if (next_due < due_.size()) {
      handle(due_[next_due++]);
    } else if (!heap_.empty() && heap_.front().time < augmentation_.time) {
      std::pop_heap(heap_.begin(), heap_.end());
      const Event event = heap_.back();
      heap_.pop_back();
      m_.now = event.time;
      handle(event.subject);
    } else if (augmentation_.time == kNever) {
      return Outcome::kStuck;
    } else {
      m_.now = augmentation_.time;
    }
  }
  augment(augmentation_.subject);
  return Outcome::kAugmented;
}

inline void AlternatingTree::schedule(Weight time, int subject) {
  if (time == m_.now) {
    due_.push_back(subject);
  } else if (time < augmentation_.time) {
    heap_.push_back({time, subject});
    std::push_heap(heap_.begin(), heap_.end());
  }
}

// `arc` leaves an outer region.
inline void AlternatingTree::watch(int arc, Weight tail_radius) {
  const auto [head, twin, weight] = m_.arcs[arc];
  const Moats::Region& far = m_.regions[m_.region_of(head)];
  if (far.slope < 0 || weight == Moats::kBlocked) return;
  const Weight time = m_.now + ((weight - tail_radius - m_.radius(head)) >> far.slope);
  if (time >= augmentation_.time) return;
  const bool ends_path =
      far.slope == 0 && (far.match == kNone ? far.blossom != kNone || head == Moats::kBoundary
                                            : m_.arcs[far.match].head == Moats::kBoundary);
  if (ends_path) {
    augmentation_ = {time, arc};
  } else {
    schedule(time, arc);
  }
}

// Region r has left the tree, so the outer regions beside it are closing in again.
void AlternatingTree::watch_from_outside(int r) {
  scanned_ += m_.size(r);
  m_.for_each_vertex(r, m_.size(r), [&](int v) {
    for (int a = m_.start[v]; a < m_.start[v + 1]; ++a)
      if (m_.regions[m_.region_at(a)].slope > 0) watch(m_.twin(a), m_.radius(m_.arcs[a].head));
  });
}

// Call this before region r becomes outer, or part of an outer region.
inline void AlternatingTree::will_grow(int r) {
  if (m_.regions[r].slope <= 0) unscanned_.push_back({r, m_.size(r)});
}

inline void AlternatingTree::make_outer(int r, int match) {
  m_.set_slope(r, 1);
  m_.regions[r].match = match;
  members_.push_back(r);
}

inline void AlternatingTree::make_inner(int r, int parent, int match) {
  m_.set_slope(r, -1);
  m_.regions[r].parent = parent;
  m_.regions[r].match = match;
  members_.push_back(r);
  schedule(m_.now + m_.outer_width(r), ~r);
}

void AlternatingTree::handle(int subject) {
  if (subject < 0) {
    if (m_.regions[~subject].slope < 0 && m_.outer_width(~subject) == 0) expand(~subject);
    return;
  }
  const int arc = subject, u = m_.tail(arc), v = m_.arcs[arc].head;
  const int near = m_.region_of(u), far = m_.region_of(v);
  if (near == far || m_.regions[far].slope < 0) return;
  if (m_.radius(u) + m_.radius(v) != m_.arcs[arc].weight) return;
  if (m_.regions[far].slope > 0) {
    shrink_cycle(arc);
  } else if (m_.is_bare(far)) {
    const int match = m_.regions[near].match;
    const Child spoke{near, arc};
    will_grow(far);
    make_outer(m_.make_hub(v, {&spoke, 1}), match);
  } else {
    const int match = m_.regions[far].match, mate = m_.region_at(match);
    make_inner(far, m_.twin(arc), match);
    will_grow(mate);
    make_outer(mate, m_.twin(match));
  }
}

// `arc` joins two outer regions.
void AlternatingTree::shrink_cycle(int arc) {
  auto& regions = m_.regions;
  const auto up = [&](int r) {
    return regions[r].slope > 0 ? regions[r].match : regions[r].parent;
  };
  const int near = m_.region_of(m_.tail(arc)), far = m_.region_at(arc);

  // Climb from both ends in turn, so that the cost is that of the cycle and not of the tree.
  int base = near;
  for (int other = far; base == kNone || !regions[base].marked; std::swap(base, other)) {
    if (base == kNone) continue;
    regions[base].marked = true;
    base = up(base) == kNone ? kNone : m_.region_at(up(m_.region_at(up(base))));
  }
  for (int r = base; regions[r].marked;) {  // merging clears the marks below the base
    regions[r].marked = false;
    if (up(r) != kNone) r = m_.region_at(up(m_.region_at(up(r))));
  }

  children_.clear();
  for (int r = near; r != base; r = m_.region_at(up(r)))
    children_.push_back({m_.region_at(up(r)), m_.twin(up(r))});
  std::ranges::reverse(children_);
  children_.push_back({near, arc});
  for (int r = far; r != base; r = m_.region_at(up(r))) children_.push_back({r, up(r)});
  for (const Child& child : children_) will_grow(child.region);
  const int match = regions[base].match;
  make_outer(m_.make_cycle(children_), match);
}

void AlternatingTree::expand(int r) {
  const Moats::Region inner = m_.regions[r];
  m_.split(r, children_);
  if (m_.is_hub(inner.blossom)) {
    expand_hub(inner.blossom, inner.parent, inner.match);
  } else {
    expand_cycle(inner.parent, inner.match);
  }
}

// The tree passes through the hub along the arcs `parent` and `match`. If it avoids the centre,
// the centre drops out. Else the centre becomes outer: a child that holds one of the two arcs
// stays inner, and an outer region that touches the centre itself joins the hub.
void AlternatingTree::expand_hub(int centre, int parent, int match) {
  const int top = m_.region_of(m_.tail(parent)), bottom = m_.region_of(m_.tail(match));
  const auto take_spoke = [&](int r) {
    const auto at = std::ranges::find(children_, r, &Child::region);
    const int link = at->link;
    children_.erase(at);
    return link;
  };
  if (top == bottom && top != centre) {
    take_spoke(top);
    make_inner(top, parent, match);
    m_.pair_spokes(centre, children_);
    watch_from_outside(m_.region_of(centre));
    if (!children_.empty()) watch_from_outside(children_.front().region);
    return;
  }
  int upward;
  if (top == centre) {
    upward = m_.regions[m_.region_at(parent)].match;
    children_.push_back({m_.region_at(parent), m_.twin(parent)});
  } else {
    upward = m_.twin(take_spoke(top));
    make_inner(top, parent, m_.twin(upward));
  }
  if (bottom == centre) {
    children_.push_back({m_.region_at(match), m_.twin(match)});
  } else {
    make_inner(bottom, take_spoke(bottom), match);
  }
  for (const Child& child : children_) will_grow(child.region);
  will_grow(centre);
  make_outer(m_.make_hub(centre, children_), upward);
}

// The side of the cycle with an even number of links stays in the tree. The other pairs up.
void AlternatingTree::expand_cycle(int parent, int match) {
  const int count = length(children_);
  const auto position = [&](int arc) {
    const auto at = std::ranges::find(children_, m_.region_of(m_.tail(arc)), &Child::region);
    return static_cast<int>(at - children_.begin());
  };
  const int top = position(parent), bottom = position(match);
  const int ahead = (bottom - top + count) % count;
  const bool forward = ahead % 2 == 0;
  const int links = forward ? ahead : count - ahead;
  const auto child = [&](int i) { return children_[(top + (forward ? i : count - i)) % count]; };
  const auto down = [&](int i) { return forward ? child(i).link : m_.twin(child(i + 1).link); };
  for (int i = 0; i <= links; ++i) {
    const int up = i == 0 ? parent : m_.twin(down(i - 1));
    if (i % 2 == 0) {
      make_inner(child(i).region, up, i == links ? match : down(i));
    } else {
      will_grow(child(i).region);
      make_outer(child(i).region, up);
    }
  }
  m_.pair_along(children_, (forward ? bottom : top) + 1, count - links - 1);
  for (int i = links + 1; i < count; ++i) watch_from_outside(child(i).region);
}

void AlternatingTree::augment(int arc) {
  while (true) {
    const int old = m_.regions[m_.region_of(m_.tail(arc))].match;
    m_.match(arc);
    if (old == kNone) return;
    arc = m_.twin(m_.regions[m_.region_at(old)].parent);
  }
}

}  // namespace crosscut
