// Many cycles in one array.
#pragma once

#include "graph/graph.h"

namespace crosscut {

class CycleList {
 public:
  int count() const { return length(start_) - 1; }
  std::span<const int> operator[](int i) const {
    return {items_.data() + start_[i], items_.data() + start_[i + 1]};
  }
  void add(std::span<const int> cycle) {
    items_.insert(items_.end(), cycle.begin(), cycle.end());
    start_.push_back(length(items_));
  }
  const Vector<int>& items() const { return items_; }

 private:
  Vector<int> start_{0}, items_;
};

}  // namespace crosscut
