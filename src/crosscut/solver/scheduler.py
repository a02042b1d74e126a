"""Shares the work among the engines on a graph and among its blocks: least estimate first."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace

from crosscut.clock import OutOfTime
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import Solution

_LEAST_TURN = 10  # planar solves; a change of turn costs a fraction of one
_TURN_GROWTH = 0.2  # the share of its work so far by which an engine may overstay
_REPORT_SECONDS = 0.15  # of work between reports, which is about as often as a user reads them
_REPORT_SOLVES = 40  # the same in planar solves; a report carries a state through all reductions


def drive(engine: Engine, run: Run) -> Solution:
    """Until the proof, the end of the run's budget, or the deadline."""
    between = max(_REPORT_SECONDS, _REPORT_SOLVES * seconds_per_solve(engine.incumbent.graph))
    quiet = replace(run, report=None)  # a solve inside an engine is of another graph
    try:
        while (found := engine.advance(quiet.allowing(between * run.threads))).gap:
            if run.report:
                run.report(found.energy, found.bound)
            if run.spent():
                break
    except OutOfTime:
        pass
    return found


class Rivals(Engine):
    """Engines on one graph, of which one must succeed. On a tie the earlier one goes first."""

    def __init__(self, incumbent: Incumbent, engines: Sequence[Engine]) -> None:
        super().__init__(incumbent)
        self._engines = list(engines)

    def estimate(self, run: Run) -> float:
        return min(engine.estimate(run) for engine in self._engines)

    def _work(self, run: Run) -> None:
        engines = self._engines
        while self.incumbent.gap and not run.spent():
            engine = min(engines, key=lambda rival: rival.estimate(run))
            _take_turn(engine, len(engines) == 1, run)
            if heir := engine.successor:
                engines[engines.index(engine)] = heir
                if heir.exclusive:
                    engines[:] = [heir]


class Parts:
    """Engines on separate graphs, of which all must succeed."""

    def __init__(self, engines: Sequence[Engine]) -> None:
        self.incumbents = [engine.incumbent for engine in engines]
        self._open = [(0.0, i, engine) for i, engine in enumerate(engines) if engine.incumbent.gap]

    def estimate(self) -> float:
        return sum(estimate for estimate, _, _ in self._open)

    def work(self, run: Run) -> None:
        while self._open and not run.spent():
            _, number, engine = heapq.heappop(self._open)
            if _take_turn(engine, not self._open, run).gap:
                heapq.heappush(self._open, (engine.estimate(run), number, engine))


def _take_turn(engine: Engine, is_alone: bool, run: Run) -> Solution:
    least = _LEAST_TURN * seconds_per_solve(engine.incumbent.graph) * run.local_threads
    turn = math.inf if is_alone else max(least, _TURN_GROWTH * engine.spent)
    return engine.advance(run.allowing(turn))
