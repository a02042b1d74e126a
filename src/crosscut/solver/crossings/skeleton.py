"""All 2^k leaves of the paper's tree on one planar graph.

At each crossing one curve passes *through* a new node, and is uncuttable from there on, so the
new node has the spin of the curve's far end. The other curve passes *over*. A stretch of a curve
that passes over crossings is left out, and its segments stay as edges of weight zero. Fixing all
but the last of them is the crossing split: it makes the stretch parallel to that last segment,
which then carries its weight. So leaves differ in weights and fixed edges alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crosscut._kernels import Lagrangian
from crosscut.drawing.configuration import Configuration
from crosscut.graph import Graph, Indices, Weights, find_pairs, indices, pairs, where
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import ProofError


@dataclass(frozen=True)
class Skeleton:
    graph: Graph  # the drawn graph's nodes come first, and the planar edges
    rotation: Indices
    uncut: Indices
    splits: Indices  # one edge for each crossing


def curve_weights(graph: Graph, configuration: Configuration) -> Weights:
    """An edge's weight goes to the first curve that draws it."""
    edge = find_pairs(configuration.edges, graph.ends)
    drawn, first_curve = np.unique(edge, return_index=True)
    assert np.count_nonzero(drawn >= 0) == graph.m
    weight = np.zeros(len(edge), np.int64)
    weight[first_curve[drawn >= 0]] = graph.weight
    return weight


def build_skeleton(graph: Graph, configuration: Configuration) -> Skeleton:
    """The configuration must draw every edge of the simple graph, and may draw more."""
    n, segments, curve = configuration.segments()
    rotation = configuration.embed()
    assert rotation is not None
    curve_weight = curve_weights(graph, configuration)

    ends_stretch = np.ones(len(segments), bool)
    splits = configuration.segment_before()[configuration.passes()[:, 1]]
    ends_stretch[splits] = False
    last = where(ends_stretch)
    first = np.concatenate([[0], last[:-1] + 1])[: len(last)]
    owner = curve[last]
    starts_curve = first == configuration.start[owner] + owner

    is_long = first < last
    carrier = np.where(is_long, len(segments) + np.cumsum(is_long) - 1, last)
    left_out = np.column_stack([segments[first[is_long], 0], segments[last[is_long], 1]])
    weight = np.zeros(len(segments) + len(left_out), np.int64)
    weight[carrier[starts_curve]] = curve_weight
    uncut = carrier[~starts_curve | configuration.is_split_edge[owner]]
    whole = Graph(n, pairs(np.concatenate([segments, left_out])), weight)
    return Skeleton(whole, rotation, indices(uncut), splits)


class Leaves(Engine):
    """At most 2^k planar solves, in Gray code order: each leaf is one split from the last."""

    name = "leaves"

    def __init__(self, incumbent: Incumbent, configuration: Configuration) -> None:
        super().__init__(incumbent)
        skeleton = build_skeleton(incumbent.graph, configuration)
        whole = skeleton.graph
        self._core = Lagrangian(whole.n, whole.ends, whole.weight, skeleton.rotation)
        self._fixed = np.concatenate([skeleton.splits, skeleton.uncut])
        self._seconds_per_leaf = seconds_per_solve(whole)
        self._done, self._count = 0, 1 << configuration.count

    def _estimate(self, run: Run) -> float:
        return (self._count - self._done) * self._seconds_per_leaf

    def _work(self, run: Run) -> None:
        run.tally.methods.add("crossings")
        incumbent = self.incumbent
        while self._done < self._count:
            if incumbent.gap == 0 or run.spent():
                return
            self._solve(self._done ^ self._done >> 1, run)
            self._done += 1
        incumbent.prove(incumbent.energy, UNRECORDED)

    def _solve(self, leaf: int, run: Run) -> None:
        states = np.ones(len(self._fixed), np.int8)
        states[[split for split in range(leaf.bit_length()) if leaf >> split & 1]] = -1
        feasible = self._core.fix(self._fixed, states)
        run.tally.count(self._seconds_per_leaf, nodes=feasible, planar_solves=feasible)
        if feasible and (least := self._core.try_prices(0, 0, run.clock)) < self.incumbent.energy:
            self.incumbent.adopt(self._core.spins()[: self.incumbent.graph.n])
            if self.incumbent.energy != least:
                raise ProofError("a leaf's state does not attain its bound")
