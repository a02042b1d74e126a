// The least energy of some eliminated nodes, for each value of the variables that they touch.
#pragma once

#include "elimination/machine.h"

namespace crosscut {

// Variables are numbered in the order of their elimination. A bond costs its weight if both are 1.
struct Bond {
  int variable;
  Weight weight;
};

// A table changes in place. While it is larger than a tile, changes wait until they fill a pass.
class Table {
 public:
  explicit Table(Machine& machine) : machine_(&machine) {}

  // Becomes the constant 0, with room for so many bytes.
  void clear(std::size_t room);

  // Takes the minimum over a variable that costs `linear` and its bonds, to distinct variables.
  void eliminate(int variable, Weight linear, std::span<const Bond> bonds);

  // Adds `other`, which must be cleared before its next use.
  void absorb(Table& other);

  // A copy with room for so many bytes, in which the variables from `first_known` on are replaced
  // by their values.
  Table restricted(int first_known, std::span<const std::uint8_t> values, std::size_t room);

  // Writes out the entries, and appends the variable of each bit of their index, or kNone.
  void write(std::byte* entries, Vector<int>& variables);

  void flush();  // makes the changes that wait
  std::size_t packed_bytes() const;
  std::size_t room() const { return data_.size(); }

 private:
  int lane_of(int variable) const;
  int slot_of(int variable) const;
  bool has(int variable) const { return slot_of(variable) != kNone || lane_of(variable) != kNone; }
  template <class Allowed>
  int latest_slot(Allowed allowed) const;

  void introduce(int variable);
  int grow(int variable);
  void exchange(int lane, int slot);
  int to_slot(int variable);
  void share_lanes(const Table& other);
  void copy_lanes(const Table& other);

  void apply(Operation& op, Operation::Kind kind, int slot, Slots after);
  void reserve(Slots slots);

  Machine* machine_;
  Buffer data_;
  // A lane without a variable holds kNone, and the entries do not depend on it.
  std::array<int, kMostLanes> lanes_{};
  std::array<int, kMostSlots> slots_{};
  Slots used_ = 0;

  // The pass that waits. The data still use the slots `stored_`.
  Vector<Operation> pass_;
  Slots touched_ = 0, stored_ = 0;
  Vector<Buffer> addends_;
  std::size_t addend_bytes_ = 0;
};

// Addends wait for a pass up to 2^-this of the table's size, and are padded no further if
// avoidable.
constexpr int kAddendShift = 3;

}  // namespace crosscut
