"""Scattered crossings, each with its own steps, against elimination and the checker."""

from collections import Counter
from contextlib import nullcontext
from unittest import mock

import numpy as np
import pytest

from crosscut.graph import Graph, indices
from crosscut.solver import policy
from crosscut.solver.cycles.cluster_bound import ClusterBound, are_scattered
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.registry import WITHOUT_RULE
from crosscut.solver.tree.bound import Patience
from support import certificates, graphs, searches
from support.searches import seeded


def scattered(side, count, rng):
    n, ends = graphs.crossed_grid(side, rng.permutation((side - 1) ** 2)[:count])
    return Graph(n, ends, rng.choice([-1, 1], len(ends)) * rng.integers(1, 10**6, len(ends)))


@pytest.fixture(autouse=True)
def _on_small_graphs(monkeypatch):
    for name, value in {"LARGE_EDGES": 0, "SCATTERED": 1, "TOUCHING": 1}.items():
        monkeypatch.setattr(policy, name, value)


@pytest.mark.parametrize("branches", [False, True])
def test_proofs_agree_with_elimination_and_are_certified(branches):
    ascents, ascend = Counter(), ClusterBound.ascend

    def counting(self, edges, *rest):
        ascents["child" if len(edges) else "root"] += 1
        return ascend(self, edges, *rest)

    hurried = mock.patch.multiple(
        ClusterBound, root_patience=Patience(4, 0), child_patience=Patience(4, 0)
    )
    off = WITHOUT_RULE | ({"remainders", "restarts", "crossover"} if branches else set())
    for seed in range(12):
        graph = scattered(12, 6, np.random.default_rng(seed))
        with (
            mock.patch.object(ClusterBound, "ascend", counting),
            hurried if branches else nullcontext(),
        ):
            found = ground_state(Task(graph), seeded(seed, certifies=True, disabled=off))
        assert found.bound == found.energy == searches.by_elimination(graph)
        certificates.follow(graph, found.bound, certificates.steps(found.reason))
    assert ascents["root"] >= 8
    assert ascents["child"] >= 8 * branches


def test_a_hundred_crossings_take_far_fewer_than_a_hundred_solves():
    solves = []
    for seed in range(3):
        found = ground_state(
            Task(scattered(150, 100, np.random.default_rng(seed))), run := seeded()
        )
        assert not found.gap
        solves.append(run.tally.planar_solves)
    assert min(solves) < 40


def test_a_patch_of_crossings_is_not_scattered(monkeypatch):
    monkeypatch.setattr(policy, "TOUCHING", 0.1)
    for cells, expected in [([0, 1, 2, 9, 10, 11], False), ([0, 2, 4, 18, 20, 22], True)]:
        n, ends = graphs.crossed_grid(10, cells)
        graph = Graph(n, ends, np.ones(len(ends), np.int64))
        assert are_scattered(graph, indices(np.arange(graph.m - 6, graph.m))) == expected
