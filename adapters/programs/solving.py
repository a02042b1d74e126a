"""A program through the solver, with a status that the original program bears out."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from crosscut.adapters.exact import float_above, float_below
from crosscut.adapters.options import PathOption, checked_method
from crosscut.adapters.programs.objective import Objective
from crosscut.adapters.programs.presolve import Infeasible, presolve
from crosscut.adapters.programs.program import Exact, Program, collector_paused, evaluate
from crosscut.adapters.programs.rows import solver_rows
from crosscut.adapters.programs.stated import as_stated
from crosscut.adapters.solving import solve_model
from crosscut.adapters.watching import ProgressOption
from crosscut.clock import OutOfTime
from crosscut.solver.constraints.squaring import with_slack
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError

Status = Literal["optimal", "infeasible", "feasible", "unknown"]  # the last two are time-outs


@dataclass(frozen=True)
class Outcome:
    """In the program's own sense: for a maximum, ``bound`` is an upper bound."""

    status: Status
    bound: float
    values: list[Exact] | None = None  # they satisfy every constraint
    value: Exact | None = None
    tolerance: float = 0.0
    statistics: dict[str, Any] = field(
        default_factory=lambda: {"methods": [], "crossings": None, "nodes": 0, "planar_solves": 0}
    )

    @property
    def finite_bound(self) -> float | None:
        """For ``info``, as JSON has no infinity."""
        return self.bound if math.isfinite(self.bound) else None

    @property
    def info(self) -> dict[str, Any]:
        proof = {"status": self.status, "optimal": self.status == "optimal"}
        return {**proof, "tolerance": self.tolerance, **self.statistics}


def solve_program(
    program: Program,
    run: Run,
    method: Any = "auto",
    progress: ProgressOption = False,
    certificate: PathOption = None,
    gap: Any = None,
) -> Outcome:
    checked_method(method, run)
    try:
        return _solve(program, run, certificate, method=method, progress=progress, gap=gap)
    except Infeasible:
        return Outcome("infeasible", -math.inf if program.maximise else math.inf)
    except OutOfTime:
        return Outcome("unknown", _termwise_bound(program))


def _termwise_bound(program: Program) -> float:
    """It needs no presolve. Its terms are rounded outward to integers, which add up fast."""
    sign = -1 if program.maximise else 1
    wide = {v for v, domain in enumerate(program.domains) if domain.lower < 0 or domain.upper > 1}
    if wide and not all(map(wide.isdisjoint, program.objective)):
        return -sign * math.inf
    floors = ((key, sign * w.numerator // w.denominator) for key, w in program.objective.items())
    least = sum(floor for key, floor in floors if floor < 0 or not key)
    return sign * float_below(Fraction(least), "the bound") + 0.0


def _solve(program: Program, run: Run, certificate: PathOption, **options: Any) -> Outcome:
    sign, n = -1 if program.maximise else 1, len(program.domains)
    with collector_paused():
        if certificate is None:
            reduced = presolve(program, run.clock)
            rows = solver_rows(reduced.constraints, n, run.clock)
            load = with_slack(rows, rows.hub + 1)[0].load()
            model, unit, error = Objective(reduced, run.clock).model(rows.hub, load)
            replacements, listed = reduced.replacements, None
        else:
            model, rows, listed = as_stated(program, run.clock)
            replacements, unit, error = {}, Fraction(1), Fraction(0)
    answer = solve_model(
        model,
        run,
        rows=rows,
        shown=lambda energy: sign * unit * energy,
        certificate=certificate,
        certified_rows=listed,
        **options,
    )
    if answer.bound > answer.fixed.graph.magnitude():
        return Outcome("infeasible", sign * math.inf, statistics=answer.statistics)
    least = unit * answer.lower_bound - error
    termwise = sign * _termwise_bound(program) if certificate is None else -math.inf
    bound = sign * max(float_below(least, "the bound"), termwise) + 0.0
    tolerance = 2 * error + unit * answer.fixed.tolerance
    margin = float_above(tolerance, "the tolerance")

    bits = (answer.spins[0] > 0).astype(int).tolist()
    values: list[Exact] = bits[:n]
    for v, polynomial in replacements.items():
        values[v] = evaluate(polynomial, bits)
    if rows.cost(np.append(answer.spins[0], 1)) is None:
        return Outcome("unknown", bound, None, None, margin, answer.statistics)
    if not program.allows(values):
        raise ProofError("a state satisfies the rows, and breaks a constraint")
    value = evaluate(program.objective, values)
    status: Status = "optimal" if sign * value - least <= tolerance else "feasible"
    return Outcome(status, bound, values, value, margin, answer.statistics)
