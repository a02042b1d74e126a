"""Wherever the time runs out, whatever is claimed by then must be true."""

import math

import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut._kernels import Lagrangian
from crosscut.clock import Clock, OutOfTime
from crosscut.graph import Graph, pairs
from crosscut.solver import policy
from crosscut.solver.ground_state import Task
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.lowest.lawler import in_order
from crosscut.solver.lowest.narrowing import cheap_plan
from crosscut.solver.portfolio import presolved
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.scheduler import drive
from crosscut.solver.solve import solve
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.remainder import Remainder
from support import graphs, searches, transfer
from support.drawings import assert_drawing_of
from support.searches import dense, drawn, seeded
from support.time_outs import interrupted_runs, sweep


@pytest.fixture(autouse=True)
def _easily_caught(monkeypatch):
    """Small graphs look at the clock as often as large ones, and have poor states for long."""
    monkeypatch.setattr("crosscut.clock._LARGE", 0)
    with searches.without_local_search():
        yield


def by_brute_force(graph, count=1):
    return graphs.all_energies(graph.n, graph.ends, graph.weight)[: 2 * count : 2].tolist()


def test_the_transfer_matrix_agrees_with_brute_force():
    for seed in range(10):
        graph = transfer.strip(4, 3, seed, 0.5, 1 + seed)
        assert transfer.lowest_energies(graph, 7) == by_brute_force(graph, 7)


@pytest.mark.parametrize("method", ["auto", "crossings", "elimination"])
def test_ground_states(method):
    tori = [transfer.strip(9, 4, seed, 0.5) for seed in range(2)]
    short = [sweep(Task(graph, method), transfer.lowest_energies(graph)) for graph in tori]
    assert all(short) or method == "elimination"  # small tables are filled without a look


@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.threads)])
def test_deep_trees(threads):
    graph = dense(8, 12, 50)
    with searches.weakened():
        short = sweep(Task(graph, "crossings"), by_brute_force(graph), threads=threads)
    # With two threads, the optimum may well come before any split.
    assert threads > 1 or any(run.tally.nodes > 2 for run, _ in short)


def test_a_new_start_that_holds_the_only_better_states():
    piece = searches.flattened(dense(2, 16, 70))
    graph, spins = piece.graph, graphs.all_spins(16)
    states = spins[:, graph.ends].prod(axis=2, dtype=np.int8)
    energies = states @ graph.weight
    truth, second = np.unique(energies)[:2].tolist()
    firm = states[energies.argmin()] * (np.arange(graph.m) < 3)
    short = 0
    for _, run in interrupted_runs():
        incumbent = Incumbent(graph, spins[np.argmax(energies == second)])
        reduction = Remainder(graph, firm).reduction(piece, incumbent, Node(0))
        found = drive(Reduced(incumbent, reduction, presolved), run)
        assert found.bound <= truth
        short += found.energy > truth
    assert short
    assert found.bound == truth


@pytest.mark.parametrize("by_program", [False, True])
def test_a_torus_that_starts_anew(by_program, monkeypatch):
    monkeypatch.setattr(policy, "MANY_LEFT_OUT", 0 if by_program else 1)
    graph = transfer.strip(12, 5, 0, 1)
    with searches.starting_anew() as starts:
        sweep(Task(graph), transfer.lowest_energies(graph))
    assert any(starts)


def test_the_papers_splits():
    graph, configuration = drawn(0, 3, 4)
    sweep(Task(graph, "splits", configuration), by_brute_force(graph))


def test_the_leaves_of_a_drawing(monkeypatch):
    class Watchful(Lagrangian):
        """Looks at the clock within a solve, as it does on large graphs."""

        def try_prices(self, rise, extrapolation, clock):
            clock.check()
            return super().try_prices(rise, extrapolation, clock)

    monkeypatch.setattr("crosscut.solver.crossings.skeleton.Lagrangian", Watchful)
    interrupted = 0
    for seed in range(8):
        graph, configuration = drawn(seed, 3, 4)
        short = sweep(Task(graph, "crossings", configuration), by_brute_force(graph))
        interrupted += any(run.tally.planar_solves for run, _ in short)
    assert interrupted


@pytest.mark.parametrize("shared", [1, 2])
def test_blocks_and_sides(shared):
    """A chain of strips, each of which shares so many nodes with the last."""
    strips = [transfer.strip(5, 4, seed, 1) for seed in range(3)]
    ends = np.concatenate([part.ends + i * (20 - shared) for i, part in enumerate(strips)])
    weight = np.concatenate([part.weight for part in strips])
    first = np.unique(np.sort(ends), axis=0, return_index=True)[1]
    graph = Graph(int(ends.max()) + 1, pairs(ends[first]), weight[first])
    with searches.without_early_elimination():
        short = sweep(Task(graph), transfer.lowest_energies(graph))
    assert any(run.tally.nodes for run, _ in short)


@pytest.mark.parametrize("listed", [0, 5])
@pytest.mark.parametrize("method", ["auto", "crossings"])
def test_the_lowest_states(method, listed, monkeypatch):
    """By Lawler's method, and by narrowing."""
    monkeypatch.setattr("crosscut.solver.policy.SPARE_FREED", 0)
    monkeypatch.setattr("crosscut.solver.lowest.low_states.cheap_plan", nearby_only)
    graph = dense(3, 7, 17)
    truth = transfer.lowest_energies(graph, 3)
    with searches.listing_at_most(listed):
        short = sweep(Task(graph, method), truth)
    assert any(found.bound == truth[0] for _, found in short)


def test_lawlers_method_takes_no_unproved_state_for_the_next():
    graph = dense(8, 12, 50)
    ground = solve(Task(graph), seeded()).spins[0]
    states = in_order(graph, "crossings", ground, seeded().allowing(solves=1))
    next(states)
    with pytest.raises(OutOfTime):
        next(states)


def nearby_only(graph, count, run, work=None):
    return cheap_plan(graph, count, run, work) if work else None


@pytest.mark.parametrize("method", ["auto", "elimination"])
def test_many_states_from_tables(method):
    graph = transfer.strip(5, 3, 0, 0.5)
    truth = transfer.lowest_energies(graph, 300)
    assert any(found.bound == truth[0] for _, found in sweep(Task(graph, method), truth))


def test_a_planar_graph_keeps_its_dual_bound():
    rng = np.random.default_rng(0)
    n, ends = graphs.grid(70)
    graph = Graph(n, ends, rng.integers(1, 1000, len(ends)) * rng.choice([-1, 1], len(ends)))
    short = sweep(Task(graph), solve(Task(graph), seeded()).energies.tolist())
    assert any(found.bound > -graph.magnitude() for _, found in short)


def test_drawings(monkeypatch):

    graph = nx.complete_graph(8)
    for look in range(0, 48, 8):
        (clock := Clock(math.inf)).stop(look)
        monkeypatch.setattr(
            "crosscut.adapters.drawing.finding.start_clock",
            lambda seconds, own=clock: own if seconds == 60 else Clock(seconds),
        )
        drawing = crosscut.find_drawing(graph, seed=0, time_limit=60)
        assert_drawing_of(drawing, graph)
        assert drawing.num_crossings >= 18
        assert crosscut.max_cut(graph, drawing=drawing, method="crossings").value == 16


@pytest.mark.parametrize(
    "structure", [graphs.grid(6, periodic=True), graphs.crossed_grid(9, [9, 12, 30, 34, 52])]
)
def test_tori_and_scattered_crossings(structure, monkeypatch):
    for name, value in {"SURFACE_EDGES": 0, "LARGE_EDGES": 0, "SCATTERED": 1}.items():
        monkeypatch.setattr(policy, name, value)
    (n, ends), short = structure, []
    for seed in range(4):
        graph = Graph(n, ends, np.random.default_rng(seed).integers(-999, 999, len(ends)) | 1)
        short += sweep(Task(graph), [searches.by_elimination(graph)])
    assert short
