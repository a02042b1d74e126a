"""Small models through every engine, alone and composed, under a policy drawn at random."""

import copy
from collections import Counter
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import get_args
from unittest import mock

import networkx as nx
import numpy as np

from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.lowest.pooled import pooled
from crosscut.solver.pool import Pool
from crosscut.solver.registry import NAMES, REGISTRY, WITHOUT_RULE
from support import audit, certificates, graphs, hardware, models, rows, searches

WORK = 0.1  # of one trial; a poor policy can make a small tree large
# Some ways open only when several figures are at their least (1) or their most (2) together.
LEANINGS = {
    "PATIENCE SURFACE_EDGES": 1,
    "FIRST_TRY LAST_TRY WINDOWS_DUE TIED FIRST_STAGES BEAM": 1,
    "FEW_BITS ENUMERATION_WASTE CHAINS_FIRST": 1,
    "FIRM_GAP WORTH_A_NEW_START MOST_LEFT FAR_GAP SCATTERED TOUCHING": 2,
}


def random_policy(rng):
    """Small graphs take the ways of large ones mostly at the ends of the ranges."""
    drawn, share = {}, rng.random()
    for name, annotation in policy.__annotations__.items():
        kind, least, most = get_args(annotation)
        if rng.random() < share:
            drawn[name] = kind(models.pick([least, least, most, rng.uniform(least, most)], rng))
    for names, end in LEANINGS.items():
        if rng.random() < 0.5:
            drawn |= {name: get_args(policy.__annotations__[name])[end] for name in names.split()}
    return mock.patch.multiple(policy, **drawn | {"TINY": int(rng.integers(1, 9))})


def random_switches(rng, with_rows):
    """One engine with some of the methods that work inside others, or any of them."""
    engines = [entry.name for entry in REGISTRY if entry.build]
    off = {name for name in NAMES if rng.random() < 0.3}
    if rng.random() < 0.7:
        suited = [e.name for e in REGISTRY if e.build and with_rows in e.with_rows]
        searches = (
            ["linear", "linear", "assignment"] if with_rows else ["crossings", "cycles", "tables"]
        )
        searches = 2 * searches + ["cliques"]
        off = (off | {*engines}) - {models.pick([*suited, *searches], rng), "rows"}
    return frozenset(off)


def _weighted(structure, rng):
    n, ends = structure
    weight = graphs.random_weights(len(ends), rng)
    if rng.random() < 0.15:  # nearly as large as a model may be, so that the bounds must round
        weight = weight * (2**56 // (int(abs(weight).sum()) + 1)) + rng.integers(99, size=len(ends))
    return Graph(n, ends, weight)


def _glued(n, rng):
    """Dense parts that share one node or two."""
    graph = nx.complete_graph(5)
    while len(graph) + 4 <= n:
        shared = rng.choice(len(graph), rng.integers(1, 3), replace=False).tolist()
        graph.update(nx.complete_graph([*shared, *range(len(graph), len(graph) + 4)]))
    return _weighted(graphs.arrays(graph), rng)


def _ferromagnet(n, rng):
    ends = graphs.random_graph(n - 1, 3 * n, rng)[1]
    bonds = rng.integers(1, 4, len(ends)) * np.where(rng.random(len(ends)) < 0.9, -1, 1)
    return hardware.with_fields(n - 1, ends, bonds, rng.integers(-9, 10, n - 1))


def _independent_set(n, rng):
    values, penalty = rng.integers(1, rng.integers(2, 5), n - 1), rng.integers(4, 40)
    return hardware.independent_set(rng.random((n - 1, 2)), rng.uniform(0.3, 0.6), values, penalty)


def _near_independent_set(n, rng):
    """In any gauge, with penalties that may be just enough or not quite."""
    ends, gains = (
        graphs.random_graph(n - 1, int(n * rng.uniform(2, 6)), rng)[1],
        rng.integers(-1, 6, n - 1),
    )
    bonds = np.maximum(gains[ends].min(axis=1), 1) + rng.integers(
        -int(rng.random() < 0.3), 2, len(ends)
    )
    graph = hardware.with_fields(
        n - 1, ends, bonds, Graph(n - 1, ends, bonds).at_nodes(bonds) - 2 * gains
    )
    return replace(graph, weight=graph.weight * graph.states(rng.choice(np.int8([-1, 1]), n)))


FAMILIES = [
    _near_independent_set,
    lambda n, rng: _weighted(graphs.random_graph(n, int(n * rng.uniform(1, 4)), rng), rng),
    lambda n, rng: _weighted(graphs.random_graph(n, int(n * rng.uniform(4, 9)), rng), rng),
    lambda n, rng: _weighted(graphs.random_graph(n, int(n * rng.uniform(4, 9)), rng), rng),
    lambda n, rng: _weighted(graphs.grid(max(n // 4, 3), 4, periodic=True), rng),
    lambda n, rng: _weighted(graphs.crossed_grid(4, rng.permutation(9)[: n // 2]), rng),
    lambda n, rng: _weighted(graphs.triangulation(n, rng), rng),
    lambda n, rng: hardware.chimera(1, max(n // 7, 2), rng, 3, rng.integers(1, 9), rng.integers(3)),
    _glued,
    _ferromagnet,
    _independent_set,
]
SUITED = [  # a family of graphs, or None for programs of equations; and the methods that are on
    (_glued, {"presolve", "sides", "cycles"}),
    (_near_independent_set, {"cliques"}),
    (lambda n, rng: _weighted(graphs.random_graph(n, 3 * n, rng), rng), {"cycles", "restarts"}),
    (None, {"linear", "enumeration"}),
    (None, {"sums"}),
]


def random_graph(rng):
    n = 8 + int(17 * rng.random() ** 3)  # brute force takes long on the few large ones
    graph = models.pick(FAMILIES, rng)(n, rng)
    return graph.subgraph(graph.weight != 0)


class Credits:
    """A log that counts the reductions, states and bounds of each method."""

    def __init__(self):
        self.counts, self._turns, self._best = Counter(), [""], (np.inf, -np.inf)

    def note(self, text):
        self.counts[self._turns[-1]] += 1

    @contextmanager
    def turn_of(self, name):
        self._turns.append(name)
        try:
            yield
        finally:
            self._turns.pop()

    def hear(self, by, energy, bound):
        self.counts[by or self._turns[-1]] += 1
        self._best = min(energy, self._best[0]), max(bound, self._best[1])
        assert self._best[1] <= self._best[0]


def graph_task(rng):
    return Task(random_graph(rng))


def program_task(rng):
    graph, walls = rows.random_program(rng)
    return Task(graph, rows=walls)


def rows_task(rng):
    if rng.random() < 0.5:
        return program_task(rng)
    graph, hub = rows.penalised(rng)
    return Task(graph, apex=hub)


def random_solve(rng, certifies, draw=graph_task):
    """The task, its solution and the log."""
    task, log = draw(rng), Credits()
    off = random_switches(rng, draw is rows_task) | (WITHOUT_RULE if certifies else set())
    run = searches.seeded(rng.integers(99), disabled=off, log=log, certifies=certifies)
    run = replace(run, listener=log.hear).allowing(WORK)
    poor_states = models.pick([nullcontext, searches.without_local_search], rng)
    with random_policy(rng), audit.audited(), poor_states():
        found = ground_state(task, run)
    energy = Incumbent(task.graph, None, task.rows).energy_of(found.spins)
    assert found.bound <= audit.optima(task.graph, task.rows)[0] <= found.energy == energy
    assert not set(log.counts) & off - {"presolve", "rows"}
    return task, found, log


def assignment_against_brute_force(rng):
    """The engine alone, so that each trial is about its proof or its refusal to apply."""
    with (
        mock.patch.object(rows, "random_program", lambda rng, most=0: rows.assignment(rng)),
        mock.patch(
            f"{__name__}.random_switches", return_value=frozenset(NAMES) - {"rows", "assignment"}
        ),
    ):
        return rows_against_brute_force(rng)


def suited_against_brute_force(rng):
    """A method that few graphs suit, on one that does, and with no rival to end the proof first."""
    family, names = models.pick(SUITED, rng)
    with (
        mock.patch(f"{__name__}.FAMILIES", [family]),
        mock.patch.object(rows, "KINDS", [rows.equations]),
        mock.patch(f"{__name__}.random_switches", return_value=frozenset(NAMES) - names),
    ):
        return engines_against_brute_force(rng, graph_task if family else program_task)


def reads_against_brute_force(rng):
    """The k lowest states by one search. Says whether it has proved them."""
    graph, apex = rows.penalised(rng) if rng.random() < 0.5 else (random_graph(rng), None)
    if graph.n > 16:
        return set()
    graph = replace(graph, n=graph.n + int(rng.integers(2)))  # an isolated node doubles all levels
    count = int(min(rng.integers(2, 40), 2 ** (graph.n - 1)))
    truth = graphs.all_energies(graph.n, graph.ends, graph.weight)[: 2 * count : 2]
    start = rng.choice(2 ** (graph.n - 1), count, replace=False)[:, None] >> np.arange(graph.n) & 1
    off = random_switches(rng, apex is not None)
    run = searches.seeded(rng.integers(99), disabled=off).allowing(3 * WORK)
    without_spreading = mock.patch.object(Pool, "spread") if rng.random() < 0.7 else nullcontext()
    with random_policy(rng), without_spreading:
        states, bound = pooled(graph, apex, (1 - 2 * start).astype(np.int8), run)
    energies = np.array([graph.energy(state) for state in states])
    assert len(np.unique(states * states[:, :1], axis=0)) == count
    assert (np.diff(energies) >= 0).all()
    assert (np.minimum(energies, bound) == np.minimum(truth, bound)).all()
    return {"proved"} if bound >= energies[-1] else {"open"}


def rows_against_brute_force(rng):
    return engines_against_brute_force(rng, rows_task)


def engines_against_brute_force(rng, draw=graph_task):
    """Once plainly, and once for a certificate, which is checked and then forged.

    Returns the methods that acted, the rules and kinds of terms used, and "proved" if it ended.
    """
    _, _, plain = random_solve(copy.deepcopy(rng), False, draw)
    task, found, log = random_solve(rng, True, draw)
    steps, truth = certificates.steps(found.reason), audit.optima(task.graph, task.rows)[0]
    certificates.follow(task.graph, found.bound, steps, rows=task.rows)
    for _ in range(2):
        certificates.assert_forgery_fails(task.graph, truth, steps, rng, rows=task.rows)
    used = {name for step in steps for name in (step["rule"], *step)}
    return {*plain.counts, *log.counts, *(f"rule {name}" for name in used)} | (
        set() if found.gap else {"proved"}
    )
