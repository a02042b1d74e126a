"""A transfer matrix in plain numpy: an oracle for long, narrow graphs numbered row by row."""

import numpy as np

from crosscut.graph import Graph
from support import graphs

NONE = 2**61


def lowest_energies(graph, count=1):
    """Of each state and its flipped twin, one. The table has an axis for each live node."""
    low, high = np.sort(graph.ends).T
    last = np.arange(graph.n)
    np.maximum.at(last, low, high)
    table, live = np.array([0] + [NONE] * (count - 1)), []
    for node in range(graph.n):
        field = np.zeros(table.shape, np.int64)
        for other, weight in zip(low[high == node], graph.weight[high == node], strict=True):
            shape = [2 if v == other else 1 for v in live]
            field += np.array([weight, -weight]).reshape(*shape, 1)
        table = np.stack([table + field, table - field + NONE * (node == 0)])
        live.insert(0, node)
        for done in [v for v in live if last[v] == node]:
            both = np.moveaxis(table, live.index(done), 0)
            table = np.sort(np.concatenate(both, axis=-1), axis=-1)[..., :count]
            live.remove(done)
    return table[table < NONE // 2].tolist()


def strip(rows, columns, seed, diagonals=0.0, top=1000):
    """A torus, with one diagonal in the given share of its cells."""
    rng = np.random.default_rng(seed)
    n, ends = graphs.grid(rows, columns, periodic=True)
    corner = np.flatnonzero(rng.random(n) < diagonals)
    below = (corner + columns) % n
    ends = graphs.as_ends(
        np.r_[ends, np.c_[corner, below - below % columns + (below + 1) % columns]]
    )
    return Graph(n, ends, rng.integers(1, top + 1, len(ends)) * rng.choice([-1, 1], len(ends)))
