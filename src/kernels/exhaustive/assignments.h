// The quadratic assignment problem, by branch and bound with Hahn and Grant's dual ascent.
#pragma once

#include "exhaustive/search.h"

namespace crosscut {

constexpr int kMostItems = 40;

// Item i at place p is the choice i * size + p. An assignment costs the sum of its choices' costs,
// and of those of their pairs. No cost is negative.
class Assignments {
 public:
  Assignments(int size, std::span<const Weight> single, std::span<const Weight> pair);

  // No assignment costs less, unless it costs more than `most`. Only before the first `resume`.
  Weight bound(Weight most, const Clock& clock);

  // It finds each item's place.
  Stretch resume(Weight most, std::int64_t work, const Clock& clock);

 private:
  // The items that are still free. Each step moves cost about, and changes no assignment's total.
  struct Level {
    int size = 0;
    Weight constant = 0;
    Vector<Weight> single, pair;  // the latter is symmetric
    Vector<int> items, places;    // their numbers at the root
    Vector<int> branches;         // choices, the cheapest last
    int chosen = kNone;           // the branch that is being searched
  };

  void ascend(Level& level, Weight most, double patience, const Clock& clock);
  void spread(Level& level);
  void collect(Level& level, int choice);
  void choose_branches(Level& level, Weight most);
  void descend(const Level& level, Level& below);

  Vector<Level> levels_;
  int depth_ = -1;
  bool has_begun_ = false;
  std::int64_t work_ = 0;
};

}  // namespace crosscut
