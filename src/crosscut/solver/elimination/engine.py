"""Elimination as an engine: a quick order at once, and a thorough one when its rivals are slow."""

from __future__ import annotations

import math

import numpy as np

from crosscut.solver.elimination import plan as plans
from crosscut.solver.elimination.plan import Plan, lowest_states, plan_elimination
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve

# In planar solves: the tables that a quick order may need, and when a thorough one is due.
_QUICK_NEAR, _QUICK_FAR, _THOROUGH_DUE = 60, 240, 500
_LARGE = 1_000  # nodes; a narrow block of this size is a strip, which a sweep finds, or has hubs


class Elimination(Engine):
    def __init__(
        self, incumbent: Incumbent, *, near_planar: bool = False, plan: Plan | None = None
    ) -> None:
        super().__init__(incumbent)
        self._near_planar, self._plan = near_planar, plan
        self._rounds = 0

    def estimate(self, run: Run) -> float:
        if self._plan and (self._rounds < 2 or self._plan.seconds < run.clock.remaining()):
            return self._plan.seconds if self._rounds == 2 else 0
        due = (0, _THOROUGH_DUE, math.inf)[self._rounds]
        return due * seconds_per_solve(self.incumbent.graph)

    def _work(self, run: Run) -> None:
        graph = self.incumbent.graph
        if self._plan:
            spins, energies = lowest_states(graph, self._plan, 1, run)
            self.incumbent.adopt(spins[0])
            self.incumbent.prove(int(energies[0]))
        else:
            self._plan = plan_elimination(graph, run) if self._rounds else self._quick_plan(run)
            self._rounds += 1

    def _quick_plan(self, run: Run) -> Plan | None:
        graph, near = self.incumbent.graph, self._near_planar
        seconds = (_QUICK_NEAR if near else _QUICK_FAR) * seconds_per_solve(graph)
        heuristics = plans.QUICK if near else plans.QUICK_FOR_DENSE
        if graph.n > _LARGE:
            has_hubs = np.count_nonzero(graph.degrees() > _LARGE) > 1
            heuristics = plans.QUICK[: 2 if has_hubs else 1]
        widest = plans.widest_within(seconds)
        plan = plan_elimination(graph, run, widest=widest, heuristics=heuristics)
        return plan if plan and plan.seconds < seconds else None
