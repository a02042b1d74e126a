// The partial states of a sweep, and an index of them by their keys.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>

#include "graph/graph.h"

namespace crosscut {

using Word = std::uint64_t;

// It is followed in memory by one bit for each slot, set where the spin is -1.
struct State {
  Word* bits() { return reinterpret_cast<Word*>(this + 1); }
  const Word* bits() const { return reinterpret_cast<const Word*>(this + 1); }
  Word bit(int slot) const { return bits()[unsigned(slot) / 64] >> unsigned(slot) % 64 & 1; }
  void flip(int slot, Word if_set) { bits()[unsigned(slot) / 64] ^= if_set << unsigned(slot) % 64; }

  Weight cost;
  Word hash;     // the XOR of `slot_hash` over the set bits of the key
  Word choices;  // the spins since `parent`
  std::int32_t slack, parent;
};

constexpr std::int32_t kDropped = -1;  // as a slack

inline Word slot_hash(int slot) {
  const Word mixed = (slot + Word{1}) * 0x9e3779b97f4a7c15;
  return (mixed ^ mixed >> 29) * 0xbf58476d1ce4e5b9 >> 1 ^ mixed << 7;
}

class States {
 public:
  explicit States(int words) : bytes_(sizeof(State) + (words + 1) / 2 * kChunk) {}

  int bytes() const { return static_cast<int>(bytes_); }
  int count() const { return count_; }
  State& operator[](int i) { return *reinterpret_cast<State*>(memory_.data() + i * bytes_); }
  const State& operator[](int i) const { return const_cast<States&>(*this)[i]; }

  // Empties it, and makes room for so many.
  void clear(int room = 0) {
    count_ = 0;
    if (memory_.size() >= room * bytes_) return;
    memory_ = {};
    memory_.resize((room + room / 4) * bytes_);
  }
  State& add_first() { return (*this)[count_++] = {}; }
  State& add(const State& state) { return copy(state, (*this)[count_++]); }

  // In chunks, since a call of memcpy would take longer than the copy.
  State& copy(const State& from, State& to) const {
    for (std::size_t at = 0; at < bytes_; at += kChunk)
      std::memmove(reinterpret_cast<char*>(&to) + at, reinterpret_cast<const char*>(&from) + at,
                   kChunk);
    return to;
  }

  void remove_dropped() {
    const int before = std::exchange(count_, 0);
    for (int i = 0; i < before; ++i) {
      copy((*this)[i], (*this)[count_]);
      count_ += (*this)[count_].slack != kDropped;
    }
  }

 private:
  static constexpr std::size_t kChunk = 16;

  std::size_t bytes_;
  int count_ = 0;
  Vector<unsigned char> memory_;
};

// A hash table. A key and its flipped twin count as one. Most searches fail, and read only a tag.
class KeyIndex {
 public:
  explicit KeyIndex(int words) : key_(words) {}

  // The slot joins the key, or leaves it.
  void toggle(int slot) {
    key_[slot / 64] ^= Word{1} << slot % 64;
    all_set_ ^= slot_hash(slot);
  }

  void clear(int room) {
    tags_.assign(std::bit_ceil(kSpare * (room + std::size_t{1})), 0);
    numbers_.resize(std::max(numbers_.size(), tags_.size()));
    shift_ = std::countl_zero(Word{tags_.size() - 1});
  }

  void prefetch(Word hash) const {
    __builtin_prefetch(&tags_[mixed(hash) >> shift_]);
    __builtin_prefetch(&numbers_[mixed(hash) >> shift_]);
  }

  // The state with this one's key, but for the slot `flipped`, whose hash is `change`.
  int find(const States& states, const State& state, int flipped, Word change) const {
    const std::size_t at = probe(states, state, flipped, change);
    return tags_[at] ? numbers_[at] : kNone;
  }

  // Returns the earlier state with its key, if there is one, and else adds it.
  int insert(const States& states, int number) {
    const std::size_t at = probe(states, states[number], kNone, 0);
    if (tags_[at]) return numbers_[at];
    tags_[at] = tag(mixed(states[number].hash));
    numbers_[at] = number;
    return kNone;
  }

 private:
  static constexpr std::size_t kSpare = 3;  // places for each state, so that probes are short

  Word mixed(Word hash) const { return std::min(hash, hash ^ all_set_) * 0x9e3779b97f4a7c15; }
  static std::uint8_t tag(Word mixed) { return static_cast<std::uint8_t>(mixed >> 24 | 1); }

  std::size_t probe(const States& states, const State& state, int flipped, Word change) const {
    const Word hash = mixed(state.hash ^ change);
    for (std::size_t at = hash >> shift_;; at = (at + 1) & (tags_.size() - 1)) {
      if (!tags_[at]) return at;
      if (tags_[at] != tag(hash)) continue;
      const Word* const other = states[numbers_[at]].bits();
      Word differs = 0, agrees = 0;
      for (int w = 0; w < length(key_); ++w) {
        const Word flip = Word{flipped >= 0 && flipped / 64 == w} << (flipped & 63);
        differs |= (other[w] ^ state.bits()[w] ^ flip) & key_[w];
        agrees |= ~(other[w] ^ state.bits()[w] ^ flip) & key_[w];
      }
      if (!differs || !agrees) return at;
    }
  }

  Vector<Word> key_;
  Word all_set_ = 0;
  Vector<std::uint8_t> tags_;
  Vector<int> numbers_;
  int shift_ = 0;
};

}  // namespace crosscut
