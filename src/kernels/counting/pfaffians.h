// Sums over the even subgraphs of an embedded graph, as signed sums of Pfaffians.
//
// Edge e is a path of four variables, 4e to 4e + 3, whose ends are its darts. The darts of a node
// form a clique of ones, whose even principal Pfaffians are all 1. So the perfect matchings that
// use the middle of the paths of an even subgraph add up to 1 or -1, and signs on the edges settle
// which. The nodes are joined by nested dissection, and the way back down the same tree gives each
// edge's marginal, after C. K. Thomas and A. A. Middleton, Phys. Rev. E 80, 046708 (2009).
//
// Everything is computed again for two *twins*, whose weights are off at random, to show where
// digits have cancelled. The near twin is off by a few ulps, so its own rounding shows too. But its
// few ulps can vanish or cancel by chance. Those of the far twin, kFar times as many, hardly can.
#pragma once

#include <array>

#include "graph/graph.h"

namespace crosscut::counting {

// The nodes in an order whose halves, and their halves, have few edges between them.
Vector<int> dissection(const Graph& graph, const Clock& clock);

constexpr double kFar = 0x1p16;

struct PfaffianSum {
  Graph graph;
  Vector<int> order;            // a dissection
  Vector<Vector<int>> around;   // each node's darts, in turn
  Vector<double> weight;        // of each edge: when its spins agree, and when they differ
  Vector<Sign> signs;           // of each edge, in each term
  Vector<double> coefficients;  // of each term
  bool quadruple = false;       // the precision; else double
  std::uint64_t seed = 0;

  // The mean over all spins of the weights' product: mantissa and binary exponent; then the twins'.
  std::array<double, 6> total(const Clock& clock) const;

  // A row with the mean state of each asked edge, or else a row of drawn states for each read; the
  // asked edges are then a forest. Also the largest doubt about a probability.
  std::pair<Vector<double>, double> states(std::span<const bool> asked, int reads,
                                           const Clock& clock) const;
};

}  // namespace crosscut::counting
