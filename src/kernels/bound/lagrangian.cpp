#include "bound/lagrangian.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace crosscut {
namespace {

constexpr int kLasting = -1;  // in place of a row's idle count
// A smaller violation moves no price. It is mostly the fading memory of old states, and prices
// that stand still let the matcher keep its work.
constexpr double kLeastSlope = 0.01;
// The longest move of a price, in mean weights. A longer one turns edges and so overshoots.
constexpr double kStride = 0.7;
constexpr double kLeastPrice = 0.5;  // in units of weight; a smaller one rounds to nothing
// The parts of an edge's cost and reduced cost in its stiffness. A price within the reduced cost is
// sure to leave the dual solution feasible, so that counts for more.
constexpr float kCostShare = 0.5f, kReducedCostShare = 1.5f;

}  // namespace

Lagrangian::Lagrangian(Graph graph, std::span<const Weight> weight, const Rotation& rotation)
    : mean(weight.size()),
      relaxation_(std::move(graph), rotation),
      weight_(weight.begin(), weight.end()),
      cost_(weight_),
      room_(room_for_prices(weight)) {
  for (Weight w : weight) total_ += std::abs(static_cast<double>(w));
}

void Lagrangian::retire(int row) {
  if (rows_[row].used > 0) retired_.add(cycles_[row], rows_[row].used);
}

void Lagrangian::clear_cycles() {
  for (int i = 0; i < cycles_.count(); ++i) retire(i);
  cycles_ = {};
  rows_.clear();
  hashes_.clear();
  earlier_.clear();
}

void Lagrangian::add_cycles(const PricedCycles& priced, bool lasting) {
  const auto& [cycles, prices] = priced;
  for (int i = 0; i < cycles.count(); ++i) {
    if (!hashes_.insert(hash(cycles[i])).second) continue;
    cycles_.add(cycles[i]);
    rows_.push_back({.price = prices[i], .idle = lasting ? kLasting : 0, .trial = prices[i]});
  }
}

void Lagrangian::drop_idle_cycles(int calls) {
  CycleList<Term> kept;
  for (int i = 0; i < cycles_.count(); ++i) {
    Row row = rows_[i];
    if (row.idle != kLasting) row.idle = row.price > 0 ? 0 : row.idle + 1;
    if (row.idle >= calls) {
      retire(i);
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
  for (int i = 0; i < cycles_.count(); ++i)
    if (rows_[i].price >= kLeastPrice) priced.add(cycles_[i], rows_[i].price);
  return priced;
}

CyclesWith<Weight> Lagrangian::terms() const {
  CyclesWith<Weight> terms = retired_;
  for (int i = 0; i < cycles_.count(); ++i)
    if (rows_[i].used > 0) terms.add(cycles_[i], rows_[i].used);
  return terms;
}

void Lagrangian::Row::aim(double violation) {
  slope = std::abs(violation) < kLeastSlope || (violation < 0 && price == 0) ? 0 : violation;
}

// A price on its way out goes at once: only at zero can the gap close exactly.
void Lagrangian::Row::accept(double share) {
  price = trial == 0 && share > 0 ? 0 : std::lerp(price, trial, share);
}

double Lagrangian::moved(double price, double move) const {
  const double stride = kStride * total_ / std::max(length(weight_), 1);
  return std::max(price + std::clamp(move, -stride, stride), 0.0);
}

Weight Lagrangian::try_prices(double rise, float extrapolation, const Clock& clock) {
  Vector<float> ahead(mean.size());
  for (int e = 0; e < length(mean); ++e)
    ahead[e] = mean[e] + extrapolation * (relaxation_.states()[e] - mean[e]);
  // A long cycle moves many costs, so its price moves less.
  double norm = 0;
  for (int i = 0; i < cycles_.count(); ++i) {
    rows_[i].aim(violation(cycles_[i], ahead));
    norm += rows_[i].slope * rows_[i].slope / length(cycles_[i]);
  }
  const double step_size = norm > 0 ? rise / norm : 0;
  for (int i = 0; i < cycles_.count(); ++i)
    rows_[i].trial = moved(rows_[i].price, step_size * rows_[i].slope / length(cycles_[i]));
  return solve_trial(clock);
}

Weight Lagrangian::solve_trial(const Clock& clock) {
  double added_cost = 0;
  for (int i = 0; i < cycles_.count(); ++i) added_cost += rows_[i].trial * length(cycles_[i]);
  // The costs' magnitudes must stay within the matcher's limit. Rounding down keeps them there.
  const double scale = added_cost > room_ ? room_ / added_cost : 1;

  cost_ = weight_;
  Weight constant = 0;
  for (int i = 0; i < cycles_.count(); ++i) {
    const auto price = static_cast<Weight>(rows_[i].trial *= scale);
    if (price == 0) continue;
    for (Term term : cycles_[i]) cost_[term.edge()] += term.sign() * price;
    constant += price * (length(cycles_[i]) - 2);
  }
  const Weight minimum = relaxation_.minimise(cost_, clock);
  for (Row& row : rows_) row.used = static_cast<Weight>(row.trial);
  retired_ = {};
  return minimum - constant;
}

bool Lagrangian::fell_short() const {
  double agreement = 0;
  for (int i = 0; i < cycles_.count(); ++i)
    if (rows_[i].slope != 0)
      agreement += rows_[i].slope * violation(cycles_[i], relaxation_.states());
  return agreement >= 0;
}

void Lagrangian::blend(double price_share, float state_share) {
  for (Row& row : rows_) row.accept(price_share);
  const Vector<Sign>& states = relaxation_.states();
  const Vector<Sign>& fixed = relaxation_.fixed();
  for (int e = 0; e < length(mean); ++e)
    mean[e] = fixed[e] ? fixed[e] : mean[e] + state_share * (states[e] - mean[e]);
}

Vector<float> Lagrangian::slackness(std::span<const Sign> states) const {
  Vector<float> slackness(mean.size());
  for (int i = 0; i < cycles_.count(); ++i) {
    const double share = -rows_[i].price * violation(cycles_[i], states) / length(cycles_[i]);
    for (Term term : cycles_[i]) slackness[term.edge()] += static_cast<float>(share);
  }
  return slackness;
}

Vector<float> Lagrangian::stiffness() {
  const auto per_weight = static_cast<float>(length(weight_) / std::max(total_, 1.0));
  const Vector<Weight>& reduced = relaxation_.reduced_costs();
  Vector<float> stiffness(mean.size());
  for (int e = 0; e < length(mean); ++e) {
    const float force = kCostShare * static_cast<float>(cost_[e]) +
                        kReducedCostShare * static_cast<float>(reduced[e]);
    stiffness[e] = relaxation_.fixed()[e] ? std::numeric_limits<float>::infinity()
                                          : -force * mean[e] * per_weight;
  }
  return stiffness;
}

}  // namespace crosscut
