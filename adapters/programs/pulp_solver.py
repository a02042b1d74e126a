"""crosscut as a solver for PuLP 3 and 4. Importing this module imports PuLP."""

from __future__ import annotations

import ast
import json
import logging
import math
import os
import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

import pulp

from crosscut.adapters.log import logged
from crosscut.adapters.options import start_run
from crosscut.adapters.programs.program import (
    Domain,
    Exact,
    Program,
    collector_paused,
    evaluate,
    solver_value,
)
from crosscut.adapters.programs.solving import Outcome, solve_program
from crosscut.errors import CrosscutError

logger = logging.getLogger(__name__)

_HAS_STATS = hasattr(pulp, "LpSolveStats")  # PuLP 4
_KEYWORDS = (
    *("mip", "msg", "timeLimit", "threads", "gapRel", "gapAbs", "warmStart", "logPath"),
    *("seed", "method", "executor", "memory_limit"),
)


class RefusedProblem(CrosscutError, pulp.PulpSolverError):  # type: ignore[misc]
    """Caught by the handlers of either library."""


class PulpSolver(pulp.LpSolver):  # type: ignore[misc]
    """Solves PuLP's programs in bounded integers. `problem.solve` takes the same keywords.

    Args:
        mip: It must be true, as crosscut does not solve the linear relaxation.
        msg: Show progress on standard error.
        timeLimit: Seconds or a timedelta.
        threads: The default is every core, up to 8.
        gapRel, gapAbs: Stop once the bound is this close to the objective: as a share of its
            magnitude, or in its units. If they then still differ, the status is not Optimal.
        warmStart: Start from the variables' values, where None counts as 0.
        logPath: The file for the log.
        options: Any of these keywords, as texts such as "seed=1" or as pairs.
        seed, method, executor, memory_limit: As in `CrossingSampler.sample`.

    Attributes:
        info: Of the last solve: ``status``, ``bound``, ``tolerance`` and the work done.

    >>> problem = pulp.LpProblem("choice", pulp.LpMaximize)
    >>> x, y = (problem.add_variable(name, cat="Binary") for name in "xy")
    >>> problem += 2 * x + 3 * y
    >>> problem += x + y <= 1
    >>> _ = problem.solve(PulpSolver())
    >>> x.value(), y.value()
    (0.0, 1.0)
    """

    name = "crosscut"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = False,
        timeLimit: Any = None,
        *,
        threads: int | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        logPath: str | os.PathLike[str] | None = None,
        options: Any = None,
        seed: Any = None,
        method: str = "auto",
        executor: Any = None,
        memory_limit: float | str | None = None,
    ) -> None:
        super().__init__(
            mip,
            msg,
            options,
            timeLimit,
            threads=threads,
            gapRel=gapRel,
            gapAbs=gapAbs,
            warmStart=warmStart or None,
            logPath=logPath,
            seed=seed,
            method=method,
            executor=executor,
            memory_limit=memory_limit,
        )
        self.info: dict[str, Any] = {}

    def available(self) -> bool:
        return True

    def copy(self) -> PulpSolver:
        own = self.mip, self.msg, self.timeLimit
        return type(self)(*own, options=self.options, **self.optionsDict)

    def toDict(self) -> dict[str, Any]:
        """The settings, as far as JSON holds them."""
        return {name: _plain(value) for name, value in super().toDict().items()}

    def actualSolve(self, lp: Any, **keywords: Any) -> Any:
        """Sets the variables' values and the constraints' slacks, or None without a solution."""
        started = pulp.apis.core.clocks() if _HAS_STATS else None
        variables, constraints = lp.variables(), lp.constraints()
        self.info = {}
        try:
            given = {"mip": self.mip, "msg": self.msg, "timeLimit": self.timeLimit}
            given |= self.optionsDict | _parsed(keywords.pop("options", self.options)) | keywords
            if unknown := [name for name in given if name not in _KEYWORDS]:
                raise CrosscutError(
                    f"unknown option {unknown[0]!r}; there are {', '.join(_KEYWORDS)}"
                )
            limits = map(given.get, ("seed", "executor", "memory_limit"))
            # For PuLP's other solvers too, 0 threads is the default number.
            run = start_run(given["timeLimit"], given.get("threads") or None, *limits)
            if not given["mip"]:
                raise CrosscutError("mip=False asks for the linear relaxation; use an LP solver")
            if lp.has_sos() if _HAS_STATS else lp.sos1 or lp.sos2:
                raise CrosscutError("the problem has special ordered sets; state them as rows")
            program = _program(lp, variables, constraints)
            with logged(run, given.get("logPath")) as run:
                outcome = solve_program(
                    program,
                    run,
                    given.get("method", "auto"),
                    bool(given["msg"]),
                    gap=given.get("gapRel"),
                    absolute_gap=given.get("gapAbs"),
                    starts=_starts(program, variables) if given.get("warmStart") else (),
                )
        except CrosscutError as error:
            raise RefusedProblem(str(error)) from None
        self.info = outcome.info | {"bound": outcome.finite_bound}

        values = outcome.values
        for v, variable in enumerate(variables):
            variable.varValue = None if values is None else float(values[v])
        for constraint, row in zip(constraints, program.constraints, strict=True):
            limit = row.lower if row.upper == math.inf else row.upper
            constraint.slack = (
                None if values is None else float(limit - evaluate(row.terms, values))
            )
        if not _HAS_STATS:
            return _status(lp, outcome)
        kinds = pulp.LpSolveStatus
        proved = {"optimal": kinds.Optimal, "infeasible": kinds.Infeasible}
        is_close = (given.get("gapRel") or given.get("gapAbs")) and not run.clock.expired()
        return self.buildStats(
            lp,
            proved.get(outcome.status, kinds.GapLimit if is_close else kinds.TimeLimit),
            outcome.values is not None,
            start=started,
            best_bound=outcome.finite_bound,
        )


def _parsed(options: Any) -> dict[str, Any]:
    """PuLP's solvers take "name=value", "name value" or pairs."""
    found = {}
    for option in options.items() if isinstance(options, Mapping) else options or ():
        parts = (
            re.split(r"\s*=\s*|\s+", option.strip(), maxsplit=1)
            if isinstance(option, str)
            else option
        )
        if not isinstance(parts, list | tuple) or len(parts) != 2:
            raise CrosscutError(f"options must be a list such as ['seed=1'], and has {option!r}")
        try:
            found[parts[0]] = ast.literal_eval(parts[1])
        except (ValueError, SyntaxError):
            found[parts[0]] = parts[1]
    return found


def _plain(value: Any) -> Any:
    if isinstance(value, timedelta):
        return value.total_seconds()
    return json.loads(
        json.dumps(value, default=lambda x: x.item() if hasattr(x, "item") else str(x))
    )


def _starts(program: Program, variables: list[Any]) -> list[list[Exact]]:
    values = [solver_value(variable.varValue or 0) for variable in variables]
    if program.allows(values):
        return [values]
    logger.warning("warmStart: the variables' values are not feasible, and are not used")
    return []


def _status(lp: Any, outcome: Outcome) -> Any:
    """PuLP 3's own solvers say Optimal after a time-out or within a gap; this one does not."""
    status, solution = {
        "optimal": (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
        "infeasible": (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
        "feasible": (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible),
        "unknown": (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
    }[outcome.status]
    lp.assignStatus(status, solution)
    return status


@collector_paused()
def _program(lp: Any, variables: list[Any], constraints: list[Any]) -> Program:
    program = Program(maximise=lp.sense == pulp.LpMaximize)
    for variable in variables:
        lower = -math.inf if variable.lowBound is None else variable.lowBound
        upper = math.inf if variable.upBound is None else variable.upBound
        program.add_variable(variable.name, Domain(lower, upper, variable.cat == pulp.LpInteger))
    if (objective := lp.objective) is not None:
        terms = [(weight, (variable.name,)) for variable, weight in objective.items() if weight]
        program.set_objective([*terms, (objective.constant, ())])
    for number, row in enumerate(constraints, 1):
        limit, sense = -row.constant, row.sense
        program.add_constraint(
            row.name or f"number {number}",
            [(weight, (variable.name,)) for variable, weight in row.items() if weight],
            -math.inf if sense == pulp.LpConstraintLE else limit,
            math.inf if sense == pulp.LpConstraintGE else limit,
        )
    return program
