// A bound on the errors of a skew-symmetric matrix, which follows it through an elimination.
//
// The errors E are within the envelope G if the Hermitian matrices G + iE and G - iE are positive
// semidefinite. Three facts make that the bound to keep:
// - It holds for any diagonal G whose entries are at least the sums of the rows of |E|.
// - Adding rows to rows, and columns to columns, does the same to G as to E. An interval for each
//   entry would grow exponentially instead.
// - A principal Pfaffian of E is at most the root of the product of G's diagonal there, by
//   Hadamard's inequality. So if the computed matrix ends as blocks with the pivots p(u, v), the
//   true Pfaffian is in the product of the balls p(u, v) +- sqrt(G[u, u] G[v, v]).
#pragma once

#include <cmath>

#include "graph/graph.h"

namespace crosscut::counting {

class Envelope {
 public:
  explicit Envelope(int size = 0) : size_(size), entries_(start(size)) {}

  // Also allows for the rounding of the sums in `add`.
  void widen(int i, double errors) { at(i, i) += errors + slack() * at(i, i); }

  // The other's rows go to the ascending `places`.
  void add(const Envelope& other, const int* places) {
    for (int i = 0; i < other.size_; ++i)
      for (int j = 0; j <= i; ++j) at(places[i], places[j]) += other.entries_[start(i) + j];
  }

  void swap(int high, int low) {
    std::swap_ranges(&at(high, 0), &at(high, low), &at(low, 0));
    for (int k = low + 1; k < high; ++k) std::swap(at(high, k), at(k, low));
    for (int k = high + 1; k < size_; ++k) std::swap(at(k, high), at(k, low));
    std::swap(at(high, high), at(low, low));
  }

  // Adds a[r] times the last row and b[r] times the one before to each other row r, and drops those
  // two. Returns their pivot's radius.
  double eliminate(const double* a, const double* b) {
    size_ -= 2;
    const double *u = &at(size_ + 1, 0), *v = &at(size_, 0);
    const double uu = u[size_ + 1], uv = u[size_], vv = v[size_];
    for (int r = 0; r < size_; ++r) {
      const double ar = a[r], br = b[r];
      const double ur = u[r] + ar * uu + br * uv, vr = v[r] + ar * uv + br * vv;
      double* __restrict row = &at(r, 0);
      const double rounding = slack() * (row[r] + ar * ar * uu + br * br * vv);
      if (ar != 0 || br != 0 || ur != 0 || vr != 0)
        for (int c = 0; c <= r; ++c) row[c] += ar * u[c] + br * v[c] + ur * a[c] + vr * b[c];
      row[r] += rounding;
    }
    return std::sqrt(uu) * std::sqrt(vv);
  }

  void shrink() {
    entries_.resize(start(size_));
    entries_.shrink_to_fit();
  }

 private:
  // G's own entry (r, c) is off by under 20 roundoffs of s[r] s[c], where s[r] is the sum of the
  // roots of the three terms in `rounding`. So 3 * 20 * size roundoffs of those terms make up for
  // it.
  double slack() const { return 0x1p-46 * (size_ + 1); }

  static std::size_t start(int row) { return std::size_t(row) * (row + 1) / 2; }
  double& at(int i, int j) { return entries_[start(i) + j]; }

  int size_;
  Vector<double> entries_;  // up to the diagonal, row by row
};

}  // namespace crosscut::counting
