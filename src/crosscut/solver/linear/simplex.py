"""HiGHS's dual simplex method on a program. Nothing here is trusted."""

from __future__ import annotations

import enum
from typing import Any

import numpy as np

from crosscut.graph import Floats, Indices, Mask, Signs, indices, where
from crosscut.solver.linear.program import Program
from crosscut.solver.run import Run

# A penalty is bounded from below by its secants from d to d + 1 beyond a limit, for these d.
_SECANTS = np.array([0, 1, 2, *(2 ** np.arange(2, 21))], float)
_STEEPEST = 1e7  # times a typical cost; steeper secants would cost the others their digits
# Work: for a call, for each row and column in it, and for each of those in an iteration.
_SECONDS_PER_CALL, _SECONDS_PER_LINE, _SECONDS_PER_PIVOT, _SECONDS_PER_ENTRY = 6e-5, 2e-7, 4e-6, 3e-9
_LARGEST_WEIGHT = 1e3  # a row with a larger one is scaled down, as HiGHS's tolerances are absolute
_SLICE = 0.1  # seconds of work between looks at the clock
_LEAST_ITERATIONS = 200  # in a slice; each begins with a new factorisation


class Status(enum.Enum):
    SOLVED = enum.auto()  # or it has passed the cutoff, or HiGHS has given up
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()


class Simplex:
    """Beyond the program's columns it has *segments*, which let a row miss at its penalty's cost."""

    def __init__(self, program: Program) -> None:
        import highspy

        self._codes, self._highs = highspy.HighsModelStatus, highspy.Highs()
        highs, cost = self._highs, abs(program.cost[program.cost != 0])
        for option, value in {"output_flag": False, "presolve": "off", "solver": "simplex"}.items():
            highs.setOptionValue(option, value)
        self._unit = float(np.median(cost) if len(cost) else max(program.own.penalty.min(), 1))
        self._domain, self._columns = np.zeros_like(program.domain), len(program.cost)
        bounds = np.zeros(self._columns), np.ones(self._columns)
        highs.addCols(self._columns, program.cost / self._unit, *bounds, 0, [], [], [])
        self._rows, self._entries, self._scale = 0, 0, np.zeros(0)
        self.add_rows(program)
        self._segment_rows = self._add_segments(program)
        self.harden(program.rows.penalty == 0)

    def add_rows(self, program: Program) -> None:
        """Those that the program has gained."""
        is_new = np.arange(len(program.rows)) >= self._rows
        new, (has_lower, has_upper) = program.rows.take(is_new), program.limits
        lower = np.where(has_lower[is_new], new.lower, -np.inf)
        upper = np.where(has_upper[is_new], new.upper, np.inf)
        scale = np.ones(len(new))
        np.maximum.at(scale, new.owner, abs(new.weights) / _LARGEST_WEIGHT)
        entries = len(new.nodes), new.start[:-1], new.nodes, new.weights / scale[new.owner]
        self._highs.addRows(len(new), lower / scale, upper / scale, *entries)
        self._scale = np.append(self._scale, scale)
        self._rows, self._entries = len(program.rows), len(program.rows.nodes)

    def drop_rows(self, program: Program, dropped: Mask) -> None:
        self._highs.deleteRows(int(dropped.sum()), where(dropped))
        self._scale = self._scale[~dropped]
        self._rows, self._entries = len(program.rows), len(program.rows.nodes)

    def _add_segments(self, program: Program) -> Indices:
        rows, (least, most) = program.own, program.own.reach
        ends = np.append(0, (_SECANTS[:-1] + _SECANTS[1:] + 1) / 2)
        slopes = (2 * _SECANTS + 1 + (rows.upper - rows.lower)[:, None]) * rows.penalty[:, None]
        slopes, owners = slopes / self._unit, []
        for sign, reach in ((1.0, rows.lower - least), (-1.0, most - rows.upper)):
            is_used = (_SECANTS < reach[:, None]) & (rows.penalty > 0)[:, None]
            is_used[:, 1:] &= slopes[:, 1:] < _STEEPEST
            row, place = np.nonzero(is_used)
            is_last = place == is_used.sum(axis=1)[row] - 1
            width, count = np.where(is_last, np.inf, np.diff(ends, append=0)[place]), len(row)
            entries = count, np.arange(count, dtype=np.int32), indices(row), np.full(count, sign)
            cost = np.minimum(slopes[row, place] * self._scale[row], _STEEPEST)
            self._highs.addCols(count, cost, np.zeros(count), width / self._scale[row], *entries)
            owners.append(row)
        return indices(np.concatenate(owners))

    def harden(self, rows: Mask) -> None:
        """These rows may no longer miss."""
        segments = where(rows[self._segment_rows]) + self._columns
        self._highs.changeColsBounds(len(segments), segments, *np.zeros((2, len(segments))))

    def work(self, iterations: int) -> float:
        lines = self._rows + self._columns
        pivot = _SECONDS_PER_PIVOT + _SECONDS_PER_ENTRY * self._entries
        return _SECONDS_PER_CALL + _SECONDS_PER_LINE * lines + iterations * pivot

    def solve(self, domain: Signs, cutoff: float, run: Run, iterations: int = 0) -> Status:
        """Until the cost is known to exceed the cutoff, for so many iterations or for a while."""
        run.clock.check()
        highs, changed = self._highs, where(domain != self._domain)
        own, self._domain = domain[changed], domain.copy()
        highs.changeColsBounds(len(changed), changed, (own > 0) * 1.0, (own >= 0) * 1.0)
        most = iterations or max(int(_SLICE / (self.work(1) - self.work(0))), _LEAST_ITERATIONS)
        highs.setOptionValue("simplex_iteration_limit", most)
        highs.setOptionValue("objective_bound", cutoff / self._unit)
        highs.setOptionValue("time_limit", highs.getRunTime() + run.clock.remaining())
        highs.run()
        run.tally.count(self.work(max(highs.getInfoValue("simplex_iteration_count")[1], 0)))
        status = highs.getModelStatus()
        if status in (self._codes.kIterationLimit, self._codes.kTimeLimit):
            return Status.UNFINISHED
        return Status.INFEASIBLE if status == self._codes.kInfeasible else Status.SOLVED

    def value(self) -> float:
        return float(self._highs.getObjectiveValue()) * self._unit

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' prices; or zeros, where HiGHS has none."""
        found = self._highs.getSolution()
        values, prices = np.array(found.col_value[: self._columns]), np.array(found.row_dual)
        if len(values) < self._columns or len(prices) < self._rows:
            return np.zeros(self._columns), np.zeros(self._rows)
        return values, prices * self._unit / self._scale

    def ray(self) -> Floats:
        _, exists, ray = self._highs.getDualRay()
        return np.asarray(ray) / self._scale if exists else np.zeros(self._rows)

    def correction(self, reduced: Floats) -> Floats:
        """The change of the prices that takes these reduced costs off the basic columns."""
        basic = np.asarray(self._highs.getBasicVariables()[1])
        is_column = (basic >= 0) & (basic < self._columns)
        errors = np.where(is_column, reduced[basic * is_column], 0)
        if len(errors) != self._rows or not (size := abs(errors).max(initial=0)):
            return np.zeros(self._rows)
        return np.asarray(self._highs.getBasisTransposeSolve(errors / size)[1]) * size / self._scale

    def basis(self) -> Any:
        return self._highs.getBasis()

    def load(self, basis: Any) -> None:
        self._highs.setBasis(basis)
