"""Elimination as an engine: a greedy order at once, and better ones when its rivals are slow."""

from __future__ import annotations

import math

import numpy as np

from crosscut.solver import policy
from crosscut.solver.elimination.buckets import Buckets
from crosscut.solver.elimination.plan import Plan
from crosscut.solver.elimination.planning import GREEDY, Planner, widest_within
from crosscut.solver.engine import Engine, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import ProofError

_LARGE = 1_000  # nodes; a narrow block of this size is a strip, which a sweep finds, or has hubs
_FASTER_MACHINE = 2  # than nominal; tables that even it could not finish in time are not begun


def engine(site: Site, run: Run) -> Engine:
    return Elimination(site.incumbent, near_planar=bool(site.piece.kept.any()))


class Elimination(Engine):
    name = "elimination"

    def __init__(
        self, incumbent: Incumbent, *, near_planar: bool = False, plan: Plan | None = None
    ) -> None:
        super().__init__(incumbent)
        self._near_planar, self._is_forced = near_planar, plan is not None
        self._planner: Planner | None = None
        self._buckets = Buckets(incumbent.graph, plan) if plan else None

    def _estimate(self, run: Run) -> float:
        if self._buckets:
            left = self._buckets.seconds_left()
            return left if self._is_forced else self._in_time(left, run)
        if not (planner := self._planner):
            return 0
        sure = self._in_time(planner.plan.seconds, run) if planner.plan else math.inf
        if sure < self._solves(policy.GREEDY_NEAR if self._near_planar else policy.GREEDY_FAR):
            return 0
        if not planner.pays(run):
            return sure
        due = self._solves(policy.ORDERS_DUE_NEAR if self._near_planar else 0)
        hope = self._in_time(planner.hope(), run)
        return min(sure, max(due, hope, policy.ORDERS_ESTIMATE * planner.search_work(run)))

    def _work(self, run: Run) -> None:
        if self._buckets:
            self._fill(self._buckets, run)
        elif not self._planner:
            self._planner = self._greedy_planner(run)
        elif self._planner.pays(run):
            self._planner.improve(run)
        elif self._planner.plan:
            self._buckets = Buckets(self.incumbent.graph, self._planner.plan)

    def _fill(self, buckets: Buckets, run: Run) -> None:
        """Once the energy is proved, a state that has it saves the tables the rest."""
        while self.incumbent.gap and not run.spent():
            buckets.step(run)
            run.tally.share_done = buckets.share_done()
            self.incumbent.to_proof = buckets.seconds_left()
            if buckets.least is not None:
                self.incumbent.prove(buckets.least, buckets.reason)
            if buckets.spins is not None:
                self.incumbent.adopt(buckets.spins)
                if self.incumbent.gap:
                    raise ProofError("the state of an elimination is above its least energy")
        if not self.incumbent.gap:
            self._buckets = run.tally.share_done = None

    def _greedy_planner(self, run: Run) -> Planner:
        graph = self.incumbent.graph
        has_hubs = graph.n <= _LARGE or np.count_nonzero(graph.degrees() > _LARGE) > 1
        work = self._solves(policy.GREEDY_NEAR if self._near_planar else policy.GREEDY_FAR)
        planner = Planner(graph)
        planner.try_greedy(GREEDY[: 1 + has_hubs], widest_within(work), run)
        return planner

    def _solves(self, count: float) -> float:
        return count * seconds_per_solve(self.incumbent.graph)

    @staticmethod
    def _in_time(work: float, run: Run) -> float:
        return work if work < _FASTER_MACHINE * run.threads * run.clock.remaining() else math.inf
