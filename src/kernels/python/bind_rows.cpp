#include <nanobind/stl/optional.h>

#include <cmath>

#include "python/arrays.h"
#include "rows/chains.h"
#include "rows/exhaustion.h"
#include "rows/rows.h"
#include "rows/unit_rows.h"

namespace crosscut::python {
namespace {

template <class T>
Vector<T> copied(std::span<const T> items) {
  return {items.begin(), items.end()};
}

void construct_rows(Rows* self, int bits, Array<int> start, Array<int> bit, Array<Weight> weight,
                    Array<Weight> lower, Array<Weight> upper, Array<Weight> penalty) {
  require(bits >= 0 && static_cast<std::size_t>(bits) <= kMaxCount, "bad number of bits");
  const int count = length(lower);
  Vector<int> entries = indices(bit, bits), first = indices(start, length(entries) + 1), owner;
  require(length(first) == count + 1 && first[0] == 0 && first[count] == length(entries) &&
              std::ranges::is_sorted(first),
          "the rows' starts are wrong");
  const auto weights = view(weight, length(entries));
  const auto low = view(lower, count), high = view(upper, count), costs = view(penalty, count);
  for (int i = 0; i < count; ++i) {
    Int128 size = 0;
    for (int k = first[i]; k < first[i + 1]; ++k)
      size += std::max<Int128>(weights[k], -Int128{weights[k]});
    require(size <= kMaxTotalWeight && -kMaxTotalWeight <= low[i] && low[i] <= high[i] &&
                high[i] <= kMaxTotalWeight && costs[i] >= 0,
            "a row's numbers are out of range");
    owner.resize(first[i + 1], i);
  }
  Buckets at_bit(bits, entries);
  new (self) Rows{bits,         std::move(first), std::move(entries), copied(weights),  copied(low),
                  copied(high), copied(costs),    std::move(owner),   std::move(at_bit)};
}

Domain to_domain(const Array<Sign>& array, const Rows& rows) {
  return copied(view(array, rows.bits));
}

nb::tuple propagate(const Rows& self, Array<Sign> given, Array<int> listed) {
  Domain domain = to_domain(given, self);
  auto [acted, is_empty] = self.propagate(domain, indices(listed, self.count()));
  return nb::make_tuple(to_numpy(std::move(domain)), to_numpy(std::move(acted)), is_empty);
}

// Nothing if a price is too large.
std::optional<Vector<Int128>> to_prices(const Matrix<double>& parts, int shift, const Rows& self) {
  require(0 <= shift && shift <= 60, "a bad shift");
  require(length(self.lower) == static_cast<int>(parts.shape(1)) && parts.shape(0) <= 8,
          "an array has the wrong length");
  Vector<Int128> prices(self.count());
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (!(std::abs(parts.data()[k]) < 0x1p120)) return std::nullopt;
    prices[k % prices.size()] += static_cast<Int128>(parts.data()[k]);
  }
  for (int i = 0; i < self.count(); ++i)
    require(!self.penalty[i] || self.upper[i] - self.lower[i] <= 1, "a penalty has wide limits");
  return prices;
}

nb::object exhaust_rows(const Rows& self, Array<Weight> cost, int shift, Matrix<double> parts,
                        Array<Sign> given, Weight most, Array<int> order, std::int64_t work) {
  require(std::ranges::count(self.penalty, 0) == self.count(), "a row is no wall");
  const auto prices = to_prices(parts, shift, self);
  require(prices && self.bits, "a price is too large");
  const auto costs = view(cost, self.bits);
  const Domain domain = to_domain(given, self);
  const Vector<int> bits = indices(order, self.bits);
  auto found =
      without_gil([&] { return exhaust(self, costs, shift, *prices, domain, most, bits, work); });
  return nb::make_tuple(found.is_all, to_numpy(std::move(found.states), self.bits), found.work);
}

nb::object price(const Rows& self, std::optional<Array<Weight>> cost, int shift,
                 Matrix<double> parts, Array<Sign> given, Weight most) {
  const auto prices = to_prices(parts, shift, self);
  Domain domain = to_domain(given, self);
  const auto costs = cost ? view(*cost, self.bits) : std::span<const Weight>();
  const auto found = prices ? priced(self, costs, shift, *prices, domain) : std::nullopt;
  if (!found) return nb::none();
  const Int128 room = most * (Int128{1} << shift) - found->total;
  Vector<double> reduced(self.bits);
  for (int j = 0; j < self.bits; ++j) {
    const Int128 own = found->reduced[j];
    reduced[j] = static_cast<double>(own);
    if (!domain[j] && own != 0 && std::max(own, -own) > room) domain[j] = own > 0 ? -1 : 1;
  }
  const nb::object total = nb::int_(static_cast<std::int64_t>(found->total >> 64)) << nb::int_(64) |
                           nb::int_(static_cast<std::uint64_t>(found->total));
  return nb::make_tuple(total, to_numpy(std::move(domain)), to_numpy(std::move(reduced)));
}

nb::tuple anneal_rows(const Rows& rows, Array<Sign> odd, Pairs<int> ends, Array<Weight> weights,
                      int hub, Array<Sign> start, double heat, std::int64_t work,
                      std::uint64_t seed, const Clock& clock) {
  Graph graph = to_loopless_graph(rows.bits, ends);
  const auto weight = to_weights(weights, graph.edges());
  const auto spins = to_signs(start, rows.bits);
  require(0 <= hub && hub < rows.bits && spins[hub] > 0, "the hub's spin is not +1");
  const RowModel model{std::move(graph), copied(weight), hub, rows,
                       copied(view(odd, rows.count()))};
  auto found =
      without_gil([&] { return anneal_by_chains(model, copied(spins), heat, work, seed, clock); });
  return nb::make_tuple(to_numpy(std::move(found.spins)), found.work);
}

nb::tuple find_unit_rows(int nodes, Pairs<int> ends, Array<Weight> weights, Weight heavy,
                         const Clock& clock) {
  const Graph graph = to_simple_graph(nodes, ends);
  const auto weight = to_weights(weights, graph.edges());
  require(heavy > 0, "heavy must be positive");
  auto rows = without_gil([&] { return unit_rows(graph, weight, heavy, clock); });
  return nb::make_tuple(to_numpy(std::move(rows.start)), to_numpy(std::move(rows.nodes)),
                        to_numpy(std::move(rows.signs)), to_numpy(std::move(rows.level)));
}

}  // namespace

void bind_rows(nb::module_& module) {
  nb::class_<Rows>(module, "Rows")
      .def("__init__", construct_rows)
      .def("propagate", propagate)
      .def("price", price, nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("exhaust", exhaust_rows)
      .def("anneal", anneal_rows);
  module.def("unit_rows", find_unit_rows);
}

}  // namespace crosscut::python
