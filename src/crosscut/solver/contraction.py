"""Fixed edges, removed by contracting them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.errors import InfeasibleError
from crosscut.graph import Graph, Indices, Mask, Signs, find_pairs, indices, merge_parallel
from crosscut.solver.reasons import Reason, renaming


@dataclass(frozen=True)
class Contraction:
    """Node v has ``sign[v]`` times the spin of ``node[v]`` in ``graph``.

    The energy is that of ``graph`` plus ``constant``.
    """

    graph: Graph
    node: Indices
    sign: Signs
    constant: int

    def restore(self, spins: Signs) -> Signs:
        """Of one state, or of each row."""
        return spins.take(self.node, axis=-1) * self.sign

    def project(self, spins: Signs) -> Signs:
        """The same state, if it obeys the ties; else one near it."""
        small = np.ones(self.graph.n, np.int8)
        small[self.node] = spins * self.sign
        return small

    def because(self, rest: Reason) -> Reason:
        """For a claim that has the ties."""
        return partial(renaming, self.node, self.sign, rest)

    def images(self, ends: Indices) -> Mask:
        """For each edge of ``graph``, whether one of these edges of the original became it."""
        return find_pairs(self.graph.ends, self.node[ends]) >= 0


def contract(graph: Graph, ties: Indices, states: Signs) -> Contraction:
    """Give each pair in ``ties`` its state. The result is simple and has no zero weight."""
    root, sign, conflict = _kernels.spin_classes(graph.n, ties, states)
    if conflict >= 0:
        raise InfeasibleError(_odd_cycle(graph.n, ties[: conflict + 1]))
    is_root = root == np.arange(graph.n)
    node = indices(np.cumsum(is_root) - 1)[root]
    ends, weight = node[graph.ends], graph.weight * graph.states(sign)
    inside = ends[:, 0] == ends[:, 1]
    small = Graph(int(is_root.sum()), *merge_parallel(ends[~inside], weight[~inside]))
    return Contraction(small.subgraph(small.weight != 0), node, sign, int(weight[inside].sum()))


def _odd_cycle(n: int, ties: Indices) -> list[int]:
    """The last tie contradicts the others, so it contradicts any path between its ends."""
    import scipy.sparse as sp
    from scipy.sparse.csgraph import breadth_first_order

    start, end = ties[-1].tolist()
    earlier = sp.coo_array((np.ones(len(ties) - 1), ties[:-1].T), (n, n)).tocsr()
    before = breadth_first_order(earlier, end, directed=False)[1]
    cycle = [start]
    while cycle[-1] != end:
        cycle.append(int(before[cycle[-1]]))
    return cycle
