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
from crosscut.graph import Graph, Indices, find_pairs, indices, pairs, where
from crosscut.solver.run import Run, Solution


@dataclass(frozen=True)
class Skeleton:
    graph: Graph  # the drawn graph's nodes come first, and the planar edges
    rotation: Indices
    uncut: Indices
    splits: Indices  # one edge for each crossing


def build_skeleton(graph: Graph, configuration: Configuration) -> Skeleton:
    """The configuration must draw every edge of the simple graph, and may draw more."""
    n, segments, curve = configuration.segments()
    rotation = configuration.embed()
    assert rotation is not None
    edge = find_pairs(configuration.edges, graph.ends)
    drawn, first_curve = np.unique(edge, return_index=True)
    assert np.count_nonzero(drawn >= 0) == graph.m
    curve_weight = np.zeros(len(edge), np.int64)
    curve_weight[first_curve[drawn >= 0]] = graph.weight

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


def solve_leaves(graph: Graph, configuration: Configuration, known: Solution, run: Run) -> Solution:
    """At most 2^k planar solves, in Gray code order: each leaf is one split from the last."""
    skeleton = build_skeleton(graph, configuration)
    core = Lagrangian(
        skeleton.graph.n, skeleton.graph.ends, skeleton.graph.weight, skeleton.rotation
    )
    fixed = np.concatenate([skeleton.splits, skeleton.uncut])
    states = np.ones(len(fixed), np.int8)
    spins, energy = known.spins, known.energy
    run.tally.methods.add("crossings")
    for leaf in range(2**configuration.count):
        if leaf:
            states[(leaf & -leaf).bit_length() - 1] *= -1
        if energy == known.bound:
            break
        if run.stopped():
            return Solution(spins, energy, known.bound)
        if not core.fix(fixed, states):
            continue
        run.tally.count(nodes=1, planar_solves=1)
        if (value := core.try_prices(0, 0, run.clock)) < energy:
            found = core.spins()[: graph.n]
            if graph.energy(found) != value:  # the clock ran out within the solve
                return Solution(spins, energy, known.bound)
            spins, energy = found, value
            if run.report:
                run.report(energy, known.bound)
    return Solution(spins, energy, energy)
