"""The priced search, held to the paper's bound of O(2^k) planar solves."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable

import numpy as np

from crosscut.drawing.configuration import Configuration
from crosscut.drawing.insertion import find_configuration
from crosscut.graph import Graph, Mask, indices
from crosscut.solver.distribution import explore
from crosscut.solver.planar import first_guess
from crosscut.solver.run import Run, Solution, seconds_per_solve
from crosscut.solver.search import Search
from crosscut.solver.skeleton import solve_leaves

logger = logging.getLogger(__name__)

FEW_CROSSINGS = 4  # their leaves are cheaper than pricing
_MOST_LEFT_OUT = 24  # with more edges left out, no drawing's leaves could be enumerated
_DRAWING_EFFORT = 200_000
_SECONDS_BEFORE_WARNING = 10


def within_theorem(
    graph: Graph, configuration: Configuration, attempt: Callable[[Run], Solution], run: Run
) -> Solution:
    """Let ``attempt`` use as many planar solves as there are leaves, then solve the leaves."""
    known = first_guess(graph)
    if configuration.count > FEW_CROSSINGS:
        known = known.best(attempt(run.allowing(2 ** min(configuration.count, 62))))
    if known.gap == 0 or run.stopped():
        return known
    return solve_leaves(graph, configuration, known, run)


def quick_drawing(graph: Graph, kept: Mask, run: Run) -> Configuration | None:
    """A drawing, if it could have few enough crossings to matter. Any node may be split."""
    if (~kept).sum() > _MOST_LEFT_OUT:
        return None
    nodes = indices(np.arange(graph.n))
    found = find_configuration(
        graph, run.rng, run.clock, splittable=nodes, kept=kept, effort=_DRAWING_EFFORT
    )
    if found:
        run.tally.drawn(found.count)
    return found


def finish(search: Search, run: Run) -> Solution:
    """Search to the end, and say so if that may be far away."""
    if math.isinf(run.clock.remaining()):
        if not search.is_far():
            explore(search, run.allowing(_SECONDS_BEFORE_WARNING / seconds_per_solve(search.graph)))
        if search.solution().gap and not run.stopped():
            warn_of_long_proof(search.graph, run)
    return explore(search, run)


def warn_of_long_proof(graph: Graph, run: Run) -> None:
    if math.isinf(run.clock.remaining()) and not run.tally.warned:
        run.tally.warned = True
        logger.warning(
            "A proof may take very long: a part of the model with %d variables and %d couplings is "
            "far from planar. Pass time_limit to get the best state found and a lower bound.",
            graph.n,
            graph.m,
        )
