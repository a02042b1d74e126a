// What a stretch of an elimination costs, and what to save on the way so as to recover its state.
//
// Only the last tables of a stretch are kept, and they decide its last nodes. The others are
// recomputed from checkpoints, from the last to the first. By then all later nodes are known,
// and each of them halves the tables that it was in.
#pragma once

#include "elimination/tree.h"

namespace crosscut {

// The steps for the places [begin, end), while later ones are known.
struct Schedule {
  struct Step {
    std::uint8_t room;  // for the table that goes through this step, as log2 of its bytes
    float work;
  };
  struct Stretch {
    int begin;
    double work;  // a guess at recovering its nodes
  };

  int begin, end;
  Vector<Step> steps;
  double work = 0, working_bytes = 0;

  Vector<Stretch> stretches;  // each but the first starts at a new checkpoint
  int keep_from;
  double kept_bytes = 0;
};

// Work is counted in bytes of a table in the cache that go through one operation. It and the sizes
// assume the widest vectors, so that all processors make the same choices.
class Scheduler {
 public:
  Scheduler(const EliminationTree& tree, int entry_bytes);

  // A place's table goes to its parent. That of the first child takes in those of the others.
  int parent(int place) const { return parent_[place]; }
  int first_child(int place) const { return first_child_[place]; }
  Schedule forward(int begin, int end) const;
  void keep_all(Schedule& schedule) const;
  void plan_recovery(Schedule& schedule, double spare_bytes) const;

 private:
  // The variables of a place's table as it leaves the step, and as it enters it.
  int leaving(int place, int end) const;
  int entering(int place, int end) const;
  int log_bytes(int variables) const;
  double bytes(int variables) const;
  double work(int place, int end) const;
  bool is_addend(int place, int end) const;
  void keep_last(Schedule& schedule, double most_bytes) const;

  const EliminationTree& tree_;
  const int entry_shift_;
  Vector<int> parent_, first_child_;
  Vector<char> is_spliced_;
  Vector<std::uint8_t> joined_;  // the variables in the children's tables together
};

}  // namespace crosscut
