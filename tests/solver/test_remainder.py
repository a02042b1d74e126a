from dataclasses import replace
from itertools import islice

import numpy as np
import pytest

from crosscut import _kernels
from crosscut.graph import Graph, indices
from crosscut.solver import remainder, search
from crosscut.solver.auto import solve_auto
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.planar import first_guess
from crosscut.solver.remainder import Remainder
from crosscut.solver.run import Run
from crosscut.solver.search import Patience
from support import graphs
from support.searches import by_elimination, dense, optimum, start


def all_states(graph):
    states = graphs.all_spins(graph.n)[:, graph.ends].prod(axis=2)
    return states, states @ graph.weight


def test_every_state_up_to_an_energy_has_the_firm_states():
    firm_edges = 0
    for seed in range(60):
        tree, run = start(dense(seed, 10, 14 + seed // 3))
        ascent, (states, energies) = tree._ascent(0), all_states(tree.graph)
        split = indices(run.rng.choice(tree.graph.m, seed % 3, replace=False))
        wanted = run.rng.choice([-1, 1], len(split)).astype(np.int8)
        ascent.core.fix(split, wanted)
        inside = (states[:, split] == wanted).all(axis=1)
        for _ in islice(ascent.bounds(None, run, None), 25):
            for energy in np.unique(energies[inside])[:3].tolist():
                firm = ascent.firm_states(energy)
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
        incumbent, offered = Incumbent(graph), []
        incumbent.offer = lambda spins, to=incumbent, log=offered: (
            log.append(to.graph.energy(spins)),
            Incumbent.offer(to, spins),
        )
        assert Remainder(graph, firm).eliminate(incumbent, 1, Run())
        assert offered == graphs.all_energies(graph.n, graph.ends, graph.weight, firm)[:1].tolist()
        empty += not offered
    assert 0 < empty < 30


def test_a_new_start_on_the_remainder_proves_no_more_than_the_incumbent():
    for seed in range(30):
        tree, run = start(dense(seed, 12, 40))
        graph, (states, energies) = tree.graph, all_states(tree.graph)
        level = np.unique(energies)[seed % 3]
        spins = graphs.all_spins(graph.n)[np.argmax(energies == level)]
        known = replace(first_guess(graph), spins=spins, energy=int(level))
        # With no better state, any edges are firm, even ones that contradict each other.
        better = (
            states[energies < level] if seed % 3 else run.rng.choice([-1, 0, 0, 1], (1, graph.m))
        )
        firm = np.where((better == better[0]).all(axis=0), better[0], 0).astype(np.int8)
        found = Remainder(graph, firm).solve(tree.planar, tree.step, known, solve_auto, run)
        assert found.energy == found.bound == energies.min()


def test_nodes_that_end_early_leave_the_optimum_proved(monkeypatch):
    monkeypatch.setattr(search, "ROOT", Patience(3, 0))
    monkeypatch.setattr(search, "CHILD", Patience(3, 0))
    monkeypatch.setattr(search, "_NEAR", 100)
    early = 0
    for seed in range(40):
        tree, run = start(dense(seed, 14, 60), eliminates=True)
        solution = tree.run(run)
        assert solution.energy == solution.bound == optimum(tree.graph)
        early += "elimination" in run.tally.methods and run.tally.nodes > 1
    assert early > 10


@pytest.mark.parametrize("top", [3, 1000])
def test_tori_are_proved_when_each_remainder_starts_anew(top, monkeypatch):
    starts, solve, reports = [], Remainder.solve, []
    monkeypatch.setattr(remainder, "plan_elimination", lambda *_, **__: None)
    monkeypatch.setattr("crosscut.solver.auto._plan_cheaper_than_root", lambda *_: None)
    monkeypatch.setattr(search, "_HANDOVER", Patience(0, -1))
    monkeypatch.setattr(Remainder, "solve", lambda *a: (starts.append(a), solve(*a))[1])
    for seed in range(15):
        rng = np.random.default_rng(seed)
        n, ends = graphs.grid(40, 7, periodic=True)
        graph = Graph(n, ends, rng.integers(1, top, len(ends)) * rng.choice([-1, 1], len(ends)))
        reports.clear()
        found = ground_state(Task(graph), Run(rng=rng, report=lambda *pair: reports.append(pair)))
        assert found.energy == found.bound == (truth := by_elimination(graph))
        assert all(bound <= truth <= energy for energy, bound in reports)
    assert starts
