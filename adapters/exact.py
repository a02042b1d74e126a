"""Exact sums of a user's numbers, and the way back to floats."""

from __future__ import annotations

import math
import sys
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms
from crosscut.graph import Signs


def exact_sum(values: NDArray[Any]) -> Fraction:
    if values.dtype != object:
        rest, total = values.tolist(), Fraction(0)
        try:
            while part := math.fsum(rest):  # each round takes 53 more bits
                total += Fraction(part)
                rest.append(-part)
            return total
        except OverflowError:
            pass
    return sum(map(Fraction, values.tolist()), Fraction(0))


def exact_energy(terms: Terms, values: Signs) -> Fraction:
    """Of one state, in the model's vartype."""
    products = values[terms.ends[:, 0]] * values[terms.ends[:, 1]]
    return exact_sum(terms.linear * values) + exact_sum(terms.quadratic * products) + terms.offset


def as_float(number: Fraction | float, what: str) -> float:
    """The nearest float. ``what`` names the number if no float is near."""
    if not -sys.float_info.max <= number <= sys.float_info.max:
        raise CrosscutError(
            f"{what} is beyond the range of floats, which ends at {sys.float_info.max:.2g}; "
            "scale the weights down"
        )
    return float(number)


def float_below(number: Fraction, what: str) -> float:
    nearest = as_float(number, what)
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)


def float_above(number: Fraction, what: str) -> float:
    return 0.0 - float_below(-number, what)


def check_spread(*weights: NDArray[Any]) -> float:
    """The sum of the magnitudes. Refuses if a difference of two energies may overflow."""
    with np.errstate(over="ignore"):
        sums = [as_float(abs(part).sum(), "the sum of the weights' magnitudes") for part in weights]
    return as_float(2 * sum(sums), "twice the sum of the weights' magnitudes") / 2
