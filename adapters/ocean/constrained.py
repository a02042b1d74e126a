"""dimod's constrained models as programs, and back."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import dimod

from crosscut.adapters.exact import as_float
from crosscut.adapters.programs.program import (
    Domain,
    Limit,
    Polynomial,
    Program,
    Term,
    collector_paused,
)
from crosscut.errors import CrosscutError

_LARGEST_BOUND = {"INTEGER": 2**53 - 1, "REAL": 1e30}  # that dimod allows
_POWERS = {"linear": 1, "quadratic": 2}


@collector_paused()
def program_of_cqm(cqm: Any) -> Program:
    if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
        raise TypeError(f"expected a dimod.ConstrainedQuadraticModel, not {type(cqm).__name__}")
    program = Program()
    for label in cqm.variables:
        if (kind := cqm.vartype(label)) is dimod.SPIN:
            program.add_bit(label, is_spin=True)
        else:
            bounds = float(cqm.lower_bound(label)), float(cqm.upper_bound(label))
            program.add_variable(label, Domain(*bounds, kind is not dimod.REAL))
    program.set_objective(_terms(cqm.objective))
    for name, constraint in cqm.constraints.items():
        left, sense, limit = constraint.lhs, constraint.sense.value, constraint.rhs
        program.add_constraint(
            name,
            _terms(left),
            -math.inf if sense == "<=" else limit,
            math.inf if sense == ">=" else limit,
            *((left.weight(), _POWERS[left.penalty()]) if left.is_soft() else ()),
        )
    return program


def cqm_of_program(program: Program) -> Any:
    """A maximum is negated. A range becomes (name, "lower") and (name, "upper").

    It is for the programs of text files, which have no spins, and no penalties but linear ones.
    """
    if program.degree > 2:
        raise CrosscutError(f"the model has a term of degree {program.degree}, which no CQM holds")
    cqm, labels = dimod.ConstrainedQuadraticModel(), program.labels
    for label, domain in zip(labels, program.domains, strict=True):
        if domain == Domain(0, 1, True):
            cqm.add_variable("BINARY", label)
            continue
        kind = "INTEGER" if domain.is_integer else "REAL"
        most = _LARGEST_BOUND[kind]
        lower, upper = max(domain.lower, -most), min(domain.upper, most)
        cqm.add_variable(kind, label, lower_bound=lower, upper_bound=upper)

    def terms(polynomial: Polynomial, sign: int = 1) -> list[tuple[Any, ...]]:
        return [(*(labels[v] for v in key), sign * _float(w)) for key, w in polynomial.items()]

    cqm.set_objective(terms(program.objective, -1 if program.maximise else 1))
    for row in program.constraints:
        sides = {"lower": (">=", row.lower), "upper": ("<=", row.upper)}
        if row.lower == row.upper:
            sides = {"both": ("==", row.lower)}
        sides = {side: pair for side, pair in sides.items() if abs(pair[1]) != math.inf}
        for side, (sense, limit) in sides.items():
            name = row.name if len(sides) == 1 else (row.name, side)
            weight = _float(row.weight) or None
            cqm.add_constraint_from_iterable(
                terms(row.terms), sense, _float(limit), label=name, weight=weight
            )
    return cqm


def _float(number: Limit) -> float:
    nearest = as_float(number, "a coefficient")
    if isinstance(number, int) and nearest != number:
        raise CrosscutError(f"dimod's floats cannot hold the coefficient {number}")
    return nearest


def _terms(expression: Any) -> Iterator[Term]:
    yield float(expression.offset), ()
    for *labels, bias in (*expression.iter_linear(), *expression.iter_quadratic()):
        yield float(bias), labels
