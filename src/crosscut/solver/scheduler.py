"""Shares the work among the engines on a graph and among its blocks: least estimate first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence

from crosscut.clock import OutOfTime
from crosscut.solver import policy
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import Solution

_INSTANT = 1e-3  # seconds of work; each turn gets somewhere


def drive(engine: Engine, run: Run) -> Solution:
    """Until the proof, the end of the run's budget, the deadline, or nothing left to try."""
    solve, aside = seconds_per_solve(engine.incumbent.graph), run.aside()
    between = max(policy.REPORT_SECONDS, policy.REPORT_SOLVES * solve)
    engine.incumbent.listen(run.listener)
    try:
        while (found := engine.advance(aside.allowing(between * run.threads))).gap:
            if run.report:
                run.report(found.energy, found.bound)
            if run.spent() or engine.estimate(run) == math.inf:
                break
    except OutOfTime:
        pass
    return found


class Rivals(Engine):
    """Engines on one graph, of which one must succeed. On a tie the earlier one goes first."""

    def __init__(self, incumbent: Incumbent, engines: Sequence[Engine]) -> None:
        super().__init__(incumbent)
        self._engines = list(engines)

    def _estimate(self, run: Run) -> float:
        return min((engine.estimate(run) for engine in self._engines), default=math.inf)

    def _work(self, run: Run) -> None:
        engines = self._engines
        while self.incumbent.gap and not run.spent():
            estimates = [engine.estimate(run) for engine in engines]
            if math.inf in estimates:  # dropping a spent engine frees its memory
                del engines[estimates.index(math.inf)]
                continue
            if not engines:
                return
            turn = estimates.index(min(estimates))
            _take_turn(engines[turn], len(engines) == 1, run)
            if heir := engines[turn].successor:
                engines[turn] = heir
                if heir.exclusive:
                    engines[:] = [heir]


class Parts:
    """Engines on separate graphs, of which all must succeed."""

    def __init__(self, engines: Sequence[Engine]) -> None:
        self.incumbents = [engine.incumbent for engine in engines]
        self._open = [(0.0, i, engine) for i, engine in enumerate(engines) if engine.incumbent.gap]

    def estimate(self) -> float:
        """Infinite once all the parts that are still open are spent."""
        if not self._open and any(incumbent.gap for incumbent in self.incumbents):
            return math.inf
        return sum(estimate for estimate, _, _ in self._open)

    def work(self, run: Run) -> None:
        while self._open and not run.spent():
            _, number, engine = heapq.heappop(self._open)
            is_open = _take_turn(engine, not self._open, run).gap
            if is_open and (estimate := engine.estimate(run)) < math.inf:
                heapq.heappush(self._open, (estimate, number, engine))


def _take_turn(engine: Engine, is_alone: bool, run: Run) -> Solution:
    least = policy.LEAST_TURN * seconds_per_solve(engine.incumbent.graph) * run.local_threads
    turn = math.inf if is_alone else max(least, policy.TURN_GROWTH * engine.spent)
    most = policy.MOST_TURN * run.time_limit * run.threads + _INSTANT
    return engine.advance(run.allowing(turn if is_alone else min(turn, most)))
