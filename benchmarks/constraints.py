"""Constraints, bare and told, beside solvers that are told them; and cliques beside Cliquer."""

import re
import subprocess
import tempfile
from pathlib import Path

import dimod
import networkx as nx
import numpy as np

import crosscut
import general_solvers
from harness import prove, timed
from page import ratio, seconds, table
from programs import application

PEER_LIMIT = 8  # seconds
APPLICATIONS = (
    *("knapsack:200", "knapsack:60:50", "partition:50:400", "colouring:50:4", "potts:40:4"),
    *("gridhalves:14", "bisection:100", "tour:14", "layout:12"),
)
CLIQUES = (300, 50, 1), (500, 50, 1), (200, 70, 1), (125, 90, 1), (500, 50, 200), (200, 80, 200)


def _told(cqm):
    found = crosscut.CrossingSampler().sample_cqm(cqm, num_threads=1, seed=0)
    assert found.info["optimal"]
    return found.first.energy


def constraints():
    rows = []
    for name in APPLICATIONS:
        model = application(name)
        (energy, bare), (same, told) = timed(prove, model.bare()), timed(_told, model.told())
        assert same == energy, name
        cells = []
        for solver in (general_solvers.scip, general_solvers.cp_sat):
            values, took = general_solvers.run(solver, model.linearised(), PEER_LIMIT) or (None, 0)
            assert not values or model.objective.energy(dict(enumerate(values))) == energy, name
            over = f"> {PEER_LIMIT} s (> {ratio(PEER_LIMIT / bare)})"
            cells.append(f"{seconds(took)} ({ratio(took / bare)})" if values else over)
        rows.append((name, seconds(bare), seconds(told), *cells))
    return table(["Instance", "crosscut, bare", "crosscut, told", "SCIP", "CP-SAT"], rows)


def _cliquer(path):
    printed = subprocess.check_output(["cliquer", "-q", "-q", path], text=True)
    return int(re.search(r"weight=(\d+)", printed)[1])


def cliques():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for n, density, heaviest in CLIQUES:
            graph, path = nx.gnp_random_graph(n, density / 100, seed=1), Path(folder, "graph.clq")
            weights = np.random.default_rng(1).integers(1, heaviest + 1, n)
            lines = [f"p edge {n} {len(graph.edges)}"]
            lines += [f"n {v + 1} {weight}" for v, weight in enumerate(weights)]
            path.write_text(
                "\n".join(lines + [f"e {u + 1} {v + 1}" for u, v in graph.edges]) + "\n"
            )
            conflicts = dict.fromkeys(nx.complement(graph).edges, 2 * heaviest)
            energy, took = timed(
                prove, dimod.BQM(dict(enumerate(-weights)), conflicts, 0, "BINARY")
            )
            weight, peer = timed(_cliquer, path)
            assert weight == -energy
            times = seconds(took), seconds(peer), ratio(peer / took)
            rows.append((n, f"{density}%", f"1 to {heaviest}" if heaviest > 1 else "1", *times))
    return table(["Nodes", "Edges", "Weights", "crosscut", "Cliquer", "Ratio"], rows)
