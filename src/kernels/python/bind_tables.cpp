#include <nanobind/stl/optional.h>

#include <functional>

#include "python/arrays.h"
#include "tables/diffusion.h"
#include "tables/sweep.h"

namespace crosscut::python {
namespace {

// From a matrix whose rows are padded with -1.
NodeSets to_sets(const Matrix<int>& array, int nodes) {
  NodeSets sets;
  const Vector<int> all = indices(array, nodes, kNone);
  for (std::size_t i = 0; i < array.shape(0); ++i) {
    Vector<int> set(all.begin() + i * array.shape(1), all.begin() + (i + 1) * array.shape(1));
    std::erase(set, kNone);
    std::ranges::sort(set);
    set.erase(std::ranges::unique(set).begin(), set.end());
    require(2 <= set.size() && set.size() <= kLargestBag, "a bag is too small or too large");
    sets.add(set);
  }
  return sets;
}

// Longer sets are left out.
nb::object from_sets(const NodeSets& sets) {
  Vector<int> all;
  for (int i = 0; i < sets.count(); ++i) {
    if (sets[i].size() > kLargestBag) continue;
    all.insert(all.end(), sets[i].begin(), sets[i].end());
    all.resize(all.size() + kLargestBag - sets[i].size(), kNone);
  }
  return to_numpy(std::move(all), kLargestBag);
}

// Only between nodes that both have an edge to the hub, which a sweep relies on.
Conflicts to_conflicts(const Pairs<Sign>& array, const Graph& graph) {
  require(array.size() == graph.ends.size(), "an array has the wrong length");
  const Adjacency out(graph);
  Vector<char> at_hub(graph.nodes);
  for (const auto& arc : out[kHub]) at_hub[arc.head] = true;
  Conflicts conflicts(graph.edges());
  for (int e = 0; e < graph.edges(); ++e) {
    const auto [u, v] = graph.ends_of(e);
    const auto [a, b] = conflicts[e] = {array(e, 0), array(e, 1)};
    require((a == 0 && b == 0) || (std::abs(a * b) == 1 && at_hub[u] && at_hub[v]), "bad conflict");
  }
  return conflicts;
}

Graph to_graph_with_hub(int nodes, const Pairs<int>& ends) {
  require(nodes > kHub, "there is no hub");
  return to_simple_graph(nodes, ends);
}

nb::object count_rows(int nodes, Pairs<int> ends, Pairs<Sign> conflict_array, Matrix<int> bag_array,
                      int most) {
  const Graph graph = to_graph_with_hub(nodes, ends);
  const Conflicts conflicts = to_conflicts(conflict_array, graph);
  const NodeSets bags = to_sets(bag_array, nodes);
  const Adjacency out(graph);
  Vector<int> counts;
  without_gil([&] {
    for (int b = 0; b < bags.count(); ++b)
      counts.push_back(length(allowed_rows(graph, out, conflicts, bags[b], most)));
  });
  return to_numpy(std::move(counts));
}

void construct_tables(Tables* self, int nodes, Pairs<int> ends, Array<Weight> weights,
                      Pairs<Sign> conflict_array, Matrix<int> bag_array) {
  Graph graph = to_graph_with_hub(nodes, ends);
  const auto weight = to_weights(weights, graph.edges());
  Weight total = 0;
  for (Weight w : weight) total += std::abs(w);
  require(total <= kMaxTableWeight, "the weights' magnitudes sum to more than 2^40");
  const Conflicts conflicts = to_conflicts(conflict_array, graph);
  const NodeSets bags = to_sets(bag_array, nodes);
  without_gil([&] { new (self) Tables(std::move(graph), weight, conflicts, bags); });
}

void construct_sweep(Sweep* self, const Tables& tables, Array<bool> chosen_array,
                     std::optional<Array<Weight>> weights, Array<Weight> ahead_array, Weight budget,
                     int most_states) {
  const Graph& graph = tables.graph();
  const auto chosen = view(chosen_array, length(tables.bags()));
  require(!weights || std::ranges::count(chosen, false) == 0, "weights are for all bags");
  require(0 <= budget && budget <= kMaxTotalWeight, "bad budget");
  require(0 < most_states && most_states <= static_cast<int>(kMaxCount), "bad number of states");
  require(tables.bound() != kForbidden, "a table has no row");
  const auto ahead = view(ahead_array, graph.nodes + 1);
  require(ahead.back() == 0 && std::ranges::is_sorted(ahead, std::greater{}),
          "the slack ahead does not fall to 0");
  const auto weight = weights ? to_weights(*weights, graph.edges()) : std::span<const Weight>();
  without_gil([&] { new (self) Sweep(tables, chosen, weight, ahead, {budget, most_states}); });
}

// Each separator's nodes and patterns, and each link's bag, separator and message, in flat arrays.
nb::tuple describe_messages(const Tables& self) {
  NodeSets nodes;
  Vector<int> start{0}, patterns, links;
  for (const Tables::Separator& separator : self.separators()) {
    nodes.add(separator.nodes);
    patterns.insert(patterns.end(), separator.patterns.begin(), separator.patterns.end());
    start.push_back(length(patterns));
  }
  for (const Tables::Link& link : self.links())
    links.insert(links.end(), {link.bag, link.separator});
  return nb::make_tuple(from_sets(nodes), to_numpy(std::move(start)), to_numpy(std::move(patterns)),
                        to_numpy(std::move(links), 2));
}

void bind_cover(nb::module_& module) {
  module.attr("LARGEST_BAG") = kLargestBag;
  module.attr("MOST_TABLE_WEIGHT") = kMaxTableWeight;
  module.attr("FORBIDDEN") = kForbidden;
  module.def("maximal_cliques", [](int nodes, Pairs<int> ends, std::int64_t steps) {
    return from_sets(without_gil(
        [&] { return maximal_cliques(Adjacency(to_simple_graph(nodes, ends)), steps); }));
  });
  module.def("maximal_bags", [](int nodes, Matrix<int> bags) {
    return from_sets(without_gil([&] { return maximal_sets(nodes, to_sets(bags, nodes)); }));
  });
  module.def("count_rows", count_rows);
}

}  // namespace

void bind_tables(nb::module_& module) {
  bind_cover(module);
  const auto no_gil = nb::call_guard<nb::gil_scoped_release>();
  nb::class_<Tables>(module, "Tables")
      .def("__init__", construct_tables)
      .def(
          "restart",
          [](Tables& self, Array<Sign> fixed, std::optional<Array<Weight>> messages) {
            self.fix(view(fixed, self.graph().edges()));
            without_gil([&] {
              if (messages) self.set_messages(view(*messages, length(*messages)));
              self.update();
            });
          },
          nb::arg(), nb::arg().none())
      .def(
          "diffuse",
          [](Tables& self, double temperature, int rounds, const Clock& clock) {
            require(1 <= temperature && temperature <= kMaxTableWeight, "bad temperature");
            require(0 <= rounds && rounds <= 1000, "bad number of rounds");
            return diffuse(self, temperature, rounds, clock);
          },
          no_gil)
      .def("bound", &Tables::bound)
      .def("entries", &Tables::entries)
      .def("messages", [](const Tables& self) { return to_numpy(self.messages()); })
      .def("shares",
           [](const Tables& self) {
             Vector<Weight> all;
             for (int b = 0; b < length(self.bags()); ++b)
               for (const Tables::Share& share : self.bags()[b].shares)
                 all.insert(all.end(), {b, share.edge, share.weight});
             return to_numpy(std::move(all), 3);
           })
      .def("describe_messages", describe_messages)
      .def("edge_slacks",
           [](const Tables& self, Weight most) {
             require(0 <= most && most <= kMaxTotalWeight, "bad limit");
             return to_numpy(without_gil([&] { return self.edge_slacks(most); }), 2);
           })
      .def("slacks_at", [](const Tables& self, Array<Sign> spins) {
        return to_numpy(self.slacks_at(to_signs(spins, self.graph().nodes)));
      });
  nb::class_<Sweep>(module, "Sweep")
      .def("__init__", construct_sweep, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
           nb::arg(), nb::arg(), nb::keep_alive<1, 2>())
      .def("advance", &Sweep::advance, no_gil)
      .def("done", &Sweep::done)
      .def("least", &Sweep::least)
      .def("unexplored", &Sweep::unexplored)
      .def("keeps_state", &Sweep::keeps_state)
      .def("peak", &Sweep::peak)
      .def("state_bytes", &Sweep::state_bytes)
      .def("spins", [](const Sweep& self) { return to_numpy(self.spins()); });
}

}  // namespace crosscut::python
