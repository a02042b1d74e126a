#include "presolve/connectivity.h"
#include "presolve/reducer.h"
#include "presolve/roof_duality.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

void construct_reducer(Reducer* self, int nodes, Pairs<int> ends, Array<Weight> weights,
                       Array<bool> kept, unsigned rules, const Clock& clock) {
  const nb::gil_scoped_release release;
  const Graph graph = to_simple_graph(nodes, ends);
  Reducer reducer(graph, to_weights(weights, graph.edges()), view(kept, graph.edges()));
  reducer.reduce(rules, clock);
  // Last, as nanobind never destroys an object whose `__init__` has thrown.
  new (self) Reducer(std::move(reducer));
}

nb::tuple remaining(const Reducer& self) {
  Vector<int> ends;
  Vector<Weight> weight;
  Vector<Sign> kept;
  for (const Reducer::Edge& edge : self.edges()) {
    if (edge.weight == 0) continue;
    ends.insert(ends.end(), edge.ends.begin(), edge.ends.end());
    weight.push_back(edge.weight);
    kept.push_back(edge.kept);
  }
  return nb::make_tuple(to_numpy(std::move(ends), 2), to_numpy(std::move(weight)),
                        to_numpy(std::move(kept)), self.constant());
}

nb::object restore(const Reducer& self, Array<Sign> array) {
  const auto given = to_signs(array, self.nodes());
  Vector<Sign> spins(given.begin(), given.end());
  self.restore(spins);
  return to_numpy(std::move(spins));
}

}  // namespace

void bind_presolve(nb::module_& module) {
  nb::class_<Reducer>(module, "Reducer")
      .def("__init__", construct_reducer)
      .def("remaining", remaining)
      .def("moves", [](const Reducer& self) { return to_numpy(self.moves(), 4); })
      .def("restore", restore);
  module.def("blocks", [](int nodes, Pairs<int> ends) {
    return to_numpy(without_gil([&] { return blocks(to_loopless_graph(nodes, ends)); }));
  });
  module.def("two_node_sides", [](int nodes, Pairs<int> ends, int patience, const Clock& clock) {
    auto [of_node, poles] =
        without_gil([&] { return two_node_sides(to_graph(nodes, ends), patience, clock); });
    return nb::make_tuple(to_numpy(std::move(of_node)), to_numpy(std::move(poles), 2));
  });
  module.def("persistent_spins", [](int nodes, Pairs<int> ends, Array<Weight> weights, int root,
                                    const Clock& clock) {
    const Graph graph = to_loopless_graph(nodes, ends);
    require(0 <= root && root < nodes, "no such node");
    const auto weight = to_weights(weights, graph.edges());
    auto [spins, flow] = without_gil([&] { return persistent_spins(graph, weight, root, clock); });
    return nb::make_tuple(to_numpy(std::move(spins)), to_numpy(std::move(flow)));
  });
}

}  // namespace crosscut::python
