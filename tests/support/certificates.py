"""Certificates as lists of records, and forgeries of them."""

import copy
import gzip
import json
from dataclasses import replace

import pytest

import crosscut
from crosscut import checker
from crosscut.adapters import certifying
from support import audit, models
from support.rows import as_terms


def as_bqm(graph):
    return models.ising(graph.n, graph.ends, graph.weight)


def read(path):
    return [json.loads(line) for line in gzip.decompress(path.read_bytes()).splitlines()]


def write(path, records):
    path.write_bytes(gzip.compress("".join(json.dumps(r) + "\n" for r in records).encode(), 1))


def steps(reason):
    """As they come out of a file."""
    return [json.loads(line) for line in certifying.lines_of(reason)]


def claim(graph, target, ties=(), rows=None):
    triples = zip(*graph.ends.T.tolist(), graph.weight.tolist(), strict=True)
    return replace(checker.new_claim(triples, target), rows=as_terms(rows) if rows else ()).tied(
        ties
    )


def follow(graph, target, steps, ties=(), rows=None):
    """Raises Refusal unless the steps prove that no state of the graph is below the target."""
    checker.follow(claim(graph, target, ties, rows), iter(steps), checker.VERSION)


def assert_forgery_fails(graph, truth, steps, rng, turns=True, rows=None):
    """The forger claims more than is true, maybe of a graph with one weight turned."""
    steps = copy.deepcopy(steps)
    if turns and graph.m and rng.random() < 0.5:
        weight = graph.weight.copy()
        weight[rng.integers(graph.m)] *= models.pick([-1, 2], rng)
        graph = replace(graph, weight=weight)
        truth = audit.optima(graph, rows)[0]
    if rows and truth > graph.magnitude():
        return  # no state is feasible, so every bound is true
    for _ in range(rng.integers(3)):
        if steps:
            _change(steps, rng)
    with pytest.raises(checker.Refusal):
        follow(graph, truth + 1, steps, rows=rows)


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
