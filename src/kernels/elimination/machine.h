// Runs operations on a table's memory: many at a time, tile by tile, on several threads.
#pragma once

#include <memory>
#include <new>

#include "elimination/operations.h"

namespace crosscut {

constexpr std::size_t kTileBytes = 256 << 10;  // within the second-level cache of any core

// Uninitialised memory, aligned for any vector. Pages cost nothing until they are written.
class Buffer {
 public:
  std::byte* data() const { return data_.get(); }
  std::size_t size() const { return data_ ? size_ : 0; }
  // Grows to at least so many bytes, and keeps the first `kept` of them.
  void reserve(std::size_t bytes, std::size_t kept = 0);

 private:
  static constexpr std::align_val_t kAlignment{64};
  struct Release {
    void operator()(std::byte* data) const { operator delete(data, kAlignment); }
  };

  std::unique_ptr<std::byte, Release> data_;
  std::size_t size_ = 0;
};

class Machine {
 public:
  Machine(InstructionSet set, int bytes_per_entry, std::size_t tile_bytes);

  const int entry_bytes, vector_bytes;
  const int lanes;       // variables within a vector
  const int tile_slots;  // variables within a tile, apart from those
  int threads = 1;
  const Clock* clock = nullptr;
  Weight drop = 0;  // what all operations so far have added to their tables' first entries

  // Whether one pass can serve operations on these slots.
  bool fits_a_pass(Slots touched) const;

  // For a table that is no larger than a tile.
  void run(const Operation& op, std::byte* table) { drop += kernel_(op, table, ~Slots{0}, 0); }

  // One pass through a table that uses the slots `before`, and then `after`. If the clock runs
  // out, the table is lost.
  void run(std::span<const Operation> pass, Slots touched, Slots before, Slots after,
           std::byte* table);

  // Packs the vectors whose index is a subset of `slots`.
  void pack(const std::byte* table, Slots slots, std::byte* packed);

 private:
  template <class Work>
  void for_each_tile(Slots outside, Work work);
  void copy(const std::byte* from, Slots from_slots, std::byte* to, Slots to_slots) const;

  const Kernel kernel_;
  const Slots run_slots_;  // the lowest ones, which every tile has
  Vector<Buffer> tiles_;   // one for each thread
};

}  // namespace crosscut
