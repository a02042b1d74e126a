"""A model with rows can be solved as such, or as the graph of their squares. Both are tried."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TypeVar

from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.constraints.finding import Found
from crosscut.solver.constraints.squaring import DECISIVE, Squaring
from crosscut.solver.engine import Deferred, Engine, EngineFor
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.scheduler import Rivals
from crosscut.solver.states.heuristic import URGENT

GraphEngine = Callable[[Graph, Run], Engine]
_Item = TypeVar("_Item")

_NEVER = 1e300  # an estimate that only a spent rival's exceeds


def _same(item: _Item) -> _Item:
    return item


class Way(Reduced):
    """One form of the model among others. The further its bound lags, the less work it gets."""

    exclusive = False
    grace = 0.0  # work that its lag does not count against it

    @cached_property
    def _far_gap(self) -> float:
        """The form's own gap is not far if another form has the proof in sight."""
        return self._engine.incumbent.far_gap

    def _estimate(self, run: Run) -> float:
        own = self._reduction.bound(self._engine.incumbent.solution.bound)
        lag = math.pow(max(self.incumbent.lag(own), 1), policy.LAG_POWER)
        left = self._engine.estimate(run) if self._engine.incumbent.gap else math.inf
        if left < URGENT or lag == 1:
            return left
        return max(
            left, min(lag, policy.MOST_WAY_LAG) * policy.SEARCH_NEAR * (self.spent - self.grace)
        )

    def _work(self, run: Run) -> None:
        inner = self._engine.incumbent
        if inner.graph.n == self.incumbent.graph.n:  # else it lacks the slack's bits
            for state in self.incumbent.states:
                inner.adopt(state)
        inner.far_gap = self._far_gap if self.incumbent.gap > self._far_gap else math.inf
        before = run.tally.work_on_states
        super()._work(run)
        self.grace += run.tally.work_on_states - before


class _Bounding(Way):
    """Its graph only bounds the model. Once a state is too low there, its successor takes over."""

    again: Engine | None = None

    def _work(self, run: Run) -> None:
        super()._work(run)
        if self._engine.incumbent.energy + self._reduction.constant < self.incumbent.energy:
            self.successor = self.again

    def _pass_on(self, by: str, energy: int, bound: int) -> None:
        super()._pass_on(by, self.incumbent.energy - self._reduction.constant, bound)


def found_rows(
    incumbent: Incumbent, found: Found, on_graph: GraphEngine, on_rows: EngineFor, is_eager: bool
) -> Engine:
    """``is_eager`` starts with the graph. A certificate speaks of that on either way."""
    whole = Piece.bare(incumbent.graph)
    piece = Piece.with_rows(found.rest, found.rows, whole.step)
    as_rows = Way(incumbent, Reduction(piece, found.constant, _same, _same), on_rows, "rows")
    as_rows.grace = policy.FREE_WORK
    exact = Reduction(whole, 0, _same, _same)
    due, grace = (0, policy.FREE_WORK) if is_eager else _second_way(piece)
    as_graph = _squares(piece, incumbent, on_graph, due, grace, found.constant, exact)
    return Rivals(incumbent, [as_rows, as_graph])


def told_rows(
    piece: Piece, incumbent: Incumbent, on_graph: GraphEngine, on_rows: EngineFor, is_auto: bool
) -> Engine:
    """With a method that was asked for, the rows' own engines are only the last resort."""
    assert piece.rows is not None
    rows_due, (due, grace) = 0.0, _second_way(piece)
    if not is_auto:
        rows_due, due = _NEVER, 0
    elif piece.rows.lengths.max() <= 2:  # they are mere couplings, maybe of a lattice
        rows_due, due = policy.LATE * seconds_per_solve(piece.graph), 0

    def as_rows(run: Run) -> Engine:
        way = Way(incumbent, Reduction(piece, 0, _same, _same), on_rows)
        way.grace = policy.FREE_WORK
        return way

    as_graph = _squares(piece, incumbent, on_graph, due, grace)
    return Rivals(incumbent, [Deferred(incumbent, rows_due, as_rows, "rows"), as_graph])


def _second_way(piece: Piece) -> tuple[float, float]:
    """When the squares are due, and their grace. Many products make a linear program weak."""
    graph = piece.graph
    if policy.DENSE * graph.n < graph.m and graph.n <= policy.MOST_FOR_CLIQUES:
        return policy.LEAST_TURN * seconds_per_solve(graph), policy.FREE_WORK
    return policy.SECOND_WAY * seconds_per_solve(graph), 0


def _squares(
    piece: Piece,
    incumbent: Incumbent,
    on_graph: GraphEngine,
    due: float,
    grace: float,
    constant: int = 0,
    exact: Reduction | None = None,
) -> Engine:
    """With ever harder penalties. Found rows end with the ``exact`` graph that they came from."""
    squaring, name = cache(lambda: Squaring(piece)), "rows" if exact else "squares"

    def build(level: int | None, run: Run) -> Engine | None:
        if not (exact or run.allows("squares")):
            return None
        if level is None:
            best = incumbent.spins, incumbent.energy - constant
            level = squaring().mildest(*best, run) if due else 0
        if exact and not level:
            way = Way(incumbent, exact, lambda small: on_graph(small.graph, run))
        elif reduction := squaring().at(level, run):
            cutoff = None if exact else incumbent.wall
            reduction = replace(reduction, constant=reduction.constant + constant, cutoff=cutoff)
            way = _Bounding(incumbent, reduction, lambda small: on_graph(small.graph, run))
            if level != DECISIVE:
                way.again = Deferred(incumbent, due, partial(build, level - 1), name)
        else:
            return None
        way.grace = grace if level >= 0 else 0
        return way

    return Deferred(incumbent, due, partial(build, None), name)
