"""The ensemble of an expansion in Pfaffians, at the precision that their error bounds call for."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from crosscut import _kernels
from crosscut.counting.ensemble import Request
from crosscut.counting.expansion import TIED, Expansion
from crosscut.counting.forest import Forest
from crosscut.counting.kasteleyn import orient
from crosscut.errors import OutOfReachError
from crosscut.graph import Floats, Indices, Mask, Signs, find_pairs, where

# The most by which log Z or a correlation may be off. Rounding errors add up over the edges, and
# with less for each, large warm models would need more than doubles.
_LEAST_TOLERANCE, _TOLERANCE_PER_EDGE = 1e-9, 1e-11
# A cold model's variance is far below that tolerance. It gets six digits, down to an error at which
# the rounding of the couplings themselves shows.
_VARIANCE_SHARE, _VARIANCE_FLOOR = 1e-6, 1e-24
# Floats, then fixed point in 2, 4, 8... limbs, which keep 8 of their bits before the point.
_DOUBLE, _LIMB = 53, 64
_FIXED = [bits - 8 for k in range(1, 32) if (bits := _LIMB << k) <= _kernels.MOST_BITS]
_PRECISIONS = sorted({_DOUBLE, _kernels.EXTENDED_BITS, *_FIXED})
_MOMENT_BITS = _FIXED[1]  # the differences in `_differences` cancel more than the first one has
# Work of one factorisation in doubles, for each edge and for edges^1.5, as on square lattices.
_PER_EDGE, _PER_FILL = 4e-6, 3e-8
_WALK = 6  # factorisations that a walk down takes
# Factors on that work, as measured: of extended floats, of fixed point, and more for limbs^1.5.
_EXTENDED_COST, _FIXED_COST, _LIMB_COST = 2.5, 20, 1.5
# Entries for each edge: in the fronts of one factorisation, and stored for each level of a walk.
_FRONT_ENTRIES, _STORED_ENTRIES = 15, 2.5
_STORED_BYTES = 400  # for each edge: what the stored fronts take beside their entries


def work_of(expansion: Expansion, request: Request, bits: int = _DOUBLE) -> float:
    """Infinite if the fronts do not fit."""
    if request.moments:
        bits = max(bits, _MOMENT_BITS)
    if _bytes(expansion, request, bits) > request.run.memory:
        return math.inf
    is_far = find_pairs(request.pairs, expansion.couplings.ends) < 0
    each_leaf = 1 + 2 * request.moments + int(is_far.sum()) + _WALK * (not is_far.all())
    return _sweep_work(expansion, bits) * (expansion.leaves * each_leaf + _WALK * request.reads)


def _sweep_work(expansion: Expansion, bits: int) -> float:
    m = len(expansion.ends)
    if bits in _FIXED:
        factor = _FIXED_COST + _LIMB_COST * (bits / _LIMB) ** 1.5
    else:
        factor = 1 if bits == _DOUBLE else _EXTENDED_COST
    return float(4**expansion.handles * (_PER_EDGE * m + _PER_FILL * m**1.5) * factor)


def _bytes(expansion: Expansion, request: Request, bits: int) -> float:
    # An entry has its envelope's double too. Long integers keep the room that a product took.
    entry = 56 + bits / 4 if bits in _FIXED else 16 if bits == _DOUBLE else 24
    m, fronts = len(expansion.ends), _FRONT_ENTRIES * entry
    if not request.needs_states:
        return m * fronts
    stored = _STORED_ENTRIES * math.log2(m + 1) * entry + _STORED_BYTES
    return float(4**expansion.handles * m * (fronts + stored))


class Pfaffians:
    """It declines, with `OutOfReachError`, a precision that takes more work than ``rival``."""

    method = "pfaffians"

    def __init__(self, expansion: Expansion, request: Request, rival: float = math.inf) -> None:
        self._expansion, self._request, self._run = expansion, request, request.run
        request.require_time(
            work_of(expansion, request), f"the sum of {expansion.pfaffians} Pfaffians"
        )
        request.say("nested dissection")
        self._graph = graph = orient(expansion.n, expansion.ends, expansion.rotation)
        self._order = _kernels.dissection(graph.n, graph.ends, self._run.clock)
        carried = np.full(len(graph.ends), TIED)
        carried[: len(expansion.carried)] = expansion.carried
        self._carrier = where(carried >= 0)[np.argsort(carried[carried >= 0])]
        strength = expansion.couplings.strength
        self._log_weight = np.where(carried[:, None] == TIED, [0, -np.inf], 0)
        self._log_weight[self._carrier] = 2 * np.minimum(strength[:, None] * [1, -1], 0)
        self._tolerance = max(_LEAST_TOLERANCE, _TOLERANCE_PER_EDGE * len(strength))

        # This error counts twice in a correlation, which needs the other half for its own.
        for bits in self._precisions(_DOUBLE, request, rival):
            totals, error, self._unit = self._totals(bits)
            if error < self._tolerance / 4 * totals.sum():
                break
        totals = np.maximum(totals.sum(axis=1), 0)
        self._bits, self._total, self._shares = bits, float(totals.sum()), totals / totals.sum()
        if request.moments:  # now, while elimination can still take over
            self._moments = self._differences(self._tolerance, rival)
            if _VARIANCE_SHARE * self._moments[1] < self._tolerance:
                self._moments = self._differences(_VARIANCE_FLOOR, rival)

    def log_total(self) -> float:
        return math.log(self._total) + (self._unit + self._graph.n - 1) * math.log(2)

    def moments(self) -> tuple[float, float]:
        return self._moments

    def sample(self) -> Signs:
        couplings, request, rng = self._expansion.couplings, self._request, self._run.rng
        shares, ends = self._shares, couplings.ends[self._forest.mask]
        chosen = rng.choice(len(shares), request.reads, p=shares)
        spins = np.empty((request.reads, couplings.n), np.int8)
        waiting, done = np.argsort(chosen, kind="stable"), 0
        seeds = rng.integers(2**63, size=request.reads, dtype=np.uint64)
        for size in request.batches(
            request.reads, _WALK * _sweep_work(self._expansion, self._bits)
        ):
            batch, done = waiting[done : done + size], done + size
            for leaf in np.unique(chosen[batch]).tolist():
                reads = batch[chosen[batch] == leaf]
                for read, row in zip(reads, self._draw(leaf, seeds[reads]), strict=True):
                    spins[read] = _kernels.spin_classes(couplings.n, ends, row)[1]
        roots, part = np.unique(self._forest.root, return_inverse=True)
        spins *= rng.choice(np.array([-1, 1], np.int8), (len(spins), len(roots)))[:, part]
        return spins

    def correlations(self) -> Floats:
        wanted = self._request.pairs
        edge, means = find_pairs(wanted, self._expansion.couplings.ends), np.zeros(len(wanted))
        if (near := edge >= 0).any():
            means[near] = self._edge_means(self._carrier[edge[near]])
        root = self._forest.root[wanted]
        for pair in where(~near & (root[:, 0] == root[:, 1])):
            means[pair] = self._far_mean(wanted[pair])
        return means

    def _precisions(self, least: int, request: Request, rival: float = math.inf) -> Iterator[int]:
        """Ever more bits, while the request would stay within its limits. Then it raises."""
        for bits in _PRECISIONS[_PRECISIONS.index(least) :]:
            if bits > least:
                what = f"the Pfaffians cancel at this temperature, and {bits} bits"
                if math.isinf(work := work_of(self._expansion, request, bits)):
                    raise OutOfReachError(f"{what} would need more than memory_limit")
                if work > rival:
                    raise OutOfReachError(f"{what} would take longer than elimination")
                request.require_time(work, what)
            yield bits
        raise OutOfReachError(
            f"the Pfaffians cancel even in {bits} bits; beta=inf gives the ground states"
        )

    @cached_property
    def _forest(self) -> Forest:
        return Forest(self._expansion.couplings.n, self._expansion.couplings.ends)

    def _mask(self, edges: Indices) -> Mask:
        mask = np.zeros(len(self._log_weight), bool)
        mask[edges] = True
        return mask

    def _kernel(self, leaf: int, bits: int, negated: Mask | None = None) -> _kernels.PfaffianSum:
        graph, signs = self._graph, self._graph.signs.copy()
        for bit, edges in enumerate(self._expansion.flips):
            if leaf >> bit & 1:
                signs[:, edges] *= -1
        return _kernels.PfaffianSum(
            graph.n,
            graph.ends,
            graph.darts,
            self._order,
            self._log_weight,
            np.zeros(len(graph.ends), bool) if negated is None else negated,
            signs,
            graph.coefficients,
            bits,
        )

    def _totals(
        self, bits: int, negated: Mask | None = None, tilt: float = 0.0
    ) -> tuple[Floats, float, int]:
        """A row that adds up to each leaf's total, a bound on all errors, and the unit's log2."""
        rows, leaves = [], self._expansion.leaves
        for leaf in range(leaves):
            self._request.say(f"Pfaffians in {bits} bits, {leaf / leaves:.0%}")
            self._run.clock.check()
            rows.append(self._kernel(leaf, bits, negated).total(self._run.clock, tilt))
        totals, errors, exponents = map(np.array, zip(*rows, strict=True))
        scale = np.exp2(exponents - exponents.max())
        return totals * scale[:, None], float(errors @ scale), int(exponents.max())

    def _differences(self, allowed: float, rival: float) -> tuple[float, float]:
        """The moments of the cost D within ``allowed``, from the totals at the tilts -h, 0 and h.

        Their ratio is the polynomial 1 - <D> h + <D^2> h^2 / 2 + ..., whose terms are at most
        those of exp(h R), where R is the greatest cost. So with x = h R, central differences miss
        <D> by under R x^2 / 5 and the variance by under R^2 x^2 / 2. Relative errors of x^4 / 12
        in the totals add less than that again.
        """
        greatest = 2 * math.fsum(abs(self._expansion.couplings.strength))
        # A power of two, so that its products with the weights' logarithms are exact.
        h = 2.0 ** math.floor(math.log2(math.sqrt(allowed) / greatest / max(greatest, 1)))
        share = (h * greatest) ** 4 / 12
        precisions = self._precisions(self._bits, self._request, rival)
        enough = (bits for bits in precisions if bits >= _MOMENT_BITS and 2.0**-bits < share)
        bits, totals = next(enough), []
        for tilt in (0.0, -h, h):
            while True:
                digits, error, unit = self._totals(bits, tilt=tilt)
                if error < share * digits.sum():
                    break
                bits = next(enough)
            totals.append(sum(map(Fraction, digits.flat)) * Fraction(2) ** (unit - self._unit))
        warmer, colder = (total / totals[0] for total in totals[1:])
        mean = (warmer - colder) / Fraction(2 * h)
        return float(mean), max(float((warmer + colder - 2) / Fraction(h) ** 2 - mean**2), 0.0)

    def _draw(self, leaf: int, seeds: NDArray[np.uint64]) -> Signs:
        """The states of the forest's edges, a row for each seed.

        A read in doubt keeps its seed: a new one would favour the states that are easy.
        """
        tree = self._carrier[self._forest.mask]
        states = np.zeros((len(seeds), len(tree)), np.int8)
        precisions = self._precisions(self._bits, replace(self._request, reads=len(seeds)))
        while len(left := np.flatnonzero(~states.all(axis=1))):
            kernel = self._kernel(leaf, next(precisions))
            drawn = kernel.draw(self._mask(tree), seeds[left], self._run.clock)
            states[left] = drawn.reshape(len(left), -1)[:, tree]
        return states

    def _edge_means(self, edges: Indices) -> Floats:
        means, shares = np.zeros(len(edges)), self._shares
        # A leaf may weigh nothing, and then has no means. Those left out take an eighth of the
        # tolerance at most, and the errors of the others the rest of its half.
        allowed = self._tolerance * 3 / 8
        for leaf in where(shares > self._tolerance / 8 / len(shares)).tolist():
            self._request.say(f"correlations, {leaf / len(shares):.0%}")
            for bits in self._precisions(self._bits, self._request):
                found, error = self._kernel(leaf, bits).means(
                    self._mask(edges), allowed, self._run.clock
                )
                if error <= allowed:
                    means += shares[leaf] * found[edges]
                    break
        return means

    def _far_mean(self, pair: Indices) -> float:
        """The product of two spins is that of the states along a path between them."""
        path = self._mask(self._carrier[self._forest.joining(pair) != 0])
        for bits in self._precisions(self._bits, self._request):
            totals, error, unit = self._totals(bits, path)
            if math.log2(error) + unit - self._unit < math.log2(self._tolerance / 2 * self._total):
                break
        return math.ldexp(totals.sum() / self._total, unit - self._unit)
