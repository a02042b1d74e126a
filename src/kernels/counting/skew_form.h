// A partly eliminated Pfaffian: a number times that of a skew-symmetric matrix, to which other
// forms may still add entries. These are the fronts of a multifrontal factorisation.
#pragma once

#include <algorithm>
#include <cmath>

#include "graph/graph.h"

namespace crosscut::counting {

// mantissa * 2^exponent, so that a product of many pivots stays in range.
template <class Real>
struct Scaled {
  Real mantissa = 1;
  std::int64_t exponent = 0;

  friend Scaled operator*(Scaled a, Scaled b) {
    const Real product = a.mantissa * b.mantissa;
    int shift = 0;
    std::frexp(static_cast<double>(product), &shift);
    return {product * static_cast<Real>(std::ldexp(1.0, -shift)), a.exponent + b.exponent + shift};
  }
  friend Scaled operator+(Scaled a, Scaled b) {
    if (a.mantissa == 0 || b.mantissa == 0) return a.mantissa == 0 ? b : a;
    if (a.exponent < b.exponent) std::swap(a, b);
    const int shift = std::max<std::int64_t>(b.exponent - a.exponent, -2000);
    return {a.mantissa + b.mantissa * static_cast<Real>(std::ldexp(1.0, shift)), a.exponent};
  }
};

// An index of the matrix. It is in one form or two, and one of them owns it.
struct Variable {
  int id;      // the whole Pfaffian is that of the ascending ids
  bool owned;  // a form owns an even number, so forms commute
  bool open;   // another form has it too, so it cannot be a pivot yet
};

template <class Real>
class SkewForm {
 public:
  SkewForm() = default;
  explicit SkewForm(Vector<Variable> ascending)
      : variables_(std::move(ascending)), entries_(start(length(variables_))) {}

  void add(int i, int j, Real value) { i > j ? below(i, j) += value : below(j, i) -= value; }

  // Once no variable is open, and `reduce` has run.
  Scaled<Real> pfaffian() const { return variables_.empty() ? factor_ : Scaled<Real>{0}; }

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
    if (odd) sum.factor_.mantissa = -sum.factor_.mantissa;
    for (const auto& [part, to] : {std::pair(&a, place.data()), std::pair(&b, place.data() + na)})
      for (int i = 0; i < length(part->variables_); ++i)
        for (int j = 0; j < i; ++j) sum.below(to[i], to[j]) += part->entries_[start(i) + j];
    sum.reduce(clock);
    return sum;
  }

  // Eliminates pairs of variables that are not open. One without a large pivot waits.
  void reduce(const Clock& clock) {
    for (int before = -1; std::exchange(before, length(variables_)) != length(variables_);)
      for (int i = length(variables_) - 1; i >= 0; i = std::min(i, length(variables_)) - 1) {
        if (variables_[i].open) continue;
        if (length(variables_) > kLarge) clock.check();
        if (const int j = partner(i); j != kNone) eliminate(i, j);
      }
    sort();
  }

 private:
  static constexpr double kThreshold = 0.1;  // a pivot's least share of its row's largest entry
  static constexpr int kLarge = 100;  // variables; a step takes longer than reading the clock

  static std::size_t start(int row) { return std::size_t(row) * (row - 1) / 2; }
  static double size(Real value) { return std::abs(static_cast<double>(value)); }
  Real& below(int i, int j) { return entries_[start(i) + j]; }
  Real at(int i, int j) const { return i > j ? entries_[start(i) + j] : -entries_[start(j) + i]; }

  int partner(int i) const {
    int best = kNone;
    double pivot = 1e-290, largest = 0;  // the inverse of anything smaller could overflow
    for (int j = 0; j < length(variables_); ++j) {
      const double entry = j == i ? 0 : size(at(i, j));
      largest = std::max(largest, entry);
      if (!variables_[j].open && entry > pivot) pivot = entry, best = j;
    }
    return pivot >= kThreshold * largest ? best : kNone;
  }

  void swap(int i, int j) {
    if (i == j) return;
    if (i < j) std::swap(i, j);
    std::swap(variables_[i], variables_[j]);
    std::swap_ranges(&below(i, 0), &below(i, j), entries_.data() + start(j));
    for (int k = j + 1; k < i; ++k) below(i, k) = -std::exchange(below(k, j), -below(i, k));
    for (int k = i + 1; k < length(variables_); ++k) std::swap(below(k, i), below(k, j));
    below(i, j) = -below(i, j);
  }

  void eliminate(int i, int j) {
    const int rest = length(variables_) - 2;
    swap(std::max(i, j), rest + 1);
    swap(std::min(i, j), rest);
    const int first = variables_[rest + 1].id, second = variables_[rest].id;
    bool odd = second < first;
    for (int k = 0; k < rest; ++k)
      odd ^= variables_[k].owned && (variables_[k].id < first) != (variables_[k].id < second);
    const Real pivot = below(rest + 1, rest), inverse = 1 / pivot;
    factor_ = factor_ * Scaled<Real>{odd ? -pivot : pivot};
    const Real *u = entries_.data() + start(rest + 1), *v = entries_.data() + start(rest);
    for (int r = 1; r < rest; ++r) {
      if (u[r] == 0 && v[r] == 0) continue;
      const Real ur = u[r] * inverse, vr = v[r] * inverse;
      Real* __restrict row = &below(r, 0);
      for (int c = 0; c < r; ++c) row[c] += vr * u[c] - ur * v[c];
    }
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
  }

  Scaled<Real> factor_;
  Vector<Variable> variables_;
  Vector<Real> entries_;  // below the diagonal, row by row
};

}  // namespace crosscut::counting
