"""Simulated annealing, in ever longer runs."""

from __future__ import annotations

from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve

# Short runs suit small graphs. Beyond the longest, merging several runs gains more.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 100, 1.25, 20_000
_SECONDS_PER_VISIT = 4e-9  # of a node or an edge in a sweep
_DELAY = 125  # planar solves; a root that closes in its usual time needs no better states
# Estimates, in multiples of the work so far: little work where a proof is near, most where a good
# state is all that the user will get.
_NEAR, _FAR = 20, 10


class Annealing(Engine):
    def __init__(self, incumbent: Incumbent) -> None:
        super().__init__(incumbent)
        self._sweeps = _FIRST_SWEEPS
        self._last_gain = 0.0  # the work spent by then

    def estimate(self, run: Run) -> float:
        """It proves nothing, so this only sets its share, which fades while it gains nothing."""
        incumbent = self.incumbent
        delay = _DELAY * seconds_per_solve(incumbent.graph)
        staleness = (delay + self.spent) / (delay + self._last_gain)
        factor = _FAR if incumbent.gap > incumbent.far_gap else _NEAR
        return delay + factor * staleness * self.spent

    def _work(self, run: Run) -> None:
        incumbent, graph = self.incumbent, self.incumbent.graph
        energy, before = incumbent.energy, run.tally.work

        def anneal(_: int) -> None:
            while incumbent.gap and not run.spent():
                sweeps = self._sweeps
                self._sweeps = min(int(sweeps * _GROWTH), _MOST_SWEEPS)
                run.tally.count(sweeps * (graph.n + graph.m) * _SECONDS_PER_VISIT)
                incumbent.offer(incumbent.landscape.anneal(sweeps, run.seed(), run.clock))

        run.in_threads(anneal)
        if incumbent.energy < energy:
            self._last_gain = self.spent + run.tally.work - before
