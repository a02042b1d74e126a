import math
from dataclasses import replace
from functools import partial
from itertools import islice
from unittest import mock

import numpy as np
import pytest

from crosscut import _kernels
from crosscut.graph import Graph, indices
from crosscut.solver import policy
from crosscut.solver.energy_step import energy_step
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reductions import penalties
from crosscut.solver.reductions.penalties import Penalties, reduce_penalties
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.tables import dolls
from crosscut.solver.tables.bags import first_bags, with_hub, with_neighbourhoods
from crosscut.solver.tables.bound import Cover, TableBound
from crosscut.solver.tables.engine import TableSweep
from crosscut.solver.tables.layout import Layout
from crosscut.solver.tree.search import Search
from support import certificates, graphs, hardware, searches, transfer
from support.searches import by_elimination, dense, seeded
from support.time_outs import interrupted_runs

CLOCK = seeded().clock
NO_EDGES = indices([]), np.zeros(0, np.int8)


def small(seed):
    """With conflicts or none, with a hub or none, and with weights up to the limit."""
    rng = np.random.default_rng(seed)
    graph = [
        lambda: dense(seed, 12, 26),
        lambda: hardware.rydberg(4, 3, rng, 1 + seed % 3),
        lambda: transfer.strip(4, 3, seed, 0.5, 3),
        lambda: hardware.chimera(1, 2, rng, 3, 4, seed % 3),
    ][seed % 4]()
    if seed % 5 == 0:
        scale = 2**57 // graph.magnitude()
        graph = replace(graph, weight=graph.weight * scale + rng.integers(scale // 9, size=graph.m))
    return graph


def cooled(graph, run, stages=4, decisions=NO_EDGES, grown=False):
    layout = Layout.of(graph).ordered(run)
    bags = first_bags(layout.graph, layout.group)
    if grown:
        bags = with_neighbourhoods(layout, bags, [indices([[1], [5]])])
    bound = TableBound(Cover(layout, bags, stages), Piece.bare(graph), Incumbent(graph))
    return layout, bags, bound, list(islice(bound.ascend(*decisions, None, run), stages))


def without_conflict(layout):
    spins = graphs.all_spins(layout.graph.n)[::2]
    clash = (spins[:, layout.graph.ends] == layout.conflicts).all(axis=2).any(axis=1)
    return spins[~clash], spins[~clash][:, layout.graph.ends].prod(axis=2)


def test_no_optimum_has_a_conflict_and_reduce_penalties_keep_the_optima():
    conflicts = lowered = dominated = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        ends = graphs.random_graph(8, 13, rng)[1]
        couplings = rng.choice([-2, -1, 1, 2, 7, 30], 13, p=[0.05, 0.05, 0.1, 0.1, 0.3, 0.4])
        fields = np.bincount(ends.ravel(), couplings.repeat(2), 8) - 2 * rng.integers(-1, 5, 8)
        graph = hardware.with_fields(8, ends, couplings, fields * (rng.random(8) < 0.9))
        spins = graphs.all_spins(9)[:256]
        graph = replace(graph, weight=graph.weight * graph.states(spins[seed]))
        energies = spins[:, graph.ends].prod(axis=2) @ graph.weight
        optima, ruled_out = energies == energies.min(), Penalties.of(graph, 8).conflicts()
        assert not (spins[optima][:, graph.ends] == ruled_out).all(axis=2).any()
        conflicts += np.count_nonzero(ruled_out[:, 0])
        if reduction := reduce_penalties(Piece.bare(graph)):
            small, after = reduction.piece.graph, graphs.all_spins(reduction.piece.graph.n)
            reduced = after[:, small.ends].prod(axis=2) @ small.weight + reduction.constant
            assert reduced.min() == energies.min()
            for best in after[reduced == reduced.min()]:
                assert graph.energy(reduction.restore(best)) == energies.min()
            lowered, dominated = lowered + (small.n == 9), dominated + (small.n < 9)
    assert conflicts > 500
    assert min(lowered, dominated) > 30


def test_domination_keeps_the_heaviest_independent_set():
    removed = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        graph = hardware.independent_set(
            rng.random((13, 2)), 0.4, rng.integers(1, 2 + seed % 3, 13), 4
        )
        if reduction := reduce_penalties(Piece.bare(graph)):
            small = reduction.piece.graph
            assert searches.optimum(small) + reduction.constant == searches.optimum(graph)
            removed += graph.n - small.n
    assert removed > 300


def test_an_odd_penalty_no_longer_hides_the_energy_step():
    sites = np.argwhere(np.ones((4, 4)))
    graph = hardware.independent_set(sites, 1.1, np.full(16, 1000), 314_159)
    assert energy_step(graph) < 4000 == energy_step(reduce_penalties(Piece.bare(graph)).piece.graph)


def test_bounds_hold_at_every_node():
    for seed in range(60):
        graph, run = small(seed), seeded(seed)
        edges = indices(run.rng.choice(graph.m, seed % 3, replace=False))
        wanted = graph.states(run.rng.choice(np.int8([-1, 1]), graph.n))[edges]
        layout, _, bound, steps = cooled(graph, run, 6, (edges, wanted), seed % 2)
        states = without_conflict(layout)[1]
        states = states[(states[:, edges] == wanted).all(axis=1)]
        energies = states @ graph.weight
        if len(energies):
            assert steps[-1].bound <= energies.min()
            last, ties = bound.coarse.bound(bound.tables.bound()), np.c_[graph.ends[edges], wanted]
            certificates.follow(graph, last, certificates.steps(bound.reason()), ties.tolist())


def test_the_tables_add_up_to_the_energy_whatever_the_messages():
    for seed in range(20):
        run = seeded(seed)
        layout, _, bound, _ = cooled(small(seed), run, 1)
        tables, (spins, states) = bound.tables, without_conflict(layout)
        noise = run.rng.integers(-(2**62), 2**62, len(tables.messages())) >> 2 * seed
        tables.restart(np.zeros(layout.graph.m, np.int8), noise)
        for row in run.rng.integers(len(spins), size=10):
            total = sum(tables.slacks_at(spins[row]).tolist()) + tables.bound()
            assert total == states[row] @ bound.coarse.weight


def test_each_doll_has_the_least_slack_of_its_bags():
    for seed in range(24):
        graph, run = small(seed), seeded(seed)
        layout, bags, bound, _ = cooled(graph, run, 1 + seed % 3, grown=seed % 8 > 3)
        spins, n = without_conflict(layout)[0], layout.graph.n
        slacks = np.array([bound.tables.slacks_at(row) for row in spins])
        begins, ahead = np.where(bags > 0, bags, n).min(axis=1), np.zeros(n + 1, np.int64)
        slab = run.rng.random(len(bags)) < 0.6 + seed % 2
        for first in range(n - 1, 0, -1):
            if not (chosen := slab & (begins >= first)).any():
                continue
            truth = int(slacks[:, chosen].sum(axis=1).min())
            for budget, states in ((truth + 2**30, 2), (truth, 10**4)):
                sweep = _kernels.Sweep(bound.tables, chosen, None, ahead, budget, states)
                sweep.advance(10**9, CLOCK)
                least = math.inf if sweep.least() is None else sweep.least()
                assert min(least, sweep.unexplored()) <= truth <= least
            assert least == truth
            ahead[: first + 1] = truth


def swept(graph, run):
    incumbent = Incumbent(graph)
    tables = TableSweep(incumbent, Piece.bare(graph), Layout.of(graph), run)
    return drive(Rivals(incumbent, [tables]), run)


@pytest.fixture
def poor(monkeypatch):
    """Poorly cooled tables and poor states, so that the dolls decide."""
    monkeypatch.setattr(policy, "FIRST_STAGES", 2)
    monkeypatch.setattr(policy, "BEAM", 1)
    with searches.without_local_search():
        yield


def medium(seed):
    rng = np.random.default_rng(seed)
    graph = [
        lambda: hardware.rydberg(22, 6, rng, 1 + seed % 3),
        lambda: transfer.strip(16, 4, seed, 0.7, 1 + seed % 3 * 2**46),
        lambda: hardware.chimera(5, 2, rng, 3, 1 + seed % 5, seed % 2),
    ][seed % 3]()
    label = rng.permutation(graph.n)
    shuffled = Graph(graph.n, indices(label[graph.ends]), graph.weight)
    return shuffled, transfer.lowest_energies(apex_first(graph))[0]


def apex_first(graph):
    return replace(graph, ends=indices((graph.ends + 1) % graph.n))


@pytest.mark.usefixtures("poor")
def test_the_sweep_agrees_with_a_transfer_matrix_and_with_brute_force():
    dolls_checked = 0
    for seed in range(30):
        tiny = small(seed)
        for graph, truth in (medium(seed), (tiny, searches.optimum(tiny))):
            found = swept(graph, run := seeded(seed, certifies=True))
            certificates.follow(graph, truth, steps := certificates.steps(found.reason))
            dolls_checked += sum(len(nest["dolls"][0]) for nest in steps[0].get("nests", ()))
            assert found.energy == found.bound == truth
            assert run.tally.nodes == 0
            certificates.assert_forgery_fails(graph, truth, steps, run.rng, turns=graph is tiny)
    assert dolls_checked > 30


@pytest.mark.usefixtures("poor")
def test_a_search_takes_over_where_the_states_do_not_fit(monkeypatch):
    monkeypatch.setattr(dolls, "_MOST_MEMORY", 400)
    monkeypatch.setattr(policy, "MOST_STAGES", 2)
    nodes = 0
    for seed in range(12):
        graph = dense(seed, 14, 70) if seed % 2 else small(seed + 1)
        run = seeded(seed)
        assert swept(graph, run).bound == searches.optimum(graph)
        nodes += run.tally.nodes
    assert nodes > 10


@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.threads)])
@pytest.mark.usefixtures("poor")
def test_tables_serve_at_every_node_of_a_tree(threads):
    """Bags of single edges bound poorly, so the tree is deep."""
    nodes = 0
    for seed in range(8):
        graph, run, layout = small(seed), seeded(seed, threads=threads), Layout.of(small(seed))
        cover = Cover(layout, with_hub(layout.graph, [layout.graph.ends]), 2)
        incumbent = Incumbent(graph)
        tree = Search(incumbent, Piece.bare(graph), partial(TableBound, cover), run)
        assert drive(tree, run).bound == searches.optimum(graph)
        nodes += run.tally.nodes
    assert nodes > 100


@pytest.mark.usefixtures("poor")
@pytest.mark.parametrize("seed", range(3))
def test_a_time_out_leaves_a_true_bound(seed):
    (graph, truth), short = medium(seed), 0
    layout = Layout.of(graph)
    for _, run in interrupted_runs():
        incumbent = Incumbent(graph)
        tables = TableSweep(incumbent, Piece.bare(graph), layout, seeded())
        found = drive(tables, run)
        assert found.bound <= truth <= found.energy
        short += found.energy > truth
    assert short
    assert found.gap == 0


def test_the_sides_of_chimera_cells_are_found_from_shuffled_labels():
    rng = np.random.default_rng(0)
    graph, label = hardware.chimera(5, 5, rng, fields=1), rng.permutation(201)
    layout = Layout.of(replace(graph, ends=indices(label[graph.ends]))).ordered(seeded())
    group = layout.group[layout.number[label[:200]]].reshape(-1, 4)
    assert (group == group[:, :1]).all()
    assert len(np.unique(group)) == 50
    assert layout.front <= 4 * 5 + 9


def test_the_solver_takes_tables_for_chimera():
    graph = hardware.chimera(4, 4, np.random.default_rng(0), top=9)
    with searches.without_early_elimination():
        found = ground_state(Task(graph), run := seeded())
    assert found.energy == found.bound == by_elimination(graph)
    assert run.tally.methods == {"presolve", "tables"}


def test_the_solver_takes_tables_for_a_full_rydberg_array():
    """Each block of 2 x 2 sites holds one atom."""
    graph = hardware.independent_set(np.argwhere(np.ones((16, 16))), 1.5, np.ones(256, int), 2)
    with searches.without_early_elimination(), mock.patch.object(penalties, "_MOST_ROUNDS", 0):
        found = ground_state(Task(graph), run := seeded(disabled=frozenset({"cliques"})))
    assert (found.gap, np.count_nonzero(found.spins[:-1] == found.spins[-1])) == (0, 64)
    assert run.tally.methods == {"presolve", "tables"}
