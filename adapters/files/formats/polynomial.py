"""An objective and its constraints, as the formats of mathematical programming state them."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from crosscut.adapters.files.conventions import NO_LINES, Lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import real_numbers
from crosscut.adapters.programs.program import Domain, Program
from crosscut.errors import CrosscutError
from crosscut.graph import pairs

Number = float | int | Fraction
Term = tuple[Number, Sequence[Hashable]]  # a coefficient, and at most two variables


class Restriction(NamedTuple):
    name: Hashable
    terms: Sequence[Term]
    lower: Number
    upper: Number


def program_lines(
    source: Source,
    domains: Mapping[Hashable, Domain],
    objective: Iterable[Term],
    rows: Sequence[Restriction],
    maximise: bool | None,
) -> Lines:
    """Without constraints these are the objective's lines. With them they carry a program."""
    if not rows:
        return _objective_lines(source, domains, objective, maximise)
    program = Program()
    try:
        for label, domain in domains.items():
            program.add_variable(label, domain)
        program.set_objective(objective)
        for row in rows:
            program.add_constraint(*row)
    except CrosscutError as error:
        raise source.as_error(error, str(error)) from None
    return replace(NO_LINES, convention="qubo", maximise=maximise, program=program)


def _fixed_values(source: Source, domains: Mapping[Hashable, Domain]) -> dict[Hashable, float]:
    """The variables that their bounds leave one value. All others must be binary."""
    fixed = {}
    for label, domain in domains.items():
        lower, upper = domain.lower, domain.upper
        if domain.is_integer and math.isfinite(lower) and math.isfinite(upper):
            lower, upper = math.ceil(lower), math.floor(upper)
        if lower == upper and math.isfinite(lower):
            fixed[label] = lower
        elif not domain.is_integer or (lower, upper) != (0, 1):
            raise source.error(domain.refusal(label))
    if fixed:
        label, value = next(iter(fixed.items()))
        source.note(
            f"{len(fixed)} variables are fixed by their bounds and are replaced by their values, "
            f"the first being {label!r} = {value:g}"
        )
    return fixed


def _objective_lines(
    source: Source, domains: Mapping[Hashable, Domain], terms: Iterable[Term], maximise: bool | None
) -> Lines:
    fixed = _fixed_values(source, domains)
    number = {label: i for i, label in enumerate(v for v in domains if v not in fixed)}
    ends, weights, offset = [], [], Fraction(0)
    for weight, factors in terms:
        free = [number[label] for label in factors if label not in fixed]
        if len(free) < len(factors):
            weight = Fraction(weight) * math.prod(Fraction(fixed.get(v, 1)) for v in factors)
        if free:
            ends.append((free[0], free[-1]))
            weights.append(_plain(source, weight))
        else:
            offset += Fraction(weight)
    return Lines(
        list(number),
        pairs(ends),
        real_numbers(weights, str),
        offset,
        "qubo",
        maximise=maximise,
        may_repeat=True,
    )


def half(weight: Number) -> Number:
    exact = isinstance(weight, float) and weight / 2 * 2 == weight
    return weight / 2 if exact else Fraction(weight) / 2


def _plain(source: Source, weight: Number) -> Number:
    """A float where that is exact, as floats make the faster model."""
    try:
        return float(weight) if float(weight) == weight else weight
    except OverflowError:
        raise source.error("a coefficient is beyond the range of floats") from None
