#include "elimination/operations.h"

#include <algorithm>
#include <bit>
#include <type_traits>
#include <utility>

namespace crosscut {
namespace {

static_assert(std::endian::native == std::endian::little);

template <class Entry, int kBytes>
struct VectorOf {
  typedef Entry Type __attribute__((vector_size(kBytes), may_alias));
};

// An operation's slots as bits of the index within a tile.
struct Walk {
  [[gnu::always_inline]] Walk(const Operation& op, Slots inside) {
    int position = 0;
    const Slots own = op.kind == Operation::kAdd ? 0 : Slots{1} << op.slot;
    for (Slots rest = inside; rest & (op.others | own); rest &= rest - 1, ++position) {
      const Slots bit = rest & -rest;
      if (bit == own) partner = Slots{1} << position;
      if (bit & op.others) others |= Slots{1} << position;
    }
  }

  Slots others = 0, partner = 0;
};

// Follows the sum of `per_slot` over an index that counts up through the tile. At count c, the sum
// changes by steps[countr_zero(c)]. Returns the first sum. All of it wraps around.
template <class Step>
[[gnu::always_inline]] inline std::uint64_t sum_steps(const Operation& op, Slots inside, Slots at,
                                                      Step* steps) {
  std::uint64_t first = 0, below = 0;
  for (Slots rest = at & op.others; rest; rest &= rest - 1)
    first += op.per_slot[std::countr_zero(rest)];
  for (Slots rest = inside & op.others; rest; rest &= rest - 1) {
    const std::uint64_t value = op.per_slot[std::countr_zero(rest)];
    if constexpr (std::is_integral_v<Step>)
      *steps++ = value - below;
    else
      *steps++ = Step{} + static_cast<std::remove_cvref_t<decltype(Step{}[0])>>(value - below);
    below += value;
  }
  *steps = Step{};
  return first;
}

// Exchanges runs of so many whole words: the odd ones of `low` with the even ones of `high`.
template <std::size_t kRun, class Words, std::size_t... kWord>
[[gnu::always_inline]] inline void exchange_words(Words* tile, Walk walk,
                                                  std::index_sequence<kWord...>) {
  if constexpr (kRun < sizeof...(kWord)) {
    Slots i = 0;
    do {
      const Words low = tile[i], high = tile[i + walk.partner];
      tile[i] = Words{(kWord & kRun ? high[kWord ^ kRun] : low[kWord])...};
      tile[i + walk.partner] = Words{(kWord & kRun ? high[kWord] : low[kWord ^ kRun])...};
    } while ((i = next_subset(i, walk.others)));
  }
}

template <int kBytes>
[[gnu::always_inline]] inline void exchange(std::byte* bytes, Walk walk, int run_bytes) {
  using Words = typename VectorOf<std::uint64_t, kBytes>::Type;
  Words* tile = reinterpret_cast<Words*>(bytes);
  constexpr auto kWords = std::make_index_sequence<kBytes / 8>();
  if (run_bytes == 8) return exchange_words<1>(tile, walk, kWords);
  if (run_bytes == 16) return exchange_words<2>(tile, walk, kWords);
  if (run_bytes == 32) return exchange_words<4>(tile, walk, kWords);
  const int shift = 8 * run_bytes;
  const std::uint64_t even_runs = ~std::uint64_t{0} / ((std::uint64_t{1} << shift) + 1);
  Slots i = 0;
  do {
    const Words low = tile[i], high = tile[i + walk.partner];
    const Words difference = ((low >> shift) ^ high) & even_runs;
    tile[i] = low ^ (difference << shift);
    tile[i + walk.partner] = high ^ difference;
  } while ((i = next_subset(i, walk.others)));
}

// For each lane, the entries at which its variable is 1 have all their bits set.
template <class Entry>
alignas(64) constexpr auto kLaneMasks = [] {
  std::array<std::array<Entry, 64 / sizeof(Entry)>, kMostLanes> masks{};
  for (int lane = 0; lane < kMostLanes; ++lane)
    for (std::size_t i = 0; i < masks[lane].size(); ++i) masks[lane][i] = -Entry(i >> lane & 1);
  return masks;
}();

template <class Entry, int kBytes, bool kReplaces>
[[gnu::always_inline]] inline Weight minimise(const Operation& op, std::byte* bytes, Walk walk,
                                              Slots inside, Slots at) {
  using Entries = typename VectorOf<Entry, kBytes>::Type;
  using Regrets = typename VectorOf<std::make_signed_t<Entry>, kBytes>::Type;
  Entries* tile = reinterpret_cast<Entries*>(bytes);
  Entries steps[kMostSlots + 1];
  Entries cost = Entries{} + static_cast<Entry>(op.linear + sum_steps(op, inside, at, steps));
  for (int lane = 0; sizeof(Entry) << lane < kBytes; ++lane)
    cost += *reinterpret_cast<const Entries*>(&kLaneMasks<Entry>[lane]) &
            static_cast<Entry>(op.per_lane[lane]);
  const Entries coupling = Entries{} + static_cast<Entry>(op.per_successor);
  const Entry before = tile[0][0];
  Slots i = 0, count = 0;
  do {
    const Entries zero = tile[i], regret = tile[i + walk.partner] - zero + cost;
    const Regrets apart = Regrets(regret), coupled = Regrets(regret + coupling);
    tile[i] = zero + Entries(apart < 0 ? apart : Regrets{});
    if (kReplaces) tile[i + walk.partner] = zero + Entries(coupled < 0 ? coupled : Regrets{});
    cost += steps[std::countr_zero(++count)];
  } while ((i = next_subset(i, walk.others)));
  return static_cast<std::make_signed_t<Entry>>(tile[0][0] - before);
}

template <class Entry, int kBytes>
[[gnu::always_inline]] inline Weight apply(const Operation& op, std::byte* bytes, Slots inside,
                                           Slots at) {
  using Entries = typename VectorOf<Entry, kBytes>::Type;
  Entries* tile = reinterpret_cast<Entries*>(bytes);
  const Walk walk(op, inside);
  Slots i = 0;
  switch (op.kind) {
    case Operation::kGrow:
    case Operation::kSelect: {
      const Slots from = op.kind == Operation::kGrow ? 0 : walk.partner, to = walk.partner - from;
      do tile[i + to] = tile[i + from];
      while ((i = next_subset(i, walk.others)));
      return 0;
    }
    case Operation::kExchange:
      exchange<kBytes>(bytes, walk, sizeof(Entry) << op.lane);
      return 0;
    case Operation::kFold:
      return minimise<Entry, kBytes, false>(op, bytes, walk, inside, at);
    case Operation::kReplace:
      return minimise<Entry, kBytes, true>(op, bytes, walk, inside, at);
    case Operation::kAdd: {
      const Entries* addend = reinterpret_cast<const Entries*>(op.addend);
      std::uint64_t steps[kMostSlots + 1], index = sum_steps(op, inside, at, steps), count = 0;
      do {
        tile[i] += addend[index];
        index += steps[std::countr_zero(++count)];
      } while ((i = next_subset(i, walk.others)));
      return 0;
    }
  }
  return 0;
}

// Inlining compiles the whole of `apply` anew for each target.
template <class Entry>
Weight portable(const Operation& op, std::byte* tile, Slots inside, Slots at) {
  return apply<Entry, 16>(op, tile, inside, at);
}

#ifdef __x86_64__
template <class Entry>
[[gnu::target("avx2,bmi")]] Weight avx2(const Operation& op, std::byte* tile, Slots inside,
                                        Slots at) {
  return apply<Entry, 32>(op, tile, inside, at);
}

template <class Entry>
[[gnu::target("avx512bw,bmi")]] Weight avx512(const Operation& op, std::byte* tile, Slots inside,
                                              Slots at) {
  return apply<Entry, 64>(op, tile, inside, at);
}
#endif

template <class Entry>
Kernel kernel_for([[maybe_unused]] InstructionSet set) {
#ifdef __x86_64__
  if (set == InstructionSet::kAvx512) return avx512<Entry>;
  if (set == InstructionSet::kAvx2) return avx2<Entry>;
#endif
  return portable<Entry>;
}

}  // namespace

Vector<InstructionSet> instruction_sets() {
  Vector<InstructionSet> sets{InstructionSet::kPortable};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("bmi")) return sets;
  if (__builtin_cpu_supports("avx2")) sets.push_back(InstructionSet::kAvx2);
  if (__builtin_cpu_supports("avx512bw")) sets.push_back(InstructionSet::kAvx512);
#endif
  return sets;
}

int vector_bytes(InstructionSet set) {
  return set == InstructionSet::kAvx512 ? 64 : set == InstructionSet::kAvx2 ? 32 : 16;
}

Kernel kernel_for(InstructionSet set, int entry_bytes) {
  return entry_bytes == 1   ? kernel_for<std::uint8_t>(set)
         : entry_bytes == 2 ? kernel_for<std::uint16_t>(set)
         : entry_bytes == 4 ? kernel_for<std::uint32_t>(set)
                            : kernel_for<std::uint64_t>(set);
}

}  // namespace crosscut
