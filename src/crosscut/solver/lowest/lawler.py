"""Lawler's method: the states left after one differ from it first at some edge of a tree."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Signs, indices
from crosscut.solver.contraction import contract
from crosscut.solver.ground_state import Method, Task, proved_ground_state
from crosscut.solver.run import Run


def in_order(graph: Graph, method: Method, ground: Signs, run: Run) -> Iterator[Signs]:
    tree = _spanning_tree(graph)
    ticket = itertools.count()
    waiting = [(graph.energy(ground), next(ticket), 0, ground)]
    while waiting:
        _, _, held, spins = heapq.heappop(waiting)
        yield spins
        states = spins[tree].prod(axis=1, dtype=np.int8)
        for edge in range(held, len(tree)):
            run.clock.check()
            tied = contract(graph, tree[: edge + 1], np.append(states[:edge], -states[edge]))
            found = proved_ground_state(Task(tied.graph, method), run)
            entry = found.energy + tied.constant, next(ticket), edge + 1, tied.restore(found.spins)
            heapq.heappush(waiting, entry)


def _spanning_tree(graph: Graph) -> Indices:
    """Each node with an earlier neighbour, or with the first node if it has none."""
    order = _kernels.breadth_first_order(graph.n, graph.ends)
    rank = np.argsort(order)
    earlier = np.zeros(graph.n, np.intp)
    ends = np.sort(rank[graph.ends], axis=1)
    earlier[ends[:, 1]] = ends[:, 0]
    return indices(np.column_stack([order, order[earlier]])[1:])
