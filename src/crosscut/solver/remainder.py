"""What a bound leaves undecided. It is often narrow, and else much smaller than the graph.

A state that beats the incumbent cannot pay more than the gap for any one edge. So an edge whose
reduced cost is higher is *firm*, and can be contracted.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crosscut._kernels import Heuristic
from crosscut.errors import InfeasibleError
from crosscut.graph import Graph, Signs, where
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.elimination import lowest_states, plan_elimination, widest_within
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece, Solver
from crosscut.solver.presolve import Reduction, reduce_locally
from crosscut.solver.run import Run, Solution

_HEURISTICS = (Heuristic.LEAST_DEGREE, Heuristic.SWEEP)
# Firm edges for each node. A spanning tree of them would leave nothing.
_LAST_TRY, _FIRST_TRY, _BETWEEN_TRIES = 0.2, 0.6, 0.1


class Remainder:
    """The states that give each edge its ``firm`` state, where that is not 0."""

    def __init__(self, graph: Graph, firm: Signs | None = None) -> None:
        self.graph = graph
        self.firm = np.zeros(graph.m, np.int8) if firm is None else firm
        self._next_try = _FIRST_TRY
        self.share = 1.0  # of the edges, what the last call of `eliminate` was left with

    def restrict(self, firm: Signs) -> bool:
        """Add more firm edges. False if no state is left."""
        if (firm * self.firm < 0).any():
            return False
        self.firm = self.firm | firm
        return True

    def is_worth_a_try(self, last: bool) -> bool:
        """Whether enough edges have become firm since this was last true."""
        density = np.count_nonzero(self.firm) / self.graph.n
        if density < (_LAST_TRY if last else self._next_try):
            return False
        self._next_try = density + _BETWEEN_TRIES
        return True

    def eliminate(self, incumbent: Incumbent, seconds: float, run: Run) -> bool:
        """Offer the best of these states. False if finding it would take too long."""
        graph = self.graph
        if (tied := self._contracted(graph.m)) is None:
            return True
        reduction = reduce_locally(Piece(tied.graph, np.zeros(tied.graph.m, bool)), run.clock)
        small = reduction.piece.graph
        self.share = small.m / graph.m
        plan = plan_elimination(small, run, widest=widest_within(seconds), heuristics=_HEURISTICS)
        if not plan or plan.seconds > seconds or not (found := lowest_states(small, plan, 1, run)):
            return False
        spins = tied.restore(reduction.restore(found[0][0]))
        incumbent.offer(spins)
        assert incumbent.energy <= graph.energy(spins)
        return True

    def solve(
        self,
        planar: int,
        step: int,
        known: Solution,
        solver: Solver,
        run: Run,
    ) -> Solution:
        """Solve the whole graph, given that every state below ``known`` is among these.

        Only the first, ``planar`` edges are contracted, so that they stay planar.
        """
        graph = self.graph
        if (tied := self._contracted(planar)) is None:
            return replace(known, bound=known.energy)
        kept = tied.images(graph.ends[:planar])
        piece = Piece(tied.graph, kept, step, tied.project(known.spins))
        found = Reduction(graph, piece, tied.constant, 1, tied.restore).solve(
            solver, run.knowing(known)
        )
        return known.best(replace(found, bound=min(found.bound, known.energy)))

    def _contracted(self, count: int) -> Contraction | None:
        """Along the firm ones among the first so many edges. None if they contradict each other."""
        edges = where(self.firm[:count] != 0)
        try:
            return contract(self.graph, self.graph.ends.take(edges, axis=0), self.firm.take(edges))
        except InfeasibleError:
            return None
