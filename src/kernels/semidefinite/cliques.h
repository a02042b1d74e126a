// Clique inequalities: a sum of an odd number of signed spins has a square of at least 1.
// Three of them make a triangle inequality, five a pentagonal one, and so on.
#pragma once

#include <array>

#include "graph/graph.h"

namespace crosscut {

// A literal is twice its node, plus 1 if it is negated. It may be repeated.
struct Clique {
  static constexpr int kMostLiterals = 11;

  std::int16_t size = 0;
  std::array<std::int16_t, kMostLiterals> literals{};

  int node(int i) const { return literals[i] >> 1; }
  float sign(int i) const {
    static constexpr float kSigns[] = {1, -1};
    return kSigns[literals[i] & 1];
  }
  void add(int literal) { literals[size++] = static_cast<std::int16_t>(literal); }
  auto operator<=>(const Clique&) const = default;
};

struct PricedCliques {
  Vector<Clique> cliques;
  Vector<float> prices;
};

// With each literal replaced by its image. Opposite literals cancel, and equal cliques merge.
PricedCliques rename_cliques(const PricedCliques& old, std::span<const int> image);

// The sum of price * b b^T, where b holds a clique's coefficients.
Vector<double> clique_matrix(int nodes, std::span<const Clique> cliques,
                             std::span<const double> prices);

struct Separation {
  int most;     // new cliques
  int trials;   // local searches, each from one of the old cliques
  int largest;  // literals
  float least_violation;
};

// The old cliques that have a price, and those that the Gram matrix violates most. Smallest first.
PricedCliques renew_cliques(int nodes, std::span<const float> gram, const PricedCliques& old,
                            const Separation& effort, std::uint64_t seed);

}  // namespace crosscut
