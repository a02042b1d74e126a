"""What a bound leaves undecided. It is often narrow, and else much smaller than the graph.

A state that beats the incumbent cannot pay more than the gap for any one edge. So an edge whose
reduced cost is higher is *firm*, and can be contracted.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from crosscut.errors import InfeasibleError
from crosscut.graph import Graph, Mask, Signs, where
from crosscut.solver import policy
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.plan import along
from crosscut.solver.elimination.planning import plan_within
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import EDGEWISE, Reason
from crosscut.solver.reductions.local import reduce_locally
from crosscut.solver.reductions.reduction import Reduction
from crosscut.solver.run import Run
from crosscut.solver.tree.frontier import Node


class Remainder:
    """The states that give each edge its ``firm`` state, where that is not 0."""

    def __init__(self, graph: Graph, firm: Signs | None = None) -> None:
        self.graph = graph
        self.firm = np.zeros(graph.m, np.int8) if firm is None else firm
        self.is_empty = False  # true only if so, but not always then
        self.reason: Reason = EDGEWISE  # of that, in a claim with the firm edges for ties
        self.share = 1.0  # of the edges, what the last call of `eliminate` was left with
        self._next_try = policy.FIRST_TRY

    def restrict(self, firm: Signs) -> None:
        if (firm * self.firm < 0).any():
            self.is_empty = True
        else:
            self.firm = self.firm | firm

    def is_worth_a_try(self, last: bool, more: Signs | int = 0) -> bool:
        """Whether enough edges have become firm since the last call of `eliminate`."""
        density = np.count_nonzero(self.firm | more) / self.graph.n
        return bool(density >= (policy.LAST_TRY if last else self._next_try))

    def eliminate(self, incumbent: Incumbent, work: float, run: Run) -> None:
        """If that takes no more than ``work``, offer the best of these states and drop them all."""
        self._next_try = np.count_nonzero(self.firm) / self.graph.n + policy.BETWEEN_TRIES
        if tied := self._contracted(self.firm != 0):
            reduction = reduce_locally(Piece.bare(tied.graph), run)
            small = reduction.piece.graph
            self.share = small.m / self.graph.m
            count = min(incumbent.count, 2 ** min(small.n - 1, 62))  # a pool has presolve off
            if not (run.allows("remainders") and (plan := plan_within(small, work, run, count))):
                return
            for state, energy in zip(*lowest_states(small, plan, count, run), strict=True):
                if count > 1 and reduction.bound(int(energy)) + tied.constant >= incumbent.energy:
                    break
                incumbent.adopt(tied.restore(reduction.restore(state)), "remainders")
            if run.certifies:
                self.reason = tied.because(partial(reduction.because, along(small, plan.order)))
        self.is_empty = True

    def reduction(self, piece: Piece, incumbent: Incumbent, node: Node) -> Reduction | None:
        """For a new start, given that every state below the incumbent is among these.

        Only planar edges are contracted, so that they stay planar. None unless the graph shrinks.
        """
        graph, planar = self.graph, piece.kept if piece.kept.any() else ~piece.kept
        tied = self._contracted(planar & (self.firm != 0))
        if not tied or tied.graph.m > policy.MOST_LEFT * graph.m:
            return None
        kept = tied.images(graph.ends[piece.kept])
        small = Piece(tied.graph, kept, tied.project(incumbent.spins))
        node = replace(node)  # as it is now

        def because(rest: Reason) -> Reason:
            return node.after_fixes(tied.because(rest))

        return Reduction(small, tied.constant, tied.restore, because, cutoff=incumbent.energy)

    def _contracted(self, chosen: Mask) -> Contraction | None:
        """Along these firm edges. None if they contradict each other."""
        edges = where(chosen)
        try:
            return contract(self.graph, self.graph.ends.take(edges, axis=0), self.firm.take(edges))
        except InfeasibleError:
            return None
