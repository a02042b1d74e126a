"""A program's constraints as the solver's rows, in small integers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from crosscut.adapters.programs.leeway import NOISE
from crosscut.adapters.programs.program import (
    Constraint,
    Exact,
    Infeasible,
    Polynomial,
    evaluate,
    support,
    watched,
)
from crosscut.clock import Clock
from crosscut.rows import Rows

_MOST_PARTS = 2**20  # into which a common unit cuts the smallest number
_MOST_UNITS = 2**44  # in the largest number; a float's last digits mean nothing
_MOST_SLIP = Fraction(1, 1000)  # of a unit
_MOST_WEIGHT = 2**40  # in a row; the prices of larger ones would have too few digits
_MOST_SUM = 2**59  # of a row's magnitudes


@dataclass(frozen=True)
class Row:
    """``lower <= sum(weight * bit) <= upper``, where both limits lie in the sum's range."""

    weights: dict[int, int]
    lower: int
    upper: int

    @property
    def excess(self) -> int:
        """By how many times its weights are too large for the solver, or 1."""
        sizes = list(map(abs, self.weights.values()))
        return max(max(sizes, default=0) // _MOST_WEIGHT, sum(sizes) // _MOST_SUM) + 1

    @property
    def listed(self) -> tuple[list[int], list[int], int, int]:
        return list(self.weights), list(self.weights.values()), self.lower, self.upper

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
        return _row(weights, lower, upper)


class Products(dict[tuple[int, ...], int]):
    """The bits that stand for products of others, numbered from ``first``."""

    def __init__(self, first: int) -> None:
        self.first = first

    def __missing__(self, factors: tuple[int, ...]) -> int:
        return self.setdefault(factors, self.first + len(self))

    def quadratic(self, terms: Polynomial) -> Polynomial:
        """Each longer term becomes a coupling of its first factor with the product of the rest."""
        return {(key[0], self[key[1:]]) if key[2:] else key: w for key, w in terms.items()}


def solver_rows(constraints: Iterable[Constraint], products: Products, clock: Clock) -> Rows:
    """They also hold the products, to which a long constraint adds its own. The hub comes last."""
    rows: list[Row] = []
    for constraint in watched(constraints, clock):
        if all(len(key) < 2 for key in constraint.terms):
            rows.append(whole_row(constraint))
        elif len(support(constraint.terms)) == 2:
            rows += _clauses(constraint)
        else:
            terms = {(products[k],) if k[1:] else k: w for k, w in constraint.terms.items()}
            rows.append(whole_row(constraint.with_terms(terms)))
    for factors, bit in watched(products.items(), clock):
        rows.append(Row(dict.fromkeys(factors, 1) | {bit: -1}, -1, len(factors) - 1))
        rows += [Row({factor: 1, bit: -1}, 0, 1) for factor in factors]
    rows = [row for row in rows if (row.lower, row.upper) != _range(row.weights.values())]
    vast = tuple(row.listed for row in watched(rows, clock) if row.excess > 1)
    if vast:
        rows = [row.in_units(Fraction(row.excess)) if row.excess > 1 else row for row in rows]
    return replace(Rows.of(products.first + len(products), (row.listed for row in rows)), vast=vast)


def _clauses(constraint: Constraint) -> Iterator[Row]:
    """One for each state of its two bits that the constraint forbids."""
    for state in itertools.product((0, 1), repeat=2):
        values = dict(zip(support(constraint.terms), state, strict=True))
        if not constraint.allows(evaluate(constraint.terms, values)):
            yield Row({v: 2 * x - 1 for v, x in values.items()}, sum(state) - 2, sum(state) - 1)


def whole_row(constraint: Constraint) -> Row:
    """It allows the same states as the constraint, which is linear."""
    constant = constraint.terms.get((), 0)
    terms = {key[0]: weight for key, weight in constraint.terms.items() if key}
    least, most = _range(terms.values())
    lower = max(constraint.lower - constant - constraint.leeway, least)
    upper = min(constraint.upper - constant + constraint.leeway, most)
    scale = math.lcm(*(weight.denominator for weight in terms.values()))
    weights = {v: int(weight * scale) for v, weight in terms.items()}
    row = _row(weights, math.ceil(lower * scale), math.floor(upper * scale))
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


def _row(weights: dict[int, int], lower: int, upper: int) -> Row:
    divisor = math.gcd(*weights.values()) or 1
    weights = {v: w // divisor for v, w in weights.items() if w}
    least, most = map(int, _range(weights.values()))
    lower, upper = max(-(-lower // divisor), least), min(upper // divisor, most)
    if lower > upper:
        raise Infeasible
    return Row(weights, lower, upper)


def _tight(row: Row) -> Row:
    """In an inequality, a weight need be no larger than what satisfies it alone: a big M."""
    least, most = map(int, _range(row.weights.values()))
    if row.lower > least and row.upper < most:
        return row
    sign, needed = (1, row.lower - least) if row.upper == most else (-1, most - row.upper)
    weights = {v: sign * max(-needed, min(w, needed)) for v, w in row.weights.items()}
    least, most = map(int, _range(weights.values()))
    return _row(weights, least + needed, most)
