"""The share of the work that goes to states."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import replace

import numpy as np

from crosscut.graph import Signs
from crosscut.solver import policy
from crosscut.solver.engine import Engine, Site
from crosscut.solver.run import Run, seconds_per_solve

_LONG_TURN = 0.1  # seconds
URGENT = 1e-9  # an estimate below this comes before every prover's


def random_state(n: int, run: Run) -> Signs:
    return 2 * run.rng.integers(2, size=n, dtype=np.int8) - 1


class Heuristic(Engine):
    """It proves nothing. Its estimate only sets its share, which fades while it gains nothing."""

    def __init__(self, site: Site, delay: float = 0, eagerness: float = 0) -> None:
        super().__init__(site.incumbent)
        self._piece, self._delay, self._eagerness = site.piece, delay, eagerness
        self._first_bound = -site.piece.graph.magnitude()
        self._bound_seen: tuple[int, float] | None = None  # and the provers' time when it was new
        self._patience = delay  # the work before its share begins to fade
        self._last_gain = 0.0  # the work spent by then

    @abstractmethod
    def _try(self, run: Run) -> None:
        """One run on one thread, which counts its work."""

    def _estimate(self, run: Run) -> float:
        incumbent = self.incumbent
        patience = max(self._patience, policy.LEAST_TURN * seconds_per_solve(incumbent.graph))
        staleness = (patience + self.spent) / (patience + self._last_gain)
        if staleness > policy.MOST_STALE and math.isinf(run.clock.remaining()):
            return math.inf  # or a call that nothing can prove would never end
        is_late = run.clock.remaining() < (1 - policy.URGENT_FROM) * run.time_limit
        if is_late and run.tally.work_on_states > policy.URGENT_SHARE * run.tally.work:
            return 1 / URGENT  # the bound must have its share too
        if self._may_hurry(run) and self._is_urgent(run):
            return URGENT * (1 - 1 / (1 + self._futility() ** 2 * self.spent))
        usual = policy.ANNEALING_FAR if incumbent.gap > incumbent.far_gap else policy.ANNEALING_NEAR
        share = self._eagerness * staleness or usual
        return self._delay + share * staleness * self.spent

    def _may_hurry(self, run: Run) -> bool:
        return True

    def _futility(self) -> float:
        """Its work, in multiples of what it had at its last gain."""
        least = min(policy.LEAST_TURN * seconds_per_solve(self._piece.graph), _LONG_TURN)
        return (least + self.spent) / (least + self._last_gain)

    def _is_urgent(self, run: Run) -> bool:
        """Whether time is running out with no proof in sight, or while it still gains."""
        left, best = run.clock.remaining(), self.incumbent.solution
        is_early = left >= (1 - policy.URGENT_FROM) * run.time_limit
        proving = run.time_limit - left - run.tally.work_on_states / run.threads
        if is_early or not self._bound_seen or best.bound > self._bound_seen[0]:
            self._bound_seen = best.bound, proving
        if is_early or self.incumbent.to_proof < left * run.threads:
            return False
        is_judged = best.bound > self._first_bound or not self._piece.kept.any()
        is_late = left < (1 - policy.LATE_FROM) * run.time_limit
        is_fresh = self._futility() < policy.MOST_STALE
        if is_judged and best.gap > self.incumbent.far_gap:
            return is_late or is_fresh
        has_stalled = proving - self._bound_seen[1] > policy.URGENT_FROM * run.time_limit
        is_gaining = self.spent < policy.STILL_GAINING * self._last_gain
        return is_gaining or (is_late and has_stalled and is_fresh)

    def _work(self, run: Run) -> None:
        energy, before = self.incumbent.energy, run.tally.work
        alone = replace(run, threads=1, executor=None)

        def tries(thread: int) -> None:
            while self.incumbent.gap and not alone.spent():
                self._try(alone)

        try:
            run.in_threads(tries)
        finally:
            run.tally.work_on_states += run.tally.work - before
        if self.incumbent.energy < energy:
            self._last_gain = self.spent + run.tally.work - before
