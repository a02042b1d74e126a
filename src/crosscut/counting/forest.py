"""A spanning forest, and the edges in it that pair up marked nodes."""

from __future__ import annotations

import numpy as np

from crosscut.graph import Indices, Mask, Weights, components, find_pairs, pairs


class Forest:
    """Of a multigraph, on the ``allowed`` edges."""

    def __init__(self, n: int, ends: Indices, allowed: Mask | None = None) -> None:
        import scipy.sparse as sp
        from scipy.sparse.csgraph import breadth_first_order

        usable = np.arange(len(ends)) if allowed is None else np.flatnonzero(allowed)
        self.root = components(n, ends[usable])
        roots = np.unique(self.root)
        links = np.concatenate([ends[usable], np.column_stack([np.full(len(roots), n), roots])])
        matrix = sp.csr_array((np.ones(len(links)), tuple(links.T)), (n + 1, n + 1))
        order, parent = breadth_first_order(matrix, n, directed=False)
        nodes = order[:0:-1][parent[order[:0:-1]] != n]
        self._upward = pairs(np.column_stack([nodes, parent[nodes]]))  # leaves first
        self._edges = usable[find_pairs(self._upward, ends[usable])]
        self.mask = np.zeros(len(ends), bool)
        self.mask[self._edges] = True

    def joining(self, nodes: Indices, bits: Weights | int = 1) -> Weights:
        """For each edge and bit, whether the paths that pair up the nodes with that bit use it."""
        marks = np.zeros(len(self.root), np.int64)
        np.bitwise_xor.at(marks, nodes, bits)
        below = marks.tolist()
        for node, parent in self._upward.tolist():
            below[parent] ^= below[node]
        on_edges = np.zeros(len(self.mask), np.int64)
        on_edges[self._edges] = np.array(below, np.int64)[self._upward[:, 0]]
        return on_edges
