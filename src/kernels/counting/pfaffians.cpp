#include "counting/pfaffians.h"

#include <functional>
#include <random>

#include "counting/semirings.h"
#include "counting/skew_form.h"
#include "graph/random.h"

namespace crosscut::counting {
namespace {

using EdgeWeight = std::array<Scaled<double>, 2>;  // when its spins agree, and when they differ

Scaled<double> exponential(double power) {
  if (std::isinf(power)) return 0;
  const Wide wide = Wide::exp(power);
  return {wide.mantissa, wide.exponent * std::ilogb(Wide::kBase)};
}

EdgeWeight held(int side) { return {1.0 - side, 1.0 * side}; }

// The probability that an edge's spins agree.
struct Chance {
  double value, error;
};

// Part [low, high) of the order is split at its middle.
template <class Real>
class Factorisation {
 public:
  using Form = SkewForm<Real>;
  using Forms = Vector<Form>;  // one for each term

  Factorisation(const PfaffianSum& sum, const Clock& clock)
      : sum_(sum), clock_(clock), terms_(length(sum.coefficients)), nodes_(sum.graph.nodes) {
    for (int e = 0; e < sum.graph.edges(); ++e) {
      weight_.push_back(
          {exponential(sum.log_weight[2 * e]), exponential(sum.log_weight[2 * e + 1])});
      if (sum.negated[e]) weight_[e][1].mantissa *= -1;
    }
  }

  PfaffianSum::Total total(double tilt) {
    tilt_ = tilt;
    const auto [middle, radius] = combined([&](int term) { return inside(term, 0, nodes_); });
    const std::int64_t unit = std::max(middle.exponent, radius.exponent);
    Real rest = middle.in_units_of(unit);
    std::tuple_element_t<0, PfaffianSum::Total> digits;
    for (double& digit : digits) rest -= Real(digit = static_cast<double>(rest));
    return {digits, radius.in_units_of(unit) + std::pow(kLastDigits, digits.size()), unit};
  }

  std::pair<Vector<double>, double> means(std::span<const bool> asked, double allowed) {
    Vector<double> mean(weight_.size());
    double error = 0;
    store();
    walk(asked, [&](int e, Chance agrees) {
      mean[e] = 2 * agrees.value - 1;
      error = std::max(error, 2 * agrees.error);
      return error <= allowed;
    });
    return {std::move(mean), error};
  }

  Vector<Sign> draw(std::span<const bool> asked, std::span<const std::uint64_t> seeds) {
    const Vector<EdgeWeight> given = weight_;
    Vector<Sign> states(seeds.size() * given.size());
    store();
    for (std::size_t read = 0; read < seeds.size(); ++read) {
      const auto row = std::span(states).subspan(read * given.size(), given.size());
      std::mt19937_64 random(seeds[read]);
      weight_ = given;
      const bool is_sure = walk(asked, [&](int e, Chance agrees) {
        const double excess = uniform(random) - agrees.value;
        row[e] = excess < 0 ? 1 : -1;
        weight_[e] = held(excess >= 0);
        return std::abs(excess) > agrees.error || agrees.error < 2 * kLastDigits;
      });
      if (!is_sure) std::ranges::fill(row, 0);
    }
    return states;
  }

 private:
  static constexpr double kLastDigits = 0x1p-49;  // what handing out a double may add to an error

  using Visit = std::function<bool(int edge, Chance agrees)>;  // returns whether to go on
  struct Stop {};

  // A tilt adds under 4 units of dust to an entry, of the 32 or more that `reduce` allows its row.
  Real half_weight(int e, int side) const {
    const Real half = shifted(Real(weight_[e][side].mantissa), weight_[e][side].exponent - 1);
    if (tilt_ == 0 || weight_[e][side].mantissa == 0) return half;
    const Real y(tilt_ * sum_.log_weight[2 * e + side]);
    return half + half * (y + shifted(y * y, -1));
  }

  // The node's clique, and the paths of the edges that begin there.
  Form leaf(int term, int node) const {
    const Vector<int>& darts = sum_.around[node];
    auto id_of = [](int dart) { return 2 * dart + dart % 2; };
    Vector<Variable> variables;
    variables.reserve(4 * darts.size());
    for (int dart : darts) {
      if (dart % 2) variables.push_back({id_of(dart), false, true});
      for (int k = 0; dart % 2 == 0 && k < 4; ++k)
        variables.push_back({2 * dart + k, true, k == 3});
    }
    std::ranges::sort(variables, {}, &Variable::id);
    Vector<int> place(darts.size());
    for (int i = 0; i < length(darts); ++i)
      place[i] = std::ranges::find(variables, id_of(darts[i]), &Variable::id) - variables.begin();
    Form form(std::move(variables));
    for (int i = 0; i < length(darts); ++i) {
      for (int j = 0; j < i; ++j) form.add(place[j], place[i], 1);
      if (darts[i] % 2) continue;
      const int e = darts[i] / 2, at = place[i];
      const Real agree = half_weight(e, 0), differ = half_weight(e, 1);
      const bool is_positive = sum_.signs[term * weight_.size() + e] > 0;
      form.add(at, at + 1, agree + differ);
      form.add(at + 1, at + 2, is_positive ? agree - differ : differ - agree);
      form.add(at + 2, at + 3, 1);
    }
    form.reduce(clock_);
    return form;
  }

  Form inside(int term, int low, int high) {
    if (high - low == 1) return leaf(term, sum_.order[low]);
    const int middle = (low + high) / 2;
    if (middle % 64 == 0) clock_.check();
    Form first = inside(term, low, middle), second = inside(term, middle, high);
    Form both = Form::joined(first, second, clock_);
    if (!stored_.empty()) stored_[middle][term] = std::move(second);
    return both;
  }

  Forms joined(const Forms& a, const Forms& b) const {
    Forms both(a.size());
    for (int term = 0; term < length(a); ++term)
      both[term] = Form::joined(a[term], b[term], clock_);
    return both;
  }

  void store() {
    stored_.assign(nodes_, Forms(terms_));
    for (int term = 0; term < terms_; ++term) inside(term, 0, nodes_);
  }

  // Visits the asked edges, each with the weights that earlier visits have left. False if stopped.
  bool walk(std::span<const bool> asked, Visit visit) {
    asked_ = asked, visit_ = std::move(visit);
    try {
      descend(Forms(terms_), 0, nodes_);
    } catch (Stop) {
      return false;
    }
    return true;
  }

  // Visits the part's edges, given all outside it. Returns its forms with the new weights.
  Forms descend(const Forms& outside, int low, int high) {
    if (high - low == 1) {
      const int node = sum_.order[low];
      for (int dart : sum_.around[node])
        if (dart % 2 == 0 && asked_[dart / 2] && !visit_(dart / 2, chance(outside, node, dart / 2)))
          throw Stop();
      Forms own(outside.size());
      for (int term = 0; term < length(own); ++term) own[term] = leaf(term, node);
      return own;
    }
    const int middle = (low + high) / 2;
    if (middle % 16 == 0) clock_.check();
    const Forms first = descend(joined(outside, stored_[middle]), low, middle);
    return joined(first, descend(joined(outside, first), middle, high));
  }

  template <class Whole>
  Ball<Real> combined(Whole whole) const {
    Ball<Real> total{Real(0)};
    for (int term = 0; term < terms_; ++term)
      total = total + whole(term).pfaffian() * Ball<Real>{Real(sum_.coefficients[term])};
    return total;
  }

  Chance chance(const Forms& outside, int node, int e) {
    const EdgeWeight given = weight_[e];
    auto mass = [&](int side) {
      weight_[e] = held(side);
      return Ball<Real>{{given[side].mantissa, given[side].exponent}} * combined([&](int term) {
               return Form::joined(outside[term], leaf(term, node), clock_);
             });
    };
    const Ball<Real> part = mass(0), all = part + mass(1);
    weight_[e] = given;
    // The true share is between 0 and 1, so it is off by at most both radii over the computed
    // total.
    const std::int64_t unit = all.middle.exponent;
    const double total = static_cast<double>(all.middle.mantissa);
    const double error = (part.radius + all.radius).in_units_of(unit) / total + kLastDigits;
    if (!(total > 0 && error < 1)) return {0, INFINITY};
    return {static_cast<double>(part.middle.in_units_of(unit)) / total, error};
  }

  const PfaffianSum& sum_;
  const Clock& clock_;
  const int terms_, nodes_;
  Vector<EdgeWeight> weight_;
  double tilt_ = 0;
  Vector<Forms> stored_;  // of the second half of the part that is split at each place
  std::span<const bool> asked_;
  Visit visit_;
};

auto factorised(const PfaffianSum& sum, const Clock& clock, auto ask) {
  if (sum.bits == kDoubleBits) return ask(Factorisation<double>(sum, clock));
  if (sum.bits == kExtendedBits) return ask(Factorisation<long double>(sum, clock));
  const Fixed::Precision precision(sum.bits);
  return ask(Factorisation<Fixed>(sum, clock));
}

}  // namespace

PfaffianSum::Total PfaffianSum::total(const Clock& clock, double tilt) const {
  return factorised(*this, clock, [&](auto&& factors) { return factors.total(tilt); });
}

std::pair<Vector<double>, double> PfaffianSum::means(std::span<const bool> asked, double allowed,
                                                     const Clock& clock) const {
  return factorised(*this, clock, [&](auto&& factors) { return factors.means(asked, allowed); });
}

Vector<Sign> PfaffianSum::draw(std::span<const bool> asked, std::span<const std::uint64_t> seeds,
                               const Clock& clock) const {
  return factorised(*this, clock, [&](auto&& factors) { return factors.draw(asked, seeds); });
}

}  // namespace crosscut::counting
