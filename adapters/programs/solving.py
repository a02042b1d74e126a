"""A program through the solver, with a status that the original program bears out."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from crosscut.adapters.exact import float_above, float_below
from crosscut.adapters.options import checked_method
from crosscut.adapters.programs.penalties import Penalised, Penalties
from crosscut.adapters.programs.presolve import Infeasible, presolve
from crosscut.adapters.programs.program import Exact, Program, collector_paused, evaluate
from crosscut.adapters.solving import Answer, solve_model
from crosscut.adapters.watching import ProgressOption
from crosscut.clock import OutOfTime
from crosscut.solver.run import Run

_MOST_ROUNDS = 100  # of solves, each of which cuts off a state that a rounded row let pass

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
    program: Program, run: Run, method: Any = "auto", progress: ProgressOption = False
) -> Outcome:
    checked_method(method, run)
    try:
        return _solve(program, run, method, progress)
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


def _solve(program: Program, run: Run, method: Any, progress: ProgressOption) -> Outcome:
    """Every round solves a relaxation, so its optimum is the program's if it is feasible."""
    sign, n = -1 if program.maximise else 1, len(program.domains)
    with collector_paused():
        reduced = presolve(program, run.clock)
        penalties = Penalties(reduced, n, run.clock)
    # Until it is proved, a penalised model's bound can be far below the objective's least terms.
    least = sum(weight for key, weight in reduced.objective.items() if weight < 0 or not key)
    bounds = [Fraction(least * reduced.unit)]

    def solve(penalised: Penalised) -> Answer:
        scale = sign * penalised.unit
        return solve_model(
            penalised.model, run, method=method, progress=progress, shown=lambda e: scale * e
        )

    decisive, unknown = False, None
    for _ in range(_MOST_ROUNDS):
        try:
            with collector_paused():
                penalised = penalties.model(decisive)
        except OutOfTime:
            return unknown or Outcome("unknown", sign * float_below(bounds[0], "the bound") + 0.0)
        answer = solve(penalised)
        if answer.lower_bound > penalised.ceiling:
            raise Infeasible
        bounds.append(penalised.unit * answer.lower_bound - penalised.error)
        bound = sign * float_below(max(bounds), "the bound") + 0.0
        tolerance = 2 * penalised.error + penalised.unit * answer.fixed.tolerance
        margin = float_above(tolerance, "the tolerance")

        bits = (answer.spins[0] > 0).astype(int).tolist()
        values: list[Exact] = bits[:n]
        for v, polynomial in reduced.replacements.items():
            values[v] = evaluate(polynomial, bits)
        if program.allows(values):
            value = evaluate(program.objective, values)
            status: Status = "optimal" if sign * value - max(bounds) <= tolerance else "feasible"
            return Outcome(status, bound, values, value, margin, answer.statistics)
        unknown = Outcome("unknown", bound, None, None, margin, answer.statistics)
        if not answer.optimal or run.clock.expired():
            return unknown
        # A state that pays a penalty shows the weight too small, and else a row too coarse.
        if penalised.charges(bits):
            decisive = True
        else:
            penalties.exclude(bits)
    raise penalties.hopeless("must be rounded, and then lets too many infeasible states pass")
