"""Elimination's speed in table entries per second, beside memory's and a peer's.

    python benchmarks/elimination.py [--peer 'COMMAND']

The peer reads "n m" and then the lines "u v w", with the nodes in the order of the Laplacian's
second eigenvector. It prints "entries E", "min ENERGY" and "table Ts". It takes about a minute.
"""

import argparse
import math
import re
import shlex
import subprocess

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from crosscut._kernels import Eliminator, instruction_sets
from crosscut.graph import Graph, pairs
from crosscut.solver.elimination.orders import with_scopes
from crosscut.solver.elimination.planning import require_plan
from crosscut.solver.run import Run
from harness import rewrite_section, seconds, solve, table, timed
from instances import make

RATED = "league:46:pm:1"  # its tables of 16 MB and more are far beyond the cores' own caches
WHOLE = ("chimera:5:pm:1", "chimera:6:pm:1", "league:40:pm:1", "complete:34:pm:1", RATED)


def graph_of(name):
    instance = make(name)
    label = np.random.default_rng(0).permutation(len(instance.fields))
    return Graph(len(label), pairs(label[instance.ends]), instance.couplings.astype(np.int64))


def least_energy(graph, plan, instructions, threads):
    pinned = np.isin(np.arange(graph.n), plan.pinned).astype(np.int8)
    tables = Eliminator(graph.n, graph.ends, graph.weight, plan.order, pinned, 0, 0, instructions)
    tables.advance(math.inf, threads, Run().clock)
    return tables.least, tables.entry_bytes


def memory_rate():
    """Bytes that one thread changes in place each second."""
    array = np.ones(2**29, np.int8)
    return array.size / timed(np.add, array, 1, out=array)[1]


def peer_rate(command, graph, energy):
    adjacency = sp.coo_array((np.ones(graph.m), graph.ends.T), (graph.n, graph.n))
    laplacian = sp.csgraph.laplacian(adjacency + adjacency.T).toarray()
    rank = scipy.linalg.eigh(laplacian, subset_by_index=[1, 1])[1].ravel().argsort().argsort()
    lines = [f"{u} {v} {w}" for (u, v), w in zip(rank[graph.ends], graph.weight, strict=True)]
    text = "\n".join([f"{graph.n} {graph.m}", *lines])
    run = subprocess.run(
        shlex.split(command), input=text, capture_output=True, text=True, check=True
    )
    entries, least, took = (
        float(re.search(rf"{word} ([-+.e\d]+)", run.stdout)[1])
        for word in ("entries", "min", "table")
    )
    assert least == energy, run.stdout
    return entries / took


def rates(peer):
    graph, best = graph_of(RATED), instruction_sets()[-1]
    plan = require_plan(graph, Run(rng=np.random.default_rng(0)))
    assert plan.slices == 1
    entries, found, energies = with_scopes(graph, plan.order).entries, {}, set()
    cases = [(best, 1, 1), (best, 2, 1), *((other, 1, 1) for other in instruction_sets()[-2::-1])]
    for instructions, threads, scale in [*cases, (best, 1, 2**8), (best, 1, 2**16)]:
        # Scaled weights need wider entries, once one of them breaks the common divisor.
        weight = scale * graph.weight + (scale > 1) * (np.arange(graph.m) == 0)
        scaled = Graph(graph.n, graph.ends, weight)
        (least, size), took = timed(least_energy, scaled, plan, instructions, threads)
        energies.add(round(least / scale))
        label = f"{instructions.name}, {8 * size} bits, {threads} thread{'s' * (threads > 1)}"
        found[label] = entries / took
    (energy,) = energies
    found["Memory: one pass in place, 8 bits"] = memory_rate()
    if peer:
        found["The peer's table, 16 bits"] = peer_rate(peer, graph, energy)
    first = next(iter(found.values()))
    rows = [(label, f"{rate / 1e9:.3g}", f"{rate / first:.2f}") for label, rate in found.items()]
    return table([RATED, "10^9 entries a second", "To the first row"], rows)


def whole_calls():
    rows = []
    for name in WHOLE:
        (_, proved), took = timed(solve, make(name).bqm())
        assert proved, name
        rows.append((name, seconds(took)))
    return table(["Instance", "crosscut"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", metavar="COMMAND")
    rewrite_section("elimination", f"{rates(parser.parse_args().peer)}\n\n{whole_calls()}")


if __name__ == "__main__":
    main()
