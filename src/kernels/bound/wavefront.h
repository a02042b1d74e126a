// The state of one run of Dijkstra's algorithm in the double cover, for short integer distances.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "bound/cycles.h"
#include "graph/double_cover.h"

namespace crosscut {

// The queue has a list for each distance, and a bit that says whether the list is empty.
class Wavefront {
 public:
  static constexpr int kFar = 1 << 14;  // all distances are less

  explicit Wavefront(int nodes) : labels_(2 * nodes), newest_(kFar, kNone) {}

  int distance(Copy copy) const { return labels_[copy].distance; }
  Term via(Copy copy) const { return labels_[copy].via; }

  // Returns whether that is an improvement.
  bool reach(Copy copy, int distance, Term via) {
    if (labels_[copy].distance <= distance) return false;
    labels_[copy] = {distance, via};
    entries_.push_back({copy, distance, newest_[distance]});
    newest_[distance] = length(entries_) - 1;
    filled_[distance / kWordBits] |= std::uint64_t{1} << distance % kWordBits;
    word_ = std::min(word_, distance / kWordBits);
    return true;
  }

  // The distance of the copy that `pop` gives next; kFar if there is none.
  int nearest() {
    for (; word_ < length(filled_); ++word_) {
      while (filled_[word_] != 0) {
        nearest_ = kWordBits * word_ + std::countr_zero(filled_[word_]);
        if (distance(entries_[newest_[nearest_]].copy) == nearest_) return nearest_;
        pop();
      }
    }
    return kFar;
  }

  // Call `nearest` first.
  Copy pop() {
    const Entry& entry = entries_[newest_[nearest_]];
    newest_[nearest_] = entry.older;
    filled_[word_] &= ~(std::uint64_t{entry.older == kNone} << nearest_ % kWordBits);
    return entry.copy;
  }

  // Takes time for the copies reached, not for the graph.
  void clear() {
    for (const Entry& entry : entries_) {
      labels_[entry.copy] = {};
      newest_[entry.distance] = kNone;
      filled_[entry.distance / kWordBits] = 0;
    }
    entries_.clear();
  }

 private:
  static constexpr int kWordBits = 64;

  struct Label {
    int distance = kFar;
    Term via;
  };
  struct Entry {
    Copy copy;
    int distance, older;
  };

  IndexedBy<Copy, Label> labels_;
  Vector<Entry> entries_;
  Vector<int> newest_;
  std::array<std::uint64_t, kFar / kWordBits> filled_{};
  int word_ = 0, nearest_ = 0;  // no earlier word of `filled_` has a bit set
};

}  // namespace crosscut
