"""A bound as a sum of small terms, none of which is ever negative.

Take the terms off the energy. What is left is a weight on each edge, which costs no less than minus
its magnitude. So anyone can add the bound up, with no planarity and no matching.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import Cycles
from crosscut.graph import Graph, Indices, Signs, Weights
from crosscut.solver.contraction import Contraction, contract


class Terms(Protocol):
    def lower(self, graph: Graph) -> tuple[Weights, int]:
        """Weights and a constant with ``weights @ states >= constant`` for all spins."""


@dataclass(frozen=True)
class CycleTerms:
    """Term i is ``prices[i] * (len(C) - 2 - signs @ states[C])`` on ``C = edges[start[i]:]``.

    C ends at the next start. It is a closed walk, or several, and its signs' product is -1.
    """

    start: Indices
    edges: Indices
    signs: Signs
    prices: Weights

    def lower(self, graph: Graph) -> tuple[Weights, int]:
        lengths, weight = np.diff(self.start), np.zeros(graph.m, np.int64)
        np.subtract.at(weight, self.edges, self.signs * self.prices.repeat(lengths))
        return weight, -int(self.prices.astype(object) @ (lengths - 2).astype(object))


@dataclass(frozen=True)
class Prices:
    """The multipliers of a bound on cycles."""

    cycles: Cycles
    mean: NDArray[np.float32]  # of each edge's states

    @property
    def nbytes(self) -> int:
        return self.cycles.nbytes + self.mean.nbytes


@dataclass(frozen=True)
class SquareTerms:
    """Term i is ``prices[i] * ((rows[i] @ spins) ** 2 - rows[i].sum() % 2)``.

    A sum of spins with an odd total of coefficients is odd. The graph must be complete.
    """

    rows: Weights
    prices: Weights

    def lower(self, graph: Graph) -> tuple[Weights, int]:
        products = (self.rows.T * self.prices) @ self.rows
        least = sum(self.prices[self.rows.sum(axis=1) % 2 == 1].tolist())
        return 2 * products[*graph.ends.T], least - sum(products.diagonal().tolist())


@dataclass(frozen=True)
class SumOfTerms:
    graph: Graph  # with its weights times ``scale``
    scale: int
    terms: tuple[Terms, ...]

    def bound(self, edges: Indices, states: Signs) -> int:
        """On the spins that give these edges these states."""
        return -(-self.left(edges, states)[1] // self.scale)

    def rest(self) -> tuple[Weights, int]:
        """The weights that the terms leave, and the sum of the terms' constants."""
        left, constant = self.graph.weight, 0
        for terms in self.terms:
            weight, least = terms.lower(self.graph)
            left, constant = left - weight, constant + least
        return left, constant

    def left(self, edges: Indices, states: Signs) -> tuple[Contraction, int]:
        """The weights that the terms leave, with these edges contracted, and the scaled bound."""
        graph, (left, constant) = self.graph, self.rest()
        tied = contract(Graph(graph.n, graph.ends, left), graph.ends[edges], states)
        return tied, constant + tied.constant - tied.graph.magnitude()
