// A partly eliminated Pfaffian: a number times that of a skew-symmetric matrix, to which other
// forms may still add entries. These are the fronts of a multifrontal factorisation.
//
// Each rounding counts as an error in the matrix, and goes into an envelope, in units of roundoff.
#pragma once

#include <algorithm>
#include <cmath>

#include "counting/ball.h"
#include "counting/envelope.h"

namespace crosscut::counting {

// An index of the matrix. It is in one form or two, and one of them owns it.
struct Variable {
  int id;              // the whole Pfaffian is that of the ascending ids
  bool owned;          // a form owns an even number, so forms commute
  bool open;           // another form has it too, so it cannot be a pivot yet
  double row_sum = 0;  // while its form is reduced: at least the sum of its row's magnitudes
};

template <class Real>
class SkewForm {
 public:
  SkewForm() = default;
  explicit SkewForm(Vector<Variable> ascending)
      : variables_(std::move(ascending)),
        entries_(start(length(variables_))),
        envelope_(length(variables_)) {}

  void add(int i, int j, const Real& value) { i > j ? below(i, j) += value : below(j, i) -= value; }

  // Once no variable is open, and `reduce` has run.
  const Ball<Real>& pfaffian() const { return factor_; }

  static SkewForm joined(const SkewForm& a, const SkewForm& b, const Clock& clock) {
    Vector<Variable> all;
    Vector<int> place;  // of a's variables, then of b's
    const int na = length(a.variables_), nb = length(b.variables_);
    all.reserve(na + nb);
    place.resize(na + nb);
    bool odd = false, b_has_odd = false;  // the inversions of the owned variables
    for (int i = 0, j = 0; i < na || j < nb;) {
      const bool from_a = j == nb || (i < na && a.variables_[i].id <= b.variables_[j].id);
      const bool from_b = i == na || (j < nb && b.variables_[j].id <= a.variables_[i].id);
      odd ^= from_a && a.variables_[i].owned && b_has_odd;
      b_has_odd ^= from_b && b.variables_[j].owned;
      const Variable variable = from_a ? a.variables_[i] : b.variables_[j];
      if (from_a) place[i++] = length(all);
      if (from_b) place[na + j++] = length(all);
      all.push_back(from_a && from_b ? Variable{variable.id, true, false} : variable);
    }
    SkewForm sum(std::move(all));
    sum.factor_ = a.factor_ * b.factor_;
    if (odd) negate(sum.factor_.middle.mantissa);
    for (const auto& [part, to] : {std::pair(&a, place.data()), std::pair(&b, place.data() + na)}) {
      sum.envelope_.add(part->envelope_, to);
      for (int i = 0; i < length(part->variables_); ++i)
        for (int j = 0; j < i; ++j) sum.below(to[i], to[j]) += part->entries_[start(i) + j];
    }
    sum.reduce(clock);
    return sum;
  }

  // Eliminates pairs of variables that are not open. One without a large pivot waits.
  void reduce(const Clock& clock) {
    Scratch scratch(length(variables_));
    sum_rows();
    // Each entry has been rounded once, as a sum of two weights or of two forms' entries.
    for (int i = 0; i < length(variables_); ++i)
      envelope_.widen(i, kMargin * variables_[i].row_sum + 8 * kDust * length(variables_));
    int steps = 0;
    for (int before = -1; std::exchange(before, length(variables_)) != length(variables_);)
      for (int i = length(variables_) - 1; i >= 0; i = std::min(i, length(variables_)) - 1) {
        if (variables_[i].open) continue;
        if (length(variables_) > kLarge) clock.check();
        const int j = partner(i);
        if (j == kNone) continue;
        eliminate(i, j, scratch, clock);
        if (++steps % kStepsPerSum == 0) sum_rows();
      }
    sort();
  }

 private:
  static constexpr bool kIsFloat = std::floating_point<Real>;
  static constexpr double kThreshold = 2;  // levels; how far a pivot may be below its rows' largest
  static constexpr int kLarge = 100;       // variables; a step takes longer than reading the clock
  static constexpr int kStepsPerSum = 16;  // the bounds on the rows' sums have grown loose by then
  static constexpr double kMargin = 1.01;  // for the rounding of the bounds themselves

  struct Scratch {
    explicit Scratch(int size) : a(size), b(size) {}
    Vector<double> a, b;  // each row's multipliers
  };

  static std::size_t start(int row) { return std::size_t(row) * (row - 1) / 2; }
  static double size(const Real& value) { return std::abs(static_cast<double>(value)); }
  static double dust_level() { return -precision<Real>() - kDustBits; }
  static void negate(Real& value) { value = -std::move(value); }
  Real& below(int i, int j) { return entries_[start(i) + j]; }

  void sum_rows() {
    for (int i = 0; i < length(variables_); ++i) {
      double sum = 0;
      for (int j = 0; j < i; ++j) {
        const double entry = size(below(i, j));
        sum += entry, variables_[j].row_sum += entry;
      }
      variables_[i].row_sum = sum;
    }
  }

  struct Largest {
    double any = -INFINITY, closed = -INFINITY;  // levels in a row
    int column = kNone;                          // of the latter
  };
  Largest largest(int i) const {
    Largest found;
    for (int j = 0; j < length(variables_); ++j) {
      if (j == i) continue;
      const double entry = level(entries_[start(std::max(i, j)) + std::min(i, j)]);
      found.any = std::max(found.any, entry);
      if (entry > found.closed && !variables_[j].open) found.closed = entry, found.column = j;
    }
    return found;
  }

  // Rows of mere dust pair up with each other, or they would crowd all later fronts.
  int partner(int i) const {
    const auto [any, pivot, column] = largest(i);
    if (any > dust_level()) {
      const bool is_large = pivot > dust_level() && pivot + kThreshold >= any;
      return is_large && pivot + kThreshold >= largest(column).any ? column : kNone;
    }
    for (int j = 0; j < length(variables_); ++j)
      if (j != i && !variables_[j].open && largest(j).any <= dust_level()) return j;
    return kNone;
  }

  void swap(int i, int j) {
    if (i == j) return;
    if (i < j) std::swap(i, j);
    std::swap(variables_[i], variables_[j]);
    envelope_.swap(i, j);
    std::swap_ranges(&below(i, 0), &below(i, j), entries_.data() + start(j));
    for (int k = j + 1; k < i; ++k) {
      std::swap(below(i, k), below(k, j));
      negate(below(i, k)), negate(below(k, j));
    }
    for (int k = i + 1; k < length(variables_); ++k) std::swap(below(k, i), below(k, j));
    negate(below(i, j));
  }

  void eliminate(int i, int j, Scratch& scratch, const Clock& clock) {
    const int rest = length(variables_) - 2;
    swap(std::max(i, j), rest + 1);
    swap(std::min(i, j), rest);
    const int first = variables_[rest + 1].id, second = variables_[rest].id;
    bool odd = second < first;
    for (int k = 0; k < rest; ++k)
      odd ^= variables_[k].owned && (variables_[k].id < first) != (variables_[k].id < second);
    const Real& pivot = below(rest + 1, rest);
    const Real reciprocal = level(pivot) > dust_level() ? inverse(pivot) : Real();
    const Real *u = entries_.data() + start(rest + 1), *v = entries_.data() + start(rest);
    double u_sum = 0, v_sum = 0;
    for (int c = 0; c < rest; ++c) u_sum += size(u[c]), v_sum += size(v[c]);
    // Of any row: what the absolute errors of the reciprocal and of the products can add up to.
    const double most = 1 + size(pivot) + u_sum + v_sum,
                 dust = 8 * kDust * (rest + 2) * most * most;
    for (int r = 0; r < rest; ++r) {
      if (!kIsFloat) clock.check();
      const Real a = v[r] * reciprocal, b = -(u[r] * reciprocal);
      scratch.a[r] = static_cast<double>(a), scratch.b[r] = static_cast<double>(b);
      // A multiplier takes two roundings, so that much of u[r] and v[r] is left over. A new entry
      // takes one, and its two products four each, those of the multipliers included.
      const double added = std::abs(scratch.a[r]) * u_sum + std::abs(scratch.b[r]) * v_sum;
      double errors = 2 * (size(u[r]) + size(v[r]));
      if (level(a) > -INFINITY || level(b) > -INFINITY) {
        add_rows(entries_.data() + start(r), r, a, u, b, v);
        errors += 4 * added + (variables_[r].row_sum += added);
      }
      envelope_.widen(r, kMargin * errors + dust);
    }
    envelope_.widen(rest + 1, kMargin * 2 * u_sum + dust);
    envelope_.widen(rest, kMargin * 2 * v_sum + dust);
    const double radius = kMargin * envelope_.eliminate(scratch.a.data(), scratch.b.data());
    factor_ = factor_ * Ball<Real>{odd ? -pivot : pivot, {radius, -precision<Real>()}};
    variables_.resize(rest);
  }

  void sort() {
    const int count = length(variables_);
    for (int i = 0; i < count; ++i) {
      const auto least =
          std::ranges::min_element(variables_.begin() + i, variables_.end(), {}, &Variable::id);
      swap(i, static_cast<int>(least - variables_.begin()));
    }
    entries_.resize(start(count));
    entries_.shrink_to_fit();
    envelope_.shrink();
  }

  Ball<Real> factor_{Real(1)};
  Vector<Variable> variables_;
  Vector<Real> entries_;  // below the diagonal, row by row
  Envelope envelope_;
};

}  // namespace crosscut::counting
