#include "exhaustive/assignments.h"

#include <algorithm>
#include <array>
#include <limits>

namespace crosscut {
namespace {

// An ascent goes on while a round closes this share of the gap: at a search's root, and below it.
constexpr double kRootGain = 0.01, kGain = 0.1;
constexpr Weight kFar = std::numeric_limits<Weight>::max();

// The Hungarian method. It takes a number off each row and column so that no entry is negative and
// some assignment has only zeros. Returns their sum.
Weight reduce(Weight* matrix, int size) {
  std::array<Weight, kMostItems> of_row, of_column, distance;
  std::array<int, kMostItems> row_at, came_from, waiting;
  std::fill_n(of_column.begin(), size, kFar);
  std::fill_n(row_at.begin(), size, kNone);
  for (int i = 0; i < size; ++i) {
    const Weight* row = matrix + i * size;
    of_row[i] = *std::min_element(row, row + size);
    for (int p = 0; p < size; ++p) of_column[p] = std::min(of_column[p], row[p] - of_row[i]);
  }
  const auto left = [&](int i, int p) { return matrix[i * size + p] - of_row[i] - of_column[p]; };
  int unmatched = 0;
  for (int i = 0, p; i < size; ++i) {
    for (p = 0; p < size && (row_at[p] != kNone || left(i, p));) ++p;
    (p < size ? row_at[p] : waiting[unmatched++]) = i;
  }
  for (int first : std::span(waiting).first(unmatched)) {  // by Dijkstra's method to a free column
    std::array<int, kMostItems> columns;                   // the first `done` have their distance
    for (int p = 0; p < size; ++p) columns[p] = p, distance[p] = kFar;
    int done = 0, last = kNone;
    for (int i = first; i != kNone; i = row_at[last]) {
      const Weight base = last == kNone ? 0 : distance[last];
      int nearest = done;
      for (int k = done; k < size; ++k) {
        const int p = columns[k];
        if (const Weight own = base + left(i, p); own < distance[p])
          distance[p] = own, came_from[p] = last;
        if (distance[p] < distance[columns[nearest]]) nearest = k;
      }
      std::swap(columns[done], columns[nearest]);
      last = columns[done++];
    }
    of_row[first] += distance[last];
    for (int p : std::span(columns).first(done - 1)) {
      of_row[row_at[p]] += distance[last] - distance[p];
      of_column[p] -= distance[last] - distance[p];
    }
    for (int p = last; p != kNone; p = came_from[p])
      row_at[p] = came_from[p] == kNone ? first : row_at[came_from[p]];
  }
  Weight total = 0, signs = 0;
  for (int i = 0; i < size; ++i) {
    total += of_row[i] + of_column[i];
    for (int p = 0; p < size; ++p) signs |= matrix[i * size + p] = left(i, p);
  }
  if (signs < 0) throw std::logic_error("a reduced cost is negative");
  return total;
}

// Calls `visit` with each choice that can go with this one, in order.
void for_partners(int size, int choice, auto visit) {
  for (int j = 0; j < size; ++j) {
    if (j == choice / size) continue;
    for (int other = j * size; other < j * size + choice % size; ++other) visit(other);
    for (int other = j * size + choice % size + 1; other < (j + 1) * size; ++other) visit(other);
  }
}

}  // namespace

Assignments::Assignments(int size, std::span<const Weight> single, std::span<const Weight> pair)
    : levels_(size + 1) {
  Level& root = levels_[0];
  root.size = size;
  root.single.assign(single.begin(), single.end());
  root.pair.assign(pair.begin(), pair.end());
  for (int i = 0; i < size; ++i) root.items.push_back(i), root.places.push_back(i);
}

// Each choice has size - 1 partners in an assignment, which can carry its cost.
void Assignments::spread(Level& level) {
  const int count = level.size * level.size;
  Vector<Weight> share(count);
  for (int a = 0; a < count; ++a) {
    share[a] = level.single[a] / (level.size - 1);
    level.single[a] %= level.size - 1;
  }
  for (int a = 0; a < count; ++a)
    for_partners(level.size, a, [&](int b) { level.pair[a * count + b] += share[a] + share[b]; });
}

// What the partners of a choice cost at least becomes its own cost.
void Assignments::collect(Level& level, int choice) {
  const int count = level.size * level.size;
  std::array<Weight, kMostItems * kMostItems> partners;
  Weight *next = partners.data(), *const pair = level.pair.data();
  for_partners(level.size, choice, [&](int b) { *next++ = pair[choice * count + b]; });
  level.single[choice] += reduce(next = partners.data(), level.size - 1);
  for_partners(level.size, choice,
               [&](int b) { pair[choice * count + b] = pair[b * count + choice] = *next++; });
}

void Assignments::ascend(Level& level, Weight most, double patience, const Clock& clock) {
  const int count = level.size * level.size;
  level.constant += reduce(level.single.data(), level.size);
  Vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  for (Weight gain = kFar; level.size > 1 && level.constant <= most;) {
    if (gain <= patience * (most - level.constant)) break;
    if (level.size > 12) clock.check();
    // The first to collect get most, so the cheapest choices begin.
    std::ranges::stable_sort(order, {}, [&](int a) { return level.single[a]; });
    spread(level);
    for (int choice : order) collect(level, choice);
    level.constant += gain = reduce(level.single.data(), level.size);
    work_ += count * (count + 30);
  }
}

// Those of the item or the place whose choices leave the least of the gap.
void Assignments::choose_branches(Level& level, Weight most) {
  const int size = level.size;
  const Weight gap = most - level.constant;
  const auto choice = [&](int line, int k) {
    return line < size ? line * size + k : k * size + line - size;
  };
  std::pair best{std::numeric_limits<double>::max(), 0};
  for (int line = 0; line < 2 * size; ++line) {
    double left = 0;
    for (int k = 0; k < size; ++k)
      left += std::max<Weight>(gap + 1 - level.single[choice(line, k)], 0);
    best = std::min(best, {left, line});
  }
  level.branches.clear();
  for (int k = 0; k < size && gap >= 0; ++k) level.branches.push_back(choice(best.second, k));
  std::ranges::stable_sort(level.branches, {}, [&](int a) { return -level.single[a]; });
}

void Assignments::descend(const Level& level, Level& below) {
  const int size = level.size, count = size * size, choice = level.chosen;
  below.size = size - 1;
  below.constant = level.constant + level.single[choice];
  below.items = level.items, below.places = level.places;
  below.items.erase(below.items.begin() + choice / size);
  below.places.erase(below.places.begin() + choice % size);
  below.single.clear();
  below.pair.resize(below.size * below.size * below.size * below.size);
  Weight* next = below.pair.data();
  for_partners(size, choice, [&](int a) {
    below.single.push_back(level.single[a] + level.pair[choice * count + a]);
    for_partners(size, choice, [&](int b) { *next++ = level.pair[a * count + b]; });
  });
  work_ += count * count / 10 + 30;
}

Weight Assignments::bound(Weight most, const Clock& clock) {
  require(!has_begun_, "the search has begun");
  ascend(levels_[0], most, kRootGain, clock);
  return levels_[0].constant;
}

Stretch Assignments::resume(Weight most, std::int64_t work, const Clock& clock) {
  work_ = 0;
  const auto visit = [&](int depth, double patience) {
    ascend(levels_[depth], most, patience, clock);
    choose_branches(levels_[depth], most);
    depth_ = depth;  // last, as a time-out must not leave a level without its branches
  };
  if (!has_begun_) visit(0, kRootGain);
  has_begun_ = true;
  while (depth_ >= 0 && work_ < work) {
    Level& level = levels_[depth_];
    if (level.branches.empty() || level.constant + level.single[level.branches.back()] > most) {
      --depth_;
      continue;
    }
    level.chosen = level.branches.back();
    if (level.size > 1) {
      descend(level, levels_[depth_ + 1]);
      visit(depth_ + 1, kGain);
    }
    level.branches.pop_back();
    if (level.size > 1) continue;
    Vector<int> places(levels_[0].size);
    for (const Level& own : std::span(levels_).first(depth_ + 1))
      places[own.items[own.chosen / own.size]] = own.places[own.chosen % own.size];
    return {false, std::move(places), work_};
  }
  return {depth_ < 0, std::nullopt, work_};
}

}  // namespace crosscut
