from itertools import islice

import networkx as nx
import numpy as np
import pytest
import scipy.optimize

from crosscut import _kernels
from crosscut.graph import Graph, indices, where
from crosscut.solver.cycles.program_bound import ProgramBound
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.terms import CycleTerms
from crosscut.solver.tree.bound import Patience
from support import graphs, searches
from support.searches import by_elimination, dense, ill_scaled, optimum, search, seeded
from support.time_outs import interrupted_runs

NONE = indices([]), np.zeros(0, np.int8)


def bound_on(graph):
    return ProgramBound(Piece.bare(graph), Incumbent(graph))


def cubic(side, seed):
    rng = np.random.default_rng(seed)
    n, ends = graphs.shuffled(*graphs.arrays(nx.grid_graph([side] * 3, periodic=True)), rng)
    return Graph(n, ends, np.rint(1e5 * rng.standard_normal(len(ends))).astype(np.int64) | 1)


@pytest.fixture
def impatient(monkeypatch):
    for name in ("root_patience", "child_patience"):
        monkeypatch.setattr(ProgramBound, name, Patience(1, 0))
    with searches.without_local_search():
        yield


def test_it_converges_to_the_linear_program_of_all_triangles():
    """On a complete graph these imply all cycle inequalities."""
    n, ends = graphs.arrays(nx.complete_graph(12))
    number, rows = {frozenset(pair): e for e, pair in enumerate(ends.tolist())}, []
    for a, b, c in (t for t in nx.enumerate_all_cliques(nx.complete_graph(n)) if len(t) == 3):
        for signs in ((-1, 1, 1), (1, -1, 1), (1, 1, -1), (-1, -1, -1)):
            rows.append(np.zeros(len(ends)))
            rows[-1][[number[frozenset(pair)] for pair in ((a, b), (b, c), (a, c))]] = signs
    for seed in range(5):
        graph = Graph(n, ends, np.random.default_rng(seed).integers(-300, 1000, len(ends)) | 1)
        truth = scipy.optimize.linprog(graph.weight, rows, np.ones(len(rows)), bounds=(-1, 1)).fun
        *_, step = islice(bound_on(graph).ascend(*NONE, None, seeded()), 300)
        assert truth - 1e-3 * graph.magnitude() < step.bound <= truth + 1


@pytest.mark.parametrize("reach", [8, 40, 1000])
def test_patches_find_violated_cycles_beside_hubs(reach):
    run, lattice = seeded(), nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    lattice.add_edges_from((hub, v) for hub in (81, 82) for v in range(hub - 70, hub))
    n, ends = graphs.shuffled(*graphs.arrays(lattice), run.rng)
    mean = run.rng.choice(np.float32([-1, -0.8, 0.7, 1]), len(ends))
    found = _kernels.Patches(n, ends, reach).separate(mean, 0, 1, run.clock)
    core = _kernels.CycleProgram(np.where(mean > 0, -(2**30), 2**30), 2.0**30)
    core.restart(np.zeros(len(ends), np.int8), found, mean)
    core.improve(1, run.clock)
    terms = CycleTerms(*core.terms())
    assert len(terms.prices) > 20
    for cycle in np.split(np.arange(len(terms.edges)), terms.start[1:-1]):
        edges, signs = terms.edges[cycle], terms.signs[cycle]
        assert not (np.bincount(ends[edges].ravel()) % 2).any()
        assert signs.prod() == -1
        assert signs @ mean[edges] > len(edges) - 2


def test_a_probe_moves_as_far_as_an_ascent_with_that_edge_fixed():
    graph, run = cubic(4, 0), seeded()
    core, free = _kernels.CycleProgram(graph.weight << 20, 2.0**34), np.zeros(graph.m, np.int8)
    patches = _kernels.Patches(graph.n, graph.ends, graph.n)
    for _ in range(5):
        core.improve(10, run.clock)
        core.add_cycles(patches.separate(core.mean(), 0, 1, run.clock), 3)
    cycles, mean = core.priced_cycles(), core.mean()
    core.restart(free, cycles, mean)
    edges = where(abs(mean) < 0.9)[:11]
    moved = core.probe(edges, 5, run.clock)
    assert moved.shape == (11, 2)
    for edge, distances in zip(edges, moved, strict=True):
        for state, distance in zip((1, -1), distances, strict=True):
            core.restart(np.int8(state) * (np.arange(graph.m) == edge), cycles, mean)
            core.improve(5, run.clock)
            assert np.square(core.mean() - mean).sum() == pytest.approx(distance, rel=1e-2)


@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.threads)])
@pytest.mark.usefixtures("impatient")
def test_deep_trees_end_at_the_optimum(threads):
    nodes = 0
    for seed in range(12):
        graph, run = dense(seed, 12, 50), seeded(seed, threads=threads)
        graph = ill_scaled(graph, run.rng) if seed % 3 == 0 else graph
        solution = search(graph, run, bound=ProgramBound)()
        assert solution.energy == solution.bound == optimum(graph)
        nodes += run.tally.nodes
    assert nodes > 200


@pytest.mark.usefixtures("impatient")
def test_a_time_out_at_any_look_leaves_a_true_bound():
    graph = dense(8, 12, 50)
    truth, short = optimum(graph), 0
    for _, run in interrupted_runs():
        found = search(graph, run, bound=ProgramBound)()
        assert found.bound <= truth <= found.energy
        short += found.energy > truth
    assert short
    assert not found.gap


def test_cubic_lattices_agree_with_elimination():
    for seed in range(4):
        graph, run = cubic(4, seed), seeded(seed)
        with searches.without_early_elimination():
            solution = ground_state(Task(graph), run)
        assert "cycles" in run.tally.methods
        assert solution.energy == solution.bound == by_elimination(graph)


def test_a_cube_of_side_seven_needs_little_work():
    assert not ground_state(Task(cubic(7, 0)), seeded().allowing(3)).gap
