#include "bound/separation.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <random>
#include <tuple>
#include <utility>

#include "bound/surest_forest.h"

namespace crosscut {
namespace {

constexpr int kOne = SurestForest::kOne;
static_assert(kOne <= Wavefront::kFar);
// A cycle counts if it is shorter than this. One that misses 1 by less would hardly move a price.
constexpr int kViolated = kOne - 100;
// Added to the length of a term of stiffness 1, so that short and stiff cycles win ties.
constexpr float kTieBreak = 8;
// In mean weights. Within this range the tie-break falls as a fourth power, to zero at kRigid.
constexpr float kLeastStiffness = -1, kMostStiffness = 3, kRigid = 4;
// A hub has at least so many left-out edges, and one in so many of all. With fewer, its search of
// the whole graph would cost more than theirs.
constexpr int kLeastHubEdges = 4, kMostHubParts = 8;
constexpr int kNearbyBudget = 270;  // arcs; on a lattice, enough for cycles around a few faces
constexpr float kDecided = 0.97f;   // a mean beyond this is the fading memory of old states
constexpr int kAnyBudget = std::numeric_limits<int>::max();
// The ways to give an odd number of a triangle's edges the sign -1.
constexpr bool kOddCuts[][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 1, 1}};

}  // namespace

Separator::Separator(Graph graph, int planar)
    : graph_(std::move(graph)),
      planar_(planar),
      out_(graph_),
      is_hub_(graph_.nodes),
      length_(graph_.darts()),
      arcs_(graph_.darts()),
      ahead_(graph_.nodes),
      behind_(graph_.nodes) {
  // One search from a node with many left-out edges serves them all. Other searches avoid it.
  Vector<int> left_out(graph_.nodes);
  for (int e = planar; e < graph_.edges(); ++e) {
    const auto [u, v] = graph_.ends_of(e);
    ++left_out[u];
    ++left_out[v];
  }
  for (int v = 0; v < graph_.nodes; ++v) {
    is_hub_[v] =
        left_out[v] >= kLeastHubEdges && kMostHubParts * left_out[v] >= graph_.edges() - planar;
    if (is_hub_[v]) hubs_.push_back(v);
  }
}

CycleList<Term> Separator::triangles(int most) const {
  CycleList<Term> cycles;
  Vector<int> edge_to(graph_.nodes, kNone);
  const auto rank = [&](int v) { return std::pair(out_[v].size(), v); };
  for (int a = 0; a < graph_.nodes; ++a) {
    for (const auto [b, ab] : out_[a]) edge_to[b] = ab;
    for (const auto [b, ab] : out_[a]) {
      if (rank(b) >= rank(a)) continue;
      for (const auto [c, bc] : out_[b]) {
        if (rank(c) >= rank(b) || edge_to[c] == kNone) continue;
        std::array edges{ab, bc, edge_to[c]};
        std::ranges::sort(edges);
        if (edges[2] < planar_) continue;
        if (cycles.count() >= std::ssize(kOddCuts) * most) return {};
        for (const auto& cut : kOddCuts)
          cycles.add(std::array{Term::of(edges[0], cut[0]), Term::of(edges[1], cut[1]),
                                Term::of(edges[2], cut[2])});
      }
    }
    for (const auto& arc : out_[a]) edge_to[arc.head] = kNone;
  }
  return cycles;
}

inline Copy Separator::previous(const Wavefront& side, Copy copy) const {
  const Term term = side.via(copy);
  return Copy::of(graph_.other_end(term.edge(), copy.node()), copy.is_down() != term.is_cut());
}

template <class Reached>
void Separator::settle(Wavefront& side, Copy copy, int limit, Reached reached) {
  const int distance = side.distance(copy);
  work_ += length(out_[copy.node()]);
  for (int a = out_.start(copy.node()), end = out_.start(copy.node() + 1); a < end; ++a) {
    const Copy next = arcs_[a].head.twin_if(copy.is_down());
    const int far = distance + arcs_[a].length;
    if (far < limit && side.reach(next, far, arcs_[a].term)) reached(next);
  }
}

void Separator::trace(const Wavefront& side, Copy copy) {
  for (; !side.via(copy).is_none(); copy = previous(side, copy)) cycle_.push_back(side.via(copy));
}

// A walk that uses an edge twice holds a shorter cycle, which another search will find.
void Separator::keep() {
  std::ranges::sort(cycle_);
  const auto edge = [](Term term) { return term.edge(); };
  if (std::ranges::adjacent_find(cycle_, {}, edge) != cycle_.end()) return;
  for (Term term : cycle_) covered_[term.edge()] = true;
  found_.add(cycle_);
}

// Finds the best cycle for each branch of the hub's shortest-path tree. Later paths avoid it.
void Separator::through_hub(int hub) {
  struct Closure {
    int length = kViolated;
    Copy copy;
    Term term;
    Copy other;
  };
  for (Arc& arc : arcs_)
    if (arc.head.node() == hub) arc.length = kOne;
  const Copy source = Copy::of(hub);
  IndexedBy<Copy, int> branch(2 * graph_.nodes, kNone);
  Vector<Closure> best;
  ahead_.clear();
  ahead_.reach(source, 0, {});
  Vector<Copy> settled;
  while (ahead_.nearest() < kViolated) {
    const Copy copy = ahead_.pop();
    if (copy == source || previous(ahead_, copy) == source) {
      branch[copy] = length(best);
      best.emplace_back();
    } else {
      branch[copy] = branch[previous(ahead_, copy)];
    }
    settled.push_back(copy);
    settle(ahead_, copy, kViolated / 2 + 1, [](Copy) {});
  }
  for (Copy copy : settled) {
    for (const auto [head, e] : out_[copy.node()]) {
      for (bool cut : {false, true}) {
        const Term term = Term::of(e, cut);
        const Copy other = Copy::of(head, copy.is_down() != cut).twin();
        if (branch[other] == kNone || branch[other] == branch[copy]) continue;
        const int total = ahead_.distance(copy) + length_[term] + ahead_.distance(other);
        if (total < best[branch[copy]].length) best[branch[copy]] = {total, copy, term, other};
      }
    }
  }
  for (const Closure& closure : best) {
    if (closure.term.is_none()) continue;
    cycle_.assign(1, closure.term);
    trace(ahead_, closure.copy);
    trace(ahead_, closure.other);
    keep();
  }
}

// Searches from both ends. One of them often lies in a small cluster of sure edges, and a search
// from the other alone would flood the whole graph before it paid to enter.
void Separator::through_edge(int edge, std::int64_t budget) {
  const auto [u, v] = graph_.ends_of(edge);
  if (is_hub_[u] || is_hub_[v] || u == v) return;
  ahead_.clear();
  behind_.clear();
  ahead_.reach(Copy::of(u), 0, {});
  for (bool cut : {false, true}) behind_.reach(Copy::of(v, !cut), length_[Term::of(edge, cut)], {});
  int best = kViolated;
  Copy meeting;
  const auto reached = [&](Copy copy) {
    const int total = ahead_.distance(copy) + behind_.distance(copy);
    if (total < best) std::tie(best, meeting) = std::pair(total, copy);
  };
  budget += work_;
  for (bool turn = false; work_ < budget && ahead_.nearest() + behind_.nearest() < best;
       turn = !turn) {
    Wavefront& side = turn ? ahead_ : behind_;
    const int limit = best - (turn ? behind_ : ahead_).nearest();
    settle(side, side.pop(), limit + 1, reached);
  }
  if (meeting.is_none()) return;
  cycle_.clear();
  trace(ahead_, meeting);
  trace(behind_, meeting);
  bool cut = true;
  for (Term term : cycle_) cut ^= term.is_cut();
  cycle_.push_back(Term::of(edge, cut));
  keep();
}

void Separator::measure(std::span<const float> mean, std::span<const float> stiffness) {
  for (int e = 0; e < graph_.edges(); ++e) {
    const int uncut = static_cast<int>((1 - mean[e]) * (kOne / 2) + 0.5f);
    const float soft =
        (kRigid - std::clamp(stiffness[e], kLeastStiffness, kMostStiffness)) / (kRigid - 1);
    const int tie_break = 1 + static_cast<int>(kTieBreak * soft * soft * soft * soft);
    length_[Term::of(e, false)] = tie_break + uncut;
    length_[Term::of(e, true)] = tie_break + kOne - uncut;
  }
  for (int a = 0; a < length(arcs_); ++a) {
    const auto [head, e] = out_.arcs()[a];
    const Term likely = Term::of(e, mean[e] < 0);
    arcs_[a] = {Copy::of(head, likely.is_cut()), length_[likely], likely};
  }
}

CycleList<Term> Separator::separate(std::span<const float> mean, std::span<const float> stiffness,
                                    std::int64_t budget, std::uint64_t seed, const Clock& clock) {
  found_ = {};
  measure(mean, stiffness);
  covered_.assign(graph_.edges(), false);
  for (int hub : hubs_) through_hub(hub);

  // Each left-out edge gets a short search. A long one is only worth it where a cycle is known.
  SurestForest forest(graph_, out_, mean);
  Vector<int> left_out(graph_.edges() - planar_), violated;
  std::iota(left_out.begin(), left_out.end(), planar_);
  for (int e = 0; e < graph_.edges(); ++e) {
    const auto [u, v] = graph_.ends_of(e);
    const int own = length_[Term::of(e, forest.spins[u] == forest.spins[v])];
    if (own < kViolated && own + forest.distance(u, v) < kViolated) violated.push_back(e);
  }
  spins_ = std::move(forest.spins);
  std::mt19937_64 random(seed);
  for (Vector<int>* edges : {&left_out, &violated}) {
    std::ranges::shuffle(*edges, random);
    work_ = 0;
    for (int e : *edges) {
      if (work_ > budget) break;
      clock.check();
      if (edges == &left_out) {
        through_edge(e, kNearbyBudget);
      } else if (!covered_[e]) {
        through_edge(e, kAnyBudget);
      }
    }
  }
  return std::exchange(found_, {});
}

CycleList<Term> Separator::separate_nearby(std::span<const float> mean,
                                           std::span<const float> stiffness, int budget,
                                           std::uint64_t seed, const Clock& clock) const {
  Vector<int> number(graph_.nodes, kNone), nodes, edges;
  const auto reach = [&](int v) {
    if (number[v] != kNone) return;
    number[v] = length(nodes);
    nodes.push_back(v);
  };
  for (Dart d : graph_.all_darts())
    if (std::abs(mean[d.edge()]) < kDecided) reach(graph_.tail(d));
  for (int i = 0, inner = length(nodes); i < inner; ++i)
    for (const auto& arc : out_[nodes[i]]) reach(arc.head);
  for (int v : nodes)
    for (const auto [head, e] : out_[v])
      if (v < head && number[head] != kNone) edges.push_back(e);
  std::ranges::sort(edges);

  Graph part{length(nodes), {}};
  Vector<float> part_mean, part_stiffness;
  for (int e : edges) {
    part.add_edge(number[graph_.ends_of(e).first], number[graph_.ends_of(e).second]);
    part_mean.push_back(mean[e]);
    part_stiffness.push_back(stiffness[e]);
  }
  const auto planar = static_cast<int>(std::ranges::lower_bound(edges, planar_) - edges.begin());
  const CycleList<Term> found =
      Separator(std::move(part), planar)
          .separate(part_mean, part_stiffness, budget * std::ssize(edges), seed, clock);
  CycleList<Term> cycles;
  Vector<Term> cycle;
  for (int i = 0; i < found.count(); ++i) {
    cycle.clear();
    for (Term term : found[i]) cycle.push_back(Term::of(edges[term.edge()], term.is_cut()));
    cycles.add(cycle);
  }
  return cycles;
}

}  // namespace crosscut
