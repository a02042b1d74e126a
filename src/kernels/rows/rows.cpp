#include "rows/rows.h"

#include <algorithm>
#include <cmath>

namespace crosscut {
namespace {

// The least of `price * r + steep * (r - lower) * (r - upper)` over all whole numbers r.
Int128 least_of_parabola(Int128 price, Int128 steep, Weight lower, Weight upper) {
  const Int128 width = upper - lower, near = (steep * width - price) / (2 * steep);
  const auto at = [&](Int128 d) { return price * (lower + d) + steep * d * (d - width); };
  return std::min({at(near - 1), at(near), at(near + 1)});
}

// No sum in `priced` is larger, but for the rounding of this one.
double largest_sum(const Rows& rows, std::span<const Weight> cost, int shift,
                   std::span<const Int128> prices) {
  const auto size = [](auto number) { return std::abs(static_cast<double>(number)); };
  double sum = 0;
  for (Weight c : cost) sum += std::ldexp(size(c), shift);
  for (int i = 0; i < rows.count(); ++i) {
    const double price = size(prices[i]), steep = std::ldexp(size(rows.penalty[i]), shift);
    double reach = size(rows.lower[i]) + size(rows.upper[i]);
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) reach += size(rows.weight[k]);
    sum += price * reach + (steep > 0 ? 8 * (price + steep) * (1 + price / steep) : 0);
  }
  return sum;
}

}  // namespace

std::pair<Vector<int>, bool> Rows::propagate(Domain& domain, std::span<const int> walls) const {
  Vector<int> waiting(walls.begin(), walls.end()), acted;
  Vector<char> is_resting(count());  // a wall that is not waiting
  for (int next = 0; next < length(waiting); ++next) {
    const int i = waiting[next];
    Weight least = 0, most = 0;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      const Sign value = domain[bit[k]];
      least += value > 0 || (value == 0 && weight[k] < 0) ? weight[k] : 0;
      most += value > 0 || (value == 0 && weight[k] > 0) ? weight[k] : 0;
    }
    is_resting[i] = true;
    const Weight to_rise = upper[i] - least, to_fall = most - lower[i];
    if (std::min(to_rise, to_fall) >= most - least) continue;
    if (std::min(to_rise, to_fall) < 0) {
      acted.push_back(i);
      return {std::move(acted), true};
    }
    // One side at a time, as a checker takes them. The row comes again if it has fixed a bit.
    const Weight room = std::min(to_rise, to_fall);
    bool has_acted = false;
    for (int k = start[i]; k < start[i + 1]; ++k) {
      if (domain[bit[k]] || std::abs(weight[k]) <= room) continue;
      domain[bit[k]] = (weight[k] > 0) == (to_fall < to_rise) ? 1 : -1;
      has_acted = true;
      for (int entry : at_bit[bit[k]])
        if (std::exchange(is_resting[owner[entry]], false)) waiting.push_back(owner[entry]);
    }
    if (has_acted) acted.push_back(i);
  }
  return {std::move(acted), false};
}

std::optional<Priced> priced(const Rows& rows, std::span<const Weight> cost, int shift,
                             std::span<const Int128> prices, const Domain& domain) {
  if (!(largest_sum(rows, cost, shift, prices) < 0x1p124)) return std::nullopt;
  const Int128 scale = Int128{1} << shift;
  Priced found{0, Vector<Int128>(rows.bits)};
  for (int j = 0; j < length(cost); ++j) found.reduced[j] = scale * cost[j];
  for (int i = 0; i < rows.count(); ++i) {
    const Int128 price = prices[i];
    if (price == 0) continue;
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      found.reduced[rows.bit[k]] -= price * rows.weight[k];
    if (rows.penalty[i] == 0) {
      found.total += price * (price > 0 ? rows.lower[i] : rows.upper[i]);
    } else {
      require(!cost.empty(), "only walls can be infeasible");
      found.total +=
          least_of_parabola(price, scale * rows.penalty[i], rows.lower[i], rows.upper[i]);
    }
  }
  for (int j = 0; j < rows.bits; ++j)
    if (domain[j] > 0 || (domain[j] == 0 && found.reduced[j] < 0)) found.total += found.reduced[j];
  return found;
}

}  // namespace crosscut
