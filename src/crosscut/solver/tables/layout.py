"""A graph as the tables see it: the hub first, the nodes in a sweep's order, and coarse weights."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from crosscut import _kernels
from crosscut.graph import (
    NO_HUB,
    Floats,
    Graph,
    Indices,
    Signs,
    Weights,
    components,
    indices,
    pairs,
)
from crosscut.solver.elimination.orders import WIDEST
from crosscut.solver.reductions.penalties import Penalties
from crosscut.solver.run import Run
from crosscut.solver.tables.groups import between_groups, like_groups, plain_edges

_MIDDLE = 0.6  # the share of an order in which two fronts are surely apart
_FRONT_ROUNDS = 200  # moves of each group, which bring Chimera's front to its least width
# A band's nodes, in fronts. It is one row of Chimera cells, or three rows of a lattice.
_BAND_OF_GROUPS, _BAND_OF_NODES = 1.8, 2.8


@dataclass(frozen=True)
class Layout:
    graph: Graph  # with the original's edges and weights; node 0 is the hub, or stands alone
    number: Indices  # of each original node
    conflicts: Signs
    group: Indices | None
    bands: tuple[int, ...] = (1,)  # the first node of each; a band is a few rows across the graph
    across: Floats | None = None  # each node's place between the ends of its band, from 0 to 1

    @classmethod
    def of(cls, graph: Graph) -> Layout:
        """In no particular order yet."""
        hub, number = graph.hub, indices(np.arange(1, graph.n + 1))
        if hub != NO_HUB:
            number[hub:] -= 1
            number[hub] = 0
        own = Graph(int(number.max()) + 1, number[graph.ends], graph.weight)
        return cls(own, number, Penalties.of(own, 0).conflicts(), like_groups(own))

    @property
    def has_structure(self) -> bool:
        """Whether it has groups, or mostly conflicts. Cycles see neither."""
        plain = len(plain_edges(self.graph))
        return self.group is not None or bool(2 * np.count_nonzero(self.conflicts[:, 0]) > plain)

    @property
    def front(self) -> int:
        return _front(self.graph.n, self.graph.ends)

    def ordered(self, run: Run, tries: int = 1) -> Layout:
        """For a narrow front. On a torus only one order in four has one."""
        graph, group = self.graph, self.group
        plain = plain_edges(graph)
        if group is None:
            orders = (_one_front(graph.n, plain, run) for _ in range(tries))
            _, order, plain = min(orders, key=lambda found: found[0])
        else:
            count, links = int(group.max()) + 1, between_groups(plain, group)
            order = _kernels.spectral_order(count, links, -1, run.seed(), run.clock)
            order = _kernels.anneal_fronts(
                count, links, order, _FRONT_ROUNDS, WIDEST, run.seed(), run.clock
            )
            order = indices(1 + np.argsort(-np.argsort(order)[group[1:]], kind="stable"))
        swept = self._renumbered(order)
        plain = indices(np.argsort(np.append(0, order)))[plain]
        size = max(_front(graph.n, plain), 1) * (
            _BAND_OF_NODES if group is None else _BAND_OF_GROUPS
        )
        edges = np.linspace(1, graph.n, math.ceil(graph.n / size) + 1).astype(int)
        if swept.group is not None:  # no band begins within a group
            begins = np.append(1, np.flatnonzero(np.diff(swept.group)) + 1)
            edges[:-1] = begins[np.searchsorted(begins, edges[:-1], "right") - 1]
        bands, across, start = np.unique(edges).tolist(), np.zeros(graph.n), 1
        for begin, end in itertools.pairwise(bands):
            nodes = _across(graph.n, plain, begin, end, start)
            across[nodes], start = np.linspace(0, 1, len(nodes)), int(nodes[0])
        if group is None:
            # Row by row, a sweep would hold every pattern of its first row before it merged any.
            order = indices(np.lexsort((across, np.searchsorted(bands, range(graph.n), "right"))))
            swept, across = swept._renumbered(order[1:]), across[order]
        return replace(swept, bands=tuple(bands[:-1]), across=across)

    def names(self) -> Indices:
        """Each node's number in the original. A hub that stands alone gets a new one."""
        name = np.full(self.graph.n, len(self.number), np.int32)
        name[self.number] = np.arange(len(self.number))
        return name

    def inward(self, spins: Signs) -> Signs:
        own = np.ones(self.graph.n, np.int8)
        own[self.number] = spins
        return own

    def outward(self, spins: Signs) -> Signs:
        return spins[self.number]

    def _renumbered(self, order: Indices) -> Layout:
        """``order`` has all nodes but the hub."""
        order = np.append(0, order)
        place = indices(np.argsort(order))
        graph = replace(self.graph, ends=place[self.graph.ends])
        group = None if self.group is None else self.group[order]
        return Layout(graph, place[self.number], self.conflicts, group)


def _front(n: int, ends: Indices) -> int:
    """The most nodes that wait for a later neighbour at once."""
    last = np.arange(n)
    np.maximum.at(last, *np.sort(ends).T)
    return int(np.cumsum(1 - np.bincount(last, minlength=n)).max())


def _one_front(n: int, ends: Indices, run: Run) -> tuple[int, Indices, Indices]:
    """An order's front, the order, and the edges that it is for."""
    order = _kernels.spectral_order(n, ends, 0, run.seed(), run.clock)
    if len(opened := _cut_open(n, ends, order)) < len(ends):
        ends, order = opened, _kernels.spectral_order(n, opened, 0, run.seed(), run.clock)
    return _front(n, indices(np.argsort(np.append(0, order)))[ends]), order, ends


def _cut_open(n: int, ends: Indices, order: Indices) -> Indices:
    """The edges, but for a ring of them if the order goes round a torus both ways.

    Two fronts would multiply the states of every doll. With one, only the whole has two.
    """
    place = np.argsort(np.append(0, order)) / n
    is_middle = abs(place - 0.5) < _MIDDLE / 2
    part = components(n, ends[is_middle[ends].all(axis=1)])
    size = np.bincount(part, is_middle, n)
    if size[second := np.argsort(size)[-2]] < _MIDDLE * n / 3:
        return ends
    is_early = ~is_middle & (place < 0.5)
    return pairs(ends[~((part[ends] == second).any(axis=1) & is_early[ends].any(axis=1))])


def _across(n: int, ends: Indices, begin: int, end: int, start: int) -> Indices:
    """A band's nodes from one of its ends to the other, beginning with that nearer to ``start``."""
    reach = end - begin  # the neighbouring bands bridge the holes of this one
    first, last = max(min(begin - reach, start), 1), min(end + reach, n)
    ends = ends[(ends.min(axis=1) >= first) & (ends.max(axis=1) < last)] - first
    far_first = _kernels.breadth_first_order(last - first, ends)[::-1]
    again = _kernels.breadth_first_order(last - first, indices(np.argsort(far_first)[ends]))
    order = far_first[again] + first
    if 2 * np.argmax(order == start) > len(order):
        order = order[::-1]
    return order[(begin <= order) & (order < end)]


@dataclass(frozen=True)
class Coarse:
    """The tables' weights. An energy is ``unit`` times theirs, give or take ``error``."""

    weight: Weights
    unit: Fraction
    error: int
    typical: float  # of ``weight``, away from the hub

    @classmethod
    def of(cls, graph: Graph) -> Coarse:
        shift = graph.magnitude().bit_length() + 1 - _kernels.MOST_TABLE_WEIGHT.bit_length()
        if shift <= 0:
            weight, error = graph.weight << -shift, 0
        else:  # toward zero, so that the sum stays within the limit
            weight = np.sign(graph.weight) * (abs(graph.weight) >> shift)
            error = int(abs(graph.weight - (weight << shift)).sum())
        plain = abs(weight[graph.ends.min(axis=1) > 0])
        typical = float(np.median(plain)) if len(plain) else 0
        return cls(weight, Fraction(2) ** shift, error, max(typical, 1))

    def bound(self, value: int) -> int:
        """On the energy, given one on the tables' sum."""
        return math.ceil(value * self.unit) - self.error

    def most(self, energy: int) -> int:
        """The highest sum that the tables can have in a state up to this energy."""
        return math.floor((energy + self.error) / self.unit)
