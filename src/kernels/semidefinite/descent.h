// The semidefinite relaxation in Burer and Monteiro's form: a unit vector for each spin.
#pragma once

#include "semidefinite/cliques.h"

namespace crosscut {

// A symmetric matrix, row by row.
struct SparseMatrix {
  std::span<const int> start, columns;
  std::span<const float> values;

  int size() const { return length(start) - 1; }
};

struct Descent {
  int rounds, steps;  // of the prices; of L-BFGS in each round
  float penalty;      // on a triangle's violation
};

constexpr int kLowRank = 32, kHighRank = 48;

// The method of multipliers on half of <weights, V V^T>, subject to the cliques. Moves the vectors
// and the prices, and returns the multipliers of the vectors' unit lengths.
Vector<float> descend(const SparseMatrix& weights, PricedCliques& priced, std::span<float> vectors,
                      const Descent& descent, const Clock& clock);

}  // namespace crosscut
