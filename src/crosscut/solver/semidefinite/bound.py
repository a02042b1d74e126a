"""The semidefinite bound with clique inequalities, at the nodes of a search tree."""

from __future__ import annotations

from collections.abc import Generator
from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Signs, indices, where
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import EDGEWISE, Because, Reason, columns, leaving
from crosscut.solver.run import Run
from crosscut.solver.semidefinite.blas import single_threaded
from crosscut.solver.semidefinite.relaxation import (
    Point,
    Relaxation,
    random_vectors,
    rank_for,
    rounded,
    step_work,
)
from crosscut.solver.semidefinite.squares import Grain, Squares
from crosscut.solver.tree.bound import Bound, Multipliers, Patience, Step

_LITERALS_PER_NODE = 50  # in the cliques of a typical relaxation
_UNDECIDED_FLOOR = 0.001  # keeps a factor of 0 in a split's score from hiding the others


def typical_step(graph: Graph) -> float:
    """Its work."""
    return step_work(graph.n, 2 * graph.m, _LITERALS_PER_NODE * graph.n)


class _Merged:
    """The graph with its fixed edges contracted, as a dense matrix."""

    def __init__(self, graph: Graph, edges: Indices, states: Signs) -> None:
        root, self.sign, _ = _kernels.spin_classes(graph.n, graph.ends[edges], states)
        is_root = root == np.arange(graph.n)
        self.roots, self.node = where(is_root), indices(np.cumsum(is_root) - 1)[root]
        n, (u, v) = len(self.roots), self.node.take(graph.ends).T
        self.places, self.edge_signs = u * n + v, graph.states(self.sign)
        flat = np.zeros(n * n, np.int64)
        np.add.at(flat, self.places, graph.weight * self.edge_signs)
        half = flat.reshape(n, n)
        self.constant = int(half.trace())
        np.fill_diagonal(half, 0)
        weights = half + half.T
        rows, self._entries = abs(weights).sum(axis=1), int(np.count_nonzero(weights))
        self.trivial_bound = self.constant - int(rows.sum()) // 2
        self.grain = Grain.fitting(int(rows.max()), graph.magnitude())
        self.weights = self.grain.of(weights)
        self.per_energy = 2.0 ** (self.grain.exponent + 1)  # units of the quadratic form

    def energy(self, form: int) -> int:
        return self.constant + self.grain.energy(form, self._entries)

    def form(self, energy: int) -> int:
        return self.grain.form(energy - self.constant, self._entries)

    def project(self, point: Point) -> Point:
        vectors = np.zeros((len(self.roots), point.vectors.shape[1]), np.float32)
        np.add.at(vectors, self.node, point.vectors * self.sign[:, None])
        return point.renamed(self.node, self.sign, vectors)

    def restore(self, point: Point) -> Point:
        vectors = point.vectors[self.node] * self.sign[:, None]
        return point.renamed(self.roots, self.sign[self.roots], vectors)


class SemidefiniteBound(Bound):
    method = "semidefinite"
    root_patience = Patience(5, 0.9)  # a root's cliques serve the whole tree
    child_patience = Patience(2, 0.7)  # a split gains more than a slow ascent does

    def __init__(self, piece: Piece, incumbent: Incumbent) -> None:
        self._graph, self._incumbent = piece.graph, incumbent
        self.seconds_per_step = typical_step(piece.graph)
        self._merged: _Merged
        self._relaxation: Relaxation
        self._squares: Squares | None = None  # the best proof at this node

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        n = self._graph.n
        if not isinstance(start, Point):
            start = Point(random_vectors(n, rank_for(n), run))
        merged = self._merged = _Merged(self._graph, edges, states)
        relaxation = Relaxation(merged.weights, merged.per_energy, merged.project(start), run)
        self._relaxation, self._squares = relaxation, None
        best, step = merged.trivial_bound, 0
        while True:
            with single_threaded():
                if step:
                    relaxation.separate(run)
                hope = relaxation.descend(run)
                if not step or not len(edges):
                    spins = rounded(relaxation.vectors, run)[merged.node] * merged.sign
                    self._incumbent.offer(spins)
                shortfall = relaxation.shortfall()
                if hope - shortfall > merged.form(best):
                    squares = relaxation.squares(shortfall)
                    if squares and merged.energy(squares.least) > best:
                        best, self._squares = merged.energy(squares.least), squares
            step += 1
            gap = self._incumbent.energy - merged.constant - (hope - shortfall) / merged.per_energy
            yield Step(best, gap)

    def firm_states(self, energy: int) -> Signs:
        merged = self._merged
        if not self._squares:
            return np.zeros(self._graph.m, np.int8)
        with single_threaded():
            firm = self._squares.firm_pairs(merged.form(energy))
        states: Signs = firm.take(merged.places) * merged.edge_signs
        return states

    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """An undecided pair of heavy nodes, so that both children gain."""
        merged, sizes = self._merged, self._relaxation.sizes
        with single_threaded():
            gram = self._relaxation.gram()
        score = (1 - abs(gram) + _UNDECIDED_FLOOR) * sizes * sizes[:, None]
        edge = int(free[score.take(merged.places[free]).argmax()])
        return edge, 1 if gram.take(merged.places[edge]) * merged.edge_signs[edge] > 0 else -1

    def multipliers(self) -> Point:
        return self._merged.restore(self._relaxation.point())

    def reason(self) -> Reason:
        squares, merged = self._squares, self._merged
        return squares.reason(merged.roots, merged.grain) if squares else EDGEWISE

    def fixing(self, edges: Indices, states: Signs) -> Because:
        """The squares speak of the nodes that stand for the merged ones."""
        merged = self._merged
        assert self._squares is not None
        assert self._squares.inverse is not None
        ends = merged.roots[merged.node[self._graph.ends[edges]]]
        fields = {
            "fix": columns(ends, states * merged.edge_signs[edges]),
            "inverse": self._squares.inverse[1].T.astype(np.int32),
        }
        return partial(leaving, self.reason(), fields)
