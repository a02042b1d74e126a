import math

import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut._kernels import Clock
from crosscut.drawing.subgraph import planar_subgraph
from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.engine import Engine
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Step
from crosscut.solver.reductions import blocks
from crosscut.solver.reductions.local import Rule, reduce_locally
from crosscut.solver.reductions.persistence import fix_persistent
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.reductions.sides import Sides, find_sides
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.solution import Solution
from support import certificates, graphs, models
from support.searches import by_elimination

FOREVER = Clock(math.inf)


def brute_force(piece):
    graph = piece.graph
    used = np.flatnonzero(graph.degrees())
    spins = np.ones((2 ** len(used), graph.n), np.int8)
    spins[:, used] = graphs.all_spins(len(used))
    energies = spins[:, graph.ends].prod(axis=2) @ graph.weight
    assert not ((energies - energies[0]) % piece.step).any()
    reason = Step("eliminate", {"order": np.arange(graph.n)})
    return Solution(spins[energies.argmin()], int(energies.min()), int(energies.min()), reason)


class BruteForce(Engine):
    def __init__(self, piece):
        super().__init__(Incumbent(piece.graph))
        self.piece = piece

    def _estimate(self, run):
        return 0

    def _work(self, run):
        self.incumbent.merge(brute_force(self.piece))


def piece_of(n, ends, weight, rng):
    graph = Graph(n, graphs.as_ends(ends), weight).subgraph(weight != 0)
    return Piece(graph, planar_subgraph(graph, rng, FOREVER) & (rng.random() < 0.7))


def random_piece(seed):
    rng = np.random.default_rng(seed)
    n, ends = graphs.random_graph(10, int(rng.integers(10, 32)), rng)
    return piece_of(
        n, ends, graphs.random_weights(len(ends), rng) * rng.choice([1, 1, 3], len(ends)), rng
    )


def assert_exact(piece, solution):
    assert solution.energy == solution.bound == piece.graph.energy(solution.spins)
    assert solution.energy == brute_force(piece).energy
    certificates.follow(piece.graph, solution.bound, certificates.steps(solution.reason))


def assert_sound(piece, reduction):
    assert_exact(piece, drive(Reduced(Incumbent(piece.graph), reduction, BruteForce), Run()))
    small = reduction.piece
    assert nx.is_planar(nx.Graph(small.graph.ends[small.kept].tolist()))
    assert (~small.kept).sum() <= (~piece.kept).sum()


@pytest.mark.parametrize("rule", [Rule.SERIES, Rule.STAR, Rule.DOMINANT, Rule.TRIANGLE, Rule.ALL])
def test_each_local_rule_keeps_the_optimum_and_the_planar_subgraph(rule):
    acted = 0
    for seed in range(400):
        piece = random_piece(seed)
        reduction = reduce_locally(piece, Run(), rule)
        assert_sound(piece, reduction)
        acted += np.count_nonzero(reduction.piece.graph.degrees()) < np.count_nonzero(
            piece.graph.degrees()
        )
    assert acted > 150


def test_the_triangle_rule_goes_beyond_dominance():
    def left(piece, rules):
        return reduce_locally(piece, Run(), rules).piece.graph.m

    pieces = map(random_piece, range(200))
    assert sum(left(p, Rule.DOMINANT | Rule.TRIANGLE) < left(p, Rule.DOMINANT) for p in pieces) > 10


def test_roof_duality_keeps_the_optimum():
    acted = 0
    for seed in range(500):
        rng = np.random.default_rng(seed)
        ends = graphs.random_graph(9, 16, rng)[1]
        bonds = rng.integers(1, 3, 16) * np.where(rng.random(16) < 0.8, -1, 1)
        ends = np.r_[ends, np.c_[np.arange(9), np.full(9, 9)]]
        piece = piece_of(10, ends, np.r_[bonds, rng.integers(-3, 4, 9)], rng)
        if reduction := fix_persistent(piece, FOREVER):
            assert_sound(piece, reduction)
            acted += 1
    assert acted > 200


def glued(seed, shared):
    """Three dense parts, each sharing so many nodes with the ones before."""
    rng, graph = np.random.default_rng(seed), nx.complete_graph(5)
    for _ in range(2):
        nodes = [
            *rng.choice(len(graph), shared, replace=False).tolist(),
            *range(len(graph), len(graph) + 3),
        ]
        graph.add_edges_from(nx.complete_graph(nodes).edges)
    n, ends = graphs.shuffled(*graphs.arrays(graph), rng)
    return piece_of(n, ends, graphs.random_weights(len(ends), rng) | 1, rng)


@pytest.mark.parametrize("shared", [0, 1])
def test_blocks_are_solved_apart(shared, monkeypatch):
    monkeypatch.setattr(policy, "TINY", 0)
    for seed in range(50):
        piece, sizes = glued(seed, shared), []
        engine = blocks.Blocks(piece, lambda p, s=sizes: s.append(p.graph.n) or BruteForce(p))
        assert_exact(piece, drive(engine, Run()))
        assert max(sizes, default=0) <= 5


def test_a_part_on_two_poles_becomes_an_edge():
    for seed in range(150):
        piece = glued(seed, 2)
        incumbent = Incumbent(piece.graph)
        sides = Sides(incumbent, piece, find_sides(piece.graph, 99, Run()), BruteForce)
        assert_exact(piece, drive(Rivals(incumbent, [sides]), Run()))


@pytest.mark.parametrize("fields", [[-2, 2], range(-3, 4)])
def test_a_random_field_ferromagnet_in_3d_needs_no_search(fields):
    rng, lattice = (
        np.random.default_rng(0),
        nx.convert_node_labels_to_integers(nx.grid_graph([9] * 3, periodic=True)),
    )
    n, ends = graphs.arrays(lattice)
    h = rng.choice(fields, n)
    sampleset = crosscut.CrossingSampler().sample(models.ising(n, ends, -np.ones(len(ends)), h))
    nx.set_edge_attributes(lattice, 1, "capacity")
    lattice.add_edges_from(
        (v, "down" if h[v] > 0 else "up", {"capacity": abs(h[v])}) for v in range(n)
    )
    cut = nx.minimum_cut_value(lattice, "up", "down")
    assert sampleset.first.energy == -len(ends) - abs(h).sum() + 2 * cut
    assert sampleset.info["optimal"]
    assert sampleset.info["planar_solves"] == 0


def test_many_dense_parts_on_a_lattice_do_not_multiply_the_search():
    """K7 with unit weights has a gap that no cycle closes, and cuts 12 whatever two nodes do."""
    graph = nx.grid_2d_graph(30, 30)
    for i, edge in enumerate(list(graph.edges)[::29]):
        graph.add_edges_from(nx.complete_graph([*edge, *((i, j, "extra") for j in range(5))]).edges)
    result = crosscut.max_cut(graph, time_limit=60)
    assert (result.value, result.optimal) == (1740 + 60 * 11, True)
    assert result.info["nodes"] < 20


def test_chains_and_trees_on_a_dense_core_keep_its_optimum():
    for seed in range(30):
        rng, graph = np.random.default_rng(seed), nx.complete_graph(5 + seed % 3)
        for u, v in list(graph.edges)[: 6 + seed % 5]:
            graph.remove_edge(u, v)
            nx.add_path(graph, [u, (u, v), v])
        graph.add_edges_from((int(rng.integers(5)), f"leaf {i}") for i in range(6))
        n, ends = graphs.arrays(graph)
        weight = graphs.random_weights(len(ends), rng)
        stringy = Graph(n, ends, np.where(weight == 0, 1, weight))
        found = ground_state(Task(stringy), Run(rng=rng))
        assert found.energy == found.bound == by_elimination(stringy)


def test_chains_that_cancel_every_edge_leave_nothing_to_draw():
    n, core = graphs.arrays(nx.complete_graph(8))
    middle = n + np.arange(len(core))
    ends = graphs.as_ends(np.r_[core, np.c_[core[:, 0], middle], np.c_[middle, core[:, 1]]])
    found = ground_state(Task(Graph(n + len(core), ends, np.ones(len(ends), np.int64))), Run())
    assert found.energy == found.bound == -len(core)
