"""The ensemble of an expansion in Pfaffians. It watches for cancelled digits."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

import numpy as np

from crosscut import _kernels
from crosscut.counting.ensemble import Request
from crosscut.counting.expansion import TIED, Expansion
from crosscut.counting.forest import Forest
from crosscut.counting.kasteleyn import orient
from crosscut.errors import OutOfReachError
from crosscut.graph import Floats, Mask, Signs, find_pairs, where

T = TypeVar("T")

# By how much the kernel's twins may differ: in log Z for each edge, and in a probability.
_LOG_DOUBT, _CHANCE_DOUBT = 2e-12, 2e-9
# Work of one factorisation with its twins, for each edge and for edges^1.5, as on square lattices.
_PER_EDGE, _PER_FILL = 7e-6, 4e-8
_WALK, _QUADRUPLE = 6, 15  # factorisations that a walk down takes, and one in more precision
_BYTES_PER_EDGE, _BYTES_PER_LEVEL = 300, 60  # of the stored fronts, with their twins


class CancellationError(OutOfReachError):
    """Too many digits cancel."""


def work_of(expansion: Expansion, request: Request) -> float:
    """Infinite if the fronts do not fit."""
    m = len(expansion.ends)
    stored = 4**expansion.handles * m * (_BYTES_PER_EDGE + _BYTES_PER_LEVEL * math.log2(m + 1))
    if request.needs_states and stored > request.run.memory:
        return math.inf
    is_far = find_pairs(request.pairs, expansion.couplings.ends) < 0
    each_leaf = 1 + int(is_far.sum()) + _WALK * (not is_far.all())
    return _sweep_work(expansion) * (expansion.leaves * each_leaf + _WALK * request.reads)


def _sweep_work(expansion: Expansion) -> float:
    m = len(expansion.ends)
    return float(4**expansion.handles * (_PER_EDGE * m + _PER_FILL * m**1.5))


class Pfaffians:
    method = "pfaffians"

    def __init__(self, expansion: Expansion, request: Request) -> None:
        self._expansion, self._request, self._run = expansion, request, request.run
        self._work = work_of(expansion, request)
        request.require_time(self._work, f"the sum of {expansion.pfaffians} Pfaffians")
        request.say("nested dissection")
        self._graph = graph = orient(expansion.n, expansion.ends, expansion.rotation)
        self._order = _kernels.dissection(graph.n, graph.ends, self._run.clock)
        carried = np.full(len(graph.ends), TIED)
        carried[: len(expansion.carried)] = expansion.carried
        self._carrier = where(carried >= 0)[np.argsort(carried[carried >= 0])]
        strength = expansion.couplings.strength
        self._weight = np.column_stack([np.ones(len(carried)), carried != TIED])
        self._weight[self._carrier] = np.exp(2 * np.minimum(strength[:, None] * [1, -1], 0))
        self._quadruple = False
        self._leaves: tuple[Floats, float] | None = None

    def log_total(self) -> float:
        return self._precisely(lambda: self._shares()[1]) + (self._graph.n - 1) * math.log(2)

    def sample(self) -> Signs:
        """A new start keeps its random numbers: new ones would favour the states that are easy."""
        seed = self._run.seed()
        return self._precisely(lambda: self._draw(np.random.default_rng(seed)))

    def correlations(self) -> Floats:
        return self._precisely(self._correlations)

    def _precisely(self, compute: Callable[[], T]) -> T:
        try:
            return compute()
        except CancellationError:
            if self._quadruple:
                raise
        self._request.require_time(_QUADRUPLE * self._work, "quadruple precision")
        self._quadruple, self._leaves = True, None
        return compute()

    @cached_property
    def _forest(self) -> Forest:
        return Forest(self._expansion.couplings.n, self._expansion.couplings.ends)

    def _kernel(self, leaf: int, weight: Floats, seed: int) -> _kernels.PfaffianSum:
        graph, signs = self._graph, self._graph.signs.copy()
        for bit, edges in enumerate(self._expansion.flips):
            if leaf >> bit & 1:
                signs[:, edges] *= -1
        return _kernels.PfaffianSum(
            graph.n,
            graph.ends,
            graph.darts,
            self._order,
            weight,
            signs,
            graph.coefficients,
            self._quadruple,
            seed,
        )

    def _totals(self, weight: Floats) -> tuple[Floats, float]:
        """Each leaf's total and its twins, in units of which the logarithm comes second."""
        rows, leaves = [], self._expansion.leaves
        precision = "quadruple" if self._quadruple else "double"
        for leaf in range(leaves):
            self._request.say(f"Pfaffians in {precision} precision, {leaf / leaves:.0%}")
            self._run.clock.check()
            rows.append(self._kernel(leaf, weight, leaf).total(self._run.clock))
        mantissa, exponent = np.array(rows)[:, 0::2], np.array(rows)[:, 1::2]
        _require(bool(np.isfinite(mantissa).all()))
        top = exponent[mantissa != 0].max() if mantissa.any() else 0
        return mantissa * np.exp2(np.minimum(exponent - top, 0)), float(top) * math.log(2)

    def _shares(self) -> tuple[Floats, float]:
        """Each leaf's probability, and the logarithm of the mean weight."""
        if self._leaves is None:
            totals, unit = self._totals(self._weight)
            total, doubt = totals[:, 0].sum(), _doubt(totals)
            allowed = _LOG_DOUBT * max(len(self._weight), 1)
            if self._request.needs_states and len(totals) > 1:
                allowed = min(allowed, _CHANCE_DOUBT)
            _require(doubt < allowed * total)
            shares = np.maximum(totals[:, 0], 0)
            self._leaves = shares / shares.sum(), math.log(total) + unit
        return self._leaves

    def _asked(self, edges: Mask) -> Mask:
        asked = np.zeros(len(self._weight), bool)
        asked[self._carrier[edges]] = True
        return asked

    def _draw(self, rng: np.random.Generator) -> Signs:
        couplings, request, tree = self._expansion.couplings, self._request, self._forest.mask
        shares = self._shares()[0] if self._expansion.leaves > 1 else np.ones(1)
        chosen = rng.choice(len(shares), request.reads, p=shares)
        spins = np.empty((request.reads, couplings.n), np.int8)
        asked, ends, done = self._asked(tree), couplings.ends[tree], 0
        waiting = np.argsort(chosen, kind="stable")
        for size in request.batches(request.reads, _WALK * _sweep_work(self._expansion)):
            batch, done = waiting[done : done + size], done + size
            for leaf in np.unique(chosen[batch]).tolist():
                reads = batch[chosen[batch] == leaf]
                kernel = self._kernel(leaf, self._weight, int(rng.integers(2**63)))
                states, doubt = kernel.states(asked, len(reads), self._run.clock)
                _require(doubt < _CHANCE_DOUBT)
                drawn = states.reshape(len(reads), -1).take(self._carrier[tree], axis=1)
                for read, row in zip(reads, drawn.astype(np.int8), strict=True):
                    spins[read] = _kernels.spin_classes(couplings.n, ends, row)[1]
        roots, part = np.unique(self._forest.root, return_inverse=True)
        spins *= rng.choice(np.array([-1, 1], np.int8), (len(spins), len(roots)))[:, part]
        return spins

    def _correlations(self) -> Floats:
        wanted, couplings = self._request.pairs, self._expansion.couplings
        edge, means = find_pairs(wanted, couplings.ends), np.zeros(len(wanted))
        near, doubt = edge >= 0, 0.0
        asked = self._asked(np.isin(np.arange(len(couplings.ends)), edge))
        for leaf, share in enumerate(self._shares()[0].tolist() if near.any() else []):
            if share:
                self._request.say(f"correlations, {leaf / self._expansion.leaves:.0%}")
                kernel = self._kernel(leaf, self._weight, leaf)
                states, apart = kernel.states(asked, 0, self._run.clock)
                means[near] += share * np.nan_to_num(states[self._carrier[edge[near]]]).clip(-1, 1)
                doubt += share * apart
        _require(doubt < _CHANCE_DOUBT)
        root = self._forest.root[wanted]
        for pair in where(~near & (root[:, 0] == root[:, 1])):
            # The product of two spins is that of the states along a path between them.
            weight = self._weight.copy()
            weight[self._carrier[self._forest.joining(wanted[pair]) != 0], 1] *= -1
            totals, unit = self._totals(weight)
            twins = totals.sum(axis=0) * math.exp(min(unit - self._shares()[1], 100))
            _require(_doubt(twins[None]) < _CHANCE_DOUBT)
            means[pair] = twins[0]
        return means


def _doubt(rows: Floats) -> float:
    """Each row has a value, its near twin and its far one."""
    return float((abs(rows - rows[:, :1]) @ [0, 1, 1 / _kernels.FAR_TWIN]).sum())


def _require(is_precise: bool) -> None:
    if not is_precise:
        raise CancellationError(
            "the temperature is so low that the Pfaffians cancel even in quadruple precision"
        )
