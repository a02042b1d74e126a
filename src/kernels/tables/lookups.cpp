#include "tables/lookups.h"

namespace crosscut {
namespace {

constexpr std::int32_t kBeyond = 1 << (kSlackBits + 1);  // any budget
constexpr int kSparse = 8;  // entries for each row; a sparser lookup is cleared row by row

// Bit 0 is the node at `place`, and the others are the nodes before it, all against the first.
int index_of(Pattern row, int place) { return (row & ((1 << place) - 1)) | (row >> place & 1); }

}  // namespace

std::int64_t Lookups::fill(int v, std::int32_t most) {
  const auto& places = plan_.steps[v].places;
  std::int64_t read = 0;
  first_.assign(1, 0);
  for (const auto [b, place] : places) {
    const Tables::Bag& bag = tables_.bags()[b];
    if (place == 1) {
      for (int r = 0; r < length(bag.rows); ++r)
        if (const Weight slack = bag.slack[r] >> shift_; slack <= most)
          rows_[b].push_back({bag.rows[r], static_cast<std::int32_t>(slack)});
      read += length(bag.rows);
    }
    const int first = first_.back();
    first_.push_back(first + (1 << place));
    if (length(least_) < first_.back()) least_.resize(first_.back(), kBeyond);
    for (const Row row : rows_[b]) {
      std::int32_t& least = least_[first + index_of(row.pattern, place)];
      least = std::min(least, row.slack);
    }
    read += length(rows_[b]);
  }
  index_bytes(v);
  return read + 128 * length(bytes_);
}

void Lookups::index_bytes(int v) {
  const auto& places = plan_.steps[v].places;
  bytes_.clear();
  for (const auto [b, place] : places)
    for (int i = 0; i < place; ++i) bytes_.push_back(plan_.slot[tables_.bags()[b].nodes[i]] / 8);
  std::ranges::sort(bytes_);
  bytes_.erase(std::ranges::unique(bytes_).begin(), bytes_.end());

  const int tables = (length(places) + kLanes - 1) / kLanes * length(bytes_);
  Vector<Lanes> of_bit(8 * tables);
  for (int j = 0; j < length(places); ++j) {
    const auto [b, place] = places[j];
    for (int i = 0; i < place; ++i) {
      const int slot = plan_.slot[tables_.bags()[b].nodes[i]];
      const auto byte = std::ranges::lower_bound(bytes_, slot / 8) - bytes_.begin();
      of_bit[8 * (j / kLanes * length(bytes_) + byte) + slot % 8][j % kLanes] =
          static_cast<std::uint16_t>(i ? 1 << i : (1 << place) - 1);
    }
  }
  patterns_.resize(std::max(length(patterns_), 256 * tables));
  for (int t = 0; t < tables; ++t) {
    Lanes* const table = patterns_.data() + 256 * t;
    table[0] = Lanes{};
    for (int bit = 0; bit < 8; ++bit)
      for (int low = 0; low < 1 << bit; ++low)
        table[low | 1 << bit] = table[low] ^ of_bit[8 * t + bit];
  }
}

void Lookups::clear(int v) {
  const auto& places = plan_.steps[v].places;
  for (int j = 0; j < length(places); ++j) {
    const auto [b, place] = places[j];
    std::int32_t* const least = least_.data() + first_[j];
    if (1 << place < kSparse * length(rows_[b])) {
      std::fill_n(least, 1 << place, kBeyond);
    } else {
      for (const Row row : rows_[b]) least[index_of(row.pattern, place)] = kBeyond;
    }
    if (place + 1 == length(tables_.bags()[b].nodes)) rows_[b] = Vector<Row>();
  }
}

}  // namespace crosscut
