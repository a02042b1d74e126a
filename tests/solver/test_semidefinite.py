import multiprocessing
import threading
from itertools import islice
from unittest import mock

import networkx as nx
import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from crosscut import _kernels
from crosscut.clock import Clock
from crosscut.graph import Graph, indices
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.portfolio import presolved
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.semidefinite import blas, low_rank
from crosscut.solver.semidefinite.blas import single_threaded
from crosscut.solver.semidefinite.bound import SemidefiniteBound
from crosscut.solver.semidefinite.low_rank import LowRank
from crosscut.solver.semidefinite.relaxation import NO_CLIQUES, NO_PRICES
from crosscut.solver.semidefinite.squares import Squares
from crosscut.solver.tree.bound import Patience
from crosscut.solver.tree.search import Search
from support import certificates, graphs, searches
from support.searches import optimum, seeded
from support.time_outs import interrupted_runs


def complete(n, seed=0):
    n, ends = graphs.arrays(nx.complete_graph(n))
    return Graph(n, ends, np.random.default_rng(seed).choice([-1, 1], len(ends)))


def awkward(seed, n=10):
    """Ill-scaled, of low rank, or with many ties."""
    rng, graph = np.random.default_rng(seed), complete(n, seed)
    (u, v), signs = graph.ends.T, graph.weight
    scales, numbers = 2 ** rng.integers(27, size=n), rng.integers(1, 9, n)
    weight = [
        signs * 2 ** rng.integers(53, size=graph.m),
        signs * scales[u] * scales[v],
        signs * np.where(u == 0, 2**50, 1),
        rng.integers(-(2**53), 2**53, graph.m),
        numbers[u] * numbers[v],
        -numbers[u] * numbers[v] * 2**44 + signs,
        abs(signs),
        signs * (rng.random(graph.m) < 0.4),
    ][seed % 8]
    return Graph(n, graph.ends, weight).subgraph(weight != 0)


def search(graph, run, engine_for=None):
    incumbent = Incumbent(graph)
    engine = Search(incumbent, Piece.bare(graph), SemidefiniteBound, run, engine_for)
    return drive(Rivals(incumbent, [engine]), run)


@pytest.fixture
def _hasty():
    """Only deep branching finds and proves the optimum."""
    hasty = Patience(1, 0)
    with (
        searches.without_local_search(),
        mock.patch.multiple(SemidefiniteBound, root_patience=hasty, child_patience=hasty),
    ):
        yield


def test_bounds_and_firm_states_agree_with_brute_force():
    firm_edges = 0
    for seed in range(48):
        graph, run = awkward(seed), seeded(seed)
        bound, spins = SemidefiniteBound(Piece.bare(graph), Incumbent(graph)), graphs.all_spins(10)
        states, start = spins[:, graph.ends].prod(axis=2), None
        energies, chosen = states @ graph.weight, states[run.rng.integers(len(states))]
        for depth in (0, 2, 5):
            edges = indices(run.rng.choice(graph.m, depth, replace=False))
            fixed = chosen[edges].astype(np.int8)
            inside = (states[:, edges] == fixed).all(axis=1)
            least = int(energies[inside].min())
            step = list(islice(bound.ascend(edges, fixed, start, run), 4))[-1]
            ties, start = np.c_[graph.ends[edges], fixed].tolist(), bound.multipliers()
            certificates.follow(graph, step.bound, certificates.steps(bound.reason()), ties)
            assert step.bound <= least
            assert least - step.bound <= 0.03 * graph.magnitude()
            for energy in np.unique(energies[inside])[:3].tolist():
                firm = bound.firm_states(energy)
                assert (states[inside & (energies <= energy)] * firm >= 0).all()
                firm_edges += np.count_nonzero(firm) * (not depth)
    assert firm_edges > 500


@pytest.mark.parametrize("damage", [0, 1e3, 1e12, 1e17, 1e40, np.nan])
def test_no_multipliers_prove_too_much(damage):
    rng, graph, spins = np.random.default_rng(0), complete(7), graphs.all_spins(7)
    weights = np.zeros((7, 7))
    weights[*graph.ends.T] = graph.weight * 2.0**40
    weights += weights.T
    least = ((spins @ weights) * spins).sum(axis=1).min()
    cliques = np.zeros((2, 12), np.int16)
    cliques[0, :4], cliques[1, :6] = (3, 0, 3, 4), (5, 0, 2, 2, 7, 12)
    for _ in range(20):
        prices = damage * rng.normal(1, size=2)
        diagonal = -(2.0**43) - damage * rng.normal(20, 10, size=7)
        squares = Squares.proving(weights, cliques, prices, diagonal)
        assert squares.least <= least if squares else damage


@pytest.mark.usefixtures("_hasty")
@pytest.mark.parametrize("engine_for", [None, presolved])
def test_searches_find_the_optimum(engine_for):
    for seed in range(16):
        graph = awkward(seed, 12)
        found = search(graph, seeded(seed), engine_for)
        assert found.energy == found.bound == optimum(graph)


@pytest.mark.usefixtures("_hasty")
@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.threads)])
def test_a_search_that_runs_out_of_time_claims_nothing_false(threads):
    graph, deepest = awkward(3, 13), 0
    truth = optimum(graph)
    for _, run in interrupted_runs(threads=threads):
        found = search(graph, run)
        assert found.bound <= truth <= found.energy == graph.energy(found.spins)
        deepest = max(deepest, run.tally.nodes * bool(found.gap))
    assert not found.gap
    assert deepest > 2


def test_a_dense_model_is_proved_without_the_cycle_bound():
    run = seeded()
    assert not ground_state(Task(complete(44)), run.allowing(1)).gap
    assert "semidefinite" in run.tally.methods
    assert "crossings" not in run.tally.methods


@pytest.mark.parametrize("side", [16, 40])
def test_a_lattice_does_not_try_it(side):
    n, ends = graphs.grid(side, periodic=True)
    run = seeded()
    assert not ground_state(Task(Graph(n, ends, run.rng.integers(-999, 999, 2 * n) | 1)), run).gap
    assert "semidefinite" not in run.tally.methods


def low_rank_bound(graph, run):
    incumbent = Incumbent(graph)
    return LowRank(incumbent, run).advance(run).bound


@pytest.mark.parametrize("width", [2, 5, 16])
def test_the_low_rank_bound_is_below_brute_force(width, monkeypatch):
    monkeypatch.setattr(low_rank, "_WIDEST", width)
    monkeypatch.setattr(low_rank, "_NARROWEST", width)
    for seed in range(16):
        graph = awkward(seed)
        assert low_rank_bound(graph, seeded(seed)) <= optimum(graph)


def test_the_low_rank_bound_reaches_the_known_value_or_stops_in_time(monkeypatch):
    """A circulant graph's relaxation is n / 2 times the least eigenvalue."""
    monkeypatch.setattr(low_rank, "_NARROWEST", 16)
    circulant = nx.circulant_graph(90, [1, 2, 3])
    n, ends = graphs.arrays(circulant)
    graph = Graph(n, ends, np.full(len(ends), 1))
    value = n / 2 * np.linalg.eigvalsh(nx.to_numpy_array(circulant))[0]
    bounds = [low_rank_bound(graph, run) for _, run in interrupted_runs()]
    assert bounds[0] == -graph.m
    assert value - 1 <= max(bounds) == bounds[-1] < value + 4


def test_blas_gets_its_threads_back_after_the_last_user():
    def counts():
        return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}

    def visit():
        with single_threaded():
            pass

    with threadpool_limits(2):
        before = counts()
        with single_threaded():
            (other := threading.Thread(target=visit)).start()
            other.join()
            assert counts() <= {1}
        assert counts() == before


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_does_not_wait_for_the_parents_lock():
    def visit():
        with single_threaded():
            pass

    with blas._lock:
        (child := multiprocessing.get_context("fork").Process(target=visit, daemon=True)).start()
    child.join(60)
    assert child.exitcode == 0


def test_the_kernels_check_their_arguments():
    cliques, prices = np.zeros((1, 12), np.int16), np.ones(1)
    for row, message in [((2, 0, 2), "size"), ((13,), "size"), ((3, 0, 2, 6), "range")]:
        cliques[0, : len(row)] = row
        with pytest.raises(ValueError, match=message):
            _kernels.clique_matrix(3, cliques, prices)
    for start, rank, message in [([0, 0, 0], 5, "rank"), ([0, 0], 32, "starts")]:
        point = NO_CLIQUES, NO_PRICES, np.ones((2, rank), np.float32)
        with pytest.raises(ValueError, match=message):
            _kernels.descend(indices(start), indices([]), NO_PRICES, *point, 1, 1, 1, Clock(9))
