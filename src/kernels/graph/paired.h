// Typed indices for things that come in pairs: darts, terms, and copies in the double cover.
#pragma once

#include <compare>

#include "graph/memory.h"

namespace crosscut {

// Pair p has the numbers 2p and 2p + 1. Costs no more than an int, but converts neither to nor
// from one. The default value is none.
template <class Self>
class Paired {
 public:
  static constexpr Self of(int pair, bool second = false) { return numbered(2 * pair + second); }
  static Self of(int pair, auto sign) = delete;  // both -1 and +1 would convert to true
  static constexpr Self numbered(int number) {
    Self self;
    self.number_ = number;
    return self;
  }

  constexpr int number() const { return number_; }
  constexpr bool is_none() const { return number_ < 0; }
  constexpr Self twin() const { return twin_if(true); }
  constexpr Self twin_if(bool condition) const { return numbered(number_ ^ condition); }
  constexpr auto operator<=>(const Paired&) const = default;

 protected:
  constexpr int pair() const { return number_ >> 1; }
  constexpr bool is_second() const { return number_ & 1; }

 private:
  int number_ = -1;
};

// The first `count` keys, for a range-based loop.
template <class Key>
struct Keys {
  struct Iterator {
    int number;
    Key operator*() const { return Key::numbered(number); }
    void operator++() { ++number; }
    bool operator==(const Iterator&) const = default;
  };
  Iterator begin() const { return {0}; }
  Iterator end() const { return {count}; }

  int count;
};

// A vector that only a Key can index.
template <class Key, class T>
class IndexedBy {
 public:
  IndexedBy() = default;
  explicit IndexedBy(int size, const T& value = {}) : values_(size, value) {}

  T& operator[](Key key) { return values_[key.number()]; }
  const T& operator[](Key key) const { return values_[key.number()]; }
  int size() const { return static_cast<int>(values_.size()); }
  void resize(int size, const T& value = {}) { values_.resize(size, value); }
  Keys<Key> keys() const { return {size()}; }
  const Vector<T>& values() const { return values_; }

 private:
  Vector<T> values_;
};

}  // namespace crosscut
