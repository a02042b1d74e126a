"""The uniform ensemble on a model's ground states, and their exact number.

Two states tie if their energies are equal in exact arithmetic. The exception is a model whose
floats are all, but for their rounding, multiples of one number such as 0.1: then those multiples
count. In any other model of rounded floats, a state that misses the ground by less than their
rounding may or may not have been meant to tie, and the model is refused.
"""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import GroundSum, ModularSum
from crosscut.counting.backbone import narrowed
from crosscut.counting.ensemble import Request
from crosscut.counting.tables import GROUND, Route, Tables
from crosscut.errors import OutOfReachError
from crosscut.fixed_point import Terms, common_unit, to_fixed_point
from crosscut.graph import Floats, Indices, Signs, merge_parallel, pairs
from crosscut.solver.contraction import Contraction

_NOISE = Fraction(2) ** -52  # of all magnitudes: what rounding each float can do to a difference
_HALF_BITS, _MOST_BITS = 62, 122  # the kernel has 128-bit energies
_SMALL_LOG = 20  # the float logarithm of a count below e^20 has all its digits


class GroundStates(Tables):
    """The last node is the apex."""

    def __init__(self, terms: Terms, request: Request) -> None:
        values = np.concatenate([terms.quadratic, terms.linear])
        is_exact = _is_exact(values)
        if not is_exact and (multiples := _as_multiples(values)) is not None:
            quadratic, linear = np.split(multiples, [len(terms.quadratic)])
            terms, is_exact = replace(terms, quadratic=quadratic, linear=linear), True
        fixed, noise = to_fixed_point(terms), Fraction(0)
        if not is_exact:
            noise = _NOISE * fixed.unit * fixed.graph.magnitude() * (4 if terms.binary else 1)
        slack = math.floor((fixed.tolerance + noise) / fixed.unit)
        is_rounded = bool(slack or (fixed.error and is_exact))
        self._tied = tied = narrowed(fixed.graph, slack, request)
        ends, weight, unit = tied.graph.ends, tied.graph.weight, fixed.unit
        if is_rounded:
            ends, weight, unit = _exact_rest(terms, tied)

        self._wanted = request.pairs
        inner = tied.node[request.pairs]
        self._apart = inner[:, 0] != inner[:, 1]
        route = Route(tied.graph.n, ends, GROUND, replace(request, pairs=inner[self._apart]))
        route.improve()
        if math.isinf(route.work):
            raise OutOfReachError(
                f"the ground states are out of reach: {tied.graph.n} spins are left once the edges "
                f"known to be the same in all are contracted, and for them {route.obstacle()}"
            )
        self._order = route.required().nodes
        self._halves = np.zeros((len(route.ends), 2), np.int64)
        self._halves[: len(weight), 0] = weight >> _HALF_BITS
        self._halves[: len(weight), 1] = weight & (2**_HALF_BITS - 1)
        keep = request.needs_states
        super().__init__(route, GroundSum(route.n, route.ends, self._halves, self._order, keep))
        if is_rounded and math.isfinite(gap := self._tables.gap()) and int(gap) * unit <= noise:
            raise OutOfReachError(
                f"a state is only {float(int(gap) * unit):.2g} above the ground, which is within "
                "the rounding of the biases, so it cannot be told whether they tie; give the "
                "biases as integers or Fractions"
            )

    def log_total(self) -> float:
        return math.fsum(self._tables.logs())

    def count(self) -> int:
        """Each independent part's count comes from its residues, by the Chinese remainders."""
        logs, route = self._tables.logs(), self._route
        large = np.flatnonzero(logs > _SMALL_LOG)
        counts, product, modulus = [0] * len(large), 1, 2**_HALF_BITS
        needed = logs[large].max(initial=-1) + 1
        self._request.require_time(needed / math.log(modulus) * route.work, "the exact count")
        while math.log(product) < needed:
            while math.gcd(modulus := modulus - 1, product) > 1:
                pass
            residues = ModularSum(route.n, route.ends, self._halves, self._order, modulus)
            stage = f"digits {math.log(product) / needed:.0%}"
            self._request.say(stage)
            route.complete(residues, f"{stage}, elimination")
            inverse = pow(product, -1, modulus)
            for i, residue in enumerate(residues.residues()[large].tolist()):
                counts[i] += product * ((residue - counts[i]) * inverse % modulus)
            product *= modulus
        small, times = np.unique(np.rint(np.exp(logs[logs <= _SMALL_LOG])), return_counts=True)
        return math.prod(counts + [int(c) ** int(k) for c, k in zip(small, times, strict=True)])

    def sample(self) -> Signs:
        return self._tied.restore(super().sample())

    def correlations(self) -> Floats:
        means: Floats = self._tied.sign[self._wanted].prod(axis=1).astype(np.float64)
        means[self._apart] *= super().correlations()
        return means


def _is_exact(values: NDArray[Any]) -> bool:
    """Whether no rounding can have gone into them."""
    return values.dtype == object or bool(((values % 1 == 0) & (abs(values) < 2**53)).all())


def _as_multiples(values: Floats) -> Floats | None:
    if not (unit := common_unit(values, float(abs(values).max()))):
        return None
    multiples: Floats = np.rint(values / unit)
    return multiples if np.count_nonzero(multiples) == np.count_nonzero(values) else None


def _exact_rest(terms: Terms, tied: Contraction) -> tuple[Indices, NDArray[Any], Fraction]:
    """The contracted graph from the user's own numbers: ends, Python integers and their unit."""
    n, m = len(terms.linear), len(terms.ends)
    ratios = [value.as_integer_ratio() for value in (*terms.quadratic, *terms.linear)]
    common = math.lcm(*{denominator for _, denominator in ratios})
    weight = np.array([top * (common // bottom) for top, bottom in ratios], object)
    if terms.binary:  # x = (1 + s) / 2
        weight[m:] *= 2
        np.add.at(weight, m + terms.ends.ravel(), weight[:m].repeat(2))
        common *= 4
    ends = np.concatenate([terms.ends, np.column_stack([np.arange(n), np.full(n, n)])])
    weight, ends = weight * tied.sign[ends].prod(axis=1).astype(object), tied.node[ends]
    apart = ends[:, 0] != ends[:, 1]
    ends, weight = merge_parallel(pairs(ends[apart]), weight[apart])
    ends, weight = ends[weight != 0], weight[weight != 0]
    factor = math.gcd(*weight.tolist()) or 1
    if (bits := (int(abs(weight).sum()) // factor).bit_length()) > _MOST_BITS:
        raise OutOfReachError(
            f"telling ties apart needs energies of {bits} bits, and {_MOST_BITS} is the most"
        )
    return ends, weight // factor, Fraction(factor, common)
