"""Simulated annealing in ever longer runs, whose states are mixed into the incumbent."""

from __future__ import annotations

import math
from dataclasses import replace

from crosscut.graph import Signs
from crosscut.solver import policy
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.crossover import Crossover

# Short runs suit small graphs. Beyond the longest, mixing several runs gains more.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 50, 1.25, 3000
_MERGING_SWEEPS = 150  # recombining a run's replicas takes as long as so many
_SECONDS_PER_VISIT = 4e-9  # of a node or an edge in a sweep
_SWEEPS_PER_MIX = 700  # a mix takes about as long


def anneal(incumbent: Incumbent, run: Run, sweeps: int = _FIRST_SWEEPS) -> Signs:
    """One run, whose state is offered too."""
    graph = incumbent.graph
    run.tally.count((sweeps + _MERGING_SWEEPS) * (graph.n + graph.m) * _SECONDS_PER_VISIT)
    incumbent.offer(spins := incumbent.landscape.anneal(sweeps, run.seed(), run.clock), "annealing")
    return spins


class Annealing(Engine):
    def __init__(self, incumbent: Incumbent, is_eager: bool = False) -> None:
        super().__init__(incumbent)
        self._is_eager = is_eager
        self._sweeps = _FIRST_SWEEPS
        self._crossover: Crossover | None = None
        self._last_gain = 0.0  # the work spent by then

    def _estimate(self, run: Run) -> float:
        """It proves nothing, so this only sets its share, which fades while it gains nothing."""
        incumbent = self.incumbent
        solve = seconds_per_solve(incumbent.graph)
        eager = policy.EAGER_DUE * solve + policy.EAGER_SECONDS
        delay = max(eager if self._is_eager else policy.ANNEALING_DUE * solve, solve)
        staleness = (delay + self.spent) / (delay + self._last_gain)
        if staleness > policy.MOST_STALE and math.isinf(run.clock.remaining()):
            return math.inf  # or a call that nothing can prove would never end
        usual = policy.ANNEALING_FAR if incumbent.gap > incumbent.far_gap else policy.ANNEALING_NEAR
        share = policy.EAGER * staleness if self._is_eager else usual
        return delay + share * staleness * self.spent

    def _work(self, run: Run) -> None:
        energy, before = self.incumbent.energy, run.tally.work
        alone = replace(run, threads=1, executor=None)
        run.in_threads(lambda _: self._runs(alone))
        if self.incumbent.energy < energy:
            self._last_gain = self.spent + run.tally.work - before

    def _runs(self, run: Run) -> None:
        incumbent, graph = self.incumbent, self.incumbent.graph
        while incumbent.gap and not run.spent():
            sweeps = self._sweeps
            self._sweeps = min(int(sweeps * _GROWTH), _MOST_SWEEPS)
            states = graph.states(anneal(incumbent, run, sweeps))
            if not self._crossover:
                self._crossover = Crossover(graph, incumbent, states.astype(float))
                continue
            self._crossover.add(states)
            for _ in range(1 + sweeps // _SWEEPS_PER_MIX):
                self._crossover.mix(run)
