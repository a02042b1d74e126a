#include "elimination/buckets.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <map>
#include <memory>

namespace crosscut {
namespace {

constexpr int kBlockBits = 8, kBlock = 1 << kBlockBits;

// The energies with a node at +1 and at -1, in one vector register.
using Pair = Weight __attribute__((vector_size(2 * sizeof(Weight))));

// Nodes go by their place in the order. Bit i of a table's index is set when scope[i] is -1.
struct Bucket {
  Weight field = 0;
  Vector<std::pair<int, Weight>> bonds;  // to later nodes
  Vector<int> scope, children;
  std::unique_ptr<Weight[]> message;  // the least energy of this node and all below it
  // What spin -1 costs more than +1; for one state, only whether it costs less.
  Vector<Weight> regret;
  Vector<std::uint8_t> prefers_minus;  // eight to a byte
};

// A sum of one value for each set bit of an index, split at the block boundary.
struct BitSum {
  explicit BitSum(Vector<Weight> values) : bits(std::move(values)) {
    low[0] = 0;
    for (int b = 0; b < std::min(length(bits), kBlockBits); ++b)
      for (int i = 0; i < 1 << b; ++i) low[i + (1 << b)] = low[i] + bits[b];
  }
  Weight high(std::size_t index) const {
    Weight sum = 0;
    for (int b = kBlockBits; b < length(bits); ++b) sum += (index >> b & 1) ? bits[b] : 0;
    return sum;
  }

  Vector<Weight> bits;
  std::array<Weight, kBlock> low;
};

class Elimination {
 public:
  Elimination(const Graph& graph, std::span<const Weight> weight, std::span<const int> order,
              std::span<const Sign> pinned)
      : buckets_(order.size()), order_(order), pinned_(pinned) {
    Vector<int> place(graph.nodes, length(order));
    for (int i = 0; i < length(order); ++i) place[order[i]] = i;
    for (int e = 0; e < graph.edges(); ++e) {
      auto [u, v] = graph.ends_of(e);
      if (place[u] > place[v]) std::swap(u, v);
      if (pinned[u]) {
        least_ += weight[e] * pinned[u] * pinned[v];
      } else if (pinned[v]) {
        buckets_[place[u]].field += weight[e] * pinned[v];
      } else {
        buckets_[place[u]].bonds.emplace_back(place[v], weight[e]);
        buckets_[place[u]].scope.push_back(place[v]);
      }
    }
    for (int i = 0; i < length(order); ++i) {
      Vector<int>& scope = buckets_[i].scope;
      std::ranges::sort(scope);
      scope.erase(std::ranges::unique(scope).begin(), scope.end());
      require(length(scope) <= kWidestScope, "the order is too wide");
      if (scope.empty()) continue;
      Bucket& parent = buckets_[scope.front()];
      parent.children.push_back(i);
      parent.scope.insert(parent.scope.end(), scope.begin() + 1, scope.end());
    }
  }

  bool fill_tables(bool with_regrets, const Clock& clock) {
    return std::ranges::all_of(buckets_,
                               [&](Bucket& bucket) { return fill(bucket, with_regrets, clock); });
  }

  // Every state is the best one but for some nodes that go against their table, and each of those
  // adds its regret. A state's successors add one more such node, earlier in the order.
  std::optional<LowStates> lowest(int count, const Clock& clock) const {
    struct Detour {
      std::size_t parent_row;
      int place;
    };
    std::multimap<Weight, Detour> next{{least_, {0, length(order_)}}};
    LowStates found;
    const std::size_t nodes = pinned_.size();
    while (!next.empty() && length(found.energies) < count) {
      if (found.energies.size() % 64 == 63 && clock.expired()) return std::nullopt;
      const auto [energy, detour] = *next.begin();
      next.erase(next.begin());
      const std::size_t row = found.spins.size();
      found.spins.resize(row + nodes);
      found.energies.push_back(energy);
      Sign* spins = found.spins.data() + row;
      std::copy_n(row ? found.spins.data() + detour.parent_row : pinned_.data(), nodes, spins);
      if (row) spins[order_[detour.place]] *= -1;
      for (int i = detour.place; i-- > 0;) {
        const Bucket& bucket = buckets_[i];
        std::size_t index = 0;
        for (int b = 0; b < length(bucket.scope); ++b)
          index |= std::size_t{spins[order_[bucket.scope[b]]] < 0} << b;
        spins[order_[i]] = (count > 1 ? bucket.regret[index] < 0
                                      : bucket.prefers_minus[index / 8] >> index % 8 & 1)
                               ? -1
                               : 1;
        if (count == 1) continue;
        next.emplace(energy + std::abs(bucket.regret[index]), Detour{row, i});
        if (length(next) > count - length(found.energies)) next.erase(std::prev(next.end()));
      }
    }
    return found;
  }

 private:
  bool fill(Bucket& bucket, bool with_regrets, const Clock& clock) {
    const Vector<int>& scope = bucket.scope;
    const auto bit_of = [&](int node) {
      return std::ranges::lower_bound(scope, node) - scope.begin();
    };
    Vector<Weight> values(scope.size());
    Weight all_plus = bucket.field;
    for (const auto& [node, weight] : bucket.bonds) {
      values[bit_of(node)] -= 2 * weight;
      all_plus += weight;
    }
    const BitSum field(values);
    Vector<BitSum> offsets;  // into each child's message, whose bit 0 is this node
    for (int child : bucket.children) {
      std::ranges::fill(values, 0);
      for (int b = 1; b < length(buckets_[child].scope); ++b)
        values[bit_of(buckets_[child].scope[b])] = Weight{1} << b;
      offsets.emplace_back(values);
    }

    const std::size_t size = std::size_t{1} << scope.size();
    const int block = static_cast<int>(std::min<std::size_t>(size, kBlock));
    bucket.message = std::make_unique_for_overwrite<Weight[]>(size);
    advise_huge_pages(bucket.message.get(), size * sizeof(Weight));
    with_regrets ? bucket.regret.resize(size) : bucket.prefers_minus.resize(size / 8 + 1);
    std::array<Pair, kBlock> sums;
    std::ranges::fill(std::span(sums).first(8), Pair{});
    for (std::size_t base = 0; base < size; base += block) {
      if (++blocks_ % 1024 == 0 && clock.expired()) return false;
      const Weight shared = all_plus + field.high(base);
      for (int i = 0; i < block; ++i) sums[i] = Pair{shared + field.low[i], -shared - field.low[i]};
      for (int c = 0; c < length(offsets); ++c) {
        const Weight* message = buckets_[bucket.children[c]].message.get() + offsets[c].high(base);
        const Weight* low = offsets[c].low.data();
#pragma GCC unroll 8
        for (int i = 0; i < block; ++i) {
          Pair term;
          std::memcpy(&term, message + low[i], sizeof term);
          sums[i] += term;
        }
      }
      Weight* least = bucket.message.get() + base;
      for (int i = 0; i < block; ++i) least[i] = std::min(Weight{sums[i][0]}, Weight{sums[i][1]});
      for (int i = 0; with_regrets && i < block; ++i)
        bucket.regret[base + i] = sums[i][1] - sums[i][0];
      for (int i = 0; !with_regrets && i < block; i += 8) {
        unsigned byte = 0;
        for (int b = 0; b < 8; ++b) byte |= unsigned{sums[i + b][1] < sums[i + b][0]} << b;
        bucket.prefers_minus[(base + i) / 8] = static_cast<std::uint8_t>(byte);
      }
    }
    for (int child : bucket.children) buckets_[child].message.reset();
    if (scope.empty()) least_ += bucket.message[0];
    return true;
  }

  Vector<Bucket> buckets_;
  std::span<const int> order_;
  std::span<const Sign> pinned_;
  Weight least_ = 0;
  std::int64_t blocks_ = 0;
};

}  // namespace

std::optional<LowStates> eliminate(const Graph& graph, std::span<const Weight> weight,
                                   std::span<const int> order, std::span<const Sign> pinned,
                                   int count, const Clock& clock) {
  Elimination tables(graph, weight, order, pinned);
  if (!tables.fill_tables(count > 1, clock)) return std::nullopt;
  return tables.lowest(count, clock);
}

}  // namespace crosscut
