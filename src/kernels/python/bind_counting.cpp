#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>

#include "counting/pfaffians.h"
#include "counting/sum_product.h"
#include "python/arrays.h"
#include "subgraph/surface.h"

namespace crosscut::python {
namespace {

using namespace counting;

void require_room(int reads, int values) {
  require(reads >= 0 && std::size_t(reads) * values <= kMaxCount, "bad number of reads");
}

// `factor(e, state)` is the edge's value in that state.
template <class Value, class Factor>
void construct_sums(SumProduct<Value>* self, int nodes, const Pairs<int>& ends,
                    const Array<int>& order, Value one, bool keep, Factor factor) {
  const Graph graph = to_loopless_graph(nodes, ends);
  Vector<std::array<Value, 2>> factors(graph.edges());
  for (int e = 0; e < graph.edges(); ++e) factors[e] = {factor(e, 1), factor(e, -1)};
  new (self)
      SumProduct<Value>(buckets_along(graph, indices(order, nodes)), std::move(factors), one, keep);
}

template <class Value>
void construct_thermal(SumProduct<Value>* self, int nodes, Pairs<int> ends, Array<double> coupling,
                       Array<int> order, bool keep) {
  const auto given = view(coupling, static_cast<int>(ends.shape(0)));
  double total = 0;
  for (double k : given) total += std::abs(k);
  require(total < 1e15, "the couplings are too large");
  construct_sums(self, nodes, ends, order, Value(), keep, [&](int e, int state) {
    return Value::exp(state * given[e] - std::abs(given[e]));
  });
}

template <class Count>
void construct_lowest(SumProduct<Lowest<Count>>* self, int nodes, Pairs<int> ends,
                      Pairs<Weight> halves, Array<int> order, Count one, bool keep) {
  require(halves.shape(0) == ends.shape(0), "an array has the wrong length");
  double total = 0;
  for (std::size_t e = 0; e < halves.shape(0); ++e) total += std::abs(double(halves(e, 0))) + 2;
  require(total < 0x1p62, "the weights are too large");
  construct_sums(self, nodes, ends, order, Lowest<Count>{0, one}, keep, [&](int e, int state) {
    return Lowest<Count>{state * (halves(e, 0) * (__int128{1} << 62) + halves(e, 1)), Count()};
  });
}

template <class Value>
auto bind_sum(nb::module_& module, const char* name) {
  return nb::class_<SumProduct<Value>>(module, name)
      .def("advance", &SumProduct<Value>::advance, nb::call_guard<nb::gil_scoped_release>());
}

template <class Value>
auto bind_sampling(nb::module_& module, const char* name) {
  using Sum = SumProduct<Value>;
  return bind_sum<Value>(module, name)
      .def("sample",
           [](const Sum& self, int reads, std::uint64_t seed, const Clock& clock) {
             require_room(reads, self.nodes());
             Vector<Sign> spins(std::size_t(reads) * self.nodes(), 1);
             without_gil([&] { self.sample(spins, seed, clock); });
             return to_numpy(std::move(spins), self.nodes());
           })
      .def("correlations", [](const Sum& self, const Clock& clock) {
        return to_numpy(without_gil([&] { return self.correlations(clock); }));
      });
}

template <class Value>
void bind_thermal(nb::module_& module, const char* name) {
  bind_sampling<Value>(module, name)
      .def("__init__", construct_thermal<Value>)
      .def("log", [](const SumProduct<Value>& self) {
        return self.total().log() + self.shift() * std::log(2.0);
      });
}

void construct_pfaffians(PfaffianSum* self, int nodes, Pairs<int> ends, Array<int> darts,
                         Array<int> order, Pairs<double> log_weight, Array<bool> negated,
                         Matrix<Sign> signs, Array<double> coefficients, int bits) {
  auto permutation = [](const Array<int>& array, int size) {
    require(length(array) == size, "an array has the wrong length");
    return distinct_indices(array, size);
  };
  Graph graph = to_loopless_graph(nodes, ends);
  require(nodes > 0 && log_weight.shape(0) == ends.shape(0) && signs.shape(1) == ends.shape(0) &&
              signs.shape(0) == coefficients.size(),
          "an array has the wrong length");
  const auto is_negated = view(negated, graph.edges());
  const std::span logs(log_weight.data(), log_weight.size()),
      factors(coefficients.data(), coefficients.size());
  require(std::ranges::all_of(logs,
                              [](double x) { return x == -INFINITY || (-0x1p32 < x && x <= 0); }) &&
              std::ranges::all_of(factors, [](double x) { return std::abs(x) <= 1; }),
          "a weight is out of range");
  require(kDoubleBits <= bits && bits <= kMostBits, "the precision is out of range");
  Vector<Vector<int>> around(nodes);
  for (int dart : permutation(darts, graph.darts())) around[graph.ends[dart]].push_back(dart);
  new (self) PfaffianSum{std::move(graph),
                         permutation(order, nodes),
                         std::move(around),
                         {logs.begin(), logs.end()},
                         {is_negated.begin(), is_negated.end()},
                         {signs.data(), signs.data() + signs.size()},
                         {factors.begin(), factors.end()},
                         bits};
}

}  // namespace

void bind_counting(nb::module_& module) {
  using Ground = SumProduct<Lowest<Wide>>;
  using Modular = SumProduct<Lowest<Residue>>;
  bind_thermal<Plain>(module, "PlainSum");
  bind_thermal<Wide>(module, "WideSum");
  bind_sum<Moments>(module, "MomentSum")
      .def("__init__", construct_thermal<Moments>)
      .def("log", [](const SumProduct<Moments>& self) { return self.total().weight.log(); })
      .def("moments", [](const SumProduct<Moments>& self) {
        return std::tuple(self.total().mean, self.total().variance);
      });
  bind_sampling<Lowest<Wide>>(module, "GroundSum")
      .def("__init__",
           [](Ground* self, int nodes, Pairs<int> ends, Pairs<Weight> halves, Array<int> order,
              bool keep) { construct_lowest(self, nodes, ends, halves, order, Wide(), keep); })
      .def("logs",
           [](const Ground& self) {
             Vector<double> logs;
             for (const auto& part : self.parts()) logs.push_back(part.count.log());
             return to_numpy(std::move(logs));
           })
      .def("gap", [](const Ground& self) { return self.total().gap; });
  bind_sum<Lowest<Residue>>(module, "ModularSum")
      .def("__init__",
           [](Modular* self, int nodes, Pairs<int> ends, Pairs<Weight> halves, Array<int> order,
              std::uint64_t modulus) {
             require(1 < modulus && modulus < Row{1} << 62, "the modulus is out of range");
             construct_lowest(self, nodes, ends, halves, order, Residue{1, modulus}, false);
           })
      .def("residues", [](const Modular& self) {
        Vector<std::uint64_t> residues;
        for (const auto& part : self.parts()) residues.push_back(part.count.value);
        return to_numpy(std::move(residues));
      });

  module.def("tiled_surface", [](int nodes, Pairs<int> ends) {
    Surface surface = without_gil([&] {
      const Graph graph = to_simple_graph(nodes, ends);
      return tile(graph, face_candidates(graph, Vector<Weight>(graph.edges(), 1)).cycles);
    });
    return nb::make_tuple(to_numpy(std::move(surface.edges)), to_numpy(surface.rotation));
  });
  module.def("dissection", [](int nodes, Pairs<int> ends, const Clock& clock) {
    return to_numpy(without_gil([&] { return dissection(to_graph(nodes, ends), clock); }));
  });
  module.attr("EXTENDED_BITS") = kExtendedBits;
  module.attr("MOST_BITS") = kMostBits;
  nb::class_<PfaffianSum>(module, "PfaffianSum")
      .def("__init__", construct_pfaffians)
      .def("total",
           [](const PfaffianSum& self, const Clock& clock, double tilt) {
             auto is_small = [&](double x) { return std::isinf(x) || std::abs(tilt * x) <= 1; };
             require(tilt == 0 || (self.bits != kDoubleBits && self.bits != kExtendedBits &&
                                   std::ranges::all_of(self.log_weight, is_small)),
                     "a tilt must be small, and needs fixed point");
             return without_gil([&] { return self.total(clock, tilt); });
           })
      .def("means",
           [](const PfaffianSum& self, Array<bool> asked, double allowed, const Clock& clock) {
             const auto chosen = view(asked, self.graph.edges());
             auto [means, error] = without_gil([&] { return self.means(chosen, allowed, clock); });
             return nb::make_tuple(to_numpy(std::move(means)), error);
           })
      .def("draw", [](const PfaffianSum& self, Array<bool> asked, Array<std::uint64_t> seeds,
                      const Clock& clock) {
        require_room(length(seeds), self.graph.nodes + self.graph.edges());
        const auto chosen = view(asked, self.graph.edges());
        const auto each = view(seeds, length(seeds));
        return to_numpy(without_gil([&] { return self.draw(chosen, each, clock); }));
      });
}

}  // namespace crosscut::python
