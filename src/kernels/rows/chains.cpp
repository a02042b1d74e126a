// A move flips a random bit. While that leaves a row worse off, it flips the bit of that row that
// mends it best. Such a chain is a swap in a one-hot row, an exchange in a permutation, or the
// making of room in a knapsack.
#include "rows/chains.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>

#include "graph/random.h"

namespace crosscut {
namespace {

constexpr int kLongestChain = 8;  // an exchange takes four flips, and few longer chains gain
// Of a long row, a chain looks at so many bits that would mend it. Of a short one, at all.
constexpr int kShortRow = 128, kMenders = 16;
// The last temperature, as a share of the cost of a cheap move: one of the cheapest tenth.
constexpr double kCold = 0.1;
constexpr double kWarmUp = 0.05;  // the share of the work that descends and measures the moves
// A miss has a rate, which rises while its row is broken, and falls while no row is.
// At first it is such that few flips gain as much as a miss costs.
constexpr double kFirstRate = 4, kRise = 1.3, kFall = 0.97;
constexpr int kMovesPerStage = 64, kMovesPerRow = 2;  // between changes of rates and temperature
constexpr double kInfinite = std::numeric_limits<double>::infinity();

class Walk {
 public:
  Walk(const RowModel& model, Vector<Sign> start, std::uint64_t seed)
      : model_(model),
        rows_(model.rows),
        random_(seed),
        spins_(std::move(start)),
        best_(spins_),
        field_(spins_.size()),
        sum_(rows_.count()),
        rate_(rows_.count()),
        in_chain_(spins_.size()) {
    const DartBuckets out(model.graph);
    for (int v = 0; v <= model.graph.nodes; ++v) first_bond_.push_back(out.start(v));
    double magnitude = 1;
    for (Dart d : out.items()) {
      const Weight weight = model.weight[d.edge()];
      bonds_.emplace_back(model.graph.head(d), weight);
      field_[model.graph.tail(d)] += weight * spins_[model.graph.head(d)];
      magnitude += std::abs(static_cast<double>(weight));
    }
    for (int i = 0; i < rows_.count(); ++i) {
      double size = 1;
      for (int k = rows_.start[i]; k < rows_.start[i + 1]; ++k) {
        sum_[i] += spins_[rows_.bit[k]] > 0 ? rows_.weight[k] : 0;
        size += std::abs(static_cast<double>(rows_.weight[k]));
      }
      rate_[i] =
          kFirstRate * magnitude / length(spins_) * (rows_.start[i + 1] - rows_.start[i]) / size;
      if (miss(i, sum_[i])) ++(rows_.penalty[i] ? broken_others_ : broken_walls_);
    }
    keep_if_best();
  }

  Annealed anneal(double heat, std::int64_t work, const Clock& clock) && {
    Vector<double> costs;
    while (work_ < kWarmUp * work && !clock.expired()) stage(0, &costs);
    std::ranges::sort(costs);
    if (costs.empty()) costs.push_back(1);
    const double hot = heat * costs[costs.size() / 2];
    const double cooling = std::min(kCold * costs[costs.size() / 10] / hot, 0.5);
    while (work_ < work && !clock.expired()) stage(hot * std::pow(cooling, 1.0 * work_ / work));
    return {least_ < kInfinite ? std::move(best_) : std::move(spins_), work_};
  }

 private:
  int below(int end) { return static_cast<int>(random_bits(random_, 32) * end >> 32); }

  Weight miss(int i, Weight sum) const {
    return std::max({rows_.lower[i] - sum, sum - rows_.upper[i], Weight{0}});
  }
  double penalty(int i, double d) const { return 2.0 * rows_.penalty[i] * d * (d + model_.odd[i]); }
  double charge(int i, Weight sum) const {
    const auto d = static_cast<double>(miss(i, sum));
    return rows_.penalty[i] && d ? std::min(rate_[i] * d, penalty(i, d)) : rate_[i] * d;
  }

  double cost_of_flip(int v) {
    double cost = -2.0 * spins_[v] * field_[v];
    for (int k : rows_.at_bit[v]) {
      const int i = rows_.owner[k];
      cost += charge(i, sum_[i] - spins_[v] * rows_.weight[k]) - charge(i, sum_[i]);
    }
    work_ += 4 * length(rows_.at_bit[v]) + 4;
    return cost;
  }

  // Notes the rows that it leaves worse off.
  void flip(int v) {
    const Sign spin = spins_[v] = static_cast<Sign>(-spins_[v]);
    energy_ += 2 * spin * field_[v];
    for (int k = first_bond_[v]; k < first_bond_[v + 1]; ++k)
      field_[bonds_[k].first] += 2 * spin * bonds_[k].second;
    for (int k : rows_.at_bit[v]) {
      const int i = rows_.owner[k];
      const Weight before = miss(i, sum_[i]), after = miss(i, sum_[i] += spin * rows_.weight[k]);
      (rows_.penalty[i] ? broken_others_ : broken_walls_) += (after > 0) - (before > 0);
      if (after > before) harmed_.emplace_back(i, before);
    }
    work_ += first_bond_[v + 1] - first_bond_[v] + 4 * length(rows_.at_bit[v]) + 8;
  }

  // The best flip for a row that the chain has harmed, and its cost.
  std::pair<int, double> mender() {
    std::erase_if(harmed_,
                  [&](auto row) { return miss(row.first, sum_[row.first]) <= row.second; });
    std::pair best{kNone, kInfinite};
    if (harmed_.empty()) return best;
    const int i = harmed_[below(length(harmed_))].first;
    const int first = rows_.start[i], size = rows_.start[i + 1] - first;
    const bool is_high = sum_[i] > rows_.upper[i];
    int left = size <= kShortRow ? size : kMenders;
    for (int looked = 0, k = below(size); looked < size && left; ++looked, ++work_) {
      k = k + 1 < size ? k + 1 : 0;
      const int v = rows_.bit[first + k];
      if (in_chain_[v] || ((spins_[v] > 0) == (rows_.weight[first + k] > 0)) != is_high) continue;
      if (const double cost = cost_of_flip(v); cost < best.second) best = {v, cost};
      --left;
    }
    return best;
  }

  // Keeps the best beginning of a chain if that costs less than `allowed`. Returns its cost.
  double move(int v, double allowed) {
    double cost = cost_of_flip(v), total = 0, least = kInfinite;
    int kept = 0;
    harmed_.clear();
    chain_.clear();
    while (v != kNone) {
      flip(v);
      in_chain_[v] = true;
      chain_.push_back(v);
      if ((total += cost) <= least) least = total, kept = length(chain_);
      if (length(chain_) == kLongestChain) break;
      std::tie(v, cost) = mender();
    }
    for (int k = least <= allowed ? kept : 0; k < length(chain_); ++k) flip(chain_[k]);
    for (int u : chain_) in_chain_[u] = false;
    if (least <= allowed && !broken_others_) keep_if_best();
    return least;
  }

  void keep_if_best() {
    if (broken_walls_) return;
    auto energy = static_cast<double>(energy_);
    for (int i = 0; broken_others_ && i < rows_.count(); ++i)
      energy += penalty(i, static_cast<double>(miss(i, sum_[i])));
    if (energy >= least_) return;
    least_ = energy;
    best_ = spins_;
    work_ += length(spins_) / 32;
  }

  void stage(double temperature, Vector<double>* costs = nullptr) {
    for (int moves = kMovesPerStage + kMovesPerRow * rows_.count(); moves--; work_ += 16) {
      const int v = below(length(spins_));
      if (v == model_.hub) continue;
      const double chance = (random_bits(random_, 32) + 0.5) * 0x1p-32;
      const double cost = move(v, -temperature * std::log(chance));
      if (costs && cost > 0) costs->push_back(cost);
    }
    keep_if_best();
    for (int i = 0; i < rows_.count(); ++i) {
      const double factor = miss(i, sum_[i]) ? kRise : broken_walls_ || broken_others_ ? 1 : kFall;
      rate_[i] = std::clamp(rate_[i] * factor, 1e-30, 1e30);
    }
  }

  const RowModel& model_;
  const Rows& rows_;
  std::uint64_t random_;
  Vector<int> first_bond_;
  Vector<std::pair<int, Weight>> bonds_;
  Vector<Sign> spins_, best_;
  Vector<Weight> field_, sum_;
  Vector<double> rate_;
  Weight energy_ = 0;  // of the graph, less that of the start
  double least_ = kInfinite;
  int broken_walls_ = 0, broken_others_ = 0;
  Vector<char> in_chain_;
  Vector<int> chain_;
  Vector<std::pair<int, Weight>> harmed_;  // rows, each with its miss before that
  std::int64_t work_ = 0;
};

}  // namespace

Annealed anneal_by_chains(const RowModel& model, Vector<Sign> start, double heat, std::int64_t work,
                          std::uint64_t seed, const Clock& clock) {
  return Walk(model, std::move(start), seed).anneal(heat, work, clock);
}

}  // namespace crosscut
