"""dimod's constrained models as programs, and back."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float
from crosscut.adapters.programs.program import (
    Domain,
    Limit,
    Polynomial,
    Program,
    Term,
    collector_paused,
    exact,
)
from crosscut.adapters.programs.solving import Outcome
from crosscut.errors import CrosscutError

_LARGEST_BOUND = {"INTEGER": 2**53 - 1, "REAL": 1e30}  # that dimod allows


@collector_paused()
def program_of_cqm(cqm: Any) -> Program:
    """A spin s becomes the bit (1 + s) / 2."""
    if not isinstance(cqm, dimod.ConstrainedQuadraticModel):
        raise TypeError(f"expected a dimod.ConstrainedQuadraticModel, not {type(cqm).__name__}")
    program, spins = Program(), _spins(cqm)
    for label in cqm.variables:
        lower = 0 if label in spins else float(cqm.lower_bound(label))
        is_integer = cqm.vartype(label) is not dimod.REAL
        program.add_variable(label, Domain(lower, float(cqm.upper_bound(label)), is_integer))
    program.set_objective(_terms(cqm.objective, spins, "the objective"))
    for name, constraint in cqm.constraints.items():
        if constraint.lhs.is_soft():
            raise CrosscutError(f"the constraint {name!r} is soft; move it into the objective")
        sense, limit = constraint.sense.value, constraint.rhs
        program.add_constraint(
            name,
            _terms(constraint.lhs, spins, f"the constraint {name!r}"),
            -math.inf if sense == "<=" else limit,
            math.inf if sense == ">=" else limit,
        )
    return program


def sampleset_of_outcome(cqm: Any, outcome: Outcome, sort_labels: bool) -> Any:
    """One row or none, with the vectors that dimod's samplers of constrained models give."""
    spins, rows, energies = _spins(cqm), [], []
    if outcome.values is not None and outcome.value is not None:
        values = zip(cqm.variables, outcome.values, strict=True)
        rows.append([2 * value - 1 if label in spins else value for label, value in values])
        energies.append(as_float(outcome.value, "the energy"))
    is_small = all(value in (-1, 0, 1) for row in rows for value in row)
    samples = np.array(rows, np.int8 if is_small else float).reshape(len(rows), len(cqm.variables))
    labels = list(map(_plain, cqm.constraints))
    return dimod.SampleSet.from_samples(
        (samples, list(cqm.variables)),
        "INTEGER",
        np.array(energies, float),
        info=outcome.info | {"lower_bound": outcome.finite_bound, "constraint_labels": labels},
        sort_labels=sort_labels,
        is_satisfied=np.ones((len(rows), len(labels)), bool),
        is_feasible=np.ones(len(rows), bool),
    )


def cqm_of_program(program: Program) -> Any:
    """A maximum is negated. A range becomes (name, "lower") and (name, "upper")."""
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
            cqm.add_constraint_from_iterable(terms(row.terms), sense, _float(limit), label=name)
    return cqm


def _plain(label: Hashable) -> Hashable:
    """An equal label without numpy's scalars, which JSON does not take."""
    if type(label) is tuple:
        return tuple(map(_plain, label))
    return label.item() if isinstance(label, np.number | np.bool_) else label


def _float(number: Limit) -> float:
    nearest = as_float(number, "a coefficient")
    if isinstance(number, int) and nearest != number:
        raise CrosscutError(f"dimod's floats cannot hold the coefficient {number}")
    return nearest


def _spins(cqm: Any) -> set[Hashable]:
    return {label for label in cqm.variables if cqm.vartype(label) is dimod.SPIN}


def _terms(expression: Any, spins: set[Hashable], where: str) -> Iterator[Term]:
    yield float(expression.offset), ()
    for *labels, bias in (*expression.iter_linear(), *expression.iter_quadratic()):
        if spins.isdisjoint(labels):
            yield float(bias), labels
            continue
        terms: list[Term] = [(exact(bias, where), ())]
        for label in labels:
            times = [(w * (2 if label in spins else 1), (*others, label)) for w, others in terms]
            terms = times + [(-w, others) for w, others in terms if label in spins]
        yield from terms
