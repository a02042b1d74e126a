#include "elimination/machine.h"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <future>

namespace crosscut {
namespace {

// The slots that a pass can choose. The other slots of a tile are the lowest, so that memory is
// read in runs: 1 KiB of a tile of 256 KiB.
constexpr int kChosenSlots = 8;
constexpr Slots kTilesPerThread = 4;     // fewer do not pay for starting it
constexpr Slots kBatchesPerThread = 16;  // so that threads end together
constexpr Slots kLargestBatch = 32;      // tiles; a few milliseconds between looks at the clock
constexpr Slots kTilesWorthALook = 256;  // in a pass; a shorter one is over soon enough

// The low bits of `packed`, moved to the positions in `mask`.
Slots deposit(Slots packed, Slots mask) {
  Slots spread = 0;
  for (; packed && mask; packed >>= 1, mask &= mask - 1) spread |= packed & 1 ? mask & -mask : 0;
  return spread;
}

// The bits of `spread` at the positions in `mask`, packed together.
Slots extract(Slots spread, Slots mask) {
  Slots packed = 0;
  for (Slots bit = 1; mask; bit <<= 1, mask &= mask - 1) packed |= spread & mask & -mask ? bit : 0;
  return packed;
}

// Adds the lowest of `more` until there are so many.
Slots filled(Slots slots, Slots more, int count) {
  for (; more && std::popcount(slots) < count; more &= more - 1) slots |= more & -more;
  return slots;
}

}  // namespace

void Buffer::reserve(std::size_t bytes, std::size_t kept) {
  if (bytes <= size()) return;
  if (!kept) data_.reset();
  decltype(data_) larger(static_cast<std::byte*>(operator new(bytes, kAlignment)));
  advise_huge_pages(larger.get(), bytes);
  if (kept) std::memcpy(larger.get(), data(), kept);
  data_ = std::move(larger);
  size_ = bytes;
}

Machine::Machine(InstructionSet set, int bytes_per_entry, std::size_t tile_bytes)
    : entry_bytes(bytes_per_entry),
      vector_bytes(crosscut::vector_bytes(set)),
      lanes(std::countr_zero<unsigned>(vector_bytes / entry_bytes)),
      tile_slots(std::bit_width(std::max<std::size_t>(tile_bytes / vector_bytes, 2)) - 1),
      kernel_(kernel_for(set, entry_bytes)),
      run_slots_((Slots{1} << std::max(tile_slots - kChosenSlots, 0)) - 1) {}

bool Machine::fits_a_pass(Slots touched) const {
  return std::popcount(touched | run_slots_) <= tile_slots;
}

// Calls work(thread, at) for each subset `at` of `outside`.
template <class Work>
void Machine::for_each_tile(Slots outside, Work work) {
  const Slots count = Slots{1} << std::popcount(outside);
  const int crew = static_cast<int>(std::clamp<Slots>(count / kTilesPerThread, 1, threads));
  if (length(tiles_) < crew) tiles_.resize(crew);
  // Threads take neighbouring tiles together, or two would wait for the same new page.
  const Slots batch = std::clamp<Slots>(count / (kBatchesPerThread * crew), 1, kLargestBatch);
  std::atomic<Slots> next = 0;
  const auto serve = [&](int thread) {
    for (Slots first; (first = next.fetch_add(batch)) < count;) {
      if (thread == 0 && count >= kTilesWorthALook) clock->check();
      for (Slots tile = first; tile < std::min(first + batch, count); ++tile)
        work(thread, deposit(tile, outside));
    }
  };
  std::vector<std::future<void>> others;  // their destructors wait
  try {
    for (int thread = 1; thread < crew; ++thread)
      others.push_back(std::async(std::launch::async, serve, thread));
    serve(0);
  } catch (...) {
    next = count;
    throw;
  }
  for (auto& other : others) other.get();
}

void Machine::run(std::span<const Operation> pass, Slots touched, Slots before, Slots after,
                  std::byte* table) {
  const Slots inside = filled(touched, before, tile_slots);
  const Slots read = extract(before, inside), written = extract(after, inside);
  for_each_tile(before & ~inside, [&](int thread, Slots at) {
    tiles_[thread].reserve(std::size_t(vector_bytes) << tile_slots);
    std::byte *const tile = tiles_[thread].data(), *const home = table + at * vector_bytes;
    copy(home, before & inside, tile, read);
    for (const Operation& op : pass) {
      const Weight added = kernel_(op, tile, inside, at);
      if (at == 0) drop += added;
    }
    copy(tile, written, home, after & inside);
  });
}

void Machine::pack(const std::byte* table, Slots slots, std::byte* packed) {
  if (slots >> tile_slots == 0) return copy(table, slots, packed, ~Slots{0});
  const Slots inside = filled(0, slots, tile_slots);
  for_each_tile(slots & ~inside, [&](int, Slots at) {
    copy(table + at * vector_bytes, inside, packed + extract(at, slots) * vector_bytes, ~Slots{0});
  });
}

// The k-th subset of `from_slots` goes to the k-th of `to_slots`.
void Machine::copy(const std::byte* from, Slots from_slots, std::byte* to, Slots to_slots) const {
  const Slots run = Slots{1} << std::countr_one(from_slots & to_slots);
  from_slots &= -run;
  to_slots &= -run;
  Slots i = 0, j = 0;
  do {
    std::memcpy(to + j * vector_bytes, from + i * vector_bytes, run * vector_bytes);
    j = next_subset(j, to_slots);
  } while ((i = next_subset(i, from_slots)));
}

}  // namespace crosscut
