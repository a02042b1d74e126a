#include "geometry/segments.h"
#include "planarization/planarization.h"
#include "python/arrays.h"
#include "subgraph/greedy.h"
#include "subgraph/surface.h"

namespace crosscut::python {
namespace {

nb::tuple unroll_surface(int nodes, Pairs<int> ends, Array<Weight> weights, int most_handles,
                         std::uint64_t seed, const Clock& clock) {
  Surface surface;
  Vector<int> crossed, seams;
  Rotation closed;
  bool is_flat = false;
  without_gil([&] {
    const Graph graph = to_simple_graph(nodes, ends);
    const auto weight = to_weights(weights, graph.edges());
    FaceCandidates candidates = face_candidates(graph, weight);
    crossed = std::move(candidates.crossed);
    surface = tile(graph, candidates.cycles);
    if (length(surface.edges) == graph.edges()) closed = surface.rotation;
    std::tie(seams, is_flat) = cut_handles(graph, weight, surface, most_handles, seed, clock);
  });
  return nb::make_tuple(to_numpy(std::move(surface.edges)), to_numpy(std::move(crossed)),
                        to_numpy(std::move(seams)),
                        is_flat ? to_numpy(surface.rotation) : nb::none(),
                        closed.size() ? to_numpy(closed) : nb::none());
}

void bind_subgraph(nb::module_& module) {
  module.def("unroll_surface", unroll_surface);
  module.def("shortest_cycles", [](int nodes, Pairs<int> ends, Array<int> edges) {
    const Graph graph = to_simple_graph(nodes, ends);
    return to_numpy(
        without_gil([&] { return shortest_cycles(graph, indices(edges, graph.edges())); }));
  });
  module.def("extend_by_tests", [](int nodes, Pairs<int> ends, Array<int> kept, Array<int> order,
                                   std::int64_t budget, int patience, const Clock& clock) {
    const Graph graph = to_graph(nodes, ends);
    return to_numpy(without_gil([&] {
      return extend_by_tests(graph, indices(kept, graph.edges()), indices(order, graph.edges()),
                             budget, patience, clock);
    }));
  });
  module.def("extend_in_faces", [](int nodes, Pairs<int> ends, Array<int> kept, Array<int> order) {
    const Graph graph = to_loopless_graph(nodes, ends);
    return to_numpy(without_gil([&] {
      return extend_in_faces(graph, indices(kept, graph.edges()), indices(order, graph.edges()));
    }));
  });
}

void construct_planarization(Planarization* self, int nodes, Pairs<int> ends, Array<int> owner,
                             Pairs<int> segments, Array<int> label, Array<int> rotation_array) {
  Graph graph = to_simple_graph(nodes, ends);
  auto owners = indices(owner, nodes, Planarization::kCrossing);
  auto labels = indices(label, graph.edges(), -nodes);
  const Graph plane = to_graph(length(owners), segments);
  const Rotation rotation = to_darts(rotation_array, plane);
  check_rotation(plane, rotation);
  require(genus(plane, Faces(rotation)) == 0, "the rotation is not planar");
  require(length(labels) == plane.edges(), "an array has the wrong length");
  new (self)
      Planarization(std::move(graph), {plane, rotation}, std::move(owners), std::move(labels));
}

// Applies `change` to each item until time or `work` runs out, and returns how many it reached.
template <class Change>
int for_each(Planarization& self, const Vector<int>& items, std::int64_t work, const Clock& clock,
             Change change) {
  const nb::gil_scoped_release release;
  const std::int64_t start = self.work();
  int done = 0;
  for (; done < length(items) && self.work() - start < work && !clock.expired(); ++done)
    change(items[done]);
  return done;
}

void bind_planarization(nb::module_& module) {
  using Self = Planarization;
  nb::class_<Self>(module, "Planarization")
      .def("__init__", construct_planarization)
      .def("copy", [](const Self& self) { return self; })
      .def("seed", &Self::seed)
      .def("allow_splits",
           [](Self& self, Array<int> nodes) {
             for (int v : indices(nodes, self.graph().nodes)) self.allow_split(v);
           })
      .def("reroute",
           [](Self& self, Array<int> edges, std::int64_t work, const Clock& clock) {
             return for_each(self, indices(edges, self.graph().edges()), work, clock,
                             [&](int e) { self.reroute(e); });
           })
      .def("move_nodes",
           [](Self& self, Array<int> nodes, bool shake, std::int64_t work, const Clock& clock) {
             return for_each(self, indices(nodes, self.graph().nodes), work, clock,
                             [&](int v) { self.move_node(v, shake); });
           })
      .def("regrow",
           [](Self& self, Array<int> nodes, std::int64_t work, const Clock& clock) {
             return for_each(self, indices(nodes, self.graph().nodes), work, clock,
                             [&](int v) { self.regrow(v); });
           })
      .def("rejoin",
           [](Self& self, Array<int> nodes, std::int64_t work, const Clock& clock) {
             return for_each(self, indices(nodes, self.graph().nodes), work, clock,
                             [&](int v) { self.rejoin(v); });
           })
      .def("crossings_per_edge",
           [](const Self& self) {
             Vector<int> counts(self.graph().edges());
             for (int e = 0; e < length(counts); ++e) counts[e] = self.crossings_on(e);
             return to_numpy(std::move(counts));
           })
      .def("curves",
           [](const Self& self) {
             auto [owner, ends, start, crossings] = self.curves();
             return nb::make_tuple(to_numpy(std::move(owner)), to_numpy(std::move(ends), 2),
                                   to_numpy(std::move(start)), to_numpy(std::move(crossings)));
           })
      .def_prop_ro("crossings", &Self::crossings)
      .def_prop_ro("work", &Self::work);
}

nb::tuple crossings_of_lines(Pairs<std::int64_t> coordinates, Pairs<int> ends, int most,
                             const Clock& clock) {
  Vector<Point> points(coordinates.shape(0));
  for (std::size_t v = 0; v < points.size(); ++v) {
    points[v] = {coordinates(v, 0), coordinates(v, 1)};
    for (auto x : points[v])
      require(-kMaxCoordinate < x && x < kMaxCoordinate, "a coordinate is too large");
  }
  auto [outcome, start, crossings] = without_gil(
      [&] { return straight_crossings(to_graph(length(points), ends), points, most, clock); });
  return nb::make_tuple(outcome, to_numpy(std::move(start)), to_numpy(std::move(crossings)));
}

}  // namespace

void bind_drawing(nb::module_& module) {
  bind_subgraph(module);
  bind_planarization(module);
  nb::enum_<StraightCrossings::Outcome>(module, "Lines")
      .value("FOUND", StraightCrossings::Outcome::kFound)
      .value("DEGENERATE", StraightCrossings::Outcome::kDegenerate)
      .value("GAVE_UP", StraightCrossings::Outcome::kGaveUp);
  module.def("straight_crossings", crossings_of_lines);
}

}  // namespace crosscut::python
