// What giving one node its spin adds to a partial state's slack.
#pragma once

#include <array>

#include "tables/states.h"
#include "tables/sweep_plan.h"

namespace crosscut {

constexpr int kSlackBits = 24;  // of a budget; lookups of 32 bits stay in the cache

class Lookups {
 public:
  // Slacks lose `shift` bits.
  Lookups(const Tables& tables, const SweepPlan& plan, int shift)
      : tables_(tables), plan_(plan), shift_(shift), rows_(tables.bags().size()) {}

  // For node v. Bags that begin there leave out their rows above `most`. Returns the rows read.
  std::int64_t fill(int v, std::int32_t most);
  void clear(int v);

  // With the node's bit clear, and set.
  std::array<std::int64_t, 2> slacks(const State& state) const {
    std::array<std::int64_t, 2> slack{state.slack, state.slack};
    const Lanes* table = patterns_.data();
    const int places = length(first_) - 1;
    for (int first = 0; first < places; first += kLanes) {
      Lanes index{};
      for (unsigned byte : bytes_) {
        index ^= table[state.bits()[byte / 8] >> byte % 8 * 8 & 255];
        table += 256;
      }
      for (int j = first; j < std::min(first + kLanes, places); ++j) {
        const std::int32_t* const least = least_.data() + first_[j];
        const std::int32_t rise = least[index[j - first] ^ 1] - least[index[j - first]];
        slack[0] -= std::min(rise, 0);
        slack[1] += std::max(rise, 0);
      }
    }
    return slack;
  }

 private:
  static constexpr int kLanes = 8;
  using Lanes = std::uint16_t __attribute__((vector_size(2 * kLanes)));
  struct Row {
    Pattern pattern;
    std::int32_t slack;
  };

  void index_bytes(int v);

  const Tables& tables_;
  const SweepPlan& plan_;
  const int shift_;
  Vector<Vector<Row>> rows_;  // of each bag that is under way
  // For each bag of the step, the least slack by the pattern so far. That pattern is linear in a
  // state's bits, so those of all bags are the XOR of one vector for each byte of the state.
  Vector<std::int32_t> least_;
  Vector<int> first_, bytes_;
  Vector<Lanes> patterns_;
};

}  // namespace crosscut
