"""The exact proof of a semidefinite bound: the energy as a sum of integer squares.

With C the symmetric matrix of weights, twice the energy is s'Cs. Take off the priced squares of the
cliques, and the squares of an integer factor's columns. What is left costs no less than its trace
minus the other entries' magnitudes. That holds for any prices and any factor, however poor.

Floats carry these integers, so that BLAS can multiply them. They are exact below 2^53, and by
Cauchy and Schwarz no partial sum in a sum of squares exceeds that sum's largest diagonal entry.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import clique_matrix
from crosscut.graph import Floats, Indices, Signs, Weights
from crosscut.headroom import DERIVED_BITS
from crosscut.solver.reasons import Reason, Step

Cliques = NDArray[np.int16]

MOST_DIAGONAL = 2.0**51  # of a sum of squares, so that a sum of four such matrices is exact
_ROW_BITS = 48  # of a row's magnitudes, which leaves the diagonals some room
_INVERSE_BITS = 24  # of the length of a column of the factor's inverse
_ROUNDING = 1e-9  # far more than the relative error of a few operations on exact floats


@dataclass(frozen=True)
class Grain:
    """Weights times 2 ** exponent, rounded down."""

    exponent: int

    @classmethod
    def fitting(cls, heaviest_row: int, magnitude: int) -> Grain:
        return cls(
            min(_ROW_BITS - heaviest_row.bit_length(), DERIVED_BITS - magnitude.bit_length())
        )

    def of(self, weight: Weights) -> Floats:
        shift = self.exponent
        return (weight << shift if shift >= 0 else weight >> -shift).astype(np.float64)

    def energy(self, form: int, entries: int) -> int:
        """A bound on the energy, from one on s'Cs for a matrix with so many nonzero entries."""
        if self.exponent >= 0:
            return -(-form >> self.exponent + 1)
        return (form - entries) << -self.exponent - 1

    def form(self, energy: int, entries: int) -> int:
        """No state up to this energy has a higher s'Cs."""
        if self.exponent >= 0:
            return energy << self.exponent + 1
        return (energy >> -self.exponent - 1) + 1 + entries


def magnitude(matrix: Floats) -> int:
    """Of integers below 2^53, in rows of at most 1024."""
    return sum(abs(matrix).astype(np.int64).sum(axis=1).tolist())


def least_form(matrix: Floats) -> int:
    """No spins make s'Ms lower."""
    diagonal = matrix.diagonal().astype(np.int64).tolist()
    return sum(diagonal) + sum(map(abs, diagonal)) - magnitude(matrix)


def exact_squares(factor: Floats) -> Floats | None:
    """``factor @ factor.T`` for integers; None if it is too large to be exact, or not a number."""
    squares = factor @ factor.T
    return squares if squares.diagonal().max() <= MOST_DIAGONAL else None


def integer_factor(matrix: Floats) -> Floats | None:
    """Cholesky's, rounded. None unless the matrix is positive definite."""
    try:
        factor: Floats = np.rint(np.linalg.cholesky(matrix))
    except np.linalg.LinAlgError:
        return None
    return factor


@dataclass(frozen=True)
class Squares:
    """For all spins, ``s'Cs >= least + |factor' s|^2``."""

    cliques: Cliques
    prices: Floats
    factor: Floats
    least: int

    @classmethod
    def proving(
        cls, weights: Floats, cliques: Cliques, prices: Floats, diagonal: Floats
    ) -> Squares | None:
        """None unless the weights, less the cliques and the diagonal, are positive definite."""
        prices = np.rint(prices)
        priced = clique_matrix(len(weights), cliques, prices)
        if not (priced.diagonal().max() <= MOST_DIAGONAL and (prices >= 0).all()):
            return None
        left = weights - priced
        factor = integer_factor(left - np.diag(diagonal))
        if factor is None or (squares := exact_squares(factor)) is None:
            return None
        paid = sum(prices.astype(np.int64).tolist())
        return cls(cliques, prices, factor, paid + least_form(left - squares))

    @cached_property
    def inverse(self) -> tuple[float, Floats] | None:
        """A number t, and integers Z such that ``factor @ Z`` is about t I."""
        if not self.factor.diagonal().all():
            return None
        inverse = np.linalg.inv(self.factor)
        t = np.floor(2.0**_INVERSE_BITS / np.linalg.norm(inverse, axis=0).max())
        return t, np.rint(t * inverse)

    def firm_pairs(self, most: int) -> Signs:
        """Each pair's state in all spins with ``s'Cs <= most``; 0 where it is not known.

        Let ``factor @ Z = t I + E``. For a = e_i + e_j or e_i - e_j,
        ``t |a's| <= |Z a| |factor' s| + |E a|_1``. If that is below 2 t, then a's is 0.
        """
        n = len(self.factor)
        if not self.inverse or (products := exact_squares(self.inverse[1].T)) is None:
            return np.zeros((n, n), np.int8)
        t, z = self.inverse
        errors = abs(self.factor @ z - t * np.eye(n)).sum(axis=0)
        room = 2 * t - (1 + _ROUNDING) * (errors[:, None] + errors)
        lengths = products.diagonal()[:, None] + products.diagonal()
        reach = (1 + _ROUNDING) * math.sqrt(max(most - self.least, 0))
        equal = reach * np.sqrt(lengths - 2 * products) < room
        opposite = reach * np.sqrt(lengths + 2 * products) < room
        firm: Signs = equal.view(np.int8) - opposite.view(np.int8)
        return firm

    def reason(self, nodes: Indices, grain: Grain) -> Reason:
        """On these nodes of a graph. It keeps little, as a search keeps one for each node."""
        priced, factor = self.prices > 0, self.factor.T.astype(np.int32)
        cliques, prices = self.cliques[priced], self.prices[priced].astype(np.int64)

        def step() -> Step:
            sizes, literals = cliques[:, 0], cliques[:, 1:]
            gram = {"nodes": nodes, "unit": 1 << max(-grain.exponent - 1, 0), "factor": factor}
            gram["items"] = literals[np.arange(literals.shape[1]) < sizes[:, None]]
            gram |= {"lengths": sizes, "prices": prices}
            return Step("add_terms", {"scale": 1 << max(grain.exponent + 1, 0), "grams": [gram]})

        return step
