"""A bound as a sum of small terms, none of which is ever negative.

Take the terms off the energy. What is left is a weight on each edge, which costs no less than minus
its magnitude. So anyone can add the bound up, with no planarity and no matching.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import Cycles
from crosscut.graph import Graph, Indices, Signs, Weights
from crosscut.solver.reasons import Reason, Step, columns


class Terms(Protocol):
    def lower(self, graph: Graph) -> tuple[Weights, int]:
        """Weights and a constant with ``weights @ states >= constant`` for all spins."""

    def step(self, graph: Graph) -> Step:
        """The checker's ``add_terms``, with these terms alone and no scale."""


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

    def step(self, graph: Graph) -> Step:
        """Cycles share most of their edges, so each signed edge is listed once."""
        code = 2 * self.edges + (self.signs < 0)
        is_used = np.bincount(code, minlength=1) > 0
        used = np.flatnonzero(is_used)
        cycles = {
            "edges": columns(graph.ends[used // 2], 1 - used % 2 * 2),
            "items": (np.cumsum(is_used) - 1)[code],
            "lengths": np.diff(self.start),
            "prices": self.prices,
        }
        return Step("add_terms", {"cycles": [cycles]})


@dataclass(frozen=True)
class Prices:
    """The multipliers of a bound on cycles."""

    cycles: Cycles
    mean: NDArray[np.float32]  # of each edge's states

    @property
    def nbytes(self) -> int:
        return self.cycles.nbytes + self.mean.nbytes


@dataclass(frozen=True)
class SumOfTerms:
    graph: Graph  # with its weights times ``scale``
    scale: int
    terms: tuple[Terms, ...]

    def value(self) -> int:
        """The bound times the scale."""
        left, constant = self.rest()
        return constant - int(abs(left).sum())

    def rest(self) -> tuple[Weights, int]:
        """The weights that the terms leave, and the sum of the terms' constants."""
        left, constant = self.graph.weight, 0
        for terms in self.terms:
            weight, least = terms.lower(self.graph)
            left, constant = left - weight, constant + least
        return left, constant

    def reason(self) -> Step:
        fields, then = defaultdict[str, list[Any]](list), list[Reason]()
        for step in (terms.step(self.graph) for terms in self.terms):
            then += step.then
            for kind, records in step.fields.items():
                fields[kind] += records
        return Step("add_terms", {"scale": self.scale, **fields}, then)
