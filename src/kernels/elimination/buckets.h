// Bucket elimination, and the lowest states in order.
#pragma once

#include "elimination/schedule.h"
#include "elimination/table.h"

namespace crosscut {

// The energy as constant + unit * (a quadratic form in 0/1 variables, one for each place).
// A variable is 1 where its spin is -1.
struct QuadraticForm {
  QuadraticForm(const Adjacency& graph, std::span<const Weight> weight, const EliminationTree& tree,
                std::span<const Sign> pinned);

  std::span<const Bond> later(int place) const {
    return {bonds.data() + start[place], bonds.data() + start[place + 1]};
  }

  Weight constant = 0, unit = 0;
  Vector<Weight> linear;
  Vector<int> start{0};
  Vector<Bond> bonds;   // of each place to later ones, ascending
  int entry_bytes = 1;  // the fewest that hold what any one flip can cost
};

struct LowStates {
  Vector<Sign> spins;  // one row for each state
  Vector<Weight> energies;
};

// Finds the `count` lowest states that have the nonzero `pinned` spins, or all if there are fewer.
// With a count of 0, it finds the least energy alone. The tree has the nodes that are not pinned.
class Eliminator {
 public:
  struct Options {
    int count;
    double memory;  // bytes; what is not needed outright goes to checkpoints
    InstructionSet instructions;
    std::size_t tile_bytes;
  };

  Eliminator(const Adjacency& graph, std::span<const Weight> weight, EliminationTree tree,
             std::span<const Sign> pinned, Options options);
  Eliminator(const Eliminator&) = delete;

  int entry_bytes() const { return form_.entry_bytes; }
  double needed_bytes() const { return needed_bytes_; }
  double work_left() const;

  // Goes on for about so much work, or until the least energy has just become known, and returns
  // the work done. Once this has thrown, it cannot be called again.
  double advance(double work, int threads, const Clock& clock);

  std::optional<Weight> least() const { return least_; }
  bool done() const { return known_from_ == 0; }
  // Of a lowest state, the spins that are known so far, and 0 for the others.
  Vector<Sign> known_spins() const;
  LowStates lowest(const Clock& clock) const;

 private:
  struct Checkpoint {
    int place;
    double recovery_work;
    Vector<std::pair<int, Table>> tables;  // each with the place that it waits for
  };

  void begin_stretch();
  void step(int place);
  void save(int place, double recovery_work);
  void keep(Table& table, int place);
  void end_stretch();
  Table& push(int place);
  void pop();
  Weight regret(int place, std::span<const std::uint8_t> values) const;

  const EliminationTree tree_;
  const QuadraticForm form_;
  const Vector<Sign> pinned_;
  const Options options_;
  const Scheduler scheduler_;
  Machine machine_;
  double needed_bytes_ = 0;

  Schedule schedule_;
  int next_ = 0, next_stretch_ = 0;
  double work_done_ = 0;  // of the schedule
  bool broken_ = false;
  Vector<std::pair<int, Table>> stack_;  // those beyond `depth_` are there for their memory
  int depth_ = 0;
  Vector<Checkpoint> checkpoints_;

  // The tables that entered the last steps, one after another.
  Buffer kept_;
  Vector<std::size_t> kept_start_;
  Vector<int> kept_variables_, kept_variables_start_;

  std::optional<Weight> least_;
  Vector<std::uint8_t> values_;
  int known_from_;
};

}  // namespace crosscut
