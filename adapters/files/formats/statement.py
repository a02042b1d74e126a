"""An objective and its constraints, as the formats of mathematical programming state them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from crosscut.adapters.programs.program import Domain

Number = float | int | Fraction
Term = tuple[Number, Sequence[Hashable]]  # a coefficient, and at most two variables


class Restriction(NamedTuple):
    name: Hashable
    terms: Sequence[Term]
    lower: Number
    upper: Number


@dataclass(frozen=True)
class Statement:
    domains: Mapping[Hashable, Domain]
    objective: Sequence[Term]
    rows: Sequence[Restriction]


def half(weight: Number) -> Number:
    exact = isinstance(weight, float) and weight / 2 * 2 == weight
    return weight / 2 if exact else Fraction(weight) / 2
