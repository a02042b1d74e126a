"""The share of the work that goes to states."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import replace

from crosscut.solver import policy
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve


class Heuristic(Engine):
    """It proves nothing, so its estimate only sets its share, which fades while it gains nothing."""

    def __init__(self, incumbent: Incumbent, delay: float = 0, eagerness: float = 0) -> None:
        super().__init__(incumbent)
        self._delay, self._eagerness = delay, eagerness
        self._last_gain = 0.0  # the work spent by then

    @abstractmethod
    def _try(self, run: Run) -> None:
        """One run on one thread, which counts its work."""

    def _estimate(self, run: Run) -> float:
        incumbent = self.incumbent
        patience = max(self._delay, policy.LEAST_TURN * seconds_per_solve(incumbent.graph))
        staleness = (patience + self.spent) / (patience + self._last_gain)
        if staleness > policy.MOST_STALE and math.isinf(run.clock.remaining()):
            return math.inf  # or a call that nothing can prove would never end
        usual = policy.ANNEALING_FAR if incumbent.gap > incumbent.far_gap else policy.ANNEALING_NEAR
        share = self._eagerness * staleness or usual
        return self._delay + share * staleness * self.spent

    def _work(self, run: Run) -> None:
        energy, before = self.incumbent.energy, run.tally.work
        alone = replace(run, threads=1, executor=None)

        def tries(thread: int) -> None:
            while self.incumbent.gap and not alone.spent():
                self._try(alone)

        run.in_threads(tries)
        if self.incumbent.energy < energy:
            self._last_gain = self.spent + run.tally.work - before
