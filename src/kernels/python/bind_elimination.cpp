#include "elimination/buckets.h"
#include "elimination/ordering.h"
#include "python/arrays.h"

namespace crosscut::python {
namespace {

nb::object order(int nodes, Pairs<int> ends, int pinned, Heuristic heuristic, int widest,
                 std::uint64_t seed, const Clock& clock) {
  require(0 <= pinned && pinned < nodes, "no such node");
  require(0 <= widest && widest < 64, "the width is not within [0, 63]");
  auto found = without_gil([&] {
    return order_nodes(to_loopless_graph(nodes, ends), pinned, heuristic, widest, seed, clock);
  });
  if (!found) return nb::none();
  return nb::make_tuple(to_numpy(std::move(found->nodes)), to_numpy(std::move(found->start)),
                        to_numpy(std::move(found->scopes)));
}

nb::object lowest(int nodes, Pairs<int> ends, Array<Weight> weights, Array<int> order_array,
                  Array<Sign> pinned_array, int count, const Clock& clock) {
  const Graph graph = to_loopless_graph(nodes, ends);
  const auto weight = to_weights(weights, graph.edges());
  const auto pinned = view(pinned_array, nodes);
  const Vector<int> free = indices(order_array, nodes);
  Vector<int> times(nodes);
  for (int v : free) ++times[v];
  for (int v = 0; v < nodes; ++v)
    require(times[v] + std::abs(pinned[v]) == 1, "each node must be either pinned or ordered");
  require(nodes > 0 && count > 0, "there is nothing to find");
  auto found = without_gil([&] { return eliminate(graph, weight, free, pinned, count, clock); });
  if (!found) return nb::none();
  return nb::make_tuple(to_numpy(std::move(found->spins), nodes),
                        to_numpy(std::move(found->energies)));
}

}  // namespace

void bind_elimination(nb::module_& module) {
  nb::enum_<Heuristic>(module, "Heuristic")
      .value("LEAST_DEGREE", Heuristic::kLeastDegree)
      .value("LEAST_FILL", Heuristic::kLeastFill)
      .value("SWEEP", Heuristic::kSweep);
  module.def("order_nodes", order);
  module.def("eliminate", lowest);
}

}  // namespace crosscut::python
