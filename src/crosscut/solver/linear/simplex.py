"""HiGHS's dual simplex method on a program. Nothing here is trusted."""

from __future__ import annotations

import enum
import math
from typing import Any

import numpy as np

from crosscut.graph import Floats, Signs, indices, where
from crosscut.solver.linear.program import Program
from crosscut.solver.run import Run

_DEVEX = 1  # steepest edges would be computed anew for each basis that is loaded
_OPTIONS = {"output_flag": False, "presolve": "off", "simplex_dual_edge_weight_strategy": _DEVEX}
_LARGEST_WEIGHT = 1e3  # a row with a larger one is scaled down, as HiGHS's tolerances are absolute
# A penalty is bounded from below by its secants from d to d + 1 beyond a limit, for these d.
_SECANTS = np.array([0, 1, 2, *(2 ** np.arange(2, 21))], float)
_STEEPEST = 1e7  # times a typical cost; steeper secants would cost the others their digits
# Work: for a call and for each entry in it; for an iteration and the root of their number.
_SECONDS_PER_CALL, _SECONDS_PER_ENTRY = 8e-5, 1e-7
_SECONDS_PER_PIVOT, _SECONDS_PER_PIVOT_ENTRY = 2e-6, 1.5e-7
_SLICE = 0.2  # seconds of work between looks at the budget
_LEAST_ITERATIONS = 1000  # in a slice; each begins with a new factorisation


class Status(enum.Enum):
    SOLVED = enum.auto()  # or it has passed the cutoff, or HiGHS has given up
    INFEASIBLE = enum.auto()
    UNFINISHED = enum.auto()


class Simplex:
    """It holds what the program's domain leaves open: the rows that can fail, and their columns.

    Beyond those it has *segments*, which let a row miss its limits at its penalty's cost.
    """

    def __init__(self, program: Program) -> None:
        import highspy

        library: Any = highspy  # its stubs lack half of its methods
        self._codes, self._highs = library.HighsModelStatus, library.Highs()
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._fixed = (program.domain > 0).astype(float)
        self._columns = where(program.domain == 0)
        self._columns = self._columns[program.is_live[self._columns]]
        self._place = np.full(len(program.cost), -1, np.int32)
        self._place[self._columns] = np.arange(count := len(self._columns))
        self._domain, cost = np.zeros(count, np.int8), program.cost[self._columns]
        sizes = abs(cost[cost != 0]) if cost.any() else np.maximum(program.own.penalty, 1)
        self._unit = float(np.median(sizes)) if len(sizes) else 1.0
        self._offset = float(program.cost @ self._fixed)
        bounds = np.zeros(count), np.ones(count)
        self._highs.addCols(count, cost / self._unit, *bounds, 0, [], [], [])
        self._rows, self._scale, self._known = indices([]), np.zeros(0), 0
        self.size = count
        self.add_rows(program)
        self._add_segments(program)

    def add_rows(self, program: Program) -> None:
        """Those that the program has gained."""
        is_new = (np.arange(len(program.rows)) >= self._known) & program.can_fail
        new, (has_lower, has_upper) = program.rows.take(is_new), program.limits
        taken = new.totals(new.weights * self._fixed[new.nodes])
        lower = np.where(has_lower[is_new], new.lower - taken, -np.inf)
        upper = np.where(has_upper[is_new], new.upper - taken, np.inf)
        new, scale = (
            new.take(np.ones(len(new), bool), self._place[new.nodes] >= 0),
            np.ones(len(new)),
        )
        np.maximum.at(scale, new.owner, abs(new.weights) / _LARGEST_WEIGHT)
        entries = new.start[:-1], self._place[new.nodes], new.weights / scale[new.owner]
        self._highs.addRows(len(new), lower / scale, upper / scale, len(new.nodes), *entries)
        self._rows, self._scale = (
            np.append(self._rows, where(is_new)),
            np.append(self._scale, scale),
        )
        self._known, self.size = len(program.rows), self.size + len(new) + len(new.nodes)

    def _add_segments(self, program: Program) -> None:
        rows = program.rows.take(program.rows.penalty > 0)
        (least, most), places = rows.reach, where(program.rows.penalty[self._rows] > 0)
        ends = np.append(0, (_SECANTS[:-1] + _SECANTS[1:] + 1) / 2)
        slopes = 2 * _SECANTS + 1 + (rows.upper - rows.lower)[:, None]
        slopes *= (rows.penalty * self._scale[places] / self._unit)[:, None]
        for sign, reach in ((1.0, rows.lower - least), (-1.0, most - rows.upper)):
            is_used = reach[:, None] > _SECANTS
            is_used[:, 1:] &= slopes[:, 1:] < _STEEPEST
            row, secant = np.nonzero(is_used)
            is_last, count = secant == is_used.sum(axis=1)[row] - 1, len(row)
            width = np.where(
                is_last, np.inf, np.diff(ends, append=0)[secant] / self._scale[places[row]]
            )
            entries = count, np.arange(count, dtype=np.int32), places[row], np.full(count, sign)
            cost = np.minimum(slopes[row, secant], _STEEPEST)
            self._highs.addCols(count, cost, np.zeros(count), width, *entries)
            self.size += 2 * count

    def work(self, iterations: int) -> float:
        pivot = _SECONDS_PER_PIVOT + _SECONDS_PER_PIVOT_ENTRY * math.sqrt(self.size)
        return _SECONDS_PER_CALL + _SECONDS_PER_ENTRY * self.size + iterations * pivot

    def solve(self, domain: Signs, cutoff: float, run: Run, iterations: int = 0) -> Status:
        """Until the cost is known to exceed the cutoff, for so many iterations or for a while."""
        run.clock.check()
        highs, domain = self._highs, domain[self._columns]
        changed, self._domain = where(domain != self._domain), domain
        own = domain[changed]
        highs.changeColsBounds(len(changed), changed, (own > 0) * 1.0, (own >= 0) * 1.0)
        most = iterations or max(int(_SLICE / (self.work(1) - self.work(0))), _LEAST_ITERATIONS)
        highs.setOptionValue("simplex_iteration_limit", most)
        highs.setOptionValue("objective_bound", (cutoff - self._offset) / self._unit)
        highs.setOptionValue("time_limit", highs.getRunTime() + run.clock.remaining())
        highs.run()
        run.tally.count(self.work(max(highs.getInfoValue("simplex_iteration_count")[1], 0)))
        status = highs.getModelStatus()
        if status in (self._codes.kIterationLimit, self._codes.kTimeLimit):
            return Status.UNFINISHED
        return Status.INFEASIBLE if status == self._codes.kInfeasible else Status.SOLVED

    def value(self) -> float:
        return float(self._highs.getObjectiveValue()) * self._unit + self._offset

    def solution(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' prices; zeros where HiGHS has none."""
        found, values = self._highs.getSolution(), self._fixed.copy()
        if len(own := found.col_value) >= len(self._columns):
            values[self._columns] = own[: len(self._columns)]
        return values, self._on_rows(found.row_dual) * self._unit

    def ray(self) -> Floats:
        _, exists, ray = self._highs.getDualRay()
        return self._on_rows(ray if exists else [])

    def correction(self, reduced: Floats) -> Floats:
        """The change of the prices that takes these reduced costs off the basic columns."""
        basic = np.asarray(self._highs.getBasicVariables()[1])
        is_column = (basic >= 0) & (basic < len(self._columns))
        errors = np.zeros(len(basic))
        errors[is_column] = reduced[self._columns[basic[is_column]]]
        if len(errors) != len(self._rows) or not (size := abs(errors).max(initial=0)):
            return self._on_rows([])
        return self._on_rows(self._highs.getBasisTransposeSolve(errors / size)[1]) * float(size)

    def _on_rows(self, numbers: Any) -> Floats:
        spread = np.zeros(self._known)
        if len(numbers) == len(self._rows):
            spread[self._rows] = numbers / self._scale
        return spread

    def basis(self) -> Any:
        return self._highs.getBasis()

    def load(self, basis: Any) -> None:
        self._highs.setBasis(basis)
