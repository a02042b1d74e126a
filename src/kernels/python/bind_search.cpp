#include <cmath>

#include "bound/cycle_program.h"
#include "bound/lagrangian.h"
#include "bound/packing.h"
#include "bound/patches.h"
#include "bound/separation.h"
#include "local_search/landscape.h"
#include "local_search/walker.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

PricedCycles unpriced(CycleList<Term> cycles) {
  Vector<double> prices(cycles.count());
  return {std::move(cycles), std::move(prices)};
}

Spins to_spins(const auto& landscape, const Array<Sign>& array) {
  const auto spins = to_signs(array, landscape.nodes());
  return {spins.begin(), spins.end()};
}

void bind_landscape(nb::module_& module) {
  nb::class_<Landscape>(module, "Landscape")
      .def("__init__",
           [](Landscape* self, int nodes, Pairs<int> ends, Array<Weight> weights) {
             const Graph graph = to_loopless_graph(nodes, ends);
             new (self) Landscape(graph, to_weights(weights, graph.edges()));
           })
      .def("energies",
           [](const Landscape& self, Matrix<Sign> rows) {
             require(rows.shape(1) == static_cast<std::size_t>(self.nodes()),
                     "an array has the wrong length");
             Vector<Weight> energies(rows.shape(0));
             without_gil([&] {
               Spins spins(self.nodes());
               for (std::size_t i = 0; i < energies.size(); ++i) {
                 for (int v = 0; v < self.nodes(); ++v) spins[v] = rows(i, v) > 0 ? 1 : -1;
                 energies[i] = self.energy(spins);
               }
             });
             return to_numpy(std::move(energies));
           })
      .def("descend",
           [](const Landscape& self, Array<Sign> array) {
             Spins spins = to_spins(self, array);
             without_gil([&] { self.descend(spins); });
             return to_numpy(std::move(spins));
           })
      .def("recombine",
           [](const Landscape& self, Array<Sign> a, Array<Sign> b) {
             return to_numpy(
                 without_gil([&] { return self.recombine(to_spins(self, a), to_spins(self, b)); }));
           })
      .def("anneal", [](const Landscape& self, double hot, double cold, int sweeps,
                        std::uint64_t seed, const Clock& clock) {
        return to_numpy(without_gil([&] { return self.anneal(hot, cold, sweeps, seed, clock); }));
      });

  static constexpr auto walk = [](auto search) {
    Walked found = without_gil(search);
    return nb::make_tuple(to_numpy(std::move(found.spins)), found.work);
  };
  nb::class_<Walker>(module, "Walker")
      .def("__init__",
           [](Walker* self, int nodes, Pairs<int> ends, Array<Weight> weights, bool is_dense) {
             const Graph graph = to_loopless_graph(nodes, ends);
             require(nodes > 0 && (!is_dense || nodes <= 1 << 16), "bad number of nodes");
             new (self) Walker(graph, to_weights(weights, graph.edges()), is_dense);
           })
      .def("tabu",
           [](const Walker& self, Array<Sign> start, int tenure, std::int64_t work,
              std::uint64_t seed, const Clock& clock) {
             require(0 <= tenure && tenure <= self.nodes() && self.nodes() <= 1 << 24,
                     "a bad tenure, or more nodes than floats can number");
             return walk(
                 [&] { return self.tabu(to_spins(self, start), tenure, work, seed, clock); });
           })
      .def("anneal", [](const Walker& self, Array<Sign> start, double hot, double cold, int sweeps,
                        std::uint64_t seed, const Clock& clock) {
        return walk(
            [&] { return self.anneal(to_spins(self, start), hot, cold, sweeps, seed, clock); });
      });
}

std::span<const float> to_mean(const Array<float>& array, int edges) {
  constexpr float kMostMean = 1.0001f;  // 1, and the rounding errors of averaging
  require(std::ranges::all_of(view(array, edges), [](float t) { return std::abs(t) <= kMostMean; }),
          "a mean state is not within [-1, 1]");
  return view(array, edges);
}

const PricedCycles& to_cycles(const PricedCycles& priced, int edges) {
  require(std::ranges::all_of(priced.cycles.items(), [&](Term t) { return t.edge() < edges; }),
          "the cycles are another graph's");
  return priced;
}

std::span<const float> to_stiffness(const Array<float>& array, int size) {
  const auto stiffness = view(array, size);
  require(std::ranges::none_of(stiffness, [](float x) { return std::isnan(x); }),
          "a stiffness is not a number");
  return stiffness;
}

void bind_cycles(nb::module_& module) {
  // Python cannot make or change these, so what it hands back is always a set of true cycles.
  nb::class_<PricedCycles>(module, "Cycles")
      .def("__len__", [](const PricedCycles& self) { return self.cycles.count(); })
      .def_prop_ro("nbytes", [](const PricedCycles& self) {
        return sizeof(Term) * self.cycles.items().size() +
               (sizeof(int) + sizeof(double)) * self.prices.size();
      });
  module.def("pack_cycles", [](int nodes, Pairs<int> ends, Array<Weight> weights, int planar,
                               Array<Sign> spins, std::int64_t budget, const Clock& clock) {
    const Graph graph = to_loopless_graph(nodes, ends);
    const auto weight = to_weights(weights, graph.edges());
    return without_gil(
        [&] { return pack_cycles(graph, weight, planar, to_signs(spins, nodes), budget, clock); });
  });
  nb::class_<Separator>(module, "Separator")
      .def("__init__",
           [](Separator* self, int nodes, Pairs<int> ends, int planar) {
             Graph graph = to_graph(nodes, ends);
             require(0 <= planar && planar <= graph.edges(), "bad number of planar edges");
             new (self) Separator(std::move(graph), planar);
           })
      .def("triangles",
           [](const Separator& self, int most) { return unpriced(self.triangles(most)); })
      .def("separate",
           [](Separator& self, Array<float> mean, Array<float> stiffness, std::int64_t budget,
              std::uint64_t seed, const Clock& clock) {
             const int edges = self.graph().edges();
             CycleList<Term> found = without_gil([&] {
               return self.separate(to_mean(mean, edges), to_stiffness(stiffness, edges), budget,
                                    seed, clock);
             });
             return nb::make_tuple(unpriced(std::move(found)), to_numpy(self.rounded()));
           })
      .def("separate_nearby", [](const Separator& self, Array<float> mean, Array<float> stiffness,
                                 int budget, std::uint64_t seed, const Clock& clock) {
        const int edges = self.graph().edges();
        return unpriced(without_gil([&] {
          return self.separate_nearby(to_mean(mean, edges), to_stiffness(stiffness, edges), budget,
                                      seed, clock);
        }));
      });
  nb::class_<Patches>(module, "Patches")
      .def("__init__",
           [](Patches* self, int nodes, Pairs<int> ends, int reach) {
             const Graph graph = to_loopless_graph(nodes, ends);
             without_gil([&] { new (self) Patches(graph, std::min(reach, nodes)); });
           })
      .def("separate",
           [](Patches& self, Array<float> mean, int first, int stride, const Clock& clock) {
             require(0 <= first && first < stride, "the first patch is not within the stride");
             return unpriced(without_gil(
                 [&] { return self.separate(to_mean(mean, self.edges()), first, stride, clock); }));
           });
}

void construct(Lagrangian* self, int nodes, Pairs<int> ends, Array<Weight> weights,
               Array<int> rotation) {
  Graph graph = to_graph(nodes, ends);
  const auto weight = to_weights(weights, graph.edges());
  const Rotation around = to_darts(rotation, graph);
  without_gil([&] { new (self) Lagrangian(std::move(graph), weight, around); });
}

template <class Self>
nb::tuple terms(const Self& self) {
  auto [cycles, prices] = self.terms();
  Vector<int> start{0}, edges;
  Vector<Sign> signs;
  for (int i = 0; i < cycles.count(); ++i) {
    for (Term term : cycles[i]) {
      edges.push_back(term.edge());
      signs.push_back(static_cast<Sign>(term.sign()));
    }
    start.push_back(length(edges));
  }
  return nb::make_tuple(to_numpy(std::move(start)), to_numpy(std::move(edges)),
                        to_numpy(std::move(signs)), to_numpy(std::move(prices)));
}

void bind_lagrangian(nb::module_& module) {
  using Self = Lagrangian;
  const auto no_gil = nb::call_guard<nb::gil_scoped_release>();
  nb::class_<Self>(module, "Lagrangian")
      .def("__init__", construct)
      .def("fix",
           [](Self& self, Array<int> edges, Array<Sign> states) {
             const auto fixed = indices(edges, length(self.mean));
             return without_gil(
                 [&] { return self.relaxation().fix(fixed, to_signs(states, length(fixed))); });
           })
      .def("clear_cycles", &Self::clear_cycles)
      .def(
          "add_cycles",
          [](Self& self, const PricedCycles& priced, bool lasting) {
            self.add_cycles(to_cycles(priced, length(self.mean)), lasting);
          },
          no_gil)
      .def("drop_idle_cycles", &Self::drop_idle_cycles, no_gil)
      .def("priced_cycles", &Self::priced_cycles)
      .def(
          "try_prices",
          [](Self& self, double rise, float extrapolation, const Clock& clock) {
            require(std::isfinite(rise), "the rise is not finite");
            require(0 <= extrapolation && extrapolation <= 1, "a share is not within [0, 1]");
            return self.try_prices(rise, extrapolation, clock);
          },
          no_gil)
      .def("try_clusters",
           [](Self& self, Array<Sign> goal, const Clock& clock) {
             const auto states = to_signs(goal, length(self.mean));
             return without_gil([&] { return self.try_clusters(states, clock); });
           })
      .def("terms", terms<Self>)
      .def("moats",
           [](Self& self) {
             const PlanarIsing& core = self.relaxation().planar_part();
             auto [parent, width] = core.moats();
             return nb::make_tuple(to_numpy(core.faces().values(), 2), to_numpy(std::move(parent)),
                                   to_numpy(std::move(width)), to_numpy(core.wanted()));
           })
      .def("fell_short", &Self::fell_short)
      .def("blend",
           [](Self& self, double price_share, float state_share) {
             require(0 <= price_share && price_share <= 1 && 0 <= state_share && state_share <= 1,
                     "a share is not within [0, 1]");
             self.blend(price_share, state_share);
           })
      .def("set_mean",
           [](Self& self, Array<float> mean) {
             std::ranges::copy(to_mean(mean, length(self.mean)), self.mean.begin());
           })
      .def("mean", [](const Self& self) { return to_numpy(self.mean); })
      .def("stiffness", [](Self& self) { return to_numpy(self.stiffness()); })
      .def("reduced_costs",
           [](Self& self) {
             return to_numpy(without_gil([&] { return self.relaxation().reduced_costs(); }));
           })
      .def("slackness",
           [](const Self& self, Array<Sign> states) {
             return to_numpy(self.slackness(to_signs(states, length(self.mean))));
           })
      .def("fixed", [](Self& self) { return to_numpy(self.relaxation().fixed()); })
      .def("spins", [](Self& self) { return to_numpy(self.relaxation().spins()); });
}

void bind_cycle_program(nb::module_& module) {
  using Self = CycleProgram;
  const auto no_gil = nb::call_guard<nb::gil_scoped_release>();
  nb::class_<Self>(module, "CycleProgram")
      .def("__init__",
           [](Self* self, Array<Weight> weights, double unit) {
             require(std::isfinite(unit) && unit >= 1, "the unit is below 1 or not finite");
             new (self) Self(to_weights(weights, length(weights)), unit);
           })
      .def("restart",
           [](Self& self, Array<Sign> fixed, const PricedCycles& priced, Array<float> mean) {
             const auto states = view(fixed, self.edges());
             require(std::ranges::all_of(states, [](Sign state) { return std::abs(state) <= 1; }),
                     "a state is not -1, 0 or 1");
             without_gil([&] {
               self.restart(states, to_cycles(priced, self.edges()), to_mean(mean, self.edges()));
             });
           })
      .def(
          "add_cycles",
          [](Self& self, const PricedCycles& found, int idle_calls) {
            self.add_cycles(to_cycles(found, self.edges()).cycles, idle_calls);
          },
          no_gil)
      .def("improve", &Self::improve, no_gil)
      .def("probe",
           [](const Self& self, Array<int> edges, int passes, const Clock& clock) {
             const auto probed = indices(edges, self.edges());
             return to_numpy(without_gil([&] { return self.probe(probed, passes, clock); }), 2);
           })
      .def_prop_ro("terms_in_use", &Self::terms_in_use)
      .def("mean", [](const Self& self) { return to_numpy(self.mean()); })
      .def("costs", [](const Self& self) { return to_numpy(self.costs()); })
      .def("priced_cycles", &Self::priced_cycles)
      .def("terms", terms<Self>);
}

}  // namespace

void bind_search(nb::module_& module) {
  bind_landscape(module);
  bind_cycles(module);
  bind_lagrangian(module);
  bind_cycle_program(module);
}

}  // namespace crosscut::python
