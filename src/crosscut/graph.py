"""The weighted graph, in arrays, that the drawing code and the solver work on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crosscut import _kernels

Indices: TypeAlias = NDArray[np.int32]
Weights: TypeAlias = NDArray[np.int64]
Signs: TypeAlias = NDArray[np.int8]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]

NO_HUB = -1
_HUB_DEGREE = 3  # times the mean; no lattice has such a node


def indices(items: ArrayLike) -> Indices:
    return np.ascontiguousarray(items, dtype=np.int32)


def pairs(items: ArrayLike) -> Indices:
    return indices(items).reshape(-1, 2)


def where(mask: Mask) -> Indices:
    return indices(np.flatnonzero(mask))


def components(n: int, ends: Indices) -> Indices:
    """For each node, one node of its component that stands for all of them."""
    return _kernels.spin_classes(n, ends, np.ones(len(ends), np.int8))[0]


def pair_keys(ends: Indices) -> Weights:
    """One number for each unordered pair."""
    u, v = ends[:, 0], ends[:, 1]
    keys: Weights = np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)
    return keys


def find_pairs(wanted: Indices, among: Indices) -> Indices:
    """The position of each unordered pair in ``among``, or -1."""
    if not len(among):
        return np.full(len(wanted), -1, np.int32)
    keys, sought = pair_keys(among), pair_keys(wanted)
    order = np.argsort(keys)
    at = order[np.minimum(np.searchsorted(keys, sought, sorter=order), len(keys) - 1)]
    return indices(np.where(keys[at] == sought, at, -1))


def merge_parallel(ends: Indices, weight: NDArray[Any]) -> tuple[Indices, NDArray[Any]]:
    """One edge for each pair of nodes, with the sum of their weights."""
    _, first, group = np.unique(pair_keys(ends), return_index=True, return_inverse=True)
    if len(first) == len(ends):
        return ends, weight
    total = np.zeros(len(first), weight.dtype)
    np.add.at(total, group, weight)
    return ends[first], total


@dataclass(frozen=True)
class Graph:
    """Nodes 0 .. n - 1, and integer weights.

    An edge's *state* is the product of its two spins, so -1 if it is cut. The energy is
    ``weight @ states``, which is the total weight minus twice the cut.
    """

    n: int
    ends: Indices
    weight: Weights

    @property
    def m(self) -> int:
        return len(self.ends)

    def magnitude(self) -> int:
        """No energy is further from 0."""
        return int(abs(self.weight).sum())

    def degrees(self) -> NDArray[np.intp]:
        return np.bincount(self.ends.ravel(), minlength=self.n)

    @cached_property
    def hub(self) -> int:
        """The node with far more edges than the others, such as the apex; or NO_HUB."""
        degree = self.degrees()
        most, used = int(degree.max(initial=0)), np.count_nonzero(degree)
        stands_out = most * used > _HUB_DEGREE * 2 * self.m or 2 * most > used
        return int(degree.argmax()) if stands_out else NO_HUB

    def hub_share(self) -> float:
        """The share of the nodes that have an edge to the hub."""
        return 0 if self.hub == NO_HUB else int(np.count_nonzero(self.ends == self.hub)) / self.n

    def at_nodes(self, values: NDArray[Any]) -> NDArray[Any]:
        """Each node's sum of its edges' values, in their type."""
        total = np.zeros(self.n, values.dtype)
        np.add.at(total, self.ends.ravel(), values.repeat(2))
        return total

    def states(self, spins: Signs) -> Signs:
        return spins.take(self.ends[:, 0]) * spins.take(self.ends[:, 1])

    def implied(self, edges: Indices, states: Signs) -> tuple[Signs, Signs]:
        """Spins that give these edges these states, and each edge's state by that; 0 if free."""
        root, spins, _ = _kernels.spin_classes(self.n, self.ends[edges], states)
        return spins, self.states(spins) * (root[self.ends[:, 0]] == root[self.ends[:, 1]])

    def energy(self, spins: Signs) -> int:
        return int(self.weight @ self.states(spins))

    def subgraph(self, edges: Indices | Mask) -> Graph:
        """The same nodes, with these edges only."""
        chosen = np.flatnonzero(edges) if edges.dtype == bool else edges
        return Graph(self.n, self.ends.take(chosen, axis=0), self.weight.take(chosen))

    def among(self, nodes: int) -> Mask:
        """Whether each edge has both ends among the first so many nodes."""
        return np.maximum(self.ends[:, 0], self.ends[:, 1]) < nodes

    def localised(self) -> tuple[Graph, Indices]:
        """Renumbered so that neighbours are close in memory. Also each node's new number."""
        ends, number, origin = _kernels.localised(self.n, self.ends)
        return Graph(self.n, ends, self.weight.take(origin)), number

    def embed(self) -> Indices | None:
        """A planar rotation of a simple graph, or None if there is none."""
        return None if self.m > 3 * self.n else _kernels.embed(self.n, self.ends)
