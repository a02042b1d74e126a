#include "presolve/reducer.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

namespace crosscut {
namespace {

// A node with more edges is a hub. It is looked at once a pass, not after each change beside it.
constexpr int kHubDegree = 32;
// Later passes find little, so they end at this count, or once a pass has removed at most one node
// for so many that are left.
constexpr int kPasses = 8, kNodesPerRemoval = 100;
constexpr int kUsualDegree = 4;            // as on a square lattice; saves growing each node's list
constexpr int kStepsPerClockCheck = 4096;  // about a millisecond

std::int64_t pair_key(int u, int v) { return std::int64_t{std::min(u, v)} << 32 | std::max(u, v); }

}  // namespace

Reducer::Reducer(const Graph& graph, std::span<const Weight> weight, std::span<const bool> kept)
    : edges_at_(graph.nodes),
      strength_(graph.nodes),
      is_pending_(graph.nodes),
      was_hub_(graph.nodes) {
  edges_.reserve(graph.edges());
  for (int e = 0; e < graph.edges(); ++e) {
    if (weight[e] == 0) continue;
    const auto [u, v] = graph.ends_of(e);
    edges_.push_back({{u, v}, {degree(u), degree(v)}, weight[e], kept[e]});
    for (int end : {u, v}) {
      edges_at_[end].reserve(kUsualDegree);
      edges_at_[end].push_back(length(edges_) - 1);
      strength_[end] += std::abs(weight[e]);
    }
  }
}

Reducer::Spoke Reducer::spoke(int v, int edge) const {
  const Edge& own = edges_[edge];
  return {own.ends[0] ^ own.ends[1] ^ v, own.weight, own.kept};
}

int Reducer::find(int u, int v) {
  if (degree(u) > degree(v)) std::swap(u, v);
  const auto scan = [&] {
    const auto at = std::ranges::find(edges_at_[u], v, [&](int e) { return spoke(u, e).node; });
    return at == edges_at_[u].end() ? kNone : *at;
  };
  if (degree(u) <= kHubDegree) return scan();
  was_hub_[u] = was_hub_[v] = true;
  const auto [known, is_new] = hub_edges_.try_emplace(pair_key(u, v));
  return is_new ? known->second = scan() : known->second;
}

void Reducer::remember(int u, int v, int edge) {
  if (was_hub_[u] && was_hub_[v]) hub_edges_[pair_key(u, v)] = edge;
}

void Reducer::touch(int v) {
  if (degree(v) <= kHubDegree && !std::exchange(is_pending_[v], true)) pending_.push_back(v);
}

void Reducer::add(int u, int v, Weight weight, bool kept) {
  if (const int old = find(u, v); old != kNone) {
    weight += edges_[old].weight;
    kept |= edges_[old].kept;
    remove(old);
  }
  if (weight == 0) return;
  if (unused_edges_.empty()) {
    unused_edges_.push_back(length(edges_));
    edges_.emplace_back();
  }
  const int edge = unused_edges_.back();
  unused_edges_.pop_back();
  edges_[edge] = {{u, v}, {degree(u), degree(v)}, weight, kept};
  remember(u, v, edge);
  for (int end : {u, v}) {
    edges_at_[end].push_back(edge);
    strength_[end] += std::abs(weight);
    touch(end);
  }
}

void Reducer::remove(int edge) {
  for (int side : {0, 1}) {
    const int end = edges_[edge].ends[side], slot = edges_[edge].slots[side];
    Edge& moved = edges_[edges_at_[end][slot] = edges_at_[end].back()];
    moved.slots[moved.ends[1] == end] = slot;
    edges_at_[end].pop_back();
    strength_[end] -= std::abs(edges_[edge].weight);
    touch(end);
  }
  edges_[edge].weight = 0;
  remember(edges_[edge].ends[0], edges_[edge].ends[1], kNone);
  unused_edges_.push_back(edge);
}

// The best spin of v gives the energy -|a s1 + b s2 + c s3|, which three couplings can express.
bool Reducer::eliminate(int v) {
  std::array<Spoke, 3> spokes;
  for (int i = 0; i < degree(v); ++i) spokes[i] = spoke(v, edges_at_[v][i]);
  const auto energy = [&](int flipped) {
    Weight sum = 0;
    for (int i = 0; i < 3; ++i) sum += i == flipped ? -spokes[i].weight : spokes[i].weight;
    return -std::abs(sum);
  };
  const Weight all = energy(kNone) + energy(0) + energy(1) + energy(2);
  if (all % 4 != 0) return false;

  std::array<Weight, 3> opposite{};  // the coupling of the two spokes other than i
  int left_out = 0;
  for (int i = 0; i < 3; ++i) {
    const Spoke &a = spokes[(i + 1) % 3], &b = spokes[(i + 2) % 3];
    opposite[i] = (energy(kNone) + energy(i)) / 2 - all / 4;
    left_out += opposite[i] != 0 && !(a.kept && b.kept) && find(a.node, b.node) == kNone;
    left_out -= !spokes[i].kept;
  }
  if (left_out > 0) return false;

  while (degree(v) > 0) remove(edges_at_[v].back());
  for (int i = 0; i < 3; ++i) {
    const Spoke &a = spokes[(i + 1) % 3], &b = spokes[(i + 2) % 3];
    if (opposite[i] != 0) add(a.node, b.node, opposite[i], a.kept && b.kept);
  }
  constant_ += all / 4;
  removals_.push_back({v,
                       {spokes[0].node, spokes[1].node, spokes[2].node},
                       {spokes[0].weight, spokes[1].weight, spokes[2].weight}});
  return true;
}

// Satisfies the edge for good. Across a left-out edge, the edges that move are left out too.
bool Reducer::contract(int edge, int helper) {
  const Edge tie = edges_[edge];
  auto [gone, stays] = tie.ends;
  if (degree(gone) > degree(stays)) std::swap(gone, stays);
  if (!tie.kept) {
    int left_out = 0;
    for (int e : edges_at_[gone]) {
      const Spoke moved = spoke(gone, e);
      left_out += (e != edge && find(moved.node, stays) == kNone) - !moved.kept;
    }
    if (left_out > 0) return false;
  }
  remove(edge);
  while (degree(gone) > 0) {
    const Spoke moved = spoke(gone, edges_at_[gone].back());
    remove(edges_at_[gone].back());
    add(stays, moved.node, tie.weight > 0 ? -moved.weight : moved.weight, moved.kept && tie.kept);
  }
  constant_ -= std::abs(tie.weight);
  removals_.push_back({gone, {stays, kNone, kNone}, {tie.weight, 0, 0}, true, helper});
  return true;
}

// Let vx and vy have the magnitudes a and b, and let xy gain c when both are satisfied. Suppose
// that vx is not. If vy is not either, flipping v gains a + b, less v's other edges. If it is,
// flipping x, or v and y together, gains a + c, less their other edges.
bool Reducer::contract_in_triangle(int v) {
  for (int vx : edges_at_[v]) {
    for (int vy : edges_at_[v]) {
      const Spoke x = spoke(v, vx), y = spoke(v, vy);
      const Weight a = std::abs(x.weight), b = std::abs(y.weight), rest_v = strength_[v] - a - b;
      if (vx == vy || a + b < rest_v) continue;
      const int xy = find(x.node, y.node);
      const Weight third = xy == kNone ? 0 : edges_[xy].weight;
      const Weight c = (x.weight > 0) == (y.weight > 0) ? -third : third;
      const Weight rest_x = strength_[x.node] - a - std::abs(c);
      const Weight rest_y = strength_[y.node] - b - std::abs(c);
      if (a + c >= std::min(rest_x, rest_v + rest_y) && contract(vx, y.node)) return true;
    }
  }
  return false;
}

void Reducer::reduce_node(int v, unsigned rules) {
  if (degree(v) == 0) return;
  if ((rules & kSeries) && degree(v) <= 2 && eliminate(v)) return;
  if (rules & kDominant) {
    const int edge =
        std::ranges::max(edges_at_[v], {}, [&](int e) { return std::abs(edges_[e].weight); });
    if (2 * std::abs(edges_[edge].weight) >= strength_[v] && contract(edge)) return;
  }
  if ((rules & kTriangle) && degree(v) <= kHubDegree && contract_in_triangle(v)) return;
  if ((rules & kStar) && degree(v) == 3) eliminate(v);
}

void Reducer::reduce(unsigned rules, const Clock& clock) {
  int steps = 0;
  for (int pass = 0; pass < kPasses; ++pass) {
    const int before = length(removals_);
    for (int v = 0; v < nodes(); ++v) {
      for (pending_.push_back(v); !pending_.empty();) {
        if (++steps % kStepsPerClockCheck == 0) clock.check();
        const int next = pending_.back();
        pending_.pop_back();
        is_pending_[next] = false;
        reduce_node(next, rules);
      }
    }
    if (kNodesPerRemoval * (length(removals_) - before) <= nodes() - length(removals_)) return;
  }
}

Vector<int> Reducer::moves() const {
  Vector<int> all;
  for (const auto& [node, others, weights, is_contraction, helper] : removals_)
    all.insert(all.end(),
               {node, is_contraction ? others[0] : kNone, weights[0] > 0 ? -1 : 1, helper});
  return all;
}

void Reducer::restore(Vector<Sign>& spins) const {
  for (auto removal = removals_.rbegin(); removal != removals_.rend(); ++removal) {
    Weight field = 0;
    for (int i = 0; i < 3 && removal->others[i] != kNone; ++i)
      field += removal->weights[i] * spins[removal->others[i]];
    spins[removal->node] = field > 0 ? -1 : 1;
  }
}

}  // namespace crosscut
