"""Tori by one matching in their own dual, against elimination and the checker."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest

from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.registry import WITHOUT_RULE
from support import certificates, engines, graphs, models, searches
from support.searches import seeded

TILINGS = [
    lambda a, b: graphs.grid(a, b, periodic=True),
    lambda a, b: graphs.arrays(nx.triangular_lattice_graph(6, 2 * b, True, with_positions=False)),
    lambda a, b: graphs.arrays(nx.hexagonal_lattice_graph(a, 6, True, with_positions=False)),
]


def torus(rng):
    n, ends = models.pick(TILINGS, rng)(*rng.integers(5, 8, 2))
    graph = Graph(n, ends, graphs.random_weights(len(ends), rng))
    return graph.subgraph(graph.weight != 0)


@pytest.mark.parametrize("first_guess", [0.01, policy.FIRST_GUESS])
def test_tori_are_proved_and_certified(first_guess, monkeypatch):
    monkeypatch.setattr(policy, "SURFACE_EDGES", 0)
    monkeypatch.setattr(policy, "FIRST_GUESS", first_guess)
    monkeypatch.setattr(policy, "WORTH_A_NEW_START", 0.9)
    ends = Counter()
    for seed in range(60):
        graph, log = torus(np.random.default_rng(seed)), engines.Credits()
        run = seeded(seed, certifies=True, disabled=WITHOUT_RULE, log=log, listener=log.hear)
        with searches.without_local_search():
            found = ground_state(Task(graph), run)
        assert found.bound == found.energy
        assert found.energy == ground_state(Task(graph, "elimination"), seeded()).energy
        certificates.follow(graph, found.bound, certificates.steps(found.reason))
        if log.counts["surface"]:
            ends["by a remainder" if log.counts["presolve"] else "at once"] += 1
    assert ends["at once"] > 3 < ends["by a remainder"]
