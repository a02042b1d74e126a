#include "elimination/schedule.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "elimination/table.h"

namespace crosscut {
namespace {

constexpr int kVectorShift = 6, kTileShift = std::countr_zero(kTileBytes);  // log2 of their bytes

// Prices, in units of work.
constexpr double kPerStep = 6e3, kPerJoin = 1e4;  // the bookkeeping
constexpr double kBeyondCache = 1.8;              // a byte of a table that is larger than a tile
constexpr double kPerNewByte = 12;                // the system clears new pages

// Tables are kept outright up to a total that stays in the cache, or if their mean is so small
// that recomputing them would be all bookkeeping.
constexpr double kKeptBytes = 2 << 20, kKeptBytesPerStep = 512;

// The least work between checkpoints for each of their bytes. That makes 24 steps, about as long
// as a node stays in a large table; recomputing a longer stretch would meet tables of full size.
constexpr double kWorkPerSavedByte = 24 * kBeyondCache;

double power(int exponent) { return std::ldexp(1.0, exponent); }

Vector<std::uint8_t> count_joined(const EliminationTree& tree) {
  Vector<std::uint64_t> reached(tree.size());  // of each scope, what is in a child's too
  Vector<std::uint8_t> joined(tree.size());
  for (int i = 0; i < tree.size(); ++i) {
    joined[i] = static_cast<std::uint8_t>(std::popcount(reached[i]) + 1);
    if (tree.width(i) == 0) continue;
    const auto above = tree.scope(tree.parent(i));
    int bit = 0;
    for (int place : tree.scope(i).subspan(1)) {
      while (above[bit] != place) ++bit;
      reached[tree.parent(i)] |= std::uint64_t{1} << bit;
    }
  }
  return joined;
}

}  // namespace

Scheduler::Scheduler(const EliminationTree& tree, int entry_bytes)
    : tree_(tree),
      entry_shift_(std::countr_zero<unsigned>(entry_bytes)),
      parent_(tree.size()),
      first_child_(tree.size(), kNone),
      is_spliced_(tree.size()),
      joined_(count_joined(tree)) {
  // An addend may become as large as its parent's table in its last step alone. That step is
  // spliced in before the parent's, so that the large addend is never written.
  Vector<int> widest_child(tree.size()), next_spliced(tree.size(), kNone);
  for (int i = 0; i < tree.size(); ++i) {
    const int p = tree.parent(i);
    if (p == kNone) continue;
    if (first_child_[p] == kNone) first_child_[p] = i;
    widest_child[p] = std::max(widest_child[p], tree.width(i));
    is_spliced_[i] = first_child_[p] != i && widest_child[i] > 0 &&
                     tree.width(i) >= tree.width(p) && widest_child[i] + 2 <= tree.width(i);
  }
  for (int i = tree.size(); i-- > 0;) {
    const int p = tree.parent(i);
    parent_[i] = p == kNone || next_spliced[p] == kNone ? p : next_spliced[p];
    if (is_spliced_[i]) next_spliced[p] = i;
    if (p != kNone) first_child_[parent_[i]] = i;
  }
}

Schedule Scheduler::forward(int begin, int end) const {
  Schedule schedule{begin, end, Vector<Schedule::Step>(end - begin), 0, 0, {}, end};
  const auto step = [&](int place) -> Schedule::Step& { return schedule.steps[place - begin]; };
  // A table passes from first child to parent, and occupies as much as it ever did.
  Vector<double> waiting(end - begin + 1);  // the change in the bytes of tables that wait
  double waiting_bytes = 0;
  for (int i = begin; i < end; ++i) {
    const int child = first_child_[i];
    const int inherited = child >= begin ? step(child).room : 0;
    const int entered = std::max(inherited, log_bytes(entering(i, end)));
    int variables = leaving(i, end);
    if (is_addend(i, end)) {
      const int padded = std::max(entering(parent_[i], end) - kAddendShift, kTileShift);
      variables = std::clamp(padded, variables, variables + kVectorShift - entry_shift_);
      variables = std::min(variables, entering(parent_[i], end));
    }
    step(i).room = static_cast<std::uint8_t>(std::max(entered, log_bytes(variables)));
    const double room = power(step(i).room);
    const double fresh = step(i).room > kTileShift ? room - power(inherited) : 0;
    schedule.work += step(i).work = static_cast<float>(work(i, end) + kPerNewByte * fresh);
    if (child != kNone && child + 1 < i) {
      // Addends may wait with it.
      const double bytes = power(entered) + power(entered - kAddendShift);
      waiting[std::max(child + 1 - begin, 0)] += bytes;
      waiting[i - begin] -= bytes;
    }
  }
  for (int i = begin; i < end; ++i) {
    waiting_bytes += waiting[i - begin];
    schedule.working_bytes = std::max(schedule.working_bytes, waiting_bytes + power(step(i).room));
  }
  for (int i = end; i-- > begin;)
    if (first_child_[i] >= begin) step(first_child_[i]).room = step(i).room;
  return schedule;
}

void Scheduler::keep_all(Schedule& schedule) const {
  keep_last(schedule, INFINITY);
  schedule.work += kPerNewByte * schedule.kept_bytes;
}

void Scheduler::keep_last(Schedule& schedule, double most_bytes) const {
  int& from = schedule.keep_from;
  for (from = schedule.end, schedule.kept_bytes = 0; from > schedule.begin; --from) {
    const double size =
        first_child_[from - 1] == kNone ? 0 : bytes(entering(from - 1, schedule.end));
    if (schedule.kept_bytes + size > most_bytes && from < schedule.end) break;
    schedule.kept_bytes += size;
  }
}

void Scheduler::plan_recovery(Schedule& schedule, double spare_bytes) const {
  const int begin = schedule.begin, end = schedule.end;
  keep_last(schedule,
            std::min(std::max(kKeptBytes, kKeptBytesPerStep * (end - begin)), spare_bytes / 4));
  if (schedule.keep_from == begin) return;
  spare_bytes = std::max(spare_bytes - schedule.kept_bytes, 1.0);

  Vector<double> change(end - begin + 1);  // in the size of a checkpoint before each step
  for (int i = begin; i < end; ++i) {
    if (first_child_[i] == kNone) continue;
    const double size = bytes(entering(i, end)) + sizeof(Table);
    change[std::max(first_child_[i] + 1 - begin, 0)] += size;
    change[i + 1 - begin] -= size;
  }
  // Checkpoints that are paid for by the work before them fall where the tables are small, and
  // fit the spare bytes. If they are far apart, they leave a share for those between them.
  const bool dense = schedule.work <= 1.5 * kWorkPerSavedByte * spare_bytes;
  const double price = std::max(kWorkPerSavedByte, schedule.work / spare_bytes * (dense ? 1 : 1.5));
  double size = 0, unsaved = 0, saved = 0;
  schedule.stretches.push_back({begin, 0});
  for (int i = begin; i < schedule.keep_from; ++i) {
    size += change[i - begin];
    if (unsaved > price * std::max(size, schedule.kept_bytes / kWorkPerSavedByte)) {
      schedule.stretches.push_back({i, 0});
      schedule.steps[i - begin].work += static_cast<float>(kPerNewByte * size);
      saved += size;
      unsaved = -kPerNewByte * size;
    }
    unsaved += schedule.steps[i - begin].work;
  }
  schedule.work += kPerNewByte * saved;

  // A stretch that is still long is recomputed in turn: the more often, the fewer checkpoints fit.
  const double checkpoints = (spare_bytes - saved) / schedule.working_bytes;
  for (int s = length(schedule.stretches), until = schedule.keep_from; s-- > 0;) {
    auto& [from, recovery] = schedule.stretches[s];
    for (int i = from; i < until; ++i) recovery += work(i, until);
    const double lengths = recovery / (kWorkPerSavedByte * schedule.working_bytes);
    recovery *= std::pow(1 + lengths / 2, 1 / (1 + std::max(checkpoints, 0.0)));
    until = from;
  }
}

int Scheduler::leaving(int place, int end) const {
  const int host = is_spliced_[place] ? tree_.parent(place) : place;
  const auto scope = tree_.scope(host);
  const auto unknown =
      scope.empty() || scope.back() < end ? scope.end() : std::ranges::lower_bound(scope, end);
  const int count = static_cast<int>(unknown - scope.begin());
  return host == place ? count : std::min<int>(count + (host < end), joined_[host]);
}

int Scheduler::entering(int place, int end) const {
  const int child = first_child_[place];
  if (child == kNone) return 0;
  if (child + 1 == place) return leaving(child, end);
  const int most = leaving(place, end) + 1;
  return is_spliced_[place] ? most : std::min<int>(most, joined_[place]);
}

int Scheduler::log_bytes(int variables) const {
  return std::max(variables + entry_shift_, kVectorShift + 1);
}

double Scheduler::bytes(int variables) const {
  return power(std::max(variables + entry_shift_, kVectorShift));
}

bool Scheduler::is_addend(int place, int end) const {
  const int parent = parent_[place];
  return parent != kNone && parent < end && first_child_[parent] != place;
}

double Scheduler::work(int place, int end) const {
  const auto operation = [&](int variables) {
    return bytes(variables) * (log_bytes(variables) > kTileShift ? kBeyondCache : 1);
  };
  const double own = kPerStep + operation(std::max(entering(place, end), leaving(place, end)));
  if (!is_addend(place, end)) return own;
  return own + kPerJoin + operation(entering(parent_[place], end));
}

}  // namespace crosscut
