"""Linear constraints that stand beside a graph."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut import _kernels
from crosscut.graph import Indices, Mask, Signs, Weights, indices, pairs

Row = tuple[Sequence[int] | Indices, Sequence[int] | Weights, int, int]  # nodes, weights, limits


@dataclass(frozen=True)
class Rows:
    """Row i wants ``lower <= r <= upper`` for the sum r of its weights whose bits are 1.

    A node's *bit* is 1 if it has the hub's spin. A row with a penalty of 0 is a *wall*, which must
    hold. Any other costs ``2 * penalty * (r - lower) * (r - upper)``; its limits differ by 0 or 1.
    """

    hub: int
    start: Indices  # of each row in ``nodes`` and ``weights``, and the end of the last
    nodes: Indices  # distinct in each row, and never the hub
    weights: Weights  # their magnitudes sum to 2^60 at most in each row
    lower: Weights
    upper: Weights
    penalty: Weights
    vast: tuple[Row, ...] = ()  # walls beyond 64 bits; the arrays hold them rounded outward

    @classmethod
    def of(cls, hub: int, rows: Iterable[Row]) -> Rows:
        """Walls."""
        nodes, weights, lower, upper = zip(*rows, strict=True) if (rows := [*rows]) else [()] * 4
        start = indices(np.cumsum([0, *map(len, nodes)]))
        flat = (np.array([x for own in part for x in own], np.int64) for part in (nodes, weights))
        limits = np.array([lower, upper, [0] * len(rows)], np.int64)
        return cls(hub, start, indices(next(flat)), next(flat), *limits)

    def __len__(self) -> int:
        return len(self.lower)

    def __getitem__(self, row: int) -> tuple[Indices, Weights, int, int]:
        own = slice(*self.start[row : row + 2])
        return self.nodes[own], self.weights[own], int(self.lower[row]), int(self.upper[row])

    def __add__(self, other: Rows) -> Rows:
        names = "nodes", "weights", "lower", "upper", "penalty"
        joined: dict[str, Any] = {
            name: np.concatenate([vars(self)[name], vars(other)[name]]) for name in names
        }
        return replace(
            self, start=np.append(self.start, other.start[1:] + self.start[-1]), **joined
        )

    def take(self, rows: Mask, entries: Mask | bool = True) -> Rows:
        """These rows, with these entries only."""
        kept = rows[self.owner] & entries
        start = indices(np.append(0, np.cumsum(self.totals(kept.astype(np.int32))[rows])))
        limits = self.lower[rows], self.upper[rows], self.penalty[rows]
        return Rows(self.hub, start, self.nodes[kept], self.weights[kept], *limits)

    @property
    def lengths(self) -> Indices:
        return np.diff(self.start)

    @cached_property
    def owner(self) -> Indices:
        """The row of each entry."""
        return np.arange(len(self), dtype=np.int32).repeat(self.lengths)

    @property
    def are_walls(self) -> bool:
        return not self.penalty.any()

    def totals(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each row's sum of its entries' values, in their type."""
        total = np.zeros(len(self), values.dtype)
        np.add.at(total, self.owner, values)
        return total

    @cached_property
    def reach(self) -> tuple[Weights, Weights]:
        """The least and the most that each sum can be."""
        return self.totals(np.minimum(self.weights, 0)), self.totals(np.maximum(self.weights, 0))

    def sums(self, spins: Signs) -> Weights:
        return self.totals(self.weights * (spins.take(self.nodes) == spins[self.hub]))

    def broken(self, spins: Signs) -> Mask:
        sums = self.sums(spins)
        return (sums < self.lower) | (sums > self.upper)

    def cost(self, spins: Signs) -> int | None:
        """None if the state breaks a wall."""
        if not self.are_walls:
            sums = self.sums(spins)
            return 2 * int(self.penalty @ ((sums - self.lower) * (sums - self.upper)))
        for nodes, weights, lower, upper in self.vast:
            bits = (spins[nodes] == spins[self.hub]).tolist()
            if not lower <= sum(w for w, bit in zip(weights, bits, strict=True) if bit) <= upper:
                return None
        return None if self.broken(spins).any() else 0

    @property
    def centres(self) -> Weights:
        """With these as the hub's weights, ``weights @ spins`` is ``2 * r - lower - upper``."""
        centres: Weights = self.totals(self.weights) - self.lower - self.upper
        return centres

    def couplings(self) -> tuple[Indices, Weights]:
        """The penalties' edges between the rows' own nodes. Some may be parallel."""
        later = self.start[1:][self.owner] - 1 - np.arange(len(self.nodes))
        first = np.arange(len(self.nodes)).repeat(later)
        second = first + 1 + np.arange(len(first)) - (np.cumsum(later) - later).repeat(later)
        weight = (self.penalty[self.owner] * self.weights)[first] * self.weights[second]
        return pairs(np.column_stack([self.nodes[first], self.nodes[second]])), weight

    def squares(self) -> tuple[Indices, Weights, int]:
        """The penalties as edges, of which some may be parallel, and a constant."""
        ends, weight = self.couplings()
        spokes = pairs(np.column_stack([self.nodes, np.full(len(self.nodes), self.hub)]))
        fields = (self.penalty * self.centres)[self.owner] * self.weights
        diagonal = self.totals(self.weights**2) + self.centres**2 - (self.upper - self.lower)
        constant = int(self.penalty @ (diagonal // 2))
        return np.concatenate([ends, spokes]), np.concatenate([weight, fields]), constant

    def load(self) -> float:
        """About the sum of the magnitudes of all that `squares` gives, and never much less."""
        sizes = self.totals(abs(self.weights)) + abs(self.centres.astype(float))
        return float(self.penalty @ sizes**2 / 2)

    def renumbered(self, number: Indices) -> Rows:
        """Not for vast ones."""
        return replace(self, hub=int(number[self.hub]), nodes=number[self.nodes])

    def kernel(self, bits: int) -> _kernels.Rows:
        arrays = self.start, self.nodes, self.weights, self.lower, self.upper, self.penalty
        return _kernels.Rows(bits, *arrays)
