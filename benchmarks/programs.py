"""Seeded objectives with constraints, by the names that docs/benchmarks.md defines."""

import itertools
from typing import NamedTuple

import dimod
import networkx as nx
import numpy as np
from scipy.spatial import Delaunay

from general_solvers import Program
from instances import make


class Application(NamedTuple):
    objective: dimod.BQM  # in bits, numbered from 0
    rows: list  # each is the weights by bit, a sense and a limit
    penalty: int  # one that is enough

    def told(self):
        cqm = dimod.ConstrainedQuadraticModel()
        cqm.set_objective(self.objective)
        for weights, sense, limit in self.rows:
            cqm.add_constraint_from_iterable(weights.items(), sense, limit)
        return cqm

    def bare(self):
        """With the rows squared, and with shuffled labels."""
        bqm = self.objective.copy()
        for number, (weights, sense, limit) in enumerate(self.rows):
            if sense == "==":
                bqm.add_linear_equality_constraint(weights.items(), self.penalty, -limit)
            elif len(weights) == 2:
                bqm.add_quadratic(*weights, self.penalty)
            else:
                terms = [*weights.items()]
                bqm.add_linear_inequality_constraint(terms, self.penalty, str(number), ub=limit)
        linear, (u, v, bias), offset = bqm.to_numpy_vectors(sort_labels=False)
        label = np.random.default_rng(0).permutation(len(linear))
        bonds = label[u], label[v], bias
        return dimod.BQM.from_numpy_vectors(linear[np.argsort(label)], bonds, offset, "BINARY")

    def linearised(self):
        costs, rows = [int(self.objective.linear[v]) for v in range(len(self.objective))], []
        for weights, sense, limit in self.rows:
            for sign in (1, -1)[: 1 + (sense == "==")]:
                rows.append(([*weights], [sign * w for w in weights.values()], sign * limit))
        for (u, v), bias in self.objective.quadratic.items():
            both = len(costs)
            costs.append(int(bias))
            above = [([both, factor], [1, -1], 0) for factor in (u, v)]
            rows += [([u, v, both], [1, 1, -1], 1)] if bias > 0 else above
        return Program(costs, rows)


def _application(linear, pairs, rows, penalty):
    objective = dimod.BQM(dict(enumerate(np.ravel(linear).tolist())), {}, 0, "BINARY")
    objective.add_quadratic_from((int(u), int(v), bias) for u, v, bias in pairs if bias)
    return Application(objective, rows, int(penalty))


def _exactly(count, groups):
    return [(dict.fromkeys(map(int, group), 1), "==", count) for group in groups]


def knapsack(rng, n, density=0):
    weights = rng.integers(1, 51, n).tolist()
    pairs = [
        (*pair, -rng.integers(1, 101))
        for pair in itertools.combinations(range(n), 2)
        if 100 * rng.random() < density
    ]
    rows = [(dict(enumerate(weights)), "<=", sum(weights) // 2)]
    return _application(-rng.integers(1, 101, n), pairs, rows, 100 + n * density)


def partition(rng, items, sets):
    chosen = np.array_split(rng.permutation(items), items // 4)  # so that it is feasible
    while len(chosen) < sets:
        chosen.append(rng.choice(items, rng.integers(2, 6), replace=False))
    holders = [[s for s, own in enumerate(chosen) if item in own] for item in range(items)]
    costs = [len(own) * rng.integers(10, 30) for own in chosen]
    return _application(costs, [], _exactly(1, holders), 300)


def colouring(rng, n, colours):
    bits, triangles = np.arange(n * colours).reshape(n, -1), Delaunay(rng.random((n, 2))).simplices
    borders = {pair for own in np.sort(triangles) for pair in itertools.combinations(own, 2)}
    unlike = [
        (dict.fromkeys(both.tolist(), 1), "<=", 1) for b in sorted(borders) for both in bits[[*b]].T
    ]
    return _application(rng.integers(1, 10, bits.shape), [], _exactly(1, bits) + unlike, 50)


def potts(rng, side, labels):
    bits = np.arange(side**2 * labels).reshape(side, side, labels)
    bonds = [(a, b, -rng.integers(1, 10)) for a, b in nx.grid_2d_graph(side, side).edges]
    pairs = [
        (u, v, reward) for a, b, reward in bonds for u, v in zip(bits[a], bits[b], strict=True)
    ]
    rows = _exactly(1, bits.reshape(-1, labels))
    return _application(rng.integers(20, size=bits.shape), pairs, rows, 60)


def _halves(graph, weights, penalty):
    ends = np.array(nx.convert_node_labels_to_integers(graph).edges)
    linear, n = np.bincount(ends.ravel(), weights.repeat(2)), len(graph)
    pairs = zip(*ends.T, -2 * weights, strict=True)
    return _application(linear, pairs, _exactly(n // 2, [range(n)]), penalty)


def bisection(rng, n):
    graph = nx.random_regular_graph(3, n, seed=int(rng.integers(2**31)))
    return _halves(graph, np.ones(3 * n // 2), 3)


def gridhalves(rng, side):
    return _halves(nx.grid_2d_graph(side, side), rng.integers(1, 10, 2 * side * (side - 1)), 36)


def _assignment(flows, distances):
    n = len(flows)
    bits, costs = np.arange(n * n).reshape(n, n), np.kron(flows, distances)
    pairs = [(u, v, costs[u, v]) for u, v in np.argwhere(costs)]
    penalty = (flows + flows.T).sum(axis=1).max() * distances.max()
    return _application(0 * bits, pairs, _exactly(1, [*bits, *bits.T]), penalty)


def tour(rng, n):
    points = 100 * rng.random((n, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2).round()
    return _assignment(np.roll(np.eye(n), 1, axis=1), distances)


def layout(rng, n):
    places = np.argwhere(np.ones((3, -(-n // 3))))[:n]
    flows = np.triu(rng.integers(1, 10, (n, n)) * (rng.random((n, n)) < 0.6), 1)
    return _assignment(flows, abs(places[:, None] - places).sum(axis=2))


FAMILIES = {
    family.__name__: family
    for family in (knapsack, partition, colouring, potts, bisection, gridhalves, tour, layout)
}


def application(name):
    family, *sizes = name.split(":")
    return FAMILIES[family](np.random.default_rng(1), *map(int, sizes))


def bqm_of(name):
    """Of any family, with or without constraints."""
    return application(name).bare() if name.split(":")[0] in FAMILIES else make(name).bqm()
