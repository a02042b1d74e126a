#include "tables/diffusion.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace crosscut {
namespace {

// These figures are binary logarithms of masses.
constexpr float kActive = 12;  // lighter rows are left out, and are nearly all rows once it is cold
constexpr float kReach =
    3.5f;  // what one link may add to a mass, so that the rows left out stay light
constexpr float kSteepest = -30, kLightest = -90;  // their sum keeps products clear of denormals
constexpr float kLeastMass = 0x1p-90f;
// As in SOR. It speeds up the slow shifts across the graph; the last round settles without it.
constexpr float kOverRelaxation = 1.75f;

constexpr int kWidth = 4;  // most separators have no more patterns, so wider vectors would idle
using Floats = float __attribute__((vector_size(4 * kWidth)));
using Integers = std::int32_t __attribute__((vector_size(4 * kWidth)));

Floats splat(float x) { return Floats{} + x; }
Floats larger(Floats a, Floats b) { return a > b ? a : b; }

// Both err by about 1e-4, which only steers the ascent.
Floats quick_log2(Floats x) {
  const auto bits = reinterpret_cast<Integers>(x);
  const Floats m = reinterpret_cast<Floats>((bits & 0x7fffff) | 0x3f800000) - 1;
  const Floats curve = 0.43807325f + m * (-0.23669342f + m * 0.08030730f);
  return __builtin_convertvector((bits >> 23) - 127, Floats) + m + m * (1 - m) * curve;
}

Floats quick_exp2(Floats x) {
  const auto whole = __builtin_convertvector(x + 127, Integers);
  const Floats f = x + 127 - __builtin_convertvector(whole, Floats);
  const Floats curve = 0.30410983f + f * (0.06543784f + f * 0.01368403f);
  return reinterpret_cast<Floats>(whole << 23) * (1 + f - f * (1 - f) * curve);
}

// The rows near their table's minimum, with their masses.
class ActiveRows {
 public:
  ActiveRows(const Tables& tables, double unit) : tables_(tables), unit_(unit) {
    const auto limit = static_cast<Weight>(kActive * unit);
    const auto per_slack = static_cast<float>(-1 / unit);
    for (const Tables::Bag& bag : tables.bags()) {
      for (int r = 0; r < length(bag.rows); ++r) {
        if (bag.slack[r] > limit) continue;
        row_.push_back(r);
        mass_.push_back(quick_exp2(splat(static_cast<float>(bag.slack[r]) * per_slack))[0]);
      }
      first_row_.push_back(length(row_));
    }
    for (const Tables::Separator& separator : tables.separators()) add(separator);
  }

  // A vector of patterns costs as much as this many rows, with its logarithm and its exponential.
  std::int64_t entries() const { return length(entry_) + std::int64_t{12} * length(moved_); }

  // Moves each bag's shares of the patterns toward their geometric mean.
  void equalise(int s, float relaxation) {
    const auto [first_link, links, vectors, first_moved, _] = parts_[s];
    Floats* const moved = moved_.data() + first_moved;
    Floats* const level = scratch_.data();
    Floats* const whole = level + links * vectors;
    for (int j = 0; j < links; ++j) {
      Floats* const own = level + j * vectors;
      std::fill_n(own, vectors, splat(kLeastMass));
      for_each_row(first_link + j, own, [](float mass, float& of_pattern) { of_pattern += mass; });
      const Floats sum = std::accumulate(own, own + vectors, Floats{});
      whole[j] = quick_log2(splat(sum[0] + sum[1] + sum[2] + sum[3]));
      for (int k = 0; k < vectors; ++k) own[k] = quick_log2(own[k]) - whole[j];
    }
    const float share = 1 / static_cast<float>(links);
    for (int k = 0; k < vectors; ++k) {
      Floats mean{}, farthest = splat(kReach);
      for (int i = k; i < links * vectors; i += vectors) mean += share * level[i];
      for (int i = k; i < links * vectors; i += vectors) {
        level[i] = moved[i] + relaxation * (mean - level[i]);
        farthest = larger(farthest, level[i]);
      }
      const Floats within_reach = kReach / farthest;
      for (int j = 0, i = k; j < links; ++j, i += vectors) {
        const Floats before = std::exchange(moved[i], level[i] * within_reach);
        const Floats step = larger(moved[i] - before - whole[j], splat(kSteepest));
        level[i] = quick_exp2(-larger(-step, splat(kLightest)));
      }
    }
    for (int j = 0; j < links; ++j) {
      for_each_row(first_link + j, level + j * vectors,
                   [](float& mass, float factor) { mass = std::max(mass * factor, kLeastMass); });
    }
  }

  void send(Tables& tables) const {
    Vector<Weight> amounts;
    for (int s = 0; s < length(parts_); ++s) {
      const auto [_, links, vectors, first_moved, first_pattern] = parts_[s];
      const int end = s + 1 < length(parts_) ? parts_[s + 1].first_pattern : length(pattern_);
      amounts.resize(links);
      for (int k = 0; k < end - first_pattern; ++k) {
        for (int j = 0; j < links; ++j) {
          const float moved = moved_[first_moved + j * vectors + k / kWidth][k % kWidth];
          amounts[j] = static_cast<Weight>(-unit_ * moved);
        }
        tables.shift(s, pattern_[first_pattern + k], amounts);
      }
    }
  }

 private:
  // Of a separator, and of a link. Links are numbered separator by separator.
  struct Part {
    int first_link, links, vectors, first_moved, first_pattern;
  };
  struct View {
    int first_row, rows, first_entry;
  };

  void for_each_row(int link, Floats* by_pattern, auto visit) {
    const auto [first_row, rows, first_entry] = views_[link];
    float* const mass = mass_.data() + first_row;
    const std::uint16_t* const entry = entry_.data() + first_entry;
    for (int r = 0; r < rows; ++r) visit(mass[r], reinterpret_cast<float*>(by_pattern)[entry[r]]);
  }

  void add(const Tables::Separator& separator) {
    const int first = length(pattern_), links = length(separator.links);
    number_.assign(separator.patterns.size(), kNone);
    for (int l : separator.links) {
      const Tables::Link& link = tables_.links()[l];
      const int begin = first_row_[link.bag], end = first_row_[link.bag + 1];
      views_.push_back({begin, end - begin, length(entry_)});
      for (int i = begin; i < end; ++i) {
        const int k = link.entry[row_[i]];
        if (number_[k] == kNone) {
          number_[k] = length(pattern_) - first;
          pattern_.push_back(k);
        }
        entry_.push_back(static_cast<std::uint16_t>(number_[k]));
      }
    }
    const int vectors = (length(pattern_) - first + kWidth - 1) / kWidth;
    parts_.push_back({separator.links.front(), links, vectors, length(moved_), first});
    moved_.resize(moved_.size() + links * vectors);
    scratch_.resize(std::max(length(scratch_), links * (vectors + 1)));
  }

  const Tables& tables_;
  const double unit_;  // the slack that halves a mass
  Vector<int> row_, first_row_{0}, pattern_, number_;
  Vector<Part> parts_;
  Vector<View> views_;
  Vector<std::uint16_t> entry_;
  Vector<float> mass_;
  Vector<Floats> moved_, scratch_;
};

}  // namespace

std::int64_t diffuse(Tables& tables, double temperature, int rounds, const Clock& clock) {
  if (tables.bound() == kForbidden) return 0;
  ActiveRows active(tables, temperature * std::numbers::ln2);
  const int count = length(tables.separators());
  for (int round = 0; round < rounds; ++round) {
    clock.check();
    const float relaxation = round + 1 < rounds ? kOverRelaxation : 1;
    for (int s = 0; s < count; ++s) active.equalise(s, relaxation);
  }
  active.send(tables);
  tables.update();
  return active.entries();
}

}  // namespace crosscut
