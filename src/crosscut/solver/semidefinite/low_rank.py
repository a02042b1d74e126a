"""The plain relaxation of a large sparse graph, with no cliques and no tree."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from crosscut import _kernels
from crosscut.graph import Floats, Graph, Indices, indices
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder, energy_step
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.run import Run
from crosscut.solver.semidefinite.blas import single_threaded
from crosscut.solver.semidefinite.relaxation import (
    LOW_RANK,
    NO_CLIQUES,
    NO_PRICES,
    evaluation_work,
    random_vectors,
    rounded,
    row_sizes,
)
from crosscut.solver.semidefinite.squares import (
    Grain,
    exact_squares,
    integer_factor,
    least_form,
    magnitude,
)

if TYPE_CHECKING:
    import scipy.sparse as sp
_WIDEST = 1024  # nodes in a block, which then takes 8 MiB and some tenths of a second
_NARROWEST = 128  # smaller blocks would mostly cost the interpreter's time
_ROUNDS, _STEPS = 6, 10  # of L-BFGS before each try at a proof; a round looks at the clock
# What is taken off the diagonal, in row lengths. The bound loses about half of that share.
_FIRST_SHIFT, _LAST_SHIFT, _AFTER_SUCCESS, _AFTER_FAILURE = 0.02, 0.002, 0.25, 1.5
_MOST_TRIES = 12  # a rank that is too low for the graph gets no further
_SECONDS_PER_CUBE = 4e-10  # of a block's width


class LowRank(Engine):
    """The proof factors a block tridiagonal matrix, and holds only a few blocks at a time.

    Edges outside those blocks count as satisfied.
    """

    def __init__(self, incumbent: Incumbent, run: Run) -> None:
        super().__init__(incumbent)
        graph = incumbent.graph
        self._place = _narrow_band(graph)
        ends = self._place[graph.ends]
        self._width = int(np.clip(np.ptp(ends, axis=1).max(), _NARROWEST, _WIDEST))
        is_near = np.ptp(ends // self._width, axis=1) <= 1
        self._constant = -graph.subgraph(~is_near).magnitude()
        weights = _matrix(Graph(graph.n, ends, graph.weight).subgraph(is_near))
        self._grain = Grain.fitting(int(abs(weights).sum(axis=1).max()), graph.magnitude())
        weights.data = self._grain.of(weights.data)
        self._weights = weights
        self._unit, self._sizes = row_sizes(weights.power(2).sum(axis=1))
        self._vectors = random_vectors(graph.n, LOW_RANK, run)
        self._ladder = Ladder(incumbent.energy, energy_step(graph))
        self._shift, self._tries_left = _FIRST_SHIFT, _MOST_TRIES

    def _estimate(self, run: Run) -> float:
        return policy.LOW_RANK_ESTIMATE * self.spent if self._tries_left else math.inf

    def _work(self, run: Run) -> None:
        run.tally.methods.add("semidefinite")
        while self._tries_left and self.incumbent.gap and not run.spent():
            diagonal = self._descend(run)
            self.incumbent.offer(rounded(self._vectors, run)[self._place])
            self._tries_left -= 1
            if self._energy(int(self._unit * diagonal.sum())) <= self.incumbent.solution.bound:
                self._tries_left = 0  # even the relaxation's optimum is no better
                return
            with single_threaded():
                form = self._least_form(self._unit * (diagonal - self._shift * self._sizes), run)
            if form is None:
                self._shift *= _AFTER_FAILURE
                continue
            self.incumbent.prove(self._energy(form), UNRECORDED)
            if self._shift <= _LAST_SHIFT:
                self._tries_left = 0
            self._shift *= _AFTER_SUCCESS

    def _energy(self, form: int) -> int:
        return self._ladder.lift(self._constant + self._grain.energy(form, self._weights.nnz))

    def _descend(self, run: Run) -> Floats:
        weights = self._weights
        run.tally.count(_ROUNDS * _STEPS * evaluation_work(len(self._place), LOW_RANK, weights.nnz))
        values = (weights.data / self._unit).astype(np.float32)
        sparse = indices(weights.indptr), indices(weights.indices), values
        self._vectors, _, diagonal = _kernels.descend(
            *sparse, NO_CLIQUES, NO_PRICES, self._vectors, _ROUNDS, _STEPS, 1, run.clock
        )
        return diagonal.astype(np.float64)

    def _least_form(self, diagonal: Floats, run: Run) -> int | None:
        """As `Squares.least`, a block column at a time."""
        least, width, n = 0, self._width, len(diagonal)
        earlier: Floats | float = 0.0  # the squares of the last block column, in this block
        for first in range(0, n, width):
            run.clock.check()
            own, later = slice(first, first + width), slice(first + width, first + 2 * width)
            run.tally.count(_SECONDS_PER_CUBE * len(diagonal[own]) ** 3)
            left = self._weights[own, own].toarray() - earlier
            factor = integer_factor(left - np.diag(diagonal[own]))
            if factor is None or (squares := exact_squares(factor)) is None:
                return None
            least += least_form(left - squares)
            if first + width < n:
                if not factor.diagonal().all():
                    return None
                run.clock.check()
                coupling = self._weights[own, later].toarray()
                below = np.rint(np.linalg.solve(factor, coupling))
                if (squares := exact_squares(below.T)) is None:
                    return None
                least, earlier = least - 2 * magnitude(coupling - factor @ below), squares
        return least


def _matrix(graph: Graph) -> sp.csr_array:
    import scipy.sparse as sp

    half = sp.coo_array((graph.weight, graph.ends.T), (graph.n, graph.n))
    return (half + half.T).tocsr()


def _narrow_band(graph: Graph) -> Indices:
    """Each node's place in an order that keeps neighbours close."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    return indices(np.argsort(reverse_cuthill_mckee(_matrix(graph), symmetric_mode=True)))
