#include "tables/sweep.h"

namespace crosscut {
namespace {

constexpr int kChoicesPerWord = 64;
constexpr int kStatesPerClockCheck = 1 << 16;
constexpr int kRowsPerState = 16;   // for the count of work: a state costs as much as so many rows
constexpr int kPrefetchAhead = 12;  // states; about the misses that a core can have under way

}  // namespace

Sweep::Sweep(const Tables& tables, std::span<const bool> chosen, std::span<const Weight> weight,
             std::span<const Weight> ahead, Limits limits)
    : plan_(tables, chosen, weight),
      ahead_(ahead.begin(), ahead.end()),
      limits_(limits),
      keeps_state_(!weight.empty()),
      shift_(std::max<int>(std::bit_width<Word>(limits.budget) - kSlackBits, 0)),
      unexplored_(limits.budget + 1),
      lookups_(tables, plan_, shift_),
      states_(plan_.slots / 64 + 1),
      before_(states_),
      index_(plan_.slots / 64 + 1) {
  states_.clear(1);
  states_.add_first();
  index_.toggle(plan_.slot[kHub]);
}

std::int64_t Sweep::advance(std::int64_t states, const Clock& clock) {
  std::int64_t read = 0, next_check = 0;
  while (!done() && read < states) {
    if (read >= next_check) {
      clock.check();
      next_check = read + kStatesPerClockCheck;
    }
    read += step(plan_.nodes[next_]);
    if (++next_ % kChoicesPerWord == 0 && keeps_state_) remember_choices();
  }
  return read;
}

std::int64_t Sweep::step(int v) {
  const Weight room = limits_.budget - ahead_[v + 1];
  const auto allowance = static_cast<std::int32_t>(std::max<Weight>(room >> shift_, -1));
  // A new bag's slack comes on top of the least so far, and of that of the bags after it.
  const std::int64_t read = lookups_.fill(v, allowance - least_slack_) / kRowsPerState;
  branch(v, allowance);
  lookups_.clear(v);
  index_.toggle(plan_.slot[v]);
  if (const auto& leaving = plan_.steps[v].leave_key; !leaving.empty()) {
    for (int slot : leaving) index_.toggle(slot);
    merge();
    drop_dominated(v);
    states_.remove_dropped();
  }
  peak_ = std::max(peak_, states_.count());
  if (states_.count() > limits_.most_states) drop_worst(v);
  return read + before_.count();
}

void Sweep::branch(int v, std::int32_t allowance) {
  const SweepPlan::Step& now = plan_.steps[v];
  const int slot = plan_.slot[v];
  std::swap(states_, before_);
  states_.clear(2 * before_.count());
  least_slack_ = allowance;
  for (int i = 0; i < before_.count(); ++i) {
    const auto slack = lookups_.slacks(before_[i]);
    for (Word bit : {0, 1}) {
      if (slack[bit] > allowance) continue;
      State& state = states_.add(before_[i]);
      state.flip(slot, state.bit(slot) ^ bit);
      state.slack = static_cast<std::int32_t>(slack[bit]);
      state.choices |= bit << next_ % kChoicesPerWord;
      state.cost += cost_of(now, state, bit);
      Word hash = state.hash ^ (slot_hash(slot) & -bit);
      for (int leaving : now.leave_key) hash ^= slot_hash(leaving) & -state.bit(leaving);
      state.hash = hash;
      least_slack_ = std::min(least_slack_, state.slack);
    }
  }
}

inline Weight Sweep::cost_of(const SweepPlan::Step& now, const State& state, Word bit) {
  Weight cost = 0;
  for (const auto [other, weight] : now.bonds)
    cost += weight - (2 * weight & -static_cast<Weight>(state.bit(other) ^ bit));
  for (const auto& [slots, table] : now.borders) {
    Pattern pattern = 0;
    for (int i = 1; i < length(slots); ++i)
      pattern |= static_cast<Pattern>(state.bit(slots[i]) ^ state.bit(slots[0])) << i;
    cost += table[pattern];
  }
  return cost;
}

// At equal cost either state will do, and the one with more slack is ruled out sooner.
void Sweep::merge() {
  index_.clear(states_.count());
  for (int i = 0; i < states_.count(); ++i) {
    if (i + kPrefetchAhead < states_.count()) index_.prefetch(states_[i + kPrefetchAhead].hash);
    const int earlier = index_.insert(states_, i);
    if (earlier == kNone) continue;
    State &state = states_[i], &rival = states_[earlier];
    if (state.cost < rival.cost || (state.cost == rival.cost && state.slack > rival.slack))
      states_.copy(state, rival);
    state.slack = kDropped;
  }
}

// A state is dominated by one that is one flip away and cheaper by all that the flip risks.
void Sweep::drop_dominated(int v) {
  const auto& flips = plan_.steps[v].flips;
  for (int i = 0; i < states_.count() && !flips.empty(); ++i) {
    State& state = states_[i];
    for (auto flip = flips.begin(); flip != flips.end() && state.slack != kDropped; ++flip) {
      if (flip->barred[!state.bit(flip->slot)]) continue;
      const int other = index_.find(states_, state, flip->slot, slot_hash(flip->slot));
      if (other != kNone && state.cost - states_[other].cost >= std::max<Weight>(flip->risk, 1))
        state.slack = kDropped;
    }
  }
}

void Sweep::drop_worst(int v) {
  Vector<std::int32_t> slacks(states_.count());
  for (int i = 0; i < states_.count(); ++i) slacks[i] = states_[i].slack;
  const auto first_dropped = slacks.begin() + limits_.most_states;
  std::ranges::nth_element(slacks, first_dropped);
  const std::int32_t limit = *first_dropped;
  unexplored_ = std::min(unexplored_, (Weight{limit} << shift_) + ahead_[v + 1]);
  auto ties = std::count(slacks.begin(), first_dropped, limit);
  for (int i = 0; i < states_.count(); ++i)
    if (auto& slack = states_[i].slack; slack > limit || (slack == limit && ties-- <= 0))
      slack = kDropped;
  states_.remove_dropped();
}

// Few of the older states have a descendant, so those that have none are forgotten.
void Sweep::remember_choices() {
  auto& newest = history_.emplace_back(states_.count());
  for (int i = 0; i < states_.count(); ++i)
    newest[i] = {std::exchange(states_[i].choices, 0), std::exchange(states_[i].parent, i)};
  for (int layer = length(history_) - 1; layer > 0; --layer) {
    const Vector<Choices>& older = history_[layer - 1];
    Vector<int> number(older.size(), kNone);
    Vector<Choices> kept;
    for (Choices& child : history_[layer]) {
      if (number[child.parent] == kNone) {
        number[child.parent] = length(kept);
        kept.push_back(older[child.parent]);
      }
      child.parent = number[child.parent];
    }
    const bool shrank = kept.size() < older.size();
    history_[layer - 1] = std::move(kept);
    if (!shrank) break;
  }
}

// After the last step the key is empty, so one state is left at most.
std::optional<Weight> Sweep::least() const {
  require(done(), "the sweep is not done");
  if (!states_.count()) return std::nullopt;
  return states_[0].cost - (keeps_state_ ? 0 : plan_.least);
}

Vector<Sign> Sweep::spins() const {
  require(keeps_state_ && least(), "the sweep has no state");
  Vector<Sign> spins(plan_.steps.size(), 1);
  Choices choices{states_[0].choices, states_[0].parent};
  for (int layer = length(history_);; choices = history_[--layer][choices.parent]) {
    const int begin = layer * kChoicesPerWord;
    for (int i = begin; i < std::min(begin + kChoicesPerWord, length(plan_.nodes)); ++i)
      if (choices.spins >> (i - begin) & 1) spins[plan_.nodes[i]] = -1;
    if (layer == 0) return spins;
  }
}

}  // namespace crosscut
