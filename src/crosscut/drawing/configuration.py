"""Which edges cross, and in what order along each."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from crosscut import _kernels
from crosscut.graph import Indices, Mask, find_pairs, indices, pairs, where


@dataclass(frozen=True)
class Configuration:
    """A crossing configuration of a graph whose nodes may be split into trees.

    Tree node t belongs to node ``owner[t]``, and the first n are the nodes themselves. A *curve*
    joins two tree nodes: it is a split edge if they have one owner, else an edge of the graph.
    Curve c meets ``crossings[start[c] : start[c + 1]]`` in order. Each entry is a *pass*, and each
    crossing has two.
    """

    n: int
    owner: Indices
    ends: Indices
    start: Indices
    crossings: Indices

    @classmethod
    def unsplit(cls, n: int, ends: Indices, start: Indices, crossings: Indices) -> Configuration:
        return cls(n, np.arange(n, dtype=np.int32), ends, start, crossings)

    @classmethod
    def uncrossed(cls, n: int, ends: Indices) -> Configuration:
        return cls.unsplit(n, ends, np.zeros(len(ends) + 1, np.int32), indices([]))

    @property
    def count(self) -> int:
        return len(self.crossings) // 2

    @property
    def edges(self) -> Indices:
        """The owners of each curve's ends."""
        return self.owner[self.ends]

    @property
    def is_split_edge(self) -> Mask:
        edges = self.edges
        split: Mask = edges[:, 0] == edges[:, 1]
        return split

    def curve_of_pass(self) -> Indices:
        return np.repeat(np.arange(len(self.ends), dtype=np.int32), np.diff(self.start))

    def passes(self) -> Indices:
        """The two passes of each crossing."""
        return pairs(np.argsort(self.crossings, kind="stable"))

    def segment_before(self) -> Indices:
        """For each pass, the segment that arrives there. The next segment leaves."""
        return indices(np.arange(len(self.crossings)) + self.curve_of_pass())

    def segments(self) -> tuple[int, Indices, Indices]:
        """The planarization: its node count, its segments, and the curve of each.

        The crossings are numbered after the tree nodes.
        """
        curve = np.repeat(np.arange(len(self.ends), dtype=np.int32), np.diff(self.start) + 1)
        segments, before = self.ends[curve], self.segment_before()
        segments[before, 1] = segments[before + 1, 0] = len(self.owner) + self.crossings
        return len(self.owner) + self.count, segments, curve

    def embed(self) -> Indices | None:
        """A planar rotation of the planarization, or None if the configuration is infeasible."""
        return _kernels.embed(*self.segments()[:2])

    def without_touches(self) -> tuple[Configuration, Indices]:
        """Drop the pairs that only touch in an embedding. Returns that embedding too."""
        while True:
            rotation = self.embed()
            assert rotation is not None
            arrival = 2 * self.segment_before() + 1
            touching = rotation[rotation[arrival]] != arrival + 1
            if not touching.any():
                return self, rotation
            self = self._without_passes(touching)

    def keeping(self, curves: Mask) -> Configuration:
        """Erase the other curves."""
        lost = np.zeros(self.count, bool)
        lost[self.crossings[~curves[self.curve_of_pass()]]] = True
        rest = self._without_passes(lost[self.crossings])
        return replace(rest, ends=self.ends[curves], start=rest.start[np.append(curves, True)])

    def renumbered(self, node: Indices, n: int) -> Configuration:
        """Call node v ``node[v]``, or erase it if that is -1. Nodes called alike form one tree."""
        owner = node[self.owner]
        rest = self.keeping(owner[self.ends].min(axis=1) >= 0)
        alive = where(owner >= 0)
        is_extra = np.ones(len(alive), bool)
        is_extra[np.unique(owner[alive], return_index=True)[1]] = False
        extra, number = alive[is_extra], owner.copy()
        number[extra] = n + np.arange(len(extra))
        owners = indices(np.concatenate([np.arange(n), owner[extra]]))
        return replace(rest, n=n, owner=owners, ends=number[rest.ends])

    def restricted_to(self, edges: Indices) -> Configuration:
        """Erase all other edges of the graph, and the branches that led to them."""
        wanted = self.is_split_edge | (find_pairs(self.edges, edges) >= 0)
        return self if wanted.all() else self.keeping(wanted)._pruned()

    def _pruned(self) -> Configuration:
        degree = np.bincount(self.ends.ravel(), minlength=len(self.owner))
        branches: dict[int, set[int]] = {}
        for curve in where(self.is_split_edge).tolist():
            for end in self.ends[curve].tolist():
                branches.setdefault(end, set()).add(curve)
        kept, alive = np.ones(len(self.ends), bool), self.owner.copy()
        leaves = list(branches)
        while leaves:
            leaf = leaves.pop()
            if degree[leaf] == 1 and branches[leaf]:
                curve = branches[leaf].pop()
                other = int(self.ends[curve].sum()) - leaf
                branches[other].remove(curve)
                degree[[leaf, other]] -= 1
                kept[curve], alive[leaf] = False, -1
                leaves.append(other)
        as_nodes = replace(self.keeping(kept), owner=indices(np.arange(len(alive))))
        return as_nodes.renumbered(alive, self.n)

    def _without_passes(self, dropped: Mask) -> Configuration:
        before = np.concatenate([[0], np.cumsum(~dropped)])
        crossings = np.unique(self.crossings[~dropped], return_inverse=True)[1]
        return replace(self, start=indices(before[self.start]), crossings=indices(crossings))
