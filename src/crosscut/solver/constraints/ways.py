"""A model with rows can be solved as such, or as the graph of their squares. Both ways are tried."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.constraints.finding import Found
from crosscut.solver.constraints.squaring import squared
from crosscut.solver.engine import Deferred, Engine, EngineFor
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.scheduler import Rivals

GraphEngine = Callable[[Graph, Run], Engine]
_Item = TypeVar("_Item")

_NEVER = 1e300  # an estimate that only a spent rival's exceeds


def _same(item: _Item) -> _Item:
    return item


class Way(Reduced):
    """One form of the model among others. The further its bound lags, the less work it gets."""

    exclusive = False

    def _estimate(self, run: Run) -> float:
        own = self._reduction.bound(self._engine.incumbent.solution.bound)
        lag = math.pow(max(self.incumbent.lag(own), 1), policy.LAG_POWER)
        left = self._engine.estimate(run) if self._engine.incumbent.gap else math.inf
        if lag == 1 or not self.spent:
            return left
        return min(lag, policy.MOST_WAY_LAG) * max(left, policy.SEARCH_NEAR * self.spent)

    def _work(self, run: Run) -> None:
        inner = self._engine.incumbent
        if inner.graph.n == self.incumbent.graph.n:  # else it lacks the slack's bits
            inner.adopt(self.incumbent.spins)
        super()._work(run)


class _Squares(Way):
    """If its lowest state breaks a wall, its successor tries again."""

    again: Engine | None = None

    def _work(self, run: Run) -> None:
        super()._work(run)
        if not self._engine.incumbent.gap:
            self.successor = self.again

    def _pass_on(self, by: str, energy: int, bound: int) -> None:
        """A state that is low there may be infeasible here."""
        super()._pass_on(by, self.incumbent.energy - self._reduction.constant, bound)


def found_rows(
    incumbent: Incumbent, found: Found, on_graph: GraphEngine, on_rows: EngineFor
) -> Engine:
    """A certificate speaks of the whole graph on either way."""
    whole = Piece.bare(incumbent.graph)
    piece = Piece.with_rows(found.rest, found.rows, whole.step)
    as_rows = Way(incumbent, Reduction(piece, found.constant, _same, _same), on_rows, "rows")

    def as_graph(run: Run) -> Engine:
        return Way(incumbent, Reduction(whole, 0, _same, _same), lambda p: on_graph(p.graph, run))

    due = policy.SECOND_WAY * seconds_per_solve(piece.graph)
    return Rivals(incumbent, [as_rows, Deferred(incumbent, due, as_graph, "presolve")])


def told_rows(
    piece: Piece, incumbent: Incumbent, on_graph: GraphEngine, on_rows: EngineFor, is_auto: bool
) -> Engine:
    """With a method that was asked for, the rows' own engines are only the last resort."""
    assert piece.rows is not None

    def squares(is_decisive: bool, due: float) -> Engine:
        def build(run: Run) -> Engine | None:
            if not (run.allows("squares") and (reduction := squared(piece, is_decisive, run))):
                return None
            way = _Squares(
                incumbent,
                replace(reduction, cutoff=incumbent.wall),
                lambda p: on_graph(p.graph, run),
            )
            way.again = None if is_decisive else squares(True, due)
            return way

        return Deferred(incumbent, due, build, "squares")

    def as_rows(run: Run) -> Engine:
        return Way(incumbent, Reduction(piece, 0, _same, _same), on_rows, "rows")

    solve = seconds_per_solve(piece.graph)
    if not is_auto:
        return Rivals(incumbent, [squares(False, 0), Deferred(incumbent, _NEVER, as_rows, "rows")])
    if piece.rows.lengths.max() <= 2:  # they are mere couplings, maybe of a lattice
        late = Deferred(incumbent, policy.LATE * solve, as_rows, "rows")
        return Rivals(incumbent, [squares(False, 0), late])
    first = Deferred(incumbent, 0, as_rows, "rows")
    return Rivals(incumbent, [first, squares(False, policy.SECOND_WAY * solve)])
