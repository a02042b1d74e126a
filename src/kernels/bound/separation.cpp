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
constexpr int kViolated = kOne - 100;
constexpr float kHop = 8;  // added to each length, so that short and stiff cycles win ties
constexpr int kNearbyBudget = 270;
constexpr int kAnyBudget = std::numeric_limits<int>::max();

}  // namespace

Separator::Separator(Graph graph, int planar)
    : graph_(std::move(graph)),
      planar_(planar),
      out_(graph_),
      is_hub_(graph_.nodes),
      length_(graph_.darts()),
      arcs_(graph_.darts()),
      ahead_(2 * graph_.nodes),
      behind_(2 * graph_.nodes) {
  // One search from a node with many left-out edges serves them all. Other searches avoid it.
  Vector<int> left_out(graph_.nodes);
  for (int d = 2 * planar; d < graph_.darts(); ++d) ++left_out[graph_.tail(d)];
  for (int v = 0; v < graph_.nodes; ++v) {
    is_hub_[v] = left_out[v] >= 4 && 8 * left_out[v] >= graph_.edges() - planar;
    if (is_hub_[v]) hubs_.push_back(v);
  }
}

CycleList Separator::triangles(int most) const {
  CycleList cycles;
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
        if (cycles.count() >= 4 * std::int64_t{most}) return {};
        for (int cut : {1, 2, 4, 7})
          cycles.add(std::array{2 * edges[0] + (cut & 1), 2 * edges[1] + (cut >> 1 & 1),
                                2 * edges[2] + (cut >> 2)});
      }
    }
    for (const auto& arc : out_[a]) edge_to[arc.head] = kNone;
  }
  return cycles;
}

inline int Separator::previous(const Wavefront& side, int copy) const {
  const int term = side.via(copy);
  return (2 * (graph_.tail(term) ^ graph_.head(term))) ^ copy ^ (term & 1);
}

template <class Reached>
void Separator::settle(Wavefront& side, int copy, int limit, Reached reached) {
  const int distance = side.distance(copy);
  work_ += length(out_[copy / 2]);
  for (int a = out_.start(copy / 2), end = out_.start(copy / 2 + 1); a < end; ++a) {
    const int next = arcs_[a].head ^ (copy & 1), far = distance + arcs_[a].length;
    if (far < limit && side.reach(next, far, arcs_[a].term)) reached(next);
  }
}

void Separator::trace(const Wavefront& side, int copy) {
  for (; side.via(copy) != kNone; copy = previous(side, copy)) cycle_.push_back(side.via(copy));
}

// A walk that uses an edge twice holds a shorter cycle, which another search will find.
void Separator::keep() {
  std::ranges::sort(cycle_);
  const auto edge = [](int term) { return term / 2; };
  if (std::ranges::adjacent_find(cycle_, {}, edge) != cycle_.end()) return;
  for (int term : cycle_) covered_[edge(term)] = true;
  found_.add(cycle_);
}

// Finds the best cycle for each branch of the hub's shortest-path tree. Later paths avoid it.
void Separator::through_hub(int hub) {
  struct Closure {
    int length = kViolated, copy = kNone, term = kNone, other = kNone;
  };
  for (Arc& arc : arcs_)
    if (arc.head / 2 == hub) arc.length = kOne;
  Vector<int> branch(2 * graph_.nodes, kNone);
  Vector<Closure> best;
  ahead_.clear();
  ahead_.reach(2 * hub, 0, kNone);
  Vector<int> settled;
  while (ahead_.nearest() < kViolated) {
    const int copy = ahead_.pop();
    if (copy == 2 * hub || previous(ahead_, copy) == 2 * hub) {
      branch[copy] = length(best);
      best.emplace_back();
    } else {
      branch[copy] = branch[previous(ahead_, copy)];
    }
    settled.push_back(copy);
    settle(ahead_, copy, kViolated / 2 + 1, [](int) {});
  }
  for (int copy : settled) {
    for (const auto [head, e] : out_[copy / 2]) {
      for (int cut : {0, 1}) {
        const int other = 2 * head + ((copy & 1) ^ cut ^ 1), term = 2 * e + cut;
        if (branch[other] == kNone || branch[other] == branch[copy]) continue;
        const int total = ahead_.distance(copy) + length_[term] + ahead_.distance(other);
        if (total < best[branch[copy]].length) best[branch[copy]] = {total, copy, term, other};
      }
    }
  }
  for (const Closure& closure : best) {
    if (closure.term == kNone) continue;
    cycle_.assign(1, closure.term);
    trace(ahead_, closure.copy);
    trace(ahead_, closure.other);
    keep();
  }
}

// Searches from both ends. One of them often lies in a small cluster of sure edges, and a search
// from the other alone would flood the whole graph before it paid to enter.
void Separator::through_edge(int edge, std::int64_t budget) {
  const int u = graph_.tail(2 * edge), v = graph_.head(2 * edge);
  if (is_hub_[u] || is_hub_[v] || u == v) return;
  ahead_.clear();
  behind_.clear();
  ahead_.reach(2 * u, 0, kNone);
  for (int cut : {0, 1}) behind_.reach(2 * v + 1 - cut, length_[2 * edge + cut], kNone);
  int best = kViolated, meeting = kNone;
  const auto reached = [&](int copy) {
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
  if (meeting == kNone) return;
  cycle_.clear();
  trace(ahead_, meeting);
  trace(behind_, meeting);
  int cut = 1;
  for (int term : cycle_) cut ^= term & 1;
  cycle_.push_back(2 * edge + cut);
  keep();
}

void Separator::measure(std::span<const float> mean, std::span<const float> stiffness) {
  for (int e = 0; e < graph_.edges(); ++e) {
    const int cut = static_cast<int>((1 - mean[e]) * (kOne / 2) + 0.5f);
    const float give = (4 - std::clamp(stiffness[e], -1.f, 3.f)) / 3;
    const int hop = 1 + static_cast<int>(kHop * give * give * give * give);
    length_[2 * e] = hop + cut;
    length_[2 * e + 1] = hop + kOne - cut;
  }
  for (int a = 0; a < length(arcs_); ++a) {
    const auto [head, e] = out_.arcs()[a];
    const int cut = mean[e] < 0;
    arcs_[a] = {2 * head + cut, length_[2 * e + cut], 2 * e + cut};
  }
}

CycleList Separator::separate(std::span<const float> mean, std::span<const float> stiffness,
                              std::int64_t budget, std::uint64_t seed, const Clock& clock) {
  measure(mean, stiffness);
  covered_.assign(graph_.edges(), false);
  for (int hub : hubs_) through_hub(hub);

  // Each left-out edge gets a short search. A long one is only worth it where a cycle is known.
  SurestForest forest(graph_, out_, mean);
  Vector<int> left_out(graph_.edges() - planar_), violated;
  std::iota(left_out.begin(), left_out.end(), planar_);
  for (int e = 0; e < graph_.edges(); ++e) {
    const int u = graph_.tail(2 * e), v = graph_.head(2 * e);
    const int own = length_[2 * e + (forest.spins[u] == forest.spins[v])];
    if (own < kViolated && own + forest.distance(u, v) < kViolated) violated.push_back(e);
  }
  spins_ = std::move(forest.spins);
  std::mt19937_64 random(seed);
  for (Vector<int>* edges : {&left_out, &violated}) {
    std::ranges::shuffle(*edges, random);
    work_ = 0;
    for (int e : *edges) {
      if (work_ > budget || clock.expired()) break;
      if (edges == &left_out) {
        through_edge(e, kNearbyBudget);
      } else if (!covered_[e]) {
        through_edge(e, kAnyBudget);
      }
    }
  }
  return std::exchange(found_, {});
}

}  // namespace crosscut
