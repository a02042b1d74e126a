// Sums over the even subgraphs of an embedded graph, as signed sums of Pfaffians.
//
// Edge e is a path of four variables, 4e to 4e + 3, whose ends are its darts. The darts of a node
// form a clique of ones, whose even principal Pfaffians are all 1. So the perfect matchings that
// use the middle of the paths of an even subgraph add up to 1 or -1, and signs on the edges settle
// which. The nodes are joined by nested dissection, and the way back down the same tree gives each
// edge's marginal, after C. K. Thomas and A. A. Middleton, Phys. Rev. E 80, 046708 (2009).
//
// Every result comes with a bound on its error (envelope.h). The caller raises the precision until
// that bound is small enough.
#pragma once

#include <array>
#include <limits>
#include <tuple>

#include "graph/graph.h"

namespace crosscut::counting {

// The nodes in an order whose halves, and their halves, have few edges between them.
Vector<int> dissection(const Graph& graph, const Clock& clock);

// Where a long double is not x87's, it is a mere double, or no quicker than fixed point.
constexpr int kDoubleBits = 53;
constexpr int kExtendedBits = std::numeric_limits<long double>::digits == 64 ? 64 : kDoubleBits;
constexpr int kMostBits = 1 << 18;  // a row of products still fits between two looks at the clock

struct PfaffianSum {
  Graph graph;
  Vector<int> order;            // a dissection
  Vector<Vector<int>> around;   // each node's darts, in turn
  Vector<double> log_weight;    // of each edge: when its spins agree, and when they differ
  Vector<char> negated;         // of each edge: whether the latter weight is negative
  Vector<Sign> signs;           // of each edge, in each term
  Vector<double> coefficients;  // of each term
  int bits = kDoubleBits;       // or kExtendedBits; any other number means fixed point

  // The mean over all spins of the weights' product, as doubles that add up to it; a bound on its
  // error; and the binary exponent of their unit. A tilt needs fixed point, and multiplies each
  // weight by 1 + y + y^2 / 2, where y = tilt * log_weight is at most 1 in magnitude.
  using Total = std::tuple<std::array<double, 8>, double, std::int64_t>;
  Total total(const Clock& clock, double tilt) const;

  // The mean state of each asked edge, and a bound on their errors. It gives up beyond `allowed`.
  std::pair<Vector<double>, double> means(std::span<const bool> asked, double allowed,
                                          const Clock& clock) const;

  // For each seed, a row with the drawn states of the asked edges, which are a forest. The row is
  // the same at any precision, or else all 0 if the error of a probability could have changed it.
  Vector<Sign> draw(std::span<const bool> asked, std::span<const std::uint64_t> seeds,
                    const Clock& clock) const;
};

}  // namespace crosscut::counting
