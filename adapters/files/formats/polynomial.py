"""An objective in binary variables, as the formats of mathematical programming state it."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import real_numbers
from crosscut.errors import FormatError
from crosscut.graph import pairs

Number = float | int | Fraction
Term = tuple[Number, Sequence[Hashable]]  # a coefficient, and at most two variables


@dataclass
class Domain:
    lower: float = 0
    upper: float = math.inf
    is_integer: bool = False


def constraint_error(source: Source, what: str, line: int | None) -> FormatError:
    return source.error(
        f"the model has {what}, and crosscut solves unconstrained models only; move each "
        "constraint into the objective as a penalty",
        line,
    )


def fixed_values(source: Source, domains: Mapping[Hashable, Domain]) -> dict[Hashable, float]:
    """The variables that their bounds leave one value. All others must be binary."""
    fixed = {}
    for label, domain in domains.items():
        lower, upper = domain.lower, domain.upper
        if domain.is_integer and math.isfinite(lower) and math.isfinite(upper):
            lower, upper = math.ceil(lower), math.floor(upper)
        if lower == upper and math.isfinite(lower):
            fixed[label] = lower
        elif not domain.is_integer or (lower, upper) != (0, 1):
            kind = "an integer" if domain.is_integer else "continuous"
            raise source.error(
                f"the variable {label!r} is {kind} from {domain.lower:g} to {domain.upper:g}, "
                "and crosscut takes binary variables only"
            )
    if fixed:
        label, value = next(iter(fixed.items()))
        source.note(
            f"{len(fixed)} variables are fixed by their bounds and are replaced by their values, "
            f"the first being {label!r} = {value:g}"
        )
    return fixed


def objective_lines(
    source: Source,
    labels: Iterable[Hashable],
    terms: Iterable[Term],
    maximise: bool,
    fixed: Mapping[Hashable, float] | None = None,
) -> Lines:
    fixed = fixed or {}
    number = {label: i for i, label in enumerate(v for v in labels if v not in fixed)}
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
