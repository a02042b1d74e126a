"""The engines that need a drawing, on one that is found for them."""

from __future__ import annotations

from crosscut.clock import OutOfTime
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.insertion import find_configuration
from crosscut.errors import CrosscutError
from crosscut.solver.crossings.paper import Splits
from crosscut.solver.crossings.skeleton import Leaves
from crosscut.solver.crossings.theorem import quick_drawing
from crosscut.solver.engine import Engine, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.planar.subgraph import planar_part
from crosscut.solver.run import Run

_MOST_SPLITS = 60  # crossings; 2^60 planar problems would take millions of years


def leaves(site: Site, run: Run) -> Engine | None:
    configuration = quick_drawing(site.piece.graph, planar_part(site.piece, run), run)
    return Leaves(site.incumbent, configuration) if configuration else None


def splits(incumbent: Incumbent, configuration: Configuration | None, run: Run) -> Engine:
    graph = incumbent.graph
    if not configuration and graph.m - 3 * graph.n <= _MOST_SPLITS:  # by Euler's formula
        configuration = find_configuration(graph, run.rng, run.clock)
        if not run.clock.remaining():
            raise OutOfTime
    if not configuration or configuration.count > _MOST_SPLITS:
        raise CrosscutError(
            "method='splits' solves 2^k planar problems for k crossings, and has no drawing of "
            f"this model with {_MOST_SPLITS} crossings or fewer. Use method='auto'."
        )
    run.tally.drawn(configuration.count)
    return Splits(incumbent, configuration)
