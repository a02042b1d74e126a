"""From a user's coefficients to the solver's integers, with the error of doing so."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut import _kernels
from crosscut.graph import Floats, Graph, Indices, Signs, indices, merge_parallel, pairs
from crosscut.headroom import KERNEL_BITS, MODEL_BITS

_EPSILON = 2.0**-52
_HARD = 2**12  # a weight is hard if it is this many times the sum of all smaller ones
_VAST_GAP = 64  # bits between two weights; more than lie between a weight and its dust
_UNDERFLOW = Fraction(math.ulp(0.0))  # the most that a float loses by being scaled down


@dataclass(frozen=True)
class Terms:
    """``offset + sum(linear * z) + sum(quadratic * z_u * z_v)``, where z are spins or bits.

    The coefficients are finite: float64, or Fractions in object arrays. No edge is a loop.
    """

    ends: Indices
    quadratic: NDArray[Any]
    linear: NDArray[Any]
    offset: Fraction = Fraction(0)
    binary: bool = False


@dataclass(frozen=True)
class FixedPoint:
    """A simple graph whose last node is the apex, and how its energies relate to the model's.

    The model's energy is never below ``offset + unit * energy - error``. At the lowest states it
    is not above ``offset + unit * energy + error`` either.
    """

    graph: Graph
    unit: Fraction
    offset: Fraction
    error: Fraction
    is_lowered: bool = False  # whether hard weights were

    def value(self, energy: int) -> Fraction:
        return self.offset + self.unit * energy

    @property
    def tolerance(self) -> Fraction:
        """How far above the model's optimum the graph's optimum can be."""
        return 2 * self.error


def round_down(number: Fraction) -> float:
    try:
        nearest = float(number)
    except OverflowError:
        return -math.inf if number < 0 else math.nextafter(math.inf, 0)
    return nearest if nearest <= number else math.nextafter(nearest, -math.inf)


def to_fixed_point(
    terms: Terms, states: float = 1, ties: tuple[Indices, Signs] | None = None
) -> FixedPoint:
    """Convert, keeping the order of the lowest ``states`` among those that obey ``ties``."""
    values = np.concatenate([terms.quadratic, terms.linear])
    n, m = len(terms.linear), len(terms.quadratic)
    # Rounding errs by half a unit a term, so a very large model needs more bits to stay within
    # 1e-11 of its magnitude. Bits turn into spins at up to three times the magnitude.
    needed = math.ceil(math.log2(max(int(np.count_nonzero(values)), 1) * 1e11)) + 1
    bits = min(max(MODEL_BITS, needed), KERNEL_BITS - 2 * terms.binary)
    from_floats = values.dtype != object
    integers, unit, error = _from_floats(values, bits) if from_floats else _exactly(values)

    ends, weight, fields = terms.ends, integers[:m], integers[m:]
    offset = terms.offset
    if terms.binary:  # x = (1 + s) / 2
        unit /= 4
        offset += unit * (2 * int(fields.sum()) + int(weight.sum()))
        fields = 2 * fields
        np.add.at(fields, ends.ravel(), weight.repeat(2))
    if len(sites := np.flatnonzero(fields)):
        ends = np.concatenate([ends, pairs(np.column_stack([sites, np.full(len(sites), n)]))])
        weight = np.concatenate([weight, fields[sites]])

    saved = 0
    if weight.dtype == object:
        weight, saved = _soften_hard_edges(n + 1, ends, weight, states, ties)
        offset -= unit * saved
        weight, factor, lost = _narrowed(weight, bits)
        unit, error = unit * factor, error + unit * lost
    if error and from_floats:
        ends, weight, dropped = _without_dust(n, ends, weight)
        error += unit * dropped
    return FixedPoint(Graph(n + 1, pairs(ends), weight), unit, offset, error, saved > 0)


def simplified(ends: Indices, weight: NDArray[Any]) -> tuple[Indices, NDArray[Any]]:
    """The edges of a multigraph without loops, and with parallel edges added up exactly."""
    proper = ends[:, 0] != ends[:, 1]
    ends, weight = ends[proper], weight[proper]
    with np.errstate(over="ignore"):
        merged_ends, merged = merge_parallel(ends, weight)
        exact = weight.dtype == object or ((weight % 1 == 0).all() and abs(weight).sum() < 2**53)
    if exact or len(merged) == len(weight):
        return merged_ends, merged
    return merge_parallel(ends, np.array([Fraction(w) for w in weight.tolist()], object))


def _from_floats(values: Floats, bits: int) -> tuple[NDArray[Any], Fraction, Fraction]:
    """Integers, their unit, and the sum of the errors."""
    top = float(abs(values).max(initial=0))
    if top == 0:
        return values.astype(np.int64), Fraction(1), Fraction(0)
    exponent = math.frexp(top)[1]
    small = np.ldexp(values, -exponent)  # so that no sum overflows
    total = float(abs(small).sum())
    shift = bits - math.frexp(total * (1 + 1e-6))[1]
    scaled = np.ldexp(values, shift - exponent)
    rounded = np.rint(scaled)
    unit = Fraction(2) ** (exponent - shift)
    if (rounded == scaled).all() and np.count_nonzero(rounded) == np.count_nonzero(values):
        integers = rounded.astype(np.int64)
        gcd = int(np.gcd.reduce(integers))
        return integers // gcd, unit * gcd, Fraction(0)
    if _has_hard_weights(values):
        return _exactly(values)
    if common := common_unit(values, top):
        multiples = np.rint(values / common)
        # The product errs by half an ulp itself.
        slip = float((abs(values - multiples * common) + abs(values) * _EPSILON / 2).sum())
        if math.ldexp(slip, -exponent) < 1e-13 * total:
            return multiples.astype(np.int64), Fraction(common), Fraction(slip * 1.001)
    lost = Fraction(abs(rounded - scaled).sum() * 1.001) + len(values) * _UNDERFLOW
    return rounded.astype(np.int64), unit, unit * lost


def common_unit(values: Floats, top: float) -> float | None:
    """A number such as 0.1 or 1/3 that all values are multiples of, but for a few ulps.

    Plain rounding would hide the step between such a model's energies, and with it all its ties.
    """
    noise = 16 * _EPSILON * top
    magnitudes = abs(values[abs(values) > noise])
    finest = max(top * 2.0**-36, top * len(values) * 2.0**-55, 1e-300)

    def strays(unit: float, sample: Floats) -> Floats:
        return sample[abs(sample - np.rint(sample / unit) * unit) > noise]

    def fits(unit: float) -> bool:
        return not (len(strays(unit, magnitudes[:16])) or len(strays(unit, magnitudes)))

    if not 1e-280 < top < 1e280:
        return None
    decimal = 10.0 ** math.ceil(math.log10(finest))
    if fits(decimal):
        return decimal * int(np.gcd.reduce(np.rint(magnitudes / decimal).astype(np.int64)))
    parts = 1
    while parts < 2**20:
        if not len(left := strays(top / parts, magnitudes)):
            return top / parts
        more = math.lcm(parts, Fraction(left[0] / top).limit_denominator(2**20).denominator)
        if more == parts:
            break
        parts = more
    return None


def _has_hard_weights(values: Floats) -> bool:
    """Whether the large values tower over all the rest, which rounding would then flatten."""
    exponents = np.frexp(values[values != 0])[1]
    counts = np.bincount(exponents - exponents.min())
    levels = np.flatnonzero(counts)
    below = np.logaddexp2.accumulate(levels + np.log2(counts[levels]))
    gaps = levels[1:] - below[:-1]
    # A few values that may be dust are not worth the slow path.
    many = np.cumsum(counts[levels])[:-1] * 8 > len(exponents)
    return bool((gaps > np.where(many, math.log2(_HARD), _VAST_GAP)).any())


def _exactly(values: NDArray[Any]) -> tuple[NDArray[Any], Fraction, Fraction]:
    """Python's own integers, of any size."""
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    common = math.lcm(*{denominator for _, denominator in ratios})
    integers = [numerator * (common // denominator) for numerator, denominator in ratios]
    return np.array(integers, object), Fraction(1, common), Fraction(0)


def _soften_hard_edges(
    n: int, ends: Indices, weight: NDArray[Any], states: float, ties: tuple[Indices, Signs] | None
) -> tuple[NDArray[Any], int]:
    """Lower hard weights that can all be satisfied at once to what still enforces them.

    Returns the new weights and the magnitude taken off.
    """
    order = np.argsort(abs(weight), kind="stable")
    magnitude = abs(weight[order])
    below = np.cumsum(magnitude)
    tied, tie_states = ties or (ends[:0], np.zeros(0, np.int8))
    for level in np.flatnonzero((magnitude[1:] > _HARD * below[:-1]) & (below[:-1] > 0)):
        hard = order[level + 1 :]
        wanted = np.where(weight[hard] > 0, -1, 1).astype(np.int8)
        root, _, conflict = _kernels.spin_classes(
            n, indices(np.concatenate([tied, ends[hard]])), np.concatenate([tie_states, wanted])
        )
        if conflict < 0 and 2 ** (len(np.unique(root)) - 1) >= states:
            enough = 2 * int(below[level])
            softened = weight.copy()
            softened[hard] = -wanted.astype(object) * enough
            return softened, int(below[-1] - below[level]) - enough * len(hard)
    return weight, 0


def _narrowed(weight: NDArray[Any], bits: int) -> tuple[NDArray[np.int64], int, int]:
    """64-bit integers, the factor taken out, and the sum of the errors."""
    factor = math.gcd(*weight.tolist()) or 1
    factor <<= max((int(abs(weight).sum()) // factor).bit_length() - min(bits, KERNEL_BITS - 1), 0)
    rounded = (2 * weight + factor) // (2 * factor)
    return rounded.astype(np.int64), factor, int(abs(weight - rounded * factor).sum())


def _without_dust(
    n: int, ends: Indices, weight: NDArray[np.int64]
) -> tuple[Indices, NDArray[np.int64], int]:
    """Drop fields of a few ulps. Changing the vartype leaves them, and they ruin planarity."""
    is_field = ends[:, 1] == n
    if not is_field.any():
        return ends, weight, 0
    bonds = ends[~is_field].ravel()
    around = np.bincount(bonds, abs(weight[~is_field]).repeat(2), n + 1)
    # Where the unit is finer than the floats were, each bond also brings its rounding.
    is_fine = int(abs(weight).sum()).bit_length() >= MODEL_BITS - 2
    noise = 4 * _EPSILON * around + is_fine * (np.bincount(bonds, minlength=n + 1) / 2 + 1)
    dust = is_field & (abs(weight) <= noise[ends[:, 0]])
    return ends[~dust], weight[~dust], int(abs(weight[dust]).sum())
