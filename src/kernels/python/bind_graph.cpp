#include <nanobind/stl/optional.h>

#include "graph/clock.h"
#include "graph/locality.h"
#include "graph/spin_classes.h"
#include "graph/traversal.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

void raise_pending_signal() {
  const nb::gil_scoped_acquire acquire;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
}

nb::tuple spin_classes(int nodes, Pairs<int> ends, Array<Sign> state_array) {
  const Graph graph = to_graph(nodes, ends);
  const auto states = to_signs(state_array, graph.edges());
  Vector<int> roots(nodes);
  Vector<Sign> signs(nodes);
  const int conflict = without_gil([&] {
    SpinClasses classes(nodes);
    int first = kNone;
    for (int e = 0; e < graph.edges(); ++e) {
      const auto [u, v] = graph.ends_of(e);
      if (classes.join(u, v, states[e]) || first != kNone) continue;
      if (classes.find(u).sign * classes.find(v).sign != states[e]) first = e;
    }
    for (int v = 0; v < nodes; ++v) {
      const auto [root, sign] = classes.find(v);
      roots[v] = root;
      signs[v] = sign;
    }
    return first;
  });
  return nb::make_tuple(to_numpy(std::move(roots)), to_numpy(std::move(signs)), conflict);
}

}  // namespace

void bind_graph(nb::module_& module) {
  module.attr("MOST_TOTAL_WEIGHT") = kMaxTotalWeight;
  nb::class_<Clock>(module, "Clock")
      .def("__init__",
           [](Clock* self, double seconds) { new (self) Clock(seconds, raise_pending_signal); })
      .def("check", &Clock::check)
      .def("expired", &Clock::expired)
      .def("remaining", &Clock::remaining)
      .def("within", &Clock::within)
      .def("stop", &Clock::stop, nb::arg("look") = 0);
  nb::exception<OutOfTime>(module, "OutOfTime");
  module.def(
      "set_strict_clock",
      [](std::optional<Clock> clock) { return std::exchange(strict_clock, clock); },
      nb::arg().none());
  module.def("spin_classes", spin_classes);
  module.def("localised", [](int nodes, Pairs<int> ends) {
    auto local = without_gil([&] { return localised(to_loopless_graph(nodes, ends)); });
    return nb::make_tuple(to_numpy(std::move(local.graph.ends), 2),
                          to_numpy(std::move(local.number)), to_numpy(std::move(local.origin)));
  });
  module.def("breadth_first_order", [](int nodes, Pairs<int> ends) {
    return to_numpy(without_gil([&] { return breadth_first_order(to_graph(nodes, ends)); }));
  });
}

}  // namespace crosscut::python
