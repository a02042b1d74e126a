#include "bound/lagrangian.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace crosscut {
namespace {

constexpr int kLasting = -1;
// A smaller violation moves no price. It is mostly the fading memory of old states, and prices
// that stand still let the matcher keep its work.
constexpr double kLeastSlope = 0.01;
constexpr double kStride = 0.7;  // the longest move of a price, in mean weights

// A collision only loses a cycle.
std::uint64_t hash(std::span<const int> cycle) {
  std::uint64_t value = 0;
  for (int term : cycle) value = (value ^ (value >> 29) ^ (term + 1u)) * 0x9e3779b97f4a7c15u;
  return value;
}

double violation(std::span<const int> cycle, const auto& states) {
  float sum = 2 - length(cycle);
  for (int term : cycle) sum += sign_of(term) * states[term >> 1];
  return sum;
}

}  // namespace

Lagrangian::Lagrangian(Graph graph, std::span<const Weight> weight, const Rotation& rotation)
    : mean(weight.size()),
      relaxation_(std::move(graph), rotation),
      weight_(weight.begin(), weight.end()),
      cost_(weight_) {
  for (Weight w : weight) total_ += std::abs(static_cast<double>(w));
}

void Lagrangian::clear_cycles() {
  cycles_ = {};
  rows_.clear();
  hashes_.clear();
}

void Lagrangian::add_cycles(const PricedCycles& priced, bool lasting) {
  const auto& [cycles, prices] = priced;
  for (int i = 0; i < cycles.count(); ++i) {
    if (!hashes_.insert(hash(cycles[i])).second) continue;
    cycles_.add(cycles[i]);
    rows_.push_back({prices[i], lasting ? kLasting : 0});
  }
}

void Lagrangian::drop_idle_cycles(int calls) {
  CycleList kept;
  for (int i = 0; i < cycles_.count(); ++i) {
    Row row = rows_[i];
    if (row.idle != kLasting) row.idle = row.price > 0 ? 0 : row.idle + 1;
    if (row.idle >= calls) {
      hashes_.erase(hash(cycles_[i]));
    } else {
      rows_[kept.count()] = row;
      kept.add(cycles_[i]);
    }
  }
  rows_.resize(kept.count());
  cycles_ = std::move(kept);
}

PricedCycles Lagrangian::priced_cycles() const {
  PricedCycles priced;
  for (int i = 0; i < cycles_.count(); ++i) {
    if (rows_[i].price < 0.5) continue;
    priced.cycles.add(cycles_[i]);
    priced.prices.push_back(rows_[i].price);
  }
  return priced;
}

Weight Lagrangian::try_prices(double rise, float lead, const Clock& clock) {
  Vector<float> ahead(mean.size());
  for (int e = 0; e < length(mean); ++e)
    ahead[e] = mean[e] + lead * (relaxation_.states()[e] - mean[e]);
  // A long cycle moves many costs, so its price moves less.
  double norm = 0;
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    row.slope = violation(cycles_[i], ahead);
    if (std::abs(row.slope) < kLeastSlope || (row.slope < 0 && row.price == 0)) row.slope = 0;
    norm += row.slope * row.slope / length(cycles_[i]);
  }
  const double reach = norm > 0 ? rise / norm : 0,
               stride = kStride * total_ / std::max(length(weight_), 1);
  double burden = 0;
  for (int i = 0; i < cycles_.count(); ++i) {
    Row& row = rows_[i];
    const double move = std::clamp(reach * row.slope / length(cycles_[i]), -stride, stride);
    row.trial = std::max(row.price + move, 0.0);
    burden += row.trial * length(cycles_[i]);
  }
  // The costs' magnitudes must stay within the matcher's limit. Rounding down keeps them there.
  const double room = std::max(0.999 * static_cast<double>(kMaxTotalWeight) - total_, 0.0);
  const double scale = burden > room ? room / burden : 1;

  cost_ = weight_;
  Weight constant = 0;
  for (int i = 0; i < cycles_.count(); ++i) {
    const auto price = static_cast<Weight>(rows_[i].trial *= scale);
    if (price == 0) continue;
    for (int term : cycles_[i]) cost_[term >> 1] += sign_of(term) * price;
    constant += price * (length(cycles_[i]) - 2);
  }
  return relaxation_.minimise(cost_, clock) - constant;
}

bool Lagrangian::fell_short() const {
  double agreement = 0;
  for (int i = 0; i < cycles_.count(); ++i)
    if (rows_[i].slope != 0)
      agreement += rows_[i].slope * violation(cycles_[i], relaxation_.states());
  return agreement >= 0;
}

void Lagrangian::blend(double price_share, float state_share) {
  // A price on its way out goes at once: only at zero can the gap close exactly.
  for (Row& row : rows_)
    row.price =
        row.trial == 0 && price_share > 0 ? 0 : std::lerp(row.price, row.trial, price_share);
  const Vector<Sign>& states = relaxation_.states();
  const Vector<Sign>& fixed = relaxation_.fixed();
  for (int e = 0; e < length(mean); ++e)
    mean[e] = fixed[e] ? fixed[e] : mean[e] + state_share * (states[e] - mean[e]);
}

Vector<float> Lagrangian::blame(std::span<const Sign> states) const {
  Vector<float> blame(mean.size());
  for (int i = 0; i < cycles_.count(); ++i) {
    const double share = -rows_[i].price * violation(cycles_[i], states) / length(cycles_[i]);
    for (int term : cycles_[i]) blame[term / 2] += static_cast<float>(share);
  }
  return blame;
}

Vector<float> Lagrangian::stiffness() const {
  const auto per_weight = static_cast<float>(length(weight_) / std::max(total_, 1.0));
  const Vector<Weight> reduced = relaxation_.reduced_costs();
  Vector<float> stiffness(mean.size());
  for (int e = 0; e < length(mean); ++e) {
    // A price within the reduced cost is sure to leave the dual solution feasible.
    const float hold = 0.5f * static_cast<float>(cost_[e]) + 1.5f * static_cast<float>(reduced[e]);
    stiffness[e] = relaxation_.fixed()[e] ? std::numeric_limits<float>::infinity()
                                          : -hold * mean[e] * per_weight;
  }
  return stiffness;
}

}  // namespace crosscut
