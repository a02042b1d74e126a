"""crosscut as a solver for PuLP 3 and 4. Importing this module imports PuLP."""

from __future__ import annotations

import math
from typing import Any

import pulp

from crosscut.adapters.options import start_run
from crosscut.adapters.programs.program import Domain, Program, collector_paused, evaluate
from crosscut.adapters.programs.solving import Outcome, solve_program
from crosscut.errors import CrosscutError

_HAS_STATS = hasattr(pulp, "LpSolveStats")  # PuLP 4
_SAMPLER_OPTIONS = ("threads", "seed", "method", "executor", "memory_limit")


class RefusedProblem(CrosscutError, pulp.PulpSolverError):  # type: ignore[misc]
    """Caught by the handlers of either library."""


class PulpSolver(pulp.LpSolver):  # type: ignore[misc]
    """Solves PuLP's 0/1 programs, fastest those that linearise a nearly planar model.

    Args:
        mip: It must be true, as crosscut does not solve the linear relaxation.
        msg: Show progress on standard error.
        timeLimit: Seconds or a timedelta.
        threads: The default is every core, up to 8.
        gapRel, gapAbs: They are met by solving to a gap of zero.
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
        seed: Any = None,
        method: str = "auto",
        executor: Any = None,
        memory_limit: float | str | None = None,
    ) -> None:
        given = (threads, seed, method, executor, memory_limit)
        options = dict(zip(_SAMPLER_OPTIONS, given, strict=True))
        super().__init__(mip, msg, None, timeLimit, gapRel=gapRel, gapAbs=gapAbs, **options)
        self.info: dict[str, Any] = {}

    def available(self) -> bool:
        return True

    def copy(self) -> PulpSolver:
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any) -> Any:
        """Sets the variables' values and the constraints' slacks, or None without a solution."""
        started = pulp.apis.core.clocks() if _HAS_STATS else None
        threads, seed, method, executor, memory = map(self.optionsDict.get, _SAMPLER_OPTIONS)
        variables, constraints = lp.variables(), lp.constraints()
        self.info = {}
        try:
            run = start_run(self.timeLimit, threads, seed, executor, memory)
            if not self.mip:
                raise CrosscutError("mip=False asks for the linear relaxation; use an LP solver")
            if lp.has_sos() if _HAS_STATS else lp.sos1 or lp.sos2:
                raise CrosscutError("the problem has special ordered sets; state them as rows")
            program = _program(lp, variables, constraints)
            outcome = solve_program(program, run, method, bool(self.msg))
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
        return self._stats(lp, outcome, started) if _HAS_STATS else _status(lp, outcome)

    def _stats(self, lp: Any, outcome: Outcome, started: Any) -> Any:
        kinds = pulp.LpSolveStatus
        proved = {"optimal": kinds.Optimal, "infeasible": kinds.Infeasible}
        return self.buildStats(
            lp,
            proved.get(outcome.status, kinds.TimeLimit),
            outcome.values is not None,
            start=started,
            best_bound=outcome.finite_bound,
        )


def _status(lp: Any, outcome: Outcome) -> Any:
    """PuLP 3's own solvers say Optimal after a time-out, which this one does not."""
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
