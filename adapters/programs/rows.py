"""Linear constraints on bits in small integers."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from crosscut.adapters.programs.leeway import NOISE
from crosscut.adapters.programs.presolve import Infeasible
from crosscut.adapters.programs.program import Constraint, Exact

_MOST_PARTS = 2**20  # into which a common unit cuts the smallest number
_MOST_UNITS = 2**44  # in the largest number; a float's last digits mean nothing
_MOST_SLIP = Fraction(1, 1000)  # of a unit


@dataclass(frozen=True)
class Row:
    """``lower <= sum(weight * bit) <= upper``, where both limits lie in the sum's range."""

    name: Hashable
    weights: dict[int, int]
    lower: int
    upper: int

    @property
    def largest(self) -> int:
        return max(map(abs, self.weights.values()), default=0)

    def rounded(self, largest: int) -> Row:
        """A row with no larger weights that allows every state that this one does."""
        if self.largest <= largest:
            return self
        return _tight(self.in_units(Fraction(self.largest, largest)))

    def cover(self, state: Sequence[int]) -> Row | None:
        """If the state breaks the row: a clause that it breaks too, and no allowed state does."""
        activity = sum(w * state[v] for v, w in self.weights.items())
        if self.lower <= activity <= self.upper:
            return None
        sign, excess = (
            (1, activity - self.upper) if activity > self.upper else (-1, self.lower - activity)
        )
        clause = {}
        for v, w in sorted(self.weights.items(), key=lambda item: abs(item[1])):
            if (sign * w > 0) == state[v]:
                if abs(w) < excess:
                    excess -= abs(w)
                else:
                    clause[v] = 1 if state[v] else -1
        return _row(self.name, clause, -len(clause), sum(state[v] for v in clause) - 1)

    def in_units(self, unit: Fraction, inward: bool = False) -> Row:
        """It allows all that this row does; or, ``inward``, nothing else."""
        weights = {v: round(w / unit) for v, w in self.weights.items()}
        low, high = _range([weights[v] - w / unit for v, w in self.weights.items()])
        if inward:
            low, high = high, low
        least, most = _range(self.weights.values())
        reach = sum(map(abs, weights.values()))
        lower = -reach if self.lower == least else math.ceil(self.lower / unit + low)
        upper = reach if self.upper == most else math.floor(self.upper / unit + high)
        return _row(self.name, weights, lower, upper)


def whole_row(constraint: Constraint) -> Row:
    """It allows the same states as the constraint, which is linear."""
    constant = constraint.terms.get((), 0)
    terms = {key[0]: weight for key, weight in constraint.terms.items() if key}
    least, most = _range(terms.values())
    lower = max(constraint.lower - constant - constraint.leeway, least)
    upper = min(constraint.upper - constant + constraint.leeway, most)
    scale = math.lcm(*(weight.denominator for weight in terms.values()))
    weights = {v: int(weight * scale) for v, weight in terms.items()}
    row = _row(constraint.name, weights, math.ceil(lower * scale), math.floor(upper * scale))
    if scale > 1 and (unit := common_unit(weights.values())):
        simple = row.in_units(unit)
        with suppress(Infeasible):
            if simple == row.in_units(unit, inward=True):
                row = simple
    return _tight(row)


def common_unit(numbers: Iterable[int]) -> Fraction | None:
    """A number such as 0.1 or 1/3 that all are multiples of, but for the noise of floats."""
    sizes = sorted({abs(number) for number in numbers} - {0})
    parts = 1
    for size in sizes:
        ratio = Fraction(size * parts, sizes[0])
        slip = min(NOISE * ratio, _MOST_SLIP)
        if abs(ratio - round(ratio)) > slip:
            near = ratio.limit_denominator(_MOST_PARTS // parts)
            if abs(ratio - near) > slip:
                return None
            parts *= near.denominator
    if not sizes or sizes[-1] * parts > _MOST_UNITS * sizes[0]:
        return None
    return Fraction(sizes[0], parts)


def _range(weights: Iterable[Exact]) -> tuple[Exact, Exact]:
    weights = list(weights)
    return sum(w for w in weights if w < 0), sum(w for w in weights if w > 0)


def _row(name: Hashable, weights: dict[int, int], lower: int, upper: int) -> Row:
    divisor = math.gcd(*weights.values()) or 1
    weights = {v: w // divisor for v, w in weights.items() if w}
    least, most = map(int, _range(weights.values()))
    lower, upper = max(-(-lower // divisor), least), min(upper // divisor, most)
    if lower > upper:
        raise Infeasible
    return Row(name, weights, lower, upper)


def _tight(row: Row) -> Row:
    """In an inequality, a weight need be no larger than what satisfies it alone: a big M."""
    least, most = map(int, _range(row.weights.values()))
    if row.lower > least and row.upper < most:
        return row
    sign, needed = (1, row.lower - least) if row.upper == most else (-1, most - row.upper)
    weights = {v: sign * max(-needed, min(w, needed)) for v, w in row.weights.items()}
    least, most = map(int, _range(weights.values()))
    return _row(row.name, weights, least + needed, most)
