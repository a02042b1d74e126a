"""A graph's partition function as a sum of Pfaffians: one, 4^g on a surface, 2^k for crossings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crosscut.counting.ensemble import Couplings
from crosscut.counting.surfaces import handles, rotations
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.subgraph import planar_subgraph
from crosscut.graph import Graph, Indices, find_pairs, indices, pairs, where
from crosscut.solver.crossings.theorem import quick_drawing
from crosscut.solver.run import Run

MOST_HANDLES, MOST_CROSSINGS = 4, 20
FREE, TIED = -1, -2  # in place of a carried edge: any state weighs 1, or the spins must agree


@dataclass(frozen=True)
class Expansion:
    """An embedded graph whose edges carry those of ``couplings``. Its nodes begin with theirs.

    The sum has a *leaf* for each subset of ``flips``, in which both edges of each pair change sign.
    """

    couplings: Couplings
    n: int
    ends: Indices
    rotation: Indices
    carried: Indices
    flips: Indices
    handles: int = 0

    @property
    def leaves(self) -> int:
        return 1 << len(self.flips)

    @property
    def pfaffians(self) -> int:
        return self.leaves << 2 * self.handles


def expand(couplings: Couplings, run: Run) -> Expansion | None:
    """With the fewest Pfaffians found. Edges of strength 0 may show a diluted lattice's faces."""
    choices = [couplings.nonzero(), *([] if couplings.strength.all() else [couplings])]
    found: list[Expansion] = []
    for choice in choices:
        graph = Graph(choice.n, choice.ends, np.ones(len(choice.ends), np.int64))
        if graph.m > 3 * graph.n + 6 * MOST_HANDLES + MOST_CROSSINGS:
            continue
        with run.preparing(graph):
            if (rotation := graph.embed()) is not None:
                return _on_surface(choice, rotation, 0)
            planar = planar_subgraph(graph, run.rng, run.clock)
        for rotation in rotations(graph, planar, MOST_HANDLES, run):
            found.append(_on_surface(choice, rotation, handles(graph, rotation)))
            if found[-1].handles == 1:
                break
        if (drawn := quick_drawing(graph, planar, run)) and drawn.count <= MOST_CROSSINGS:
            found.append(split_crossings(choice, drawn))
    run.clock.check()
    # Leaves are positive, so they win a draw.
    return min(found, key=lambda one: (one.pfaffians, one.handles), default=None)


def _on_surface(couplings: Couplings, rotation: Indices, genus: int) -> Expansion:
    carried = indices(np.arange(len(couplings.ends)))
    return Expansion(couplings, couplings.n, couplings.ends, rotation, carried, pairs([]), genus)


def split_crossings(couplings: Couplings, configuration: Configuration) -> Expansion:
    """The paper's split, as in solver/crossings/skeleton.py. Each state is in exactly one leaf.

    The segment before a curve passes over a crossing has one state in each leaf. The last segment
    of its stretch stands for the whole stretch, so it changes sign with that state.
    """
    n, segments, curve = configuration.segments()
    rotation = configuration.embed()
    assert rotation is not None
    splits = configuration.segment_before()[configuration.passes()[:, 1]]
    last = where(~np.isin(np.arange(len(segments)), splits))
    first_of_curve = last[np.unique(curve[last], return_index=True)[1]]
    edge = find_pairs(configuration.edges, couplings.ends)
    carried = np.full(len(segments), TIED, np.int32)
    carried[first_of_curve[~configuration.is_split_edge]] = FREE
    drawn, first_curve = np.unique(edge, return_index=True)
    assert np.count_nonzero(drawn >= 0) == len(couplings.ends)
    carried[first_of_curve[first_curve[drawn >= 0]]] = drawn[drawn >= 0]
    flips = pairs(np.column_stack([splits, last[np.searchsorted(last, splits)]]))
    return Expansion(couplings, n, segments, rotation, carried, flips)
