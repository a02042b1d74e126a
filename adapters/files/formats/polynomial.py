"""From a stated program to the lines of its objective, or to a `Program`."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.auxiliary import without_auxiliaries
from crosscut.adapters.files.formats.statement import Number, Statement, Term
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import real_numbers
from crosscut.adapters.programs.integers import whole
from crosscut.adapters.programs.program import Domain, Program
from crosscut.errors import CrosscutError
from crosscut.graph import pairs


def program_lines(source: Source, stated: Statement, settings: Lines) -> Lines:
    """``settings`` with the objective's lines; or with a program, if no BQM is equal to it."""
    # Which way the terms are driven, whoever gives the sense and whatever the scale.
    upward = bool(settings.maximise or source.maximise) != (settings.scale < 0)
    stated = without_auxiliaries(source, stated, upward)
    domains = {label: domain.snapped() for label, domain in stated.domains.items()}
    is_quadratic = all(len(factors) <= 2 for _, factors in stated.objective)
    if not stated.rows and is_quadratic and not any(map(_is_wide, domains.values())):
        return _objective_lines(source, domains, stated.objective, settings)
    program = Program()
    try:
        for label, domain in domains.items():
            program.add_variable(label, domain)
        program.set_objective(stated.objective)
        for row in stated.rows:
            program.add_constraint(*row)
    except CrosscutError as error:
        raise source.as_error(error, str(error)) from None
    return replace(settings, program=program)


def _is_wide(domain: Domain) -> bool:
    lower, upper = whole(domain.lower, domain.upper)
    return domain.is_integer and lower != upper and (lower, upper) != (0, 1)


def _fixed_values(source: Source, domains: Mapping[Hashable, Domain]) -> dict[Hashable, float]:
    """The variables that their bounds leave one value. All others must be binary."""
    fixed = {}
    for label, domain in domains.items():
        lower, upper = domain.lower, domain.upper
        if domain.is_integer:
            lower, upper = whole(lower, upper)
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
    source: Source, domains: Mapping[Hashable, Domain], terms: Iterable[Term], settings: Lines
) -> Lines:
    fixed = _fixed_values(source, domains)
    number = {label: i for i, label in enumerate(v for v in domains if v not in fixed)}
    ends, weights, offset = [], [], settings.offset
    for weight, factors in terms:
        free = [number[label] for label in factors if label not in fixed]
        if len(free) < len(factors):
            weight = Fraction(weight) * math.prod(Fraction(fixed.get(v, 1)) for v in factors)
        if free:
            ends.append((free[0], free[-1]))
            weights.append(_plain(source, weight))
        else:
            offset += Fraction(weight)
    return replace(
        settings,
        labels=list(number),
        ends=pairs(ends),
        weights=real_numbers(weights, str),
        offset=offset,
        may_repeat=True,
    )


def _plain(source: Source, weight: Number) -> Number:
    """A float where that is exact, as floats make the faster model."""
    try:
        return float(weight) if float(weight) == weight else weight
    except OverflowError:
        raise source.error("a coefficient is beyond the range of floats") from None
