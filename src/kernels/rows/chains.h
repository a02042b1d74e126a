// Simulated annealing with moves that keep rows satisfied. It proves nothing.
#pragma once

#include "rows/rows.h"

namespace crosscut {

// A node's bit is 1 if its spin is +1, which the hub's always is. A row that misses its limits by d
// costs 2 * penalty * d * (d + odd), and its limits may be any distance apart.
struct RowModel {
  Graph graph;
  Vector<Weight> weight;
  int hub;
  Rows rows;
  Vector<Sign> odd;
};

struct Annealed {
  Vector<Sign> spins;  // the lowest that broke no wall, or else the last
  std::int64_t work;   // entries and edges visited
};

// Cools from `heat` times the cost of a typical move, in so much work.
Annealed anneal_by_chains(const RowModel& model, Vector<Sign> start, double heat, std::int64_t work,
                          std::uint64_t seed, const Clock& clock);

}  // namespace crosscut
