#include "matching/t_join.h"

#include <algorithm>

namespace crosscut {
namespace {

// The vertices that a tree may scan in the first round, which suffices for near pairs, and the
// factor from round to round, which keeps repeated scans a small part of the work.
constexpr std::int64_t kFirstBudget = 16, kBudgetGrowth = 4;
constexpr std::int64_t kScansPerClockCheck = 4096;  // about a millisecond

}  // namespace

TJoin::TJoin(const Graph& graph) : m_(graph), terminal_(graph.nodes), join_(graph.edges()) {
  exposed_.reserve(2 * graph.nodes);
}

// A link is stored at the child that it leaves, which is the last blossom around its tail alone.
bool TJoin::is_link(int arc) const {
  int a = m_.tail(arc), b = m_.arcs[arc].head;
  while (a != b) {
    int& smaller = m_.blossoms[a].size < m_.blossoms[b].size ? a : b;
    const int link = m_.blossoms[smaller].link;
    if (link == arc || link == m_.twin(arc)) return true;
    smaller = m_.blossoms[smaller].parent;
  }
  return false;
}

void TJoin::unmatch(int r) {
  const int arc = std::exchange(m_.regions[r].match, kNone);
  if (arc == kNone) return;
  exposed_.push_back(r);
  if (m_.arcs[arc].head == Moats::kBoundary) return;
  m_.regions[m_.region_at(arc)].match = kNone;
  exposed_.push_back(m_.arcs[arc].head);
}

// Removes the outermost blossom around v. The child that holds v is the one left exposed, so a
// whole chain of blossoms can be peeled at the cost of one augmentation.
void TJoin::peel(int v) {
  const int r = m_.region_of(v), blossom = m_.regions[r].blossom;
  unmatch(r);
  m_.regions[r].radius -= m_.outer_width(r);
  m_.split(r, children_);
  exposed_.push_back(v);
  const auto holder = std::ranges::find(children_, m_.region_of(v), &Moats::Child::region);
  if (blossom == v) {
    for (const auto& child : children_) exposed_.push_back(child.region);
  } else if (m_.is_hub(blossom)) {
    children_.erase(holder);
    m_.pair_spokes(blossom, children_);
  } else {
    m_.pair_along(children_, static_cast<int>(holder - children_.begin()) + 1,
                  length(children_) - 1);
  }
}

void TJoin::separate(int u, int v) {
  while (m_.region_of(u) == m_.region_of(v)) peel(u);
}

void TJoin::set_weight(int edge, Weight weight) {
  const int arc = m_.arc_of_edge[edge], u = m_.tail(arc), v = m_.arcs[arc].head;
  const Weight old = m_.arcs[arc].weight, doubled = weight == kBlocked ? kBlocked : 2 * weight;
  if (doubled == old) return;
  m_.arcs[arc].weight = m_.arcs[m_.twin(arc)].weight = doubled;
  if (doubled > old) {  // only the edge's tightness is lost
    if (m_.region_of(u) == m_.region_of(v) && !is_link(arc)) return;
    separate(u, v);
    if (m_.regions[m_.region_of(u)].match == arc) unmatch(m_.region_of(u));
    if (m_.regions[m_.region_of(v)].match == m_.twin(arc)) unmatch(m_.region_of(v));
  } else if (m_.load(arc) > doubled) {
    separate(u, v);
    for (Weight excess; (excess = m_.load(arc) - doubled) > 0;) {
      const int end = m_.radius(u) > m_.radius(v) ? u : v, r = m_.region_of(end);
      if (m_.outer_width(r) < excess) {
        peel(end);
      } else {
        unmatch(r);
        m_.regions[r].radius -= excess;
      }
    }
  }
  for (int end : {u, v})
    if (terminal_[end] && m_.is_bare(m_.region_of(end))) m_.make_hub(end, {});
}

void TJoin::toggle_terminals(int edge) {
  const int arc = m_.arc_of_edge[edge];
  traced_ = false;
  for (int v : {m_.tail(arc), m_.arcs[arc].head}) {
    if (v == Moats::kBoundary) continue;
    while (!m_.is_bare(m_.region_of(v))) peel(v);
    terminal_[v] ^= 1;
    if (terminal_[v]) exposed_.push_back(m_.make_hub(v, {}));
  }
}

// Gives each new terminal half of the room around it. Even moats make fewer blossoms.
void TJoin::start_moats() {
  for (int r : exposed_) {
    if (m_.size(r) > 1 || m_.regions[r].radius > 0) continue;
    Weight room = kBlocked;
    for (int a = m_.start[r]; a < m_.start[r + 1]; ++a) {
      const auto [head, twin, weight] = m_.arcs[a];
      if (weight != kBlocked) room = std::min({room, weight / 2, weight - m_.radius(head)});
    }
    if (room != kBlocked) m_.regions[r].radius = room;
  }
}

// Trees grow in rounds of rising budget. Near pairs are thus matched before any tree gets large,
// as if all grew at once, while each search stays within one small part of memory.
Status TJoin::solve(const Clock& clock) {
  for (int& v : exposed_) v = m_.region_of(v);
  std::erase_if(exposed_, [&](int r) { return !m_.is_exposed(r); });
  std::ranges::sort(exposed_);
  exposed_.erase(std::ranges::unique(exposed_).begin(), exposed_.end());
  if (!exposed_.empty()) traced_ = false;
  start_moats();
  std::int64_t next_check = scanned() + kScansPerClockCheck;
  for (std::int64_t budget = kFirstBudget; !exposed_.empty(); budget *= kBudgetGrowth) {
    for (int v : exposed_) {
      if (!m_.is_exposed(m_.region_of(v))) continue;
      if (tree_.grow(m_.region_of(v), budget) == AlternatingTree::Outcome::kStuck)
        return Status::kInfeasible;
      if (scanned() < next_check) continue;
      clock.check();
      next_check = scanned() + kScansPerClockCheck;
    }
    std::erase_if(exposed_, [&](int v) { return !m_.is_exposed(m_.region_of(v)); });
  }
  if (!std::exchange(traced_, true)) trace_join();
  return Status::kOptimal;
}

// Extends the matching into the blossoms, from the vertex at which the join leaves each. Inside
// one that it leaves as before, nothing has changed.
void TJoin::trace_join() {
  struct Exit {
    int blossom, arc;
  };
  Vector<Exit> changed;
  const auto& blossoms = m_.blossoms;
  const auto use = [&](int blossom, int arc) {
    if (m_.exits[blossom] != arc) changed.push_back({blossom, arc});
  };
  for (const Moats::Region& region : m_.regions) {
    if (region.blossom != kNone) use(region.blossom, region.match);
    while (!changed.empty()) {
      const auto [top, arc] = changed.back();
      changed.pop_back();
      for (int holder = kNone, b = m_.tail(arc); holder != top;
           holder = b, b = blossoms[b].parent) {
        if (std::exchange(m_.exits[b], arc) == arc) continue;
        if (m_.is_hub(b)) {
          for (int c = blossoms[b].child; c != kNone; c = blossoms[c].sibling)
            if (c != holder) use(c, blossoms[c].link);
          continue;
        }
        const auto next = [&](int c) {
          return blossoms[c].sibling == kNone ? blossoms[b].child : blossoms[c].sibling;
        };
        for (int c = next(holder); c != holder; c = next(next(c))) {
          use(c, blossoms[c].link);
          use(next(c), m_.twin(blossoms[c].link));
        }
      }
    }
  }
  // Each edge of the join leaves the smallest blossom around one of its ends.
  std::ranges::fill(join_, false);
  for (int v = 0; v < length(terminal_); ++v)
    if (const int arc = m_.exits[v]; arc != kNone) join_[m_.edge_of_arc[arc]] = true;
}

TJoin::Dual TJoin::dual() const {
  Dual dual;
  dual.parent.reserve(m_.blossoms.size());
  dual.width.reserve(m_.blossoms.size());
  for (int b = 0; b < length(m_.blossoms); ++b) {
    dual.parent.push_back(m_.blossoms[b].parent);
    dual.width.push_back(m_.blossoms[b].size == 0 ? 0 : m_.width(b));
  }
  return dual;
}

}  // namespace crosscut
