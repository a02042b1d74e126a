"""A program through the solver, with a status that the original program bears out."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from crosscut.adapters.exact import float_above, float_below
from crosscut.adapters.options import PathOption, checked_gap, checked_method
from crosscut.adapters.programs.extension import Extension
from crosscut.adapters.programs.integers import bits_of
from crosscut.adapters.programs.objective import Objective
from crosscut.adapters.programs.presolve import BitProgram, presolve
from crosscut.adapters.programs.program import (
    Exact,
    Infeasible,
    Program,
    collector_paused,
    evaluate,
)
from crosscut.adapters.programs.rows import Products, solver_rows
from crosscut.adapters.programs.stated import as_stated
from crosscut.adapters.solving import solve_model
from crosscut.adapters.watching import ProgressOption
from crosscut.clock import OutOfTime
from crosscut.solver.constraints.squaring import with_slack
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError

Status = Literal["optimal", "infeasible", "feasible", "unknown"]  # the last two are no proofs


@dataclass(frozen=True)
class Outcome:
    """In the program's own sense: for a maximum, ``bound`` is an upper bound."""

    status: Status
    bound: float
    values: list[Exact] | None = None  # they satisfy every hard constraint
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
    *,
    gap: Any = None,
    absolute_gap: Any = None,
    starts: Iterable[Sequence[Exact]] = (),
) -> Outcome:
    """The result is no worse than any of the ``starts``, which must be feasible."""
    options = {"method": checked_method(method, run), "progress": progress}
    options |= {"gap": checked_gap(gap), "absolute_gap": checked_gap(absolute_gap)}
    sign = -1 if program.maximise else 1
    start = min(map(list, starts), key=lambda values: sign * program.value(values), default=None)
    try:
        found = _solve(program, run, certificate, start, **options)
    except Infeasible:
        found = Outcome("infeasible", sign * math.inf)
    except OutOfTime:
        found = Outcome("unknown", _termwise_bound(program))
    if start is not None:
        if found.status == "infeasible":
            raise ProofError("a program with a feasible state was proved infeasible")
        value = program.value(start)
        if found.value is None or sign * value < sign * found.value:
            status = "optimal" if found.status == "optimal" else "feasible"
            found = replace(found, status=status, values=start, value=value)
    return found


def _termwise_bound(program: Program) -> float:
    """It needs no presolve. Its terms are rounded outward to integers, which add up fast."""
    sign = -1 if program.maximise else 1
    wide = {v for v, domain in enumerate(program.domains) if domain.lower < 0 or domain.upper > 1}
    if wide and not all(map(wide.isdisjoint, program.objective)):
        return -sign * math.inf
    floors = ((key, sign * w.numerator // w.denominator) for key, w in program.objective.items())
    least = sum(floor for key, floor in floors if floor < 0 or not key)
    least -= sum(math.ceil(max(w, -w)) for w in program.parities.values())
    return sign * float_below(Fraction(least), "the bound") + 0.0


def _solve(
    program: Program, run: Run, certificate: PathOption, start: list[Exact] | None, **options: Any
) -> Outcome:
    sign, n = -1 if program.maximise else 1, len(program.domains)
    with collector_paused():
        if certificate is None:
            extension = Extension(program, run.clock, run.memory)
            reduced = presolve(extension.program, run.clock, run.memory)
            products = Products(reduced.n)
            reduced = replace(reduced, objective=products.quadratic(reduced.objective))
            rows = solver_rows(reduced.constraints, products, run.clock)
            load = with_slack(rows, rows.hub + 1)[0].load()
            model, unit, error = Objective(reduced, run.clock).model(rows.hub, load)
            replacements, listed = reduced.replacements, None
            start = start and _in_bits(extension.completed(start), reduced, products)
        else:
            model, rows, listed = as_stated(program, run.clock)
            replacements, unit, error = {}, Fraction(1), Fraction(0)
    answer = solve_model(
        model,
        run,
        rows=rows,
        hint=np.array([1 if bit > 0 else -1 for bit in start], np.int8) if start else None,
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
        if v < n:
            values[v] = evaluate(polynomial, bits)
    if rows.cost(np.append(answer.spins[0], 1)) is None:
        return Outcome("unknown", bound, None, None, margin, answer.statistics)
    if not program.allows(values):
        raise ProofError("a state satisfies the rows, and breaks a constraint")
    value = program.value(values)
    status: Status = "optimal" if sign * value - least <= tolerance else "feasible"
    return Outcome(status, bound, values, value, margin, answer.statistics)


def _in_bits(values: list[Exact], reduced: BitProgram, products: Products) -> list[Exact]:
    bits = values + [0] * (reduced.n - len(values))
    for v, terms in reduced.integers.items():
        for number, bit in bits_of(values[v], terms):
            bits[number] = bit
    return bits + [all(bits[v] > 0 for v in factors) for factors in products]
