#include "elimination/table.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace crosscut {
namespace {

constexpr int kLongestPass = 64;  // operations; by then a pass's copying is a small part of it

Slots only(int slot) { return Slots{1} << slot; }

template <class Visit>
void for_each_slot(Slots slots, Visit visit) {
  for (; slots; slots &= slots - 1) visit(std::countr_zero(slots));
}

}  // namespace

void Table::clear(std::size_t room) {
  data_.reserve(std::max<std::size_t>(room, machine_->vector_bytes));
  std::memset(data_.data(), 0, machine_->vector_bytes);
  lanes_.fill(kNone);
  used_ = stored_ = touched_ = addend_bytes_ = 0;
  pass_.clear();
  addends_.clear();
}

void Table::eliminate(int variable, Weight linear, std::span<const Bond> bonds) {
  if (!has(variable)) introduce(variable);
  const Bond* successor = nullptr;  // the last new neighbour needs no slot of its own
  for (const Bond& bond : bonds) {
    if (has(bond.variable)) continue;
    if (successor) introduce(successor->variable);
    successor = &bond;
  }
  const int slot = to_slot(variable);
  if (successor && lane_of(kNone) != kNone) introduce(std::exchange(successor, nullptr)->variable);

  Operation op;
  op.linear = linear;
  op.per_successor = successor ? successor->weight : 0;
  op.per_lane.fill(0);
  for_each_slot(used_, [&](int s) { op.per_slot[s] = 0; });
  for (const Bond& bond : bonds) {
    if (&bond == successor) continue;
    const int lane = lane_of(bond.variable);
    (lane != kNone ? op.per_lane[lane] : op.per_slot[slot_of(bond.variable)]) = bond.weight;
  }
  if (successor) {
    apply(op, Operation::kReplace, slot, used_);
    slots_[slot] = successor->variable;
  } else {
    apply(op, Operation::kFold, slot, used_ & ~only(slot));
  }
}

void Table::absorb(Table& other) {
  for (int variable : other.lanes_)
    if (variable != kNone && !has(variable)) introduce(variable);
  for_each_slot(other.used_, [&](int s) {
    if (!has(other.slots_[s])) introduce(other.slots_[s]);
  });
  share_lanes(other);
  other.copy_lanes(*this);
  other.flush();

  Operation op;
  for_each_slot(used_, [&](int s) {
    const int there = other.slot_of(slots_[s]);
    op.per_slot[s] = there == kNone ? 0 : Weight{1} << there;
  });
  op.addend = other.data_.data();
  apply(op, Operation::kAdd, kNone, used_);
  if (pass_.empty()) return;
  addend_bytes_ += other.room();
  addends_.push_back(std::move(other.data_));
  if (addend_bytes_ > packed_bytes() >> kAddendShift) flush();
}

Table Table::restricted(int first_known, std::span<const std::uint8_t> values, std::size_t room) {
  flush();
  Table copy(*machine_);
  copy.lanes_ = lanes_;
  Slots unknown = 0, at = 0;
  for_each_slot(used_, [&](int s) {
    if (slots_[s] >= first_known) {
      at |= Slots{values[slots_[s]]} << s;
      return;
    }
    copy.slots_[std::popcount(unknown)] = slots_[s];
    unknown |= only(s);
  });
  copy.used_ = copy.stored_ = only(std::popcount(unknown)) - 1;
  copy.data_.reserve(std::max(room, copy.packed_bytes()));
  machine_->pack(data_.data() + at * machine_->vector_bytes, unknown, copy.data_.data());
  for (int variable : lanes_) {
    if (variable < first_known) continue;
    const int slot = copy.to_slot(variable);
    Operation op;
    if (values[variable]) copy.apply(op, Operation::kSelect, slot, copy.used_);
    copy.used_ &= ~only(slot);
  }
  return copy;
}

void Table::write(std::byte* entries, Vector<int>& variables) {
  flush();
  machine_->pack(data_.data(), used_, entries);
  variables.insert(variables.end(), lanes_.begin(), lanes_.begin() + machine_->lanes);
  for_each_slot(used_, [&](int s) { variables.push_back(slots_[s]); });
}

std::size_t Table::packed_bytes() const {
  return std::size_t(machine_->vector_bytes) << std::popcount(used_);
}

int Table::lane_of(int variable) const {
  for (int lane = 0; lane < machine_->lanes; ++lane)
    if (lanes_[lane] == variable) return lane;
  return kNone;
}

int Table::slot_of(int variable) const {
  for (Slots rest = used_; rest; rest &= rest - 1)
    if (slots_[std::countr_zero(rest)] == variable) return std::countr_zero(rest);
  return kNone;
}

// The variable that is due last is the best one for a lane, since it has to leave it by then.
template <class Allowed>
int Table::latest_slot(Allowed allowed) const {
  int latest = kNone;
  for_each_slot(used_, [&](int s) {
    if ((latest == kNone || slots_[s] > slots_[latest]) && allowed(slots_[s])) latest = s;
  });
  return latest;
}

void Table::introduce(int variable) {
  if (const int lane = lane_of(kNone); lane != kNone)
    lanes_[lane] = variable;
  else
    grow(variable);
}

int Table::grow(int variable) {
  const int slot = std::countr_one(used_);
  if (slot >= kMostSlots) throw std::bad_alloc();
  Operation op;
  apply(op, Operation::kGrow, slot, used_ | only(slot));
  slots_[slot] = variable;
  return slot;
}

void Table::exchange(int lane, int slot) {
  Operation op;
  op.lane = lane;
  apply(op, Operation::kExchange, slot, lanes_[lane] == kNone ? used_ & ~only(slot) : used_);
  std::swap(lanes_[lane], slots_[slot]);
}

int Table::to_slot(int variable) {
  const int lane = lane_of(variable);
  if (lane == kNone) return slot_of(variable);
  const int slot = used_ ? latest_slot([](int) { return true; }) : grow(kNone);
  exchange(lane, slot);
  return slot;
}

// Each of our lanes that `other` lacks doubles it. Where that would make it large, we give way.
void Table::share_lanes(const Table& other) {
  const int allowed = std::max(std::popcount(used_) - kAddendShift, machine_->tile_slots);
  int padded = std::popcount(other.used_);
  for (int lane = 0; lane < machine_->lanes; ++lane) {
    if (lanes_[lane] == kNone || other.has(lanes_[lane])) continue;
    const int slot = padded < allowed ? kNone : latest_slot([&](int v) { return other.has(v); });
    if (slot == kNone)
      ++padded;
    else
      exchange(lane, slot);
  }
}

// Takes on the lanes of a table that has all our variables.
void Table::copy_lanes(const Table& other) {
  for (int lane = 0; lane < machine_->lanes; ++lane) {
    const int wanted = other.lanes_[lane];
    if (wanted == lanes_[lane]) continue;
    if (wanted != kNone && has(wanted))
      exchange(lane, to_slot(wanted));
    else if (lanes_[lane] == kNone)
      lanes_[lane] = wanted;
    else
      exchange(lane, grow(wanted));
  }
}

void Table::apply(Operation& op, Operation::Kind kind, int slot, Slots after) {
  const Slots own = slot == kNone ? 0 : only(slot);
  op.kind = kind;
  op.slot = slot;
  op.others = used_ & ~own;
  if (length(pass_) == kLongestPass || (!pass_.empty() && !machine_->fits_a_pass(touched_ | own)))
    flush();
  if (pass_.empty()) stored_ = used_;
  if (pass_.empty() && (used_ | own) >> machine_->tile_slots == 0) {
    reserve(used_ | own);
    machine_->run(op, data_.data());
  } else {
    pass_.push_back(op);
    touched_ |= own;
  }
  used_ = after;
}

void Table::reserve(Slots slots) {
  const std::size_t bytes = (slots + 1) * machine_->vector_bytes;
  if (bytes > room()) data_.reserve(std::bit_ceil(bytes), (stored_ + 1) * machine_->vector_bytes);
}

void Table::flush() {
  if (pass_.empty()) return;
  reserve(used_);
  machine_->run(pass_, touched_, stored_, used_, data_.data());
  pass_.clear();
  addends_.clear();
  touched_ = addend_bytes_ = 0;
}

}  // namespace crosscut
