"""A user's model through the solver: what the sampler, `max_cut` and `validate` share."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut.adapters.drawing.drawing import draw_straight, fit_drawing
from crosscut.adapters.drawing.positions import points_of
from crosscut.adapters.model import Model
from crosscut.adapters.options import checked_method
from crosscut.drawing.configuration import Configuration
from crosscut.errors import CrosscutError, InfeasibleError
from crosscut.fixed_point import FixedPoint, round_down, to_fixed_point
from crosscut.graph import Graph, Indices, Signs, merge_parallel, pairs
from crosscut.output.progress import StatusLine
from crosscut.solver.ground_state import Task
from crosscut.solver.run import Run
from crosscut.solver.solve import solve

logger = logging.getLogger(__name__)

_MOST_USEFUL_CROSSINGS = 500_000
_DRAWING_SHARE = 0.25  # of the time limit


@dataclass(frozen=True)
class Answer:
    spins: Signs  # one row for each state, lowest first, with the apex at +1 and left out
    bound: int  # in the units of ``fixed``
    optimal: bool
    fixed: FixedPoint
    statistics: dict[str, Any]

    @property
    def lower_bound(self) -> Fraction:
        """On the model's energy."""
        return self.fixed.value(self.bound) - self.fixed.error


def solve_model(
    model: Model,
    run: Run,
    *,
    method: Any = "auto",
    pos: Any = None,
    drawing: Any = None,
    count: int = 1,
    ties: tuple[Indices, Signs] | None = None,
    hint: Signs | None = None,
    progress: bool = False,
    shown: Callable[[Fraction], Fraction] = lambda energy: energy,
) -> Answer:
    """``shown`` turns an energy into the figure that the progress line gives."""
    method = checked_method(method)
    fixed = to_fixed_point(model.terms, count, ties)
    configuration = _configuration(model, fixed.graph, ties, pos, drawing, run)
    task = Task(
        fixed.graph, method, configuration, None if hint is None else np.append(hint, np.int8(1))
    )
    with _reporting(run, fixed, shown, progress) as own:
        try:
            found = solve(task, own, count, ties)
        except InfeasibleError as error:
            raise InfeasibleError([model.label(node) for node in error.cycle]) from None
        if own.report:
            own.report(int(found.energies[0]), found.bound)
    tally = run.tally
    statistics = {
        "methods": sorted(tally.methods),
        "crossings": tally.crossings,
        "nodes": tally.nodes,
        "planar_solves": tally.planar_solves,
    }
    spins = found.spins[:, :-1] * found.spins[:, -1:]
    return Answer(spins, found.bound, found.proved, fixed, statistics)


def _configuration(
    model: Model, graph: Graph, ties: tuple[Indices, Signs] | None, pos: Any, drawing: Any, run: Run
) -> Configuration | None:
    if pos is None and drawing is None:
        return None
    if pos is not None and drawing is not None:
        raise CrosscutError("pass pos or drawing, not both")
    ends = graph.ends[graph.weight != 0]
    if ties:
        ends = pairs(np.concatenate([ends, ties[0][ties[0][:, 0] != ties[0][:, 1]]]))
    needed = Graph(graph.n, *merge_parallel(ends, np.ones(len(ends), np.int64)))
    clock = run.clock.within(_DRAWING_SHARE * run.clock.remaining())
    if pos is None:
        drawn = fit_drawing(drawing, model, graph, needed, clock)
    else:
        drawn = draw_straight(needed, points_of(model.labels, pos), clock, _MOST_USEFUL_CROSSINGS)
    if drawn is None:
        logger.info("The drawing has too many crossings, or takes too long; solving without it.")
    return drawn


@contextmanager
def _reporting(
    run: Run, fixed: FixedPoint, shown: Callable[[Fraction], Fraction], progress: bool
) -> Iterator[Run]:
    if not progress:
        yield run
        return
    line, latest = StatusLine(), list[int]()

    def show() -> None:
        best, bound = (round_down(shown(fixed.value(energy))) for energy in latest)
        gap = abs(best - bound)
        text = f"incumbent {best:.10g}  bound {bound:.10g}  gap {gap:.4g}  nodes {run.tally.nodes}"
        share = run.tally.share_done
        line.show(text if share is None or not gap else f"{text}  elimination {share:.0%}")

    def report(energy: int, bound: int) -> None:
        latest[:] = energy, bound
        if line.due():
            show()

    try:
        yield replace(run, report=report)
    finally:
        if latest:
            show()
        line.close()
