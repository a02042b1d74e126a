from itertools import islice

import numpy as np
import pytest

from crosscut import _kernels
from crosscut.graph import indices
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.portfolio import presolved
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.run import Run
from crosscut.solver.scheduler import drive
from crosscut.solver.tree.bound import Patience
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.remainder import Remainder
from support import graphs, searches, transfer
from support.searches import dense, flattened, optimum, search, seeded


def all_states(graph):
    states = graphs.all_spins(graph.n)[:, graph.ends].prod(axis=2)
    return states, states @ graph.weight


def test_every_state_up_to_an_energy_has_the_firm_states():
    firm_edges = 0
    for seed in range(60):
        piece, run = flattened(dense(seed, 10, 14 + seed // 3)), seeded()
        bound, (states, energies) = (
            CycleBound(piece, Incumbent(piece.graph)),
            all_states(piece.graph),
        )
        split = indices(run.rng.choice(piece.graph.m, seed % 3, replace=False))
        wanted = run.rng.choice([-1, 1], len(split)).astype(np.int8)
        inside = (states[:, split] == wanted).all(axis=1)
        for _ in islice(bound.ascend(split, wanted, None, run), 25):
            for energy in np.unique(energies[inside])[:3].tolist():
                firm = bound.firm_states(energy)
                assert (states[inside & (energies <= energy)] * firm >= 0).all()
                firm_edges += np.count_nonzero(firm)
    assert firm_edges > 5_000


@pytest.mark.parametrize("top", [2, 10**6])
def test_turning_an_edge_of_a_large_planar_graph_costs_its_reduced_cost_or_more(top):
    rng, clock = np.random.default_rng(top), Run().clock
    n, ends = graphs.triangulation(700, rng)
    weight = rng.integers(1, top, len(ends)) * rng.choice([-1, 1], len(ends))
    rotation = _kernels.embed(n, ends)
    core = _kernels.Lagrangian(n, ends, weight, rotation)
    exact = _kernels.PlanarIsing(n, ends, rotation)
    exact.set_all(weight, np.zeros(len(ends), np.int8))
    bound, reduced, attained = core.try_prices(0, 0, clock), core.reduced_costs(), 0
    for edge in np.flatnonzero(reduced).tolist():
        exact.set(edge, weight[edge], np.sign(reduced[edge]))
        exact.solve(clock)
        assert exact.bound() >= bound + abs(reduced[edge])
        attained += exact.bound() == bound + abs(reduced[edge])
        exact.set(edge, weight[edge], 0)
    assert attained > 10


def test_elimination_offers_the_best_state_with_the_firm_states():
    empty = 0
    for seed in range(40):
        graph, rng = dense(seed), np.random.default_rng(seed)
        firm = rng.choice(np.int8([-1, 0, 1]), graph.m, p=[0.1, 0.8, 0.1])
        incumbent, offered, remainder = Incumbent(graph), [], Remainder(graph, firm)
        incumbent.adopt = lambda spins, by, offered=offered: offered.append(spins)
        remainder.eliminate(incumbent, 1, Run())
        assert remainder.is_empty
        truth = graphs.all_energies(graph.n, graph.ends, graph.weight, firm)[:1].tolist()
        assert [graph.energy(spins) for spins in offered] == truth
        empty += not offered
    assert 0 < empty < 30


def test_a_new_start_on_the_remainder_shrinks_and_proves_no_more_than_the_incumbent():
    started = 0
    for seed in range(45):
        piece, run = flattened(dense(seed, 12, 40)), seeded(seed)
        graph, (states, energies) = piece.graph, all_states(piece.graph)
        level = np.unique(energies)[seed % 3]
        incumbent = Incumbent(graph, graphs.all_spins(graph.n)[np.argmax(energies == level)])
        # With no better state, any edges are firm, even ones that contradict each other.
        better = (
            states[energies < level] if seed % 3 else run.rng.choice([-1, 0, 0, 1], (1, graph.m))
        )
        firm = np.where((better == better[0]).all(axis=0), better[0], 0).astype(np.int8)
        if reduction := Remainder(graph, firm).reduction(piece, incumbent, Node(0)):
            assert reduction.piece.graph.m < graph.m
            found = drive(Reduced(incumbent, reduction, presolved), run)
            assert found.energy == found.bound == energies.min()
            started += 1
    assert started > 30


def test_no_new_start_on_a_remainder_that_has_not_shrunk():
    piece = flattened(dense(0, 12, 40))
    left_out = (~piece.kept).astype(np.int8)
    assert (
        Remainder(piece.graph, left_out).reduction(piece, Incumbent(piece.graph), Node(0)) is None
    )


def test_nodes_that_end_early_leave_the_optimum_proved(monkeypatch):
    monkeypatch.setattr(policy, "FIRM_GAP", 100)
    early = 0
    for seed in range(40):
        graph, run = dense(seed, 14, 60), seeded()
        with searches.patience(Patience(3, 0), Patience(3, 0)):
            solution = search(graph, run, presolved)()
        assert solution.energy == solution.bound == optimum(graph)
        early += "elimination" in run.tally.methods and run.tally.nodes > 1
    assert early > 10


@pytest.mark.parametrize("top", [2, 1000])
def test_tori_are_proved_when_each_remainder_starts_anew(top, monkeypatch):
    monkeypatch.setattr("crosscut.solver.policy.REPORT_SECONDS", 0)
    monkeypatch.setattr("crosscut.solver.policy.REPORT_SOLVES", 5)
    reports = []
    with searches.starting_anew() as starts:
        for seed in range(15):
            graph = transfer.strip(40, 6, seed, top=top)
            reports.clear()
            found = ground_state(Task(graph), seeded(report=lambda *pair: reports.append(pair)))
            assert found.energy == found.bound == (truth := transfer.lowest_energies(graph)[0])
            assert all(bound <= truth <= energy for energy, bound in reports)
    assert starts
