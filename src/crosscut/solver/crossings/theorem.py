"""Any engine, held to the paper's bound of O(2^k) planar solves."""

from __future__ import annotations

import math

import numpy as np

from crosscut.drawing.configuration import Configuration
from crosscut.drawing.insertion import find_configuration
from crosscut.graph import Graph, Mask, indices
from crosscut.solver import policy
from crosscut.solver.crossings.skeleton import Leaves
from crosscut.solver.engine import Engine
from crosscut.solver.run import Run, seconds_per_solve

_DRAWING_EFFORT = 200_000  # darts visited, or a few hundredths of a second


class WithinTheorem(Engine):
    """Lets an engine use as many planar solves as there are leaves, then solves the leaves."""

    def __init__(self, engine: Engine, configuration: Configuration) -> None:
        super().__init__(engine.incumbent)
        self._engine, self._configuration = engine, configuration
        crossings = configuration.count
        self._solves_left = 2 ** min(crossings, 62) if crossings > policy.FEW_CROSSINGS else 0
        self._most_work = (
            policy.BEFORE_LEAVES * self._solves_left * seconds_per_solve(self.incumbent.graph)
        )

    def _estimate(self, run: Run) -> float:
        return min(self._engine.estimate(run), self._most_work)

    def _work(self, run: Run) -> None:
        work = self._most_work - self._engine.spent
        if self._solves_left > 0 and work > 0 and self._engine.estimate(run) < math.inf:
            before = run.tally.planar_solves
            self._engine.advance(run.allowing(work, solves=self._solves_left))
            self._solves_left -= run.tally.planar_solves - before
        else:
            self.successor = Leaves(self.incumbent, self._configuration)


def quick_drawing(graph: Graph, kept: Mask, run: Run) -> Configuration | None:
    """A drawing, if it could have few enough crossings to matter. Any node may be split."""
    if (~kept).sum() > policy.MOST_LEFT_OUT:
        return None
    nodes = indices(np.arange(graph.n))
    found = find_configuration(
        graph, run.rng, run.clock, splittable=nodes, kept=kept, effort=_DRAWING_EFFORT
    )
    if found:
        run.tally.drawn(found.count)
    return found
