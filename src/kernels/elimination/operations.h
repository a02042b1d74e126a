// The vector loops of elimination.
//
// A table is an array of vectors. Each of its 0/1 variables is either a *lane*, a bit of the index
// within a vector, or a *slot*, a bit of the index of the vector. Operations pair the vectors that
// differ in one slot, so only an exchange moves anything between lanes.
//
// Entries wrap around. That does no harm, since only a *regret*, the difference between the two
// entries of a pair, is ever compared, and the caller sees to it that every regret fits an entry.
#pragma once

#include <array>
#include <cstddef>

#include "graph/graph.h"

namespace crosscut {

enum class InstructionSet { kPortable, kAvx2, kAvx512 };  // portable is SSE2 or NEON, as a rule

// Those that this processor has, the best last.
Vector<InstructionSet> instruction_sets();
int vector_bytes(InstructionSet set);

constexpr int kMostLanes = 6, kMostSlots = 48;
using Slots = std::uint64_t;  // a set of slots, or the index of a vector

struct Operation {
  enum Kind {
    kGrow,      // the slot gets a variable that nothing depends on yet
    kSelect,    // the slot's variable is set to 1, and leaves
    kExchange,  // the variables of the slot and the lane change places
    kFold,      // the slot's variable takes its better value, and leaves
    kReplace,   // the same, for both values of a neighbour that takes over the slot
    kAdd,       // another table with the same lanes is added; no slot is special
  };

  Kind kind;
  int slot, lane;
  Slots others;  // the slots in use, apart from `slot`
  // Fold and replace: what the value 1 costs is `linear`, and more for each variable that is 1.
  // Add: `per_slot` is the step in the addend, in vectors.
  Weight linear, per_successor;
  std::array<Weight, kMostLanes> per_lane;
  std::array<Weight, kMostSlots> per_slot;
  const std::byte* addend;
};

// Applies an operation to a tile: the vectors whose index is `at` but for the slots `inside`,
// packed together. Returns what a fold or replacement adds to the tile's first entry.
using Kernel = Weight (*)(const Operation&, std::byte* tile, Slots inside, Slots at);

Kernel kernel_for(InstructionSet set, int entry_bytes);

// The next larger subset of `all`, and 0 after the last.
inline Slots next_subset(Slots subset, Slots all) { return (subset - all) & all; }

}  // namespace crosscut
