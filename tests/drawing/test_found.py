import networkx as nx
import numpy as np
import pytest
from dwave.graphs import chimera_graph

import crosscut
from support import graphs, models
from support.drawings import assert_drawing_of


def bare(structure, seed=0):
    """Shuffled labels and edge order, and random weights."""
    rng = np.random.default_rng(seed)
    n, ends = graphs.shuffled(
        *(graphs.arrays(structure) if isinstance(structure, nx.Graph) else structure), rng
    )
    graph = nx.empty_graph(n)
    graph.add_weighted_edges_from((u, v, rng.normal()) for u, v in ends.tolist())
    return graph


def with_long_bonds(side, count):
    graph = nx.Graph(graphs.grid(side)[1].tolist())
    graph.add_edges_from(
        np.random.default_rng(0).choice(side**2, (count, 2), replace=False).tolist()
    )
    return graph


KNOWN = {
    "K5": (nx.complete_graph(5), 1),
    "K3,3": (nx.complete_bipartite_graph(3, 3), 1),
    "Petersen": (nx.petersen_graph(), 2),
    "K6": (nx.complete_graph(6), 3),
    "K7": (nx.complete_graph(7), 9),
    "K8": (nx.complete_graph(8), 18),
    "K10": (nx.complete_graph(10), 60),
    "K5,5": (nx.complete_bipartite_graph(5, 5), 16),
    "torus 10": (graphs.grid(10, periodic=True), 80),
    "torus 20": (graphs.grid(20, periodic=True), 360),
    "Chimera C2": (chimera_graph(2), 64),
    "crossed cells": (graphs.crossed_grid(30, range(0, 841, 13)), 65),
    "planar": (graphs.grid(10), 0),
}


@pytest.mark.parametrize("name", KNOWN)
def test_the_best_known_crossing_numbers(name):
    graph = bare(KNOWN[name][0])
    drawing = crosscut.find_drawing(graph, seed=0)
    assert_drawing_of(drawing, graph)
    assert drawing.num_crossings <= KNOWN[name][1]


@pytest.mark.parametrize("split", [False, True])
def test_every_drawing_found_is_valid(split):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(6, 30))
        graph = bare(graphs.random_graph(n, int(n * rng.uniform(1, 3)), rng))
        assert_drawing_of(crosscut.find_drawing(graph, split, seed, time_limit=0.01), graph)


def test_a_seed_repeats_a_drawing():
    graph = bare(nx.complete_graph(8))
    assert len({crosscut.find_drawing(graph, True, seed=3).to_json() for _ in range(3)}) == 1


def test_without_time_there_is_still_a_drawing_or_a_clear_error(monkeypatch):
    graph = nx.complete_graph(20)
    assert_drawing_of(crosscut.find_drawing(graph, time_limit=0), graph)
    monkeypatch.setattr(
        "crosscut.adapters.drawing.finding.find_configuration", lambda *_, **__: None
    )
    assert crosscut.find_drawing(graph, time_limit=0).num_crossings == 4845  # on a circle
    with pytest.raises(crosscut.DrawingError, match="time_limit"):
        crosscut.find_drawing(nx.complete_graph(300), time_limit=0)


def test_splitting_nodes_turns_many_crossings_into_few_without_fields():
    """A hub with neighbours all over the middle of a grid reaches them with one tree."""
    graph = nx.grid_2d_graph(21, 21)
    graph.add_edges_from(("hub", (10, j)) for j in range(21))
    graph = bare(graph)
    whole, split = (crosscut.find_drawing(graph, flag, seed=0) for flag in (False, True))
    assert_drawing_of(split, graph)
    assert whole.num_crossings > 35
    assert split.num_crossings <= 19
    assert crosscut.max_cut(graph, drawing=split).value == crosscut.max_cut(graph).value


def test_the_solver_splits_the_apex_by_itself():
    n, ends = graphs.grid(15)
    bqm = models.ising(n, ends, np.ones(len(ends)), (np.arange(n) // 15 == 7) * 1.0)
    crossings = (
        crosscut.CrossingSampler()
        .sample(bqm, pos=[divmod(v, 15) for v in range(n)])
        .info["crossings"]
    )
    assert crossings <= 13 < crosscut.find_drawing(bqm, seed=0).num_crossings


SKEWNESS = {
    **{f"torus {side}": (graphs.grid(side, periodic=True), side) for side in (4, 5, 8, 31)},
    "long torus": (graphs.grid(60, 17, periodic=True), 17),
    "triangular torus": (nx.triangular_lattice_graph(12, 24, periodic=True), 24),
    "honeycomb torus": (nx.hexagonal_lattice_graph(12, 12, periodic=True), 12),
    "long bonds": (with_long_bonds(40, 25), 25),
    "king": (graphs.crossed_grid(15, range(196)), 196),
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SKEWNESS)
def test_few_edges_are_left_out_of_the_planar_subgraph(name, seed):
    graph = bare(SKEWNESS[name][0], seed)
    part = crosscut.find_planar_subgraph(graph, seed)
    assert nx.is_planar(part)
    assert nx.is_connected(part)
    assert all(graph.has_edge(*edge) for edge in part.edges)
    assert graph.number_of_edges() - part.number_of_edges() <= SKEWNESS[name][1]


@pytest.mark.parametrize("structure", [nx.complete_graph(5), graphs.crossed_grid(5, [5])])
def test_the_lightest_possible_edge_is_left_out(structure):
    for seed in range(10):
        graph = bare(structure, seed)
        (left_out,) = nx.difference(graph, crosscut.find_planar_subgraph(graph, seed)).edges
        choices = [e for e in graph.edges if nx.is_planar(nx.restricted_view(graph, [], [e]))]
        assert set(left_out) == set(min(choices, key=lambda e: abs(graph.edges[e]["weight"])))
