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

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import clique_matrix
from crosscut.graph import Floats, Indices, Signs, Weights
from crosscut.headroom import DERIVED_BITS
from crosscut.solver.terms import SquareTerms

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

    def firm_pairs(self, most: int) -> Signs:
        """Each pair's state in all spins with ``s'Cs <= most``; 0 where it is not known.

        Let Z be an integer matrix with ``factor @ Z = t I + E``. For a = e_i + e_j or e_i - e_j,
        ``t |a's| <= |Z a| |factor' s| + |E a|_1``. If that is below 2 t, then a's is 0.
        """
        n = len(self.factor)
        unknown = np.zeros((n, n), np.int8)
        if not self.factor.diagonal().all():
            return unknown
        inverse = np.linalg.inv(self.factor)
        t = np.floor(2.0**_INVERSE_BITS / np.linalg.norm(inverse, axis=0).max())
        z = np.rint(t * inverse)
        if (products := exact_squares(z.T)) is None:
            return unknown
        errors = abs(self.factor @ z - t * np.eye(n)).sum(axis=0)
        room = 2 * t - (1 + _ROUNDING) * (errors[:, None] + errors)
        lengths = products.diagonal()[:, None] + products.diagonal()
        reach = (1 + _ROUNDING) * math.sqrt(max(most - self.least, 0))
        equal = reach * np.sqrt(lengths - 2 * products) < room
        opposite = reach * np.sqrt(lengths + 2 * products) < room
        firm: Signs = equal.view(np.int8) - opposite.view(np.int8)
        return firm

    def terms(self, nodes: Indices, n: int, price: int) -> SquareTerms:
        """On these of n nodes, at so many times the prices."""
        size, literals = self.cliques[:, :1], self.cliques[:, 1:]
        clique, place = np.nonzero(np.arange(literals.shape[1]) < size)
        used = literals[clique, place]
        rows = np.zeros((len(size) + len(nodes), n), np.int64)
        np.add.at(rows, (clique, nodes[used >> 1]), 1 - 2 * (used & 1))
        rows[len(size) :, nodes] = self.factor.T
        prices = np.concatenate([self.prices, np.ones(len(nodes))]).astype(np.int64)
        return SquareTerms(rows[prices > 0], price * prices[prices > 0])
