"""The relaxation of one dense matrix, in floats. Nothing here is trusted."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from crosscut import _kernels
from crosscut.graph import Floats, Indices, Signs, indices
from crosscut.solver.run import Run
from crosscut.solver.semidefinite.squares import Cliques, Squares

Singles = NDArray[np.float32]

NO_CLIQUES, NO_PRICES = np.zeros((0, 12), np.int16), np.zeros(0, np.float32)
LOW_RANK, _HIGH_RANK = 32, 48  # the kernel's two lengths of a vector
_MOST_FOR_LOW_RANK = 70  # nodes; cliques raise an optimum's rank to nearly half of them
_ROUNDS, _STEPS = 2, 24  # of the prices, and of L-BFGS in each round
_PENALTY = 3.0  # on a violation, in typical weights; a higher one makes the descent stiff
_NEW_CLIQUES, _TRIALS = 8.0, 15.0  # for each node, in one separation
_LARGEST, _LEAST_VIOLATION = 7, 0.04  # literals, and of a square; larger cliques did not pay
_NOISE = 0.1  # in a vector's length; the descent cannot find a dimension that all vectors lack
_MOST_INHERITED = 1  # price, in typical rows; a split may have removed all the heavy weights
_LEAST_SIZE = 1e-4  # of a row, in typical rows
_MARGIN = 1e-6  # on the least eigenvalue, so that Cholesky's method succeeds
# Work: for a weight or a literal in one dimension in one evaluation, and for the rest of a step.
_SECONDS_PER_ENTRY, _SECONDS_PER_CUBE, _SECONDS_PER_STEP = 1e-10, 5e-10, 3e-4
_ENTRIES_PER_NODE = 30  # what L-BFGS itself costs


@dataclass(frozen=True)
class Point:
    """A unit vector for each node, and a price for each clique, in units of energy."""

    vectors: Singles
    cliques: Cliques = field(default_factory=lambda: NO_CLIQUES)
    prices: Singles = field(default_factory=lambda: NO_PRICES)

    @property
    def nbytes(self) -> int:
        return self.vectors.nbytes + self.cliques.nbytes + self.prices.nbytes

    def renamed(self, node: Indices, sign: Signs, vectors: Singles) -> Point:
        """Each node v becomes ``node[v]``, times ``sign[v]``."""
        image = indices(2 * node + (sign < 0))
        return Point(vectors, *_kernels.rename_cliques(self.cliques, self.prices, image))


def rank_for(n: int) -> int:
    return LOW_RANK if n <= _MOST_FOR_LOW_RANK else _HIGH_RANK


def random_vectors(n: int, rank: int, run: Run) -> Singles:
    """Of about unit length."""
    return run.rng.standard_normal((n, rank), np.float32) / np.float32(math.sqrt(rank))


def rounded(vectors: Singles, run: Run) -> Signs:
    """By a random hyperplane."""
    side = (vectors * run.rng.standard_normal(vectors.shape[1], np.float32)).sum(axis=1)
    return np.where(side > 0, 1, -1).astype(np.int8)


def row_sizes(squares: Floats) -> tuple[float, Floats]:
    """From the rows' squared lengths: a typical length, and each row's in that unit."""
    unit = math.sqrt(squares.mean()) or 1.0
    return unit, np.maximum(np.sqrt(squares) / unit, _LEAST_SIZE)


def evaluation_work(n: int, rank: int, entries: int) -> float:
    return rank * (entries + _ENTRIES_PER_NODE * n) * _SECONDS_PER_ENTRY


def step_work(n: int, entries: int, literals: int) -> float:
    each = evaluation_work(n, rank_for(n), entries + 2 * literals)
    return _SECONDS_PER_STEP + _SECONDS_PER_CUBE * n**3 + _ROUNDS * (_STEPS + 1) * each


class Relaxation:
    """Of ``s' weights s``. The kernels see the weights in units of a typical row's length."""

    def __init__(self, weights: Floats, per_energy: float, start: Point, run: Run) -> None:
        n, self._weights = len(weights), weights
        self._unit, self.sizes = row_sizes(np.square(weights).sum(axis=1))
        self._price_unit = np.float32(self._unit / per_energy)
        self._scaled = weights / self._unit
        rows, columns = np.nonzero(weights)
        first = indices(np.searchsorted(rows, np.arange(n + 1)))
        self._sparse = first, indices(columns), self._scaled[rows, columns].astype(np.float32)
        self._penalty = _PENALTY * float(np.median(self.sizes)) / math.sqrt(n)
        self.vectors = start.vectors + _NOISE * random_vectors(n, start.vectors.shape[1], run)
        self._cliques = start.cliques
        self._prices = np.minimum(start.prices / self._price_unit, _MOST_INHERITED)
        self._diagonal = np.zeros(n)

    def point(self) -> Point:
        priced = self._prices > 0
        return Point(self.vectors, self._cliques[priced], self._prices[priced] * self._price_unit)

    def gram(self) -> Singles:
        return self.vectors @ self.vectors.T

    def separate(self, run: Run) -> None:
        n = len(self.vectors)
        effort = int(_NEW_CLIQUES * n), int(_TRIALS * n), _LARGEST, _LEAST_VIOLATION
        self._cliques, self._prices = _kernels.renew_cliques(
            self.gram(), self._cliques, self._prices, *effort, run.seed()
        )

    def descend(self, run: Run) -> float:
        """Returns what the bound would be if the vectors were optimal for the prices."""
        literals = int(self._cliques[:, 0].sum())
        run.tally.count(step_work(len(self.vectors), len(self._sparse[1]), literals))
        point = self._cliques, self._prices, self.vectors
        self.vectors, self._prices, diagonal = _kernels.descend(
            *self._sparse, *point, _ROUNDS, _STEPS, self._penalty, run.clock
        )
        self._diagonal = diagonal.astype(np.float64)
        return self._unit * float(self._diagonal.sum() + self._prices.sum(dtype=np.float64))

    def shortfall(self) -> float:
        """How much less than that can be proved."""
        priced = _kernels.clique_matrix(
            len(self.vectors), self._cliques, self._prices.astype(np.float64)
        )
        slack, scale = self._scaled - priced - np.diag(self._diagonal), self.sizes**-0.5
        least = np.linalg.eigvalsh(slack * scale * scale[:, None])[0]
        return float(self._unit * (_MARGIN - least) * self.sizes.sum())

    def squares(self, shortfall: float) -> Squares | None:
        """The proof, unless it takes a larger shortfall."""
        diagonal = self._unit * self._diagonal - shortfall / self.sizes.sum() * self.sizes
        prices = self._unit * self._prices.astype(np.float64)
        return Squares.proving(self._weights, self._cliques, prices, diagonal)
