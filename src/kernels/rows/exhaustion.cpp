#include "rows/exhaustion.h"

#include <algorithm>

namespace crosscut {
namespace {

constexpr int kMostStates = 16;  // the best of them lowers the limit for another search

class Descent {
 public:
  Descent(const Rows& rows, std::span<const Weight> cost, std::span<const Int128> prices,
          const Priced& priced, const Domain& domain, Weight most, int shift)
      : rows_(rows),
        cost_(cost),
        prices_(prices),
        reduced_(priced.reduced),
        domain_(domain),
        ranges_(rows.count()),
        room_{most, most * (Int128{1} << shift) - priced.total} {
    for (int j = 0; j < rows.bits; ++j)
      if (domain[j] > 0 || (domain[j] == 0 && cost[j] < 0)) room_.plain -= cost[j];
    for (int i = 0; i < rows.count(); ++i) {
      Range& range = ranges_[i];
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        const Sign value = domain[rows.bit[k]];
        const Weight weight = rows.weight[k];
        range.least += value > 0 || (value == 0 && weight < 0) ? weight : 0;
        range.most += value > 0 || (value == 0 && weight > 0) ? weight : 0;
        range.largest = std::max(range.largest, value ? 0 : std::abs(weight));
      }
      room_.priced -= excess(i);
      tight_.push_back(i);
    }
  }

  Exhausted search(std::span<const int> order, std::int64_t work) && {
    struct Choice {
      int place, trail;
      Room room;
    };
    Vector<Choice> choices;  // whose other value is still to come
    const auto cheaper = [&](int j) -> Sign {
      return (reduced_[j] ? reduced_[j] : cost_[j]) > 0 ? -1 : 1;
    };
    Vector<Sign> states;
    for (int place = 0; work_ < work && length(states) / kMostStates < rows_.bits;) {
      if (propagate()) {
        while (place < length(order) && domain_[order[place]]) ++place;
        if (place < length(order)) {
          choices.push_back({place, length(trail_), room_});
          set(order[place], cheaper(order[place]));
          continue;
        }
        states.insert(states.end(), domain_.begin(), domain_.end());
      }
      if (choices.empty()) return {std::move(states), true, work_};
      const Choice last = choices.back();
      choices.pop_back();
      for (; length(trail_) > last.trail; trail_.pop_back()) release(trail_.back());
      tight_.clear();
      room_ = last.room;
      place = last.place;
      set(order[place], static_cast<Sign>(-cheaper(order[place])));
    }
    return {std::move(states), false, work_};
  }

 private:
  struct Range {
    Weight least = 0, most = 0;  // of the row's sum
    Weight largest = 0;          // of the weights that were free at first
  };
  // What may still be spent: on costs; and on reduced costs and the priced rows' excess.
  struct Room {
    Int128 plain, priced;
  };

  Int128 excess(int i) const {
    if (prices_[i] > 0) return prices_[i] * std::max(ranges_[i].least - rows_.lower[i], Weight{0});
    return prices_[i] * std::min(ranges_[i].most - rows_.upper[i], Weight{0});
  }

  Weight spare(int i) const {
    return std::min(rows_.upper[i] - ranges_[i].least, ranges_[i].most - rows_.lower[i]);
  }

  void narrow(int entry, Weight change) {
    Range& range = ranges_[rows_.owner[entry]];
    (rows_.weight[entry] * domain_[rows_.bit[entry]] > 0 ? range.least : range.most) += change;
  }

  void set(int j, Sign value) {
    domain_[j] = value;
    trail_.push_back(j);
    room_.plain -= std::max<Int128>(Int128{value} * cost_[j], 0);
    room_.priced -= std::max<Int128>(value * reduced_[j], 0);
    for (int k : rows_.at_bit[j]) {
      const int i = rows_.owner[k];
      if (prices_[i]) room_.priced += excess(i);
      narrow(k, value * rows_.weight[k]);
      if (prices_[i]) room_.priced -= excess(i);
      const Range& range = ranges_[i];
      if (spare(i) < std::min(range.largest, range.most - range.least)) tight_.push_back(i);
    }
    work_ += 2 * length(rows_.at_bit[j]) + 4;
  }

  void release(int j) {
    for (int k : rows_.at_bit[j]) narrow(k, -domain_[j] * rows_.weight[k]);
    domain_[j] = 0;
  }

  // False if nothing is left.
  bool propagate() {
    for (; room_.plain >= 0 && room_.priced >= 0;) {
      if (tight_.empty()) return true;
      const int i = tight_.back();
      tight_.pop_back();
      for (int k = rows_.start[i]; k < rows_.start[i + 1] && spare(i) >= 0; ++k, ++work_) {
        if (domain_[rows_.bit[k]] || std::abs(rows_.weight[k]) <= spare(i)) continue;
        const bool cannot_rise = spare(i) == rows_.upper[i] - ranges_[i].least;
        set(rows_.bit[k], (rows_.weight[k] > 0) == cannot_rise ? -1 : 1);
      }
      if (spare(i) < 0) break;
    }
    return false;
  }

  const Rows& rows_;
  std::span<const Weight> cost_;
  std::span<const Int128> prices_, reduced_;
  Domain domain_;
  Vector<Range> ranges_;
  Room room_;
  Vector<int> trail_, tight_;
  std::int64_t work_ = 0;
};

}  // namespace

Exhausted exhaust(const Rows& walls, std::span<const Weight> cost, int shift,
                  std::span<const Int128> prices, const Domain& domain, Weight most,
                  std::span<const int> order, std::int64_t work) {
  const auto bound = priced(walls, cost, shift, prices, domain);
  if (!bound) return {{}, false, 0};
  return Descent(walls, cost, prices, *bound, domain, most, shift).search(order, work);
}

}  // namespace crosscut
