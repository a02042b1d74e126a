// Many cycles in one array.
#pragma once

#include "graph/graph.h"

namespace crosscut {

template <class Item>
class CycleList {
 public:
  int count() const { return length(start_) - 1; }
  std::span<const Item> operator[](int i) const {
    return {items_.data() + start_[i], items_.data() + start_[i + 1]};
  }
  void add(std::span<const Item> cycle) {
    items_.insert(items_.end(), cycle.begin(), cycle.end());
    start_.push_back(length(items_));
  }
  const Vector<Item>& items() const { return items_; }

 private:
  Vector<int> start_{0};
  Vector<Item> items_;
};

}  // namespace crosscut
