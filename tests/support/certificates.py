"""Certificates that use each rule, and forgeries of them."""

import copy
import gzip
import json
from contextlib import ExitStack
from unittest import mock

import networkx as nx
import numpy as np

import crosscut
from crosscut.graph import Graph
from crosscut.solver.tree.bound import Patience
from support import graphs, hardware, models, searches, transfer

PROVER = "crosscut.solver.proofs.prover."


def as_bqm(graph):
    return models.ising(graph.n, graph.ends, graph.weight)


def read(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def write(path, records):
    path.write_bytes(gzip.compress("".join(json.dumps(r) + "\n" for r in records).encode(), 1))


def without_elimination():
    """Small models then take the rules that large ones do."""
    stack = ExitStack()
    stack.enter_context(mock.patch(PROVER + "plan_within", return_value=None))
    stack.enter_context(mock.patch(PROVER + "_SMALL_BLOCK", 2))
    return stack


def _antiferromagnet(graph):
    n, ends = graphs.arrays(graph)
    return Graph(n, ends, np.ones(len(ends), np.int64))


SHOWCASES = {
    "eliminate": lambda: searches.dense(0, 9, 20),
    "split": lambda: _antiferromagnet(nx.complete_graph(7)),
    "cycles": lambda: transfer.strip(4, 3, 0, 0.5, 3),
    "fix": lambda: transfer.strip(6, 4, 1, 0.5, 99),
    "tie_dominant": lambda: transfer.strip(5, 3, 2, 0, 99),
    "squares": lambda: searches.dense(3, 10, 45),
    "parts": lambda: _antiferromagnet(nx.barbell_graph(5, 0)),
    "tables": lambda: hardware.rydberg(5, 3, np.random.default_rng(1), 2),
}


def showcase(name, path):
    """The model, its optimum, and its certificate's records."""
    graph = SHOWCASES[name]()
    with ExitStack() as stack:
        if name != "eliminate":
            stack.enter_context(without_elimination())
        if name == "squares":
            stack.enter_context(mock.patch(PROVER + "is_dense", return_value=True))
        if name in ("split", "fix"):
            stack.enter_context(mock.patch(PROVER + "MOST_FOR_SEARCH", 0))
            stack.enter_context(mock.patch(PROVER + "suits_program", return_value=False))
            stack.enter_context(searches.patience(Patience(6, 0), Patience(3, 0)))
        crosscut.CrossingSampler().sample(as_bqm(graph), certificate=path, seed=0, num_threads=1)
    return as_bqm(graph), transfer.lowest_energies(graph)[0], read(path)


def _change(holder, rng):
    """One entry somewhere inside: a number is moved, or an item is dropped or repeated."""
    key = models.pick(holder if isinstance(holder, dict) else range(len(holder)), rng)
    item = holder[key]
    if isinstance(item, dict | list) and item and rng.random() < 0.9:
        _change(item, rng)
    elif type(item) is int and rng.random() < 0.8:
        holder[key] = models.pick([item + 1, item - 1, -item, 2 * item, 0, 2**63], rng)
    elif isinstance(holder, list) and rng.random() < 0.5:
        holder.append(copy.deepcopy(item))
    else:
        del holder[key]


def assert_no_false_proof(bqm, truth, records, path, rng):
    """The forger claims more than is true, and changes the steps in the hope of getting by."""
    header, *steps = copy.deepcopy(records)
    if rng.random() < 0.8:
        header["bound"] += models.pick([1, 2, 4, 1000], rng)
    for _ in range(rng.integers(3)):
        if steps:
            _change(steps if rng.random() < 0.9 else header, rng)
    write(path, [header, *steps])
    try:
        found = crosscut.verify(bqm, path)
    except crosscut.CertificateError:
        return
    assert found.lower_bound <= truth
    assert not found.optimal or found.energy - found.tolerance <= truth + 1e-15 * abs(truth)
