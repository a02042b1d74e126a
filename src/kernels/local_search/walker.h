// Searches that move one state and keep what each flip would gain, in floats. They prove nothing.
#pragma once

#include "local_search/landscape.h"

namespace crosscut {

struct Walked {
  Spins spins;        // the lowest that was seen
  std::int64_t work;  // registers and bonds visited
};

// Holds no state of a search, so threads can share one.
class Walker {
 public:
  // A dense one keeps a full matrix, whose rows it adds a register at a time.
  Walker(const Graph& graph, std::span<const Weight> weight, bool is_dense);

  int nodes() const { return nodes_; }

  // Always takes the best flip, but none that was made in the last `tenure` steps or so.
  Walked tabu(const Spins& start, int tenure, std::int64_t work, std::uint64_t seed,
              const Clock& clock) const;

  // A rejected flip costs next to nothing here, which suits dense graphs.
  Walked anneal(const Spins& start, double hot, double cold, int sweeps, std::uint64_t seed,
                const Clock& clock) const;

 private:
  class Position;

  int nodes_, padded_;
  Vector<int> start_;
  Vector<std::pair<int, float>> bonds_;
  Vector<float> matrix_;
};

}  // namespace crosscut
