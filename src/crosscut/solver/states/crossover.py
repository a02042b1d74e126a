"""The best of all mixtures of some states, by elimination.

Edges on which the states agree are contracted. What is left has one node for each cluster that
turns as a whole, and is often narrow.
"""

from __future__ import annotations

import numpy as np

from crosscut.graph import NO_HUB, Floats, Graph, Mask, Signs
from crosscut.solver.contraction import contract
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.planning import GREEDY, Planner, widest_within
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reductions.local import reduce_locally
from crosscut.solver.run import Run

_MEMORY = 0.3  # the weight of the newest parent in the mean
_SPREAD, _RINGS = 0.25, 2  # the share of its doubt that an edge passes on, and how often
_NOISE = 0.35  # of the logarithm of a doubt, so that no two tries are alike
_LEAST_DOUBT = 1e-4  # it lets the noise choose among the edges that nobody doubts
_FIRST_SHARE, _MORE, _FEWER = 0.6, 1.06, 0.92  # of the edges are free, and what changes that
_ROOMY = 0.25  # the share of its work below which a try could have been larger
_LEAST_WORK, _WORK_PER_EDGE = 2e-3, 2e-6  # for the tables; the rest of a try takes about as much
_SECONDS_PER_EDGE = 1e-6  # to contract, presolve and find an order


class Crossover:
    """It frees as many edges as the work allows, first where the parents doubt the incumbent."""

    def __init__(self, graph: Graph, incumbent: Incumbent, mean: Floats) -> None:
        """``mean`` is that of the states of ``graph``'s edges in the parents so far."""
        self._incumbent, self.mean, self._share = incumbent, mean, _FIRST_SHARE
        self._graph = graph

    def add(self, states: Signs, known: Mask | bool = True) -> None:
        """One more parent, on the known edges. Its states need not come from spins."""
        self.mean = self.mean + _MEMORY * known * (states - self.mean)

    def mix(self, run: Run) -> None:
        if not run.allows("crossover"):
            return
        incumbent, graph = self._incumbent, self._graph
        work = _LEAST_WORK + _WORK_PER_EDGE * graph.m
        doubt = 1 - self.mean * graph.states(incumbent.spins) + _LEAST_DOUBT
        degree = np.maximum(graph.degrees(), 1)
        for _ in range(_RINGS):
            around = graph.at_nodes(doubt) / degree
            if graph.hub != NO_HUB:
                around[graph.hub] = 0
            doubt = doubt + _SPREAD / 2 * (around[graph.ends[:, 0]] + around[graph.ends[:, 1]])
        noise = np.exp(_NOISE * run.rng.standard_normal(graph.n))
        doubt *= np.maximum(noise[graph.ends[:, 0]], noise[graph.ends[:, 1]])
        held = doubt < np.quantile(doubt, 1 - self._share)
        taken = reoptimise(graph, incumbent, held, work, run)
        if taken is None:
            self._share *= _FEWER
        elif taken < _ROOMY * work:
            self._share = min(self._share * _MORE, 1)


def reoptimise(
    graph: Graph, incumbent: Incumbent, held: Mask, work: float, run: Run
) -> float | None:
    """Adopt the best state that keeps the ``held`` edges. Returns the tables' work.

    None, and no change, if that would be more than ``work``.
    """
    run.tally.count(_SECONDS_PER_EDGE * graph.m)
    tied = contract(graph, graph.ends[held], graph.states(incumbent.spins)[held])
    reduction = reduce_locally(Piece.bare(tied.graph), run)
    planner = Planner(small := reduction.piece.graph, most_work=work)
    planner.try_greedy(GREEDY, widest_within(work), run)
    if not (plan := planner.plan):
        return None
    best = lowest_states(small, plan, 1, run)[0][0]
    incumbent.adopt(tied.restore(reduction.restore(best)), "crossover")
    return plan.seconds
