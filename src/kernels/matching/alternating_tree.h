// Edmonds's primal-dual search from one exposed region, on the sparse graph itself.
#pragma once

#include <utility>

#include "matching/moats.h"

namespace crosscut {

// One tree grows at a time. Its vertices are joined by tight edges of even weight, so their radii
// have one parity and two outer regions always meet at a whole time.
class AlternatingTree {
 public:
  enum class Outcome { kAugmented, kPostponed, kStuck };

  explicit AlternatingTree(Moats& moats) : m_(moats) {}

  // Gives up after scanning `budget` vertices; the moats keep what they have gained by then.
  // Stuck means that no join exists.
  Outcome grow(int root, std::int64_t budget);

  std::int64_t scanned() const { return scanned_; }

 private:
  using Child = Moats::Child;
  static constexpr Weight kNever = Moats::kBlocked;

  // An arc from an outer region gets tight, or, if negative, region ~subject loses its moat.
  // Events go stale, so each is checked when it is due.
  struct Event {
    Weight time;
    int subject;
    bool operator<(const Event& other) const { return time > other.time; }
  };
  struct Stretch {
    int first, count;
  };

  Outcome run(std::int64_t budget);
  void schedule(Weight time, int subject);
  void watch(int arc, Weight tail_radius);
  void watch_from_outside(int r);
  void make_outer(int r, int match);
  void make_inner(int r, int parent, int match);
  void will_grow(int r);
  void handle(int subject);
  void shrink_cycle(int arc);
  void expand(int r);
  void expand_hub(int centre, int parent, int match);
  void expand_cycle(int parent, int match);
  void augment(int arc);

  Moats& m_;
  Vector<Event> heap_;
  Vector<int> due_;  // events of this instant, first in first out: ties grow breadth first
  Vector<Stretch> unscanned_;
  Vector<int> members_;
  Vector<Child> children_;
  Event augmentation_{};  // the earliest known; it cannot go stale, and no later event matters
  std::int64_t scanned_ = 0;
};

}  // namespace crosscut
