#include "matching/planar_ising.h"
#include "planarity/left_right.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

nb::object embed_graph(int nodes, Pairs<int> ends) {
  auto rotation = without_gil([&] { return embed(to_graph(nodes, ends)); });
  return rotation ? to_numpy(*rotation) : nb::none();
}

void construct_planar(PlanarIsing* self, int nodes, Pairs<int> ends, Array<int> rotation,
                      bool is_plane) {
  const Graph graph = to_graph(nodes, ends);
  without_gil([&] { new (self) PlanarIsing(graph, to_darts(rotation, graph), is_plane); });
}

void set_all(PlanarIsing& self, Array<Weight> weights, Array<Sign> fixed) {
  without_gil([&] { self.set_all(to_weights(weights, self.edges()), view(fixed, self.edges())); });
}

void set_one(PlanarIsing& self, int edge, Weight weight, Sign fixed) {
  require(0 <= edge && edge < self.edges(), "no such edge");
  self.set(edge, weight, fixed);
}

nb::tuple certificate(const PlanarIsing& self) {
  auto [parent, width] = self.moats();
  return nb::make_tuple(to_numpy(self.faces().values(), 2), to_numpy(std::move(parent)),
                        to_numpy(std::move(width)));
}

}  // namespace

void bind_planar(nb::module_& module) {
  module.def("embed", embed_graph);
  nb::enum_<Status>(module, "Status")
      .value("OPTIMAL", Status::kOptimal)
      .value("INFEASIBLE", Status::kInfeasible);
  nb::class_<PlanarIsing>(module, "PlanarIsing")
      .def("__init__", construct_planar, nb::arg(), nb::arg(), nb::arg(),
           nb::arg("is_plane") = true)
      .def("set", set_one)
      .def("set_all", set_all)
      .def("solve", &PlanarIsing::solve, nb::call_guard<nb::gil_scoped_release>())
      .def("states", [](const PlanarIsing& self) { return to_numpy(self.states()); })
      .def("bound", &PlanarIsing::bound)
      .def("reduced_costs",
           [](const PlanarIsing& self) {
             Vector<Weight> reduced(self.edges());
             without_gil([&] { self.reduced_costs(reduced); });
             return to_numpy(std::move(reduced));
           })
      .def("certificate", certificate)
      .def_prop_ro("scanned", &PlanarIsing::scanned);
}

}  // namespace crosscut::python
