#include "local_search/walker.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

#include "graph/random.h"
#include "graph/registers.h"
#include "local_search/cooling.h"

namespace crosscut {
namespace {

constexpr int kWidest = 16;                     // floats in a register
constexpr int kExtraTenure = 10;                // at most, drawn at each step to break cycles
constexpr std::int64_t kWorkPerLook = 200'000;  // at the clock; well under a millisecond
constexpr float kNever = -std::numeric_limits<float>::infinity();

void load(auto& lanes, const auto* items) { std::memcpy(&lanes, items, sizeof lanes); }

}  // namespace

class Walker::Position {
 public:
  Position(const Walker& walker, const Spins& start)
      : spins(walker.padded_), gains(walker.padded_), best(start), walker_(walker) {
    std::ranges::copy(start, spins.begin());
    in_widest_registers([&]<int kFloats>() {
      for (int v = 0; v < walker.nodes_; ++v) spread<kFloats>(v, spins[v]);
    });
    std::fill(gains.begin() + walker.nodes_, gains.end(), kNever);
  }

  template <int kFloats>
  void flip(int v) {
    above_best -= gains[v];
    gains[v] = -gains[v];
    spread<kFloats>(v, 2 * (spins[v] = -spins[v]));
  }

  void keep_if_best() {
    if (above_best >= 0) return;
    above_best = 0;
    std::copy_n(spins.begin(), best.size(), best.begin());
    work += length(best) / 8;
  }

  Walked finished() && {
    keep_if_best();
    return {std::move(best), work};
  }

  bool is_late(const Clock& clock) {
    if (work < next_look_) return false;
    next_look_ = work + kWorkPerLook;
    return clock.expired();
  }

  Vector<float> spins, gains;  // a flip lowers the energy by twice its gain
  Spins best;
  double above_best = 0;  // in halves of an energy
  std::int64_t work = 0;

 private:
  template <int kFloats>
  void spread(int v, float change) {
    if (walker_.matrix_.empty()) {
      for (int k = walker_.start_[v]; k < walker_.start_[v + 1]; ++k) {
        const auto [head, weight] = walker_.bonds_[k];
        gains[head] += change * weight * spins[head];
      }
      work += 2 * (walker_.start_[v + 1] - walker_.start_[v]);
      return;
    }
    const int size = walker_.padded_;
    const float *row = &walker_.matrix_[std::size_t{1} * v * size], *all_spins = spins.data();
    float* const all_gains = gains.data();
    for (int u = 0; u < size; u += kFloats) {
      Register<float, kFloats> weights, own, gain;
      load(weights, row + u), load(own, all_spins + u), load(gain, all_gains + u);
      gain += change * weights * own;
      std::memcpy(all_gains + u, &gain, sizeof gain);
    }
    work += 4 * size / kWidest;
  }

  const Walker& walker_;
  std::int64_t next_look_ = 0;
};

Walker::Walker(const Graph& graph, std::span<const Weight> weight, bool is_dense)
    : nodes_(graph.nodes), padded_((nodes_ + kWidest - 1) / kWidest * kWidest) {
  if (is_dense) {
    matrix_.resize(std::size_t{1} * nodes_ * padded_);
    for (Dart d : graph.all_darts())
      matrix_[std::size_t{1} * graph.tail(d) * padded_ + graph.head(d)] += weight[d.edge()];
    return;
  }
  const DartBuckets out(graph);
  for (Dart d : out.items()) bonds_.emplace_back(graph.head(d), weight[d.edge()]);
  for (int v = 0; v <= nodes_; ++v) start_.push_back(out.start(v));
}

Walked Walker::tabu(const Spins& start, int tenure, std::int64_t work, std::uint64_t seed,
                    const Clock& clock) const {
  Position at(*this, start);
  Vector<float> ban(padded_);                   // 0 or kNever
  Vector<int> held(tenure + kExtraTenure + 1);  // the banned nodes, in the order of their release
  std::ranges::fill(held, kNone);
  in_widest_registers([&]<int kFloats>() {
    using Lanes = Register<float, kFloats>;
    const auto below = [&](int end) { return static_cast<int>(random_bits(seed, 32) * end >> 32); };
    for (int now = 0; at.work < work && !at.is_late(clock); now = (now + 1) % length(held)) {
      if (held[now] != kNone) ban[std::exchange(held[now], kNone)] = 0;
      // Ties go to the first from a random place on.
      Lanes most = Lanes{} + kNever, place = {}, gain, banned;
      for (int left = padded_, u = below(padded_ / kFloats) * kFloats; left; left -= kFloats) {
        load(gain, &at.gains[u]), load(banned, &ban[u]);
        const Lanes higher = gain + banned > most ? gain + banned : most;
        place = higher != most ? Lanes{} + static_cast<float>(u) : place;
        most = higher;
        u = u + kFloats < padded_ ? u + kFloats : 0;
      }
      int lane = below(kFloats);
      for (int first = lane, k = 1; k < kFloats; ++k)
        if (const int other = (first + k) % kFloats; most[other] > most[lane]) lane = other;
      at.work += 3 * padded_ / kWidest + 60;
      if (most[lane] == kNever) continue;
      const int v = static_cast<int>(place[lane]) + lane;
      if (at.gains[v] < 0) at.keep_if_best();
      at.flip<kFloats>(v);
      int release = (now + 1 + tenure + below(kExtraTenure)) % length(held);
      while (held[release] != kNone) release = (release + 1) % length(held);
      ban[held[release] = v] = kNever;
    }
  });
  return std::move(at).finished();
}

Walked Walker::anneal(const Spins& start, double hot, double cold, int sweeps, std::uint64_t seed,
                      const Clock& clock) const {
  std::mt19937_64 random(seed);
  const Vector<float> thresholds = shuffled_thresholds(random, 0);
  Position at(*this, start);
  in_widest_registers([&]<int kFloats>() {
    for (Cooling cooling(hot, cold, sweeps, clock); cooling.goes_on(nodes_);
         at.work += 4 * nodes_) {
      at.keep_if_best();
      const float half = cooling.half_temperature();
      for (int v = 0; v < nodes_; ++v) {
        if (-at.gains[v] < half * thresholds[random_bits(seed, kThresholdBits)])
          at.flip<kFloats>(v);
      }
    }
  });
  return std::move(at).finished();
}

}  // namespace crosscut
