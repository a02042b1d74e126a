"""An objective and its constraints, as the formats of mathematical programming state them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from crosscut.adapters.programs.program import Domain

Number = float | int | Fraction
Term = tuple[Number, Sequence[Hashable]]  # a coefficient, and its factors


class Restriction(NamedTuple):
    name: Hashable
    terms: Sequence[Term]
    lower: Number
    upper: Number
    weight: Number = 0  # if it is soft, the cost of missing by 1


@dataclass(frozen=True)
class Statement:
    domains: Mapping[Hashable, Domain]
    objective: Sequence[Term]
    rows: Sequence[Restriction]


def expanded(weight: Number, literals: Iterable[tuple[Hashable, bool]]) -> list[Term]:
    """A product of bits, with 1 - x for each that is marked as negated."""
    terms: list[Term] = [(weight, [])]
    for name, negated in literals:
        times: list[Term] = [(-w if negated else w, [*factors, name]) for w, factors in terms]
        terms = terms + times if negated else times
    return terms


def half(weight: Number) -> Number:
    exact = isinstance(weight, float) and weight / 2 * 2 == weight
    return weight / 2 if exact else Fraction(weight) / 2
