"""The planar bound for a large graph whose few crossings seldom meet.

Each cluster of priced cycles takes its own steps, and rests once its gap is closed. Cycles and
states are looked for where the mean is undecided.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator

import numpy as np

from crosscut.graph import Graph, Indices, Signs
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import IDLE_ROUNDS, CycleBound
from crosscut.solver.run import Run
from crosscut.solver.states.crossover import reoptimise
from crosscut.solver.tree.bound import Multipliers, Patience, Step

# The weight of the newest states in their mean. Most clusters close within ten steps, and the
# others need a longer memory.
_FIRST_MEMORY, _MEMORY_DECAY, _LEAST_MEMORY = 0.5, 0.97, 0.1
# Steps. Each of these costs as much as two to ten steps once most clusters rest.
_NEARBY_EVERY, _EVERYWHERE_EVERY, _MIX_EVERY = 3, 24, 4
_NEARBY_BUDGET, _BUDGET = 8, 2  # arcs scanned for each edge; more cycles only add noise
_SURE = 0.99  # an edge whose mean is so near the incumbent's state keeps it in a mix
_MIX_WORK = 0.05  # of a step, for its tables


def are_scattered(graph: Graph, left_out: Indices) -> bool:
    ends = graph.ends[left_out]
    is_apart = len(np.unique(ends)) >= (1 - policy.TOUCHING) * ends.size
    return is_apart and len(left_out) <= policy.SCATTERED * graph.m


class ClusterBound(CycleBound):
    root_patience = child_patience = Patience(10, 0.7)
    narrowing_patience = Patience(6, 0.5)  # a remainder costs as much as twenty steps

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        core, incumbent, memory = self._core, self._incumbent, _FIRST_MEMORY
        best, spins = self._begin(edges, states, start, memory, run), None
        for step in itertools.count(1):
            yield self._step(best)
            if step % _NEARBY_EVERY == 0:
                core.drop_idle_cycles(IDLE_ROUNDS)
                self._add_cycles(step % _EVERYWHERE_EVERY == 0, run)
            if spins is not incumbent.spins:
                goal = self._graph.states(spins := incumbent.spins)
            run.tally.count(self.seconds_per_step, planar_solves=1)
            self._value = core.try_clusters(goal, run.clock)
            best, memory = max(best, self._value), max(memory * _MEMORY_DECAY, _LEAST_MEMORY)
            core.blend(0, memory)
            if step % _MIX_EVERY == 0:
                self._mix(goal, run)

    def _mix(self, goal: Signs, run: Run) -> None:
        core, incumbent = self._core, self._incumbent
        if not run.allows("crossover"):
            incumbent.offer(core.spins())
            return
        held = core.mean() * goal > _SURE
        held[self._planar :] = False
        reoptimise(self._graph, incumbent, held, _MIX_WORK * self.seconds_per_step, run)

    def _add_cycles(self, everywhere: bool, run: Run) -> None:
        core, mean, stiffness = self._core, self._core.mean(), self._core.stiffness()
        if everywhere:
            cycles = self._separate(mean, stiffness, _BUDGET * self._graph.m, run)
        else:
            nearby = self._separator.separate_nearby
            cycles = nearby(mean, stiffness, _NEARBY_BUDGET, run.seed(), run.clock)
        core.add_cycles(cycles, False)
