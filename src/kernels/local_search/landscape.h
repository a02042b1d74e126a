// Heuristics that lower the energy of spins. They prove nothing.
#pragma once

#include "graph/clock.h"
#include "graph/graph.h"

namespace crosscut {

using Spins = Vector<Sign>;

// Holds no state of a search, so threads can share one.
class Landscape {
 public:
  Landscape(const Graph& graph, std::span<const Weight> weight);

  int nodes() const { return length(start_) - 1; }
  Weight energy(const Spins& spins) const;

  // Flips single spins while that gains.
  void descend(Spins& spins) const;

  // Takes from `other` each cluster in which it does better. The result is worse than neither.
  Spins recombine(Spins spins, Spins other) const;

  // Simulated annealing of several replicas from random spins, which are then recombined.
  Spins anneal(double hot, double cold, int sweeps, std::uint64_t seed, const Clock& clock) const;

 private:
  struct Bond {
    int head;
    Weight weight;
  };

  std::span<const Bond> bonds(int v) const {
    return {bonds_.data() + start_[v], bonds_.data() + start_[v + 1]};
  }
  Weight field(int v, const Spins& spins) const;
  void flip_clusters(Spins& spins, const Spins& other) const;

  Vector<int> start_;
  Vector<Bond> bonds_;
};

}  // namespace crosscut
