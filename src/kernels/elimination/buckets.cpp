#include "elimination/buckets.h"

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <map>
#include <utility>

namespace crosscut {
namespace {

constexpr double kWorkPerLook = 1e7;  // at the clock; a fraction of a millisecond

}  // namespace

QuadraticForm::QuadraticForm(const Adjacency& graph, std::span<const Weight> weight,
                             const EliminationTree& tree, std::span<const Sign> pinned)
    : linear(tree.size()) {
  Weight divisor = 0, heaviest = 0;
  for (int v = 0; v < graph.nodes(); ++v) {
    const auto spin = [&](int node) { return pinned[node] ? pinned[node] : 1; };
    Weight around = 0;
    for (const auto& [head, edge] : graph[v]) {
      if (v < head) constant += weight[edge] * spin(v) * spin(head);
      if (pinned[v]) continue;
      around += std::abs(weight[edge]);
      linear[tree.place[v]] -= weight[edge] * spin(head);
      if (divisor != 1) divisor = std::gcd(divisor, weight[edge]);
    }
    heaviest = std::max(heaviest, around);
  }
  divisor = std::max<Weight>(divisor, 1);
  unit = 2 * divisor;
  // A flip changes the form by the weights around its node at most. So it does any minimum over
  // other nodes, which bounds each regret however large the energies grow.
  while (entry_bytes < 8 && heaviest / divisor >> (8 * entry_bytes - 1)) entry_bytes *= 2;

  const auto divided = [&](Weight value) { return divisor == 1 ? value : value / divisor; };
  bonds.reserve(weight.size());
  for (int i = 0; i < tree.size(); ++i) {
    linear[i] = divided(linear[i]);
    for (const auto& [head, edge] : graph[tree.nodes[i]])
      if (tree.place[head] > i) bonds.push_back({tree.place[head], 2 * divided(weight[edge])});
    std::ranges::sort(bonds.begin() + start.back(), bonds.end(), {}, &Bond::variable);
    int distinct = start.back();
    for (int b = distinct; b < length(bonds); ++b) {
      if (b > start.back() && bonds[distinct - 1].variable == bonds[b].variable)
        bonds[distinct - 1].weight += bonds[b].weight;
      else
        bonds[distinct++] = bonds[b];
    }
    bonds.resize(distinct);
    start.push_back(distinct);
  }
}

Eliminator::Eliminator(const Adjacency& graph, std::span<const Weight> weight, EliminationTree tree,
                       std::span<const Sign> pinned, Options options)
    : tree_(std::move(tree)),
      form_(graph, weight, tree_, pinned),
      pinned_(pinned.begin(), pinned.end()),
      options_(options),
      scheduler_(tree_, form_.entry_bytes),
      machine_(options.instructions, form_.entry_bytes, options.tile_bytes),
      values_(tree_.size()),
      known_from_(tree_.size()) {
  checkpoints_.push_back({0, 0, {}});
  begin_stretch();
  if (done()) least_ = form_.constant;
}

double Eliminator::work_left() const {
  if (done()) return 0;
  double work = std::max(schedule_.work - work_done_, 0.0);
  for (int c = 0; c + 1 < length(checkpoints_); ++c) work += checkpoints_[c].recovery_work;
  for (int s = std::max(next_stretch_ - 1, 0); s < length(schedule_.stretches); ++s)
    work += schedule_.stretches[s].work;
  return work;
}

double Eliminator::advance(double work, int threads, const Clock& clock) {
  if (std::exchange(broken_, true)) throw std::logic_error("the elimination was interrupted");
  machine_.threads = threads;
  machine_.clock = &clock;
  const bool had_least = least_.has_value();
  double spent = 0, next_look = kWorkPerLook;
  while (!done() && spent < work && least_.has_value() == had_least) {
    if (spent >= next_look) {
      clock.check();
      next_look = spent + kWorkPerLook;
    }
    const double price = schedule_.steps[next_ - schedule_.begin].work;
    step(next_++);
    spent += price;
    work_done_ += price;
    if (next_ == schedule_.end) end_stretch();
  }
  broken_ = false;
  return spent;
}

// Starts from the last checkpoint.
void Eliminator::begin_stretch() {
  Checkpoint& from = checkpoints_.back();
  schedule_ = scheduler_.forward(from.place, known_from_);
  if (options_.count > 1) scheduler_.keep_all(schedule_);
  if (!least_) needed_bytes_ = schedule_.working_bytes + schedule_.kept_bytes;
  next_ = from.place;
  work_done_ = 0;
  next_stretch_ = 0;

  double working = schedule_.working_bytes;
  for (auto& [place, table] : from.tables) {
    if (place >= known_from_) continue;
    const std::size_t room = std::size_t{1} << schedule_.steps[place - from.place].room;
    working += (push(place) = table.restricted(known_from_, values_, room)).room() - room;
  }
  if (options_.count == 1) {
    double spare = options_.memory - working;
    for (const Checkpoint& checkpoint : checkpoints_)
      for (const auto& [place, table] : checkpoint.tables) spare -= table.room();
    scheduler_.plan_recovery(schedule_, spare);
  }
  kept_start_.assign(1, 0);
  kept_variables_start_.assign(1, 0);
  kept_variables_.clear();
}

void Eliminator::step(int place) {
  if (next_stretch_ < length(schedule_.stretches) &&
      schedule_.stretches[next_stretch_].begin == place)
    save(place, schedule_.stretches[next_stretch_++].work);
  if (scheduler_.first_child(place) == kNone)
    push(place).clear(std::size_t{1} << schedule_.steps[place - schedule_.begin].room);
  auto& [waits_for, table] = stack_[depth_ - 1];
  if (place >= schedule_.keep_from) keep(table, place);

  std::span<const Bond> bonds = form_.later(place);
  Weight linear = form_.linear[place];
  for (; !bonds.empty() && bonds.back().variable >= known_from_;
       bonds = bonds.first(bonds.size() - 1))
    linear += bonds.back().weight * values_[bonds.back().variable];
  table.eliminate(place, linear, bonds);

  waits_for = scheduler_.parent(place);
  if (waits_for == kNone || waits_for >= known_from_) {
    table.flush();
    pop();
  } else if (scheduler_.first_child(waits_for) != place) {
    stack_[depth_ - 2].second.absorb(table);
    pop();
  }
}

void Eliminator::save(int place, double recovery_work) {
  if (place > checkpoints_.back().place) {
    checkpoints_.push_back({place, 0, {}});
    for (auto& [waits_for, table] : std::span(stack_).first(depth_))
      checkpoints_.back().tables.emplace_back(waits_for, table.restricted(known_from_, values_, 0));
  }
  checkpoints_.back().recovery_work = recovery_work;
}

void Eliminator::keep(Table& table, int place) {
  if (place == schedule_.keep_from) kept_.reserve(static_cast<std::size_t>(schedule_.kept_bytes));
  std::size_t end = kept_start_.back();
  if (scheduler_.first_child(place) != kNone) {
    // Lanes without a variable can make a table larger than the schedule reckoned.
    if (end + table.packed_bytes() > kept_.size())
      kept_.reserve(2 * end + table.packed_bytes(), end);
    table.write(kept_.data() + end, kept_variables_);
    end += table.packed_bytes();
  }
  kept_start_.push_back(end);
  kept_variables_start_.push_back(length(kept_variables_));
}

void Eliminator::end_stretch() {
  if (!least_) least_ = form_.constant + form_.unit * machine_.drop;
  while (known_from_ > schedule_.keep_from) {
    --known_from_;
    values_[known_from_] = regret(known_from_, values_) < 0;
  }
  if (options_.count == 0) known_from_ = 0;
  while (!checkpoints_.empty() && checkpoints_.back().place >= known_from_) checkpoints_.pop_back();
  if (!done()) begin_stretch();
}

Table& Eliminator::push(int place) {
  if (depth_ == length(stack_)) stack_.emplace_back(place, machine_);
  stack_[depth_].first = place;
  return stack_[depth_++].second;
}

void Eliminator::pop() {
  Table& table = stack_[--depth_].second;
  if (table.room() > options_.tile_bytes) table = Table(machine_);
}

// What the value 1 costs more than 0 at a place whose table was kept, given the later values.
Weight Eliminator::regret(int place, std::span<const std::uint8_t> values) const {
  std::uint64_t sum = form_.linear[place];
  for (const auto& [variable, weight] : form_.later(place)) sum += weight * values[variable];
  const int k = place - schedule_.keep_from, first = kept_variables_start_[k];
  std::size_t index = 0, own = 0;
  for (int bit = 0; first + bit < kept_variables_start_[k + 1]; ++bit) {
    const int variable = kept_variables_[first + bit];
    if (variable == place) own = std::size_t{1} << bit;
    if (variable > place) index |= std::size_t{values[variable]} << bit;
  }
  const int bytes = form_.entry_bytes, spare_bits = 64 - 8 * bytes;
  const auto entry = [&](std::size_t at) {
    std::uint64_t value = 0;
    std::memcpy(&value, kept_.data() + kept_start_[k] + at * bytes, bytes);
    return value;
  };
  if (own) sum += entry(index + own) - entry(index);
  return static_cast<Weight>(sum << spare_bits) >> spare_bits;
}

Vector<Sign> Eliminator::known_spins() const {
  Vector<Sign> spins = pinned_;
  for (int i = known_from_; options_.count && i < tree_.size(); ++i)
    spins[tree_.nodes[i]] = values_[i] ? -1 : 1;
  return spins;
}

// Every state is the best one but for some nodes that go against their table, and each of those
// adds its regret. A state's successors add one more such node, earlier in the order.
LowStates Eliminator::lowest(const Clock& clock) const {
  require(done() && options_.count > 0, "no state is known");
  if (options_.count == 1) return {known_spins(), {*least_}};
  struct Detour {
    std::size_t parent_row;
    int place;
  };
  std::multimap<Weight, Detour> next{{*least_, {0, tree_.size()}}};
  LowStates found;
  Vector<std::uint8_t> values(tree_.size());
  while (!next.empty() && length(found.energies) < options_.count) {
    if (found.energies.size() % 64 == 63) clock.check();
    const auto [energy, detour] = *next.begin();
    next.erase(next.begin());
    const std::size_t row = found.spins.size();
    found.energies.push_back(energy);
    for (int i = detour.place; i < tree_.size(); ++i)
      values[i] = (found.spins[detour.parent_row + tree_.nodes[i]] < 0) != (i == detour.place);
    const int wanted = options_.count - length(found.energies);
    for (int i = detour.place; i-- > 0;) {
      const Weight cost = regret(i, values), higher = energy + form_.unit * std::abs(cost);
      values[i] = cost < 0;
      if (length(next) == wanted && (!wanted || higher >= next.rbegin()->first)) continue;
      next.emplace(higher, Detour{row, i});
      if (length(next) > wanted) next.erase(std::prev(next.end()));
    }
    found.spins.insert(found.spins.end(), pinned_.begin(), pinned_.end());
    for (int i = 0; i < tree_.size(); ++i) found.spins[row + tree_.nodes[i]] = values[i] ? -1 : 1;
  }
  return found;
}

}  // namespace crosscut
