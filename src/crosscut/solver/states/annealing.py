"""Simulated annealing in ever longer runs, whose states are mixed into the incumbent."""

from __future__ import annotations

from crosscut.graph import Signs
from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.crossover import Crossover
from crosscut.solver.states.heuristic import Heuristic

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


class Annealing(Heuristic):
    def __init__(self, incumbent: Incumbent, is_eager: bool = False) -> None:
        solve = seconds_per_solve(incumbent.graph)
        eager = policy.EAGER_DUE * solve + policy.EAGER_SECONDS
        delay = eager if is_eager else policy.ANNEALING_DUE * solve
        super().__init__(incumbent, delay, policy.EAGER * is_eager)
        self._sweeps = _FIRST_SWEEPS
        self._crossover: Crossover | None = None

    def _try(self, run: Run) -> None:
        incumbent, graph, sweeps = self.incumbent, self.incumbent.graph, self._sweeps
        self._sweeps = min(int(sweeps * _GROWTH), _MOST_SWEEPS)
        states = graph.states(anneal(incumbent, run, sweeps))
        if not self._crossover:
            self._crossover = Crossover(graph, incumbent, states.astype(float))
            return
        self._crossover.add(states)
        for _ in range(1 + sweeps // _SWEEPS_PER_MIX):
            self._crossover.mix(run)
