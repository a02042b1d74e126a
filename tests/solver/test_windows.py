import math
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from crosscut.graph import Graph, indices, pairs
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.states.crossover import Crossover, reoptimise
from crosscut.solver.tree.search import Search
from crosscut.solver.windows.bands import bands
from crosscut.solver.windows.bound import Windows, WindowTerm
from crosscut.solver.windows.rounds import WindowRounds
from crosscut.solver.windows.walls import walls_between
from support import graphs, transfer
from support.searches import dense, flattened, optimum, seeded
from support.time_outs import interrupted_runs

NOTHING_FIXED = indices([]), np.zeros(0, np.int8)


def with_field(graph):
    spokes = np.column_stack([np.arange(graph.n), np.full(graph.n, graph.n)])
    weight = np.concatenate([graph.weight, graph.weight[: graph.n]])
    return Graph(graph.n + 1, pairs(np.concatenate([graph.ends, spokes])), weight)


def windows_on(graph, steps, run, share=1):
    """Thin ones, around this share of the nodes."""
    piece = flattened(graph)
    incumbent = Incumbent(graph := piece.graph)
    bound = CycleBound(piece, incumbent)
    *_, last = islice(bound.ascend(*NOTHING_FIXED, None, run), steps)
    found = list(bands(graph, indices(range(int(share * graph.n))), 9, run))
    crossover = Crossover(graph, incumbent, np.zeros(graph.m))
    return Windows(bound.terms(), found, incumbent, crossover, run.memory), last.bound


@pytest.fixture
def _short_bands(monkeypatch):
    monkeypatch.setattr("crosscut.solver.windows.bands._NARROWER", 100)


@pytest.mark.parametrize("field", [False, True])
def test_bands_are_narrow_and_hold_each_edge_once_or_twice(field):
    n, ends = graphs.grid(24)
    graph = Graph(n, ends, np.ones(len(ends), np.int64))
    graph = with_field(graph) if field else graph
    found = list(bands(graph, indices(range(n)), 6, seeded()))
    assert len(found) > 2
    assert max(band.order.width for band in found) <= 7
    copies = np.bincount(np.concatenate([band.edges for band in found]), minlength=graph.m)
    assert set(copies.tolist()) == {1, 2}
    assert all((band.nodes[band.ends] == graph.ends[band.edges]).all() for band in found)


def test_a_dense_graph_has_no_bands():
    assert list(bands(dense(0, 40, 400), indices(range(40)), 8, seeded()))[-1] is None


def test_walls_are_cuts_that_gain_and_miss_no_gain():
    for seed in range(30):
        graph, rng = dense(seed, 14, 20), np.random.default_rng(seed)
        states, other = (graph.states(rng.choice(np.int8([-1, 1]), graph.n)) for _ in range(2))
        edges, wall = walls_between(graph, states, other)
        possible = graphs.all_spins(graph.n)[:, graph.ends].prod(axis=2, dtype=np.int8)
        for number in np.unique(wall):
            turned = states.copy()
            turned[edges[wall == number]] *= -1
            assert (possible == turned).all(axis=1).any()
            assert graph.weight @ turned < graph.weight @ states
        assert 2 * graph.weight[edges] @ states[edges] >= graph.weight @ (states - other)


@pytest.mark.usefixtures("_short_bands")
def test_no_state_is_below_a_window_or_the_bound(monkeypatch):
    monkeypatch.setattr("crosscut.solver.windows.bands._THINNEST", 2)
    monkeypatch.setattr("crosscut.solver.windows.bands._MOST_GROWTH", 0)
    monkeypatch.setattr("crosscut.solver.windows.bands._SHARED", 0.4)
    for seed in range(4):
        graph = transfer.strip(4, 3, seed, 1, top=[2, 10**9][seed % 2])
        windows, _ = windows_on(with_field(graph) if seed % 4 > 1 else graph, 3, seeded(seed))
        for _ in range(3):
            total = windows.step(seeded())
            assert total.value() <= optimum(total.graph)
            for term in total.terms:
                weight, least = term.lower(total.graph)
                truth = optimum(replace(total.graph, weight=weight))
                assert least == truth if isinstance(term, WindowTerm) else least <= truth


@pytest.mark.usefixtures("_short_bands")
@pytest.mark.parametrize(("top", "share"), [(2, 1), (10**9, 1), (2, 0.3)])
def test_windows_close_gaps_that_cycles_leave(top, share):
    closed = 0
    for seed in range(2):
        graph, run = transfer.strip(36, 4, seed, 1, top=top), seeded(seed)
        truth, (windows, first) = (
            transfer.lowest_energies(graph)[0],
            windows_on(graph, 3, run, share),
        )
        totals = [windows.step(run) for _ in range(8)]
        best = max(-(-total.value() // total.scale) for total in totals)
        assert len(totals[0].terms) > 4
        assert first <= best <= truth
        closed += first < best and best > truth - 2
    assert closed or share < 1


@pytest.mark.usefixtures("_short_bands")
def test_time_outs_in_windows(monkeypatch):
    monkeypatch.setattr(policy, "WINDOWS_DUE", 2)
    monkeypatch.setattr(policy, "FIRST_WIDTH", 9)
    monkeypatch.setattr(policy, "FIRST_MIXES", 0)
    monkeypatch.setattr("crosscut.solver.policy.FAR_GAP", 10)
    graph, cut_short = transfer.strip(20, 4, 0, 1, top=2), 0
    piece, truth = flattened(graph), transfer.lowest_energies(graph)[0]
    for _, run in interrupted_runs():
        incumbent = Incumbent(graph)
        rounds = WindowRounds(piece, incumbent)
        search = Search(incumbent, piece, CycleBound, seeded(), windows=rounds)
        found = drive(Rivals(incumbent, [search]), run)
        assert found.bound <= truth <= found.energy == graph.energy(found.spins)
        cut_short += not rounds.estimate(run) and found.gap > 0
    assert cut_short
    assert found.bound == truth


def test_moats_are_the_cycles_that_they_list():
    listed = 0
    for seed in range(10):
        piece, run = flattened(transfer.strip(12, 9, seed, 0.2, top=999)), seeded(seed)
        graph, bound = piece.graph, CycleBound(piece, Incumbent(piece.graph))
        next(bound.ascend(*NOTHING_FIXED, None, run))
        moats, chosen = bound.terms().terms[1], run.rng.random(graph.m) < 0.7 + 0.3 * (seed % 2)
        inside, outside = moats.apart(chosen, math.inf)
        for cycle in np.split(np.arange(len(inside.edges)), inside.start[1:-1]):
            assert not (np.bincount(graph.ends[inside.edges[cycle]].ravel()) % 2).any()
            assert inside.signs[cycle].prod() == -1
        assert chosen[inside.edges].all()
        assert not (chosen.all() and outside.width.any())
        (a, i), (b, j), (both, k) = (terms.lower(graph) for terms in (inside, outside, moats))
        assert ((a + b).tolist(), i + j) == (both.tolist(), k)
        with pytest.raises(MemoryError):
            moats.apart(chosen, len(inside.edges) - 1)
        listed += len(inside.edges)
    assert listed > 1000


def test_reoptimising_finds_the_best_state_with_the_held_edges():
    for seed in range(20):
        graph, run = dense(seed), seeded(seed)
        incumbent, held = Incumbent(graph), run.rng.random(graph.m) < 0.1
        truth = optimum(graph, graph.states(incumbent.spins) * held)
        assert reoptimise(graph, incumbent, held, 1, run) is not None
        assert incumbent.energy == truth


def test_the_slack_outside_the_windows_is_what_their_terms_leave():
    for seed in range(4):
        windows, _ = windows_on(transfer.strip(40, 4, seed, 1, 1), 3, run := seeded(seed), 0.2)
        total = windows.step(run)
        graph, frozen = total.graph, replace(total, terms=total.terms[:2])
        windows._spins = run.rng.choice(np.int8([-1, 1]), graph.n)
        states, (rest, least) = graph.states(windows._spins), frozen.rest()
        weight = graph.weight - rest
        inside = np.concatenate([term.band.edges for term in total.terms[3:]])
        left = np.delete((graph.weight - weight) * states, inside)
        assert windows.slack_outside() == weight @ states - least + 2 * left[left > 0].sum() > 0
