"""How far a program's floats may be from the numbers that its author meant."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction

import numpy as np

Exact = int | Fraction

NOISE = Fraction(1, 10**11)  # of a number: 0.1 + 0.2 exceeds 0.3, and files keep twelve digits
_MOST_LEEWAY = Fraction(1, 10**6)  # what MILP solvers allow, also for the value of an integer
_HAIR = Fraction(1, 10**8)  # every solver allows it, so none can read it as a strict inequality
_SINGLE_NOISE = Fraction(1, 2**23)  # the last place of a float32
_MOST_REACH = 10**5  # so that a row of tiny weights keeps its meaning beside a huge bound
_MOST_EXACT_BITS = 10  # a float32 with so few digits, or places after the point, is meant exactly


def snapped(bound: float, is_integer: bool) -> float:
    """The whole number that a bound is a hair off, as a solver's values are; or else the bound.

    A continuous variable may well be tiny, so its bounds do not become 0.
    """
    if isinstance(bound, int) or not math.isfinite(bound) or (whole := round(bound)) == bound:
        return bound
    hair = _MOST_LEEWAY if is_integer else _HAIR if whole else 0
    return float(whole) if abs(bound - whole) <= hair else bound


def leeway_of(
    terms: Mapping[tuple[int, ...], Exact],
    limits: Sequence[Exact],
    fixed: Mapping[int, Exact],
    reach: Mapping[int, Exact],
) -> Exact:
    """By how much a constraint may miss. The values of ``fixed`` variables are inexact too.

    ``reach`` has the magnitudes of integer variables, which multiply their weights' noise.
    """
    if not fixed and Fraction not in map(type, [*terms.values(), *limits]):
        return 0
    weights: list[Exact] = []
    dust: list[Exact] = []
    constants, factors = list(limits), dict[Exact, Exact]()
    for key, weight in terms.items():
        values = [fixed[v] for v in key if v in fixed]
        term = math.prod(values, start=weight)
        (weights if len(values) < len(key) else constants).append(term)
        if any(-_HAIR <= value <= _HAIR for value in values):  # it may stand for 0
            dust.append(term)
        if term.denominator > 1 and not reach.keys().isdisjoint(key):
            factor = min(math.prod(reach.get(v, 1) for v in key), _MOST_REACH)
            factors[term] = max(factors.get(term, 1), factor)
    numbers = [*weights, *constants]
    if not (fractions := [number for number in numbers if number.denominator > 1]):
        return 0
    leeway = min(NOISE * _size(numbers, factors) + _size(dust, {}), _MOST_LEEWAY)
    if weights and all(weight.denominator == 1 for weight in weights):
        leeway = max(leeway, _HAIR)
    if singles := [number for number in fractions if _is_rounded_single(number)]:
        largest = max([1, *constants, *(-number for number in constants)])
        most = _MOST_LEEWAY * largest  # as in dimod's `check_feasible`
        leeway = max(leeway, min(_SINGLE_NOISE * _size(singles, factors), most))
    return leeway


def _size(numbers: list[Exact], factors: Mapping[Exact, Exact]) -> Exact:
    return sum(max(x, -x) * (factors.get(x, 1) if factors else 1) for x in numbers)


def _is_rounded_single(number: Exact) -> bool:
    """Whether it looks like a float32, which dimod, PuLP and files have since made a float64."""
    if abs(number.numerator) >> 24 >= number.denominator:
        return False
    single = float(np.float32(double := float(number)))
    digits, places = abs(single).as_integer_ratio()
    is_long = min(digits, places) > 2**_MOST_EXACT_BITS
    return is_long and math.isclose(single, double, rel_tol=float(NOISE))
