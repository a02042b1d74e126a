"""A user's model through the solver: what the sampler, `max_cut` and `validate` share.

What only one option needs is imported where that option is given, so a first solve starts sooner.
"""

from __future__ import annotations

import logging
import math
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut.adapters.exact import exact_energy
from crosscut.adapters.model import Model
from crosscut.adapters.options import PathOption, check_certificate, checked_gap, checked_method
from crosscut.adapters.watching import ProgressOption, Shown, Watcher
from crosscut.drawing.configuration import Configuration
from crosscut.errors import CrosscutError, InfeasibleError
from crosscut.fixed_point import FixedPoint, to_fixed_point
from crosscut.graph import Graph, Indices, Signs, merge_parallel, pairs
from crosscut.rows import Rows
from crosscut.solver.constraints.finding import kinds
from crosscut.solver.ground_state import Task
from crosscut.solver.registry import WITHOUT_RULE
from crosscut.solver.run import Run
from crosscut.solver.solve import solve

logger = logging.getLogger(__name__)

_MOST_USEFUL_CROSSINGS = 500_000
_DRAWING_SHARE = 0.25  # of the time limit
_SOLVING_SHARE = 0.7  # of it, with a certificate; writing an open tree takes up to a third as long


@dataclass(frozen=True)
class Answer:
    spins: Signs  # one row for each state, lowest first, with the apex at +1 and left out
    bound: int  # in the units of ``fixed``
    optimal: bool
    fixed: FixedPoint
    statistics: dict[str, Any]
    rows: Rows | None = None  # those found in the model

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
    rows: Rows | None = None,
    hint: Signs | None = None,
    progress: ProgressOption = False,
    gap: Any = None,
    absolute_gap: float = 0,
    certificate: PathOption = None,
    certified_rows: Any = None,
    shown: Shown = lambda energy: energy,
) -> Answer:
    """``shown`` turns an energy into the figure that progress, gap and certificate are about.

    The hub of ``rows`` is the apex. A state that breaks one is returned only if no other is known.
    """
    method, gap = checked_method(method, run), checked_gap(gap)
    if certificate is not None:
        check_certificate(certificate, method)
        run = replace(run, certifies=True, disabled=run.disabled | WITHOUT_RULE)
    fixed = to_fixed_point(model.terms, math.inf if rows else count, ties)
    configuration = _configuration(model, fixed.graph, ties, pos, drawing, run)
    hint = None if hint is None else np.append(hint, np.int8(1))
    task = Task(fixed.graph, method, configuration, hint, rows=rows or None, apex=model.n)
    unwritten = run.tally.rows = None
    with closing(Watcher(fixed, run.tally, shown, progress, gap, absolute_gap)) as watcher:
        own = replace(run, report=watcher.report) if progress or gap or absolute_gap else run
        if run.log:
            run.log.note(_described(model, fixed, rows, run))
            own = replace(own, listener=run.log.listener(watcher.describe))
        if certificate:
            from crosscut.adapters.certifying import Certificate

            scale = abs(shown(Fraction(1)) - shown(Fraction(0)))
            proof = Certificate(model, fixed, scale, certified_rows)
            own = own.for_seconds(_SOLVING_SHARE * run.clock.remaining())
        try:
            found = solve(task, own, count, ties)
        except InfeasibleError as error:
            raise InfeasibleError([model.label(node) for node in error.cycle]) from None
        if watcher.has_stopped:
            state = found.spins[0]
            if not watcher.is_close(_energy(model, state), found.bound):
                # The state breaks a hard bond, which the solver had lowered.
                watcher.gap = watcher.absolute_gap = 0
                found = solve(replace(task, hint=state), own, count, ties)
        if certificate:
            claim = found.spins[0], found.bound, found.reason
            bound, unwritten = proof.write(certificate, *claim, run.clock.remaining())
            found = replace(found, bound=bound, settled=found.settled * (bound == found.bound))
        watcher.tell(int(found.energies[0]), found.bound)
    tally = run.tally
    statistics = {
        "methods": sorted(tally.methods),
        "crossings": tally.crossings,
        "nodes": tally.nodes,
        "planar_solves": tally.planar_solves,
        **({"proved_reads": int(found.settled)} if count > 1 else {}),
        **(_of_rows(tally.rows, found.spins[0]) if tally.rows else {}),
        **({"certificate_error": unwritten} if unwritten else {}),
    }
    spins = found.spins[:, :-1] * found.spins[:, -1:]
    return Answer(spins, found.bound, found.proved, fixed, statistics, tally.rows)


def _of_rows(rows: Rows, state: Signs) -> dict[str, Any]:
    return {"rows": kinds(rows), "broken_rows": int(rows.broken(state).sum())}


def _described(model: Model, fixed: FixedPoint, rows: Rows | None, run: Run) -> str:
    graph = fixed.graph.subgraph(fixed.graph.weight != 0)
    couplings = int(np.count_nonzero(graph.among(model.n)))
    text = f"{model.n:,} variables, {couplings:,} couplings, {graph.m - couplings:,} fields"
    text += f", {len(rows):,} rows" if rows else ""
    off = f"; off: {', '.join(sorted(run.disabled))}" if run.disabled else ""
    why = f" ({', '.join(sorted(WITHOUT_RULE))} have no rule in the checker)" * run.certifies
    return f"{text}; threads: {run.threads}{off}{why}"


def _energy(model: Model, state: Signs) -> Fraction:
    spins = state[:-1] * state[-1]
    return exact_energy(model.terms, (spins > 0).astype(np.int8) if model.terms.binary else spins)


def _configuration(
    model: Model, graph: Graph, ties: tuple[Indices, Signs] | None, pos: Any, drawing: Any, run: Run
) -> Configuration | None:
    if pos is None and drawing is None:
        return None
    if pos is not None and drawing is not None:
        raise CrosscutError("pass pos or drawing, not both")
    from crosscut.adapters.drawing.drawing import draw_straight, fit_drawing
    from crosscut.adapters.drawing.positions import points_of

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
