// The heaviest independent sets, by branch and bound on bit sets (San Segundo and others).
#pragma once

#include "exhaustive/search.h"

namespace crosscut {

// A set costs minus its weight.
class IndependentSets {
 public:
  // Row v of `conflicts` has a flag for each node. Those that come first are covered first.
  IndependentSets(std::span<const Weight> weight, std::span<const bool> conflicts);

  // No set costs less. Only before the first `resume`.
  Weight bound();

  // It finds only sets that cannot grow by a node that is still allowed.
  Stretch resume(Weight most, std::int64_t work);

 private:
  using Word = std::uint64_t;
  struct Branch {
    int node;
    Weight bound;  // on the sets of this node, those listed before it and those not listed
  };
  struct Level {
    Vector<Word> allowed;
    Vector<Branch> branches;
    Weight weight = 0;
    int chosen = kNone;  // by the level above
  };

  const Word* conflicts(int v) const { return &conflicts_[std::size_t{1} * v * words_]; }
  void cover(Level& level, Weight enough);

  int words_, depth_ = -1;
  bool has_begun_ = false;
  Vector<Weight> weight_, uncovered_;
  Vector<Word> conflicts_, left_, fitting_;
  Vector<int> clique_;
  Vector<Level> levels_;
  std::int64_t work_ = 0;
};

}  // namespace crosscut
