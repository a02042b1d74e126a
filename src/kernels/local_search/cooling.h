// The temperatures and the random numbers of an annealing run.
#pragma once

#include <algorithm>
#include <cmath>
#include <random>

#include "graph/graph.h"

namespace crosscut {

// A table of this size stays in the first-level cache, and replaces a logarithm for each flip.
constexpr int kThresholdBits = 12;

// Quantiles of the exponential distribution in random order, with so many more to read on.
inline Vector<float> shuffled_thresholds(std::mt19937_64& random, int more) {
  Vector<float> thresholds((1 << kThresholdBits) + more);
  for (int i = 0; i < length(thresholds); ++i)
    thresholds[i] = -std::log((i + 0.5f) / length(thresholds));
  std::ranges::shuffle(thresholds, random);
  return thresholds;
}

// Geometric. A run that would miss the deadline cools faster, and ends just before it.
class Cooling {
 public:
  Cooling(double hot, double cold, int sweeps, const Clock& clock)
      : hot_(hot), cold_(cold), sweeps_(sweeps), clock_(clock), seconds_(clock.remaining()) {}

  // Before each sweep, with the nodes and bonds that the last has visited.
  bool goes_on(std::int64_t work) {
    if ((unseen_ += work) > kWorkPerLook) {
      unseen_ = 0;
      if (clock_.expired()) return false;
      const double used = std::isfinite(seconds_) ? 1 - clock_.remaining() / seconds_ : 0;
      late_ = (used - kGrace) / (1 - 2 * kGrace);
    }
    progress_ = std::max(1.0 * sweep_++ / sweeps_, late_);
    return progress_ < 1;
  }

  float half_temperature() const {
    return static_cast<float>(hot_ * std::pow(cold_ / hot_, progress_) / 2);
  }

 private:
  static constexpr std::int64_t kWorkPerLook = 20'000;  // well under a millisecond
  static constexpr double kGrace = 0.05;  // of the time: spared at the end, and unwatched at first

  double hot_, cold_;
  int sweeps_, sweep_ = 0;
  const Clock& clock_;
  double seconds_, late_ = 0, progress_ = 0;
  std::int64_t unseen_ = 0;
};

}  // namespace crosscut
