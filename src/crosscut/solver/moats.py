"""The dual solution of a T-join, as a packing of frustrated cycles."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, Weights, indices
from crosscut.solver.reasons import Step, columns
from crosscut.solver.terms import CycleTerms


@dataclass(frozen=True)
class MoatTerms:
    """One cycle term for each blossom, on the edges that leave it, with its width for a price.

    The blossoms form a forest with the faces for leaves, and an edge leaves those that lie between
    its two faces. Blossoms nest deeply, so a list of their edges can be far larger than the graph.
    """

    faces: Indices  # two for each of the graph's first edges
    parent: Indices  # of each blossom, or -1
    width: Weights
    wanted: Signs  # of each of those edges

    def lower(self, graph: Graph) -> tuple[Weights, int]:
        above, weight = self._sums_above(self.width), np.zeros(graph.m, np.int64)
        load = above[self.faces].sum(axis=1) - 2 * above[self._meeting]
        weight[: len(load)] = -self.wanted * load
        return weight, 2 * int(self.width.sum()) - sum(load.tolist())

    def step(self, graph: Graph) -> Step:
        """A *region* is the faces that have one blossom for the smallest priced one around them."""
        is_priced = self.width > 0
        nearest, priced = self._nearest(is_priced), np.flatnonzero(is_priced)
        priced = priced[np.argsort(-self._sums_above(is_priced * 1)[priced], kind="stable")]
        region = np.full(len(nearest), len(priced))
        region[priced] = np.arange(len(priced))
        between = np.sort(region[nearest[self.faces]])
        edges = np.flatnonzero(between[:, 0] != between[:, 1])
        moats = {
            "edges": columns(graph.ends[edges], self.wanted[edges]),
            "between": between[edges].T,
            "parents": region[nearest[self.parent[priced]]],
            "prices": self.width[priced],
        }
        return Step("add_terms", {"moats": [moats]})

    def apart(self, edges: Mask, most: float) -> tuple[CycleTerms, MoatTerms]:
        """The terms that have only these edges, listed; and the others.

        Raises MemoryError if the list would have more than ``most`` entries.
        """
        edges = edges[: len(self.faces)]
        is_inside = (self._leaving(~edges) == 0) & (self.width > 0)
        if self._leaving(edges)[is_inside].sum() > most:
            raise MemoryError("the cycles of the moats exceed memory_limit")
        return self._listed(is_inside), replace(self, width=self.width * ~is_inside)

    @cached_property
    def _jumps(self) -> list[Indices]:
        """Each blossom's ancestors at distances 1, 2, 4 and so on. One more entry stands for -1."""
        jumps = [indices(np.append(self.parent, -1))]
        while (jumps[-1] >= 0).any():
            jumps.append(jumps[-1][jumps[-1]])
        return jumps

    def _sums_above(self, values: Weights) -> Weights:
        """Over each blossom and all that hold it."""
        total = np.append(values, 0)
        for jump in self._jumps:
            total = total + total[jump]
        return total

    @cached_property
    def _meeting(self) -> Indices:
        """The smallest blossom that holds both faces of each edge, or -1."""
        depth, (a, b) = self._sums_above(np.ones(len(self.parent), np.int64)), self.faces.T
        a, b = np.where(depth[a] >= depth[b], (a, b), (b, a))
        deeper = depth[a] - depth[b]
        for bit, jump in enumerate(self._jumps):
            a = np.where(deeper >> bit & 1, jump[a], a)
        for jump in reversed(self._jumps):
            a, b = np.where(jump[a] != jump[b], (jump[a], jump[b]), (a, b))
        return indices(np.where(a == b, a, self._jumps[0][a]))

    def _leaving(self, edges: Mask) -> Weights:
        """How many of these edges leave each blossom."""
        count = np.zeros(len(self.parent) + 1, np.int64)
        np.add.at(count, self.faces[edges].ravel(), 1)
        np.add.at(count, self._meeting[edges], -2)
        for jump in self._jumps:
            np.add.at(count, jump, count.copy())
        return count[:-1]

    def _nearest(self, chosen: Mask) -> Indices:
        """The smallest chosen blossom that holds each, or -1."""
        nearest = indices(np.append(np.where(chosen, np.arange(len(chosen)), self.parent), -1))
        for _ in self._jumps:
            nearest = nearest[nearest]
        return nearest

    def _listed(self, chosen: Mask) -> CycleTerms:
        nearest = self._nearest(chosen)
        edge = np.arange(len(self.faces)).repeat(2)
        at, end = nearest[self.faces.ravel()], nearest[self._meeting][edge]
        blossoms, edges = [edge[:0]], [edge[:0]]
        while (goes_on := at != end).any():
            edge, at, end = edge[goes_on], at[goes_on], end[goes_on]
            blossoms.append(at)
            edges.append(edge)
            at = nearest[self.parent[at]]
        blossom = np.concatenate(blossoms)
        order = np.argsort(blossom, kind="stable")
        priced, first = np.unique(blossom[order], return_index=True)
        leaving, start = indices(np.concatenate(edges)[order]), indices([*first, len(order)])
        return CycleTerms(start, leaving, self.wanted[leaving], self.width[priced])
