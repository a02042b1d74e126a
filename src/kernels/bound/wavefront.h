// The state of one run of Dijkstra's algorithm, for short integer distances.
#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "graph/graph.h"

namespace crosscut {

// The queue has a list for each distance, and a bit that says whether the list is empty.
class Wavefront {
 public:
  static constexpr int kFar = 1 << 14;  // all distances are less

  explicit Wavefront(int nodes) : labels_(nodes), newest_(kFar, kNone) {}

  int distance(int node) const { return labels_[node].distance; }
  int via(int node) const { return labels_[node].via; }

  // Returns whether that is an improvement.
  bool reach(int node, int distance, int via) {
    if (labels_[node].distance <= distance) return false;
    labels_[node] = {distance, via};
    entries_.push_back({node, distance, newest_[distance]});
    newest_[distance] = length(entries_) - 1;
    filled_[distance / 64] |= std::uint64_t{1} << distance % 64;
    word_ = std::min(word_, distance / 64);
    return true;
  }

  // The distance of the node that `pop` gives next; kFar if there is none.
  int nearest() {
    for (; word_ < length(filled_); ++word_) {
      while (filled_[word_] != 0) {
        nearest_ = 64 * word_ + std::countr_zero(filled_[word_]);
        if (distance(entries_[newest_[nearest_]].node) == nearest_) return nearest_;
        pop();
      }
    }
    return kFar;
  }

  // Call `nearest` first.
  int pop() {
    const Entry& entry = entries_[newest_[nearest_]];
    newest_[nearest_] = entry.older;
    filled_[word_] &= ~(std::uint64_t{entry.older == kNone} << nearest_ % 64);
    return entry.node;
  }

  // Takes time for the nodes reached, not for the graph.
  void clear() {
    for (const Entry& entry : entries_) {
      labels_[entry.node] = {};
      newest_[entry.distance] = kNone;
      filled_[entry.distance / 64] = 0;
    }
    entries_.clear();
  }

 private:
  struct Label {
    int distance = kFar, via = kNone;
  };
  struct Entry {
    int node, distance, older;
  };

  Vector<Label> labels_;
  Vector<Entry> entries_;
  Vector<int> newest_;
  std::array<std::uint64_t, kFar / 64> filled_{};
  int word_ = 0, nearest_ = 0;  // no earlier word of `filled_` has a bit set
};

}  // namespace crosscut
