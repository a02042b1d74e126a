"""A program's objective in integers that leave room for the penalties."""

from __future__ import annotations

import math
from collections import Counter
from fractions import Fraction

from crosscut.adapters.programs.presolve import BitProgram
from crosscut.adapters.programs.program import Polynomial, watched
from crosscut.adapters.programs.rows import common_unit
from crosscut.clock import Clock
from crosscut.headroom import MODEL_BITS

_ROOM = 2 ** (MODEL_BITS - 1)  # for the sum of the model's magnitudes
_MOST_TOLERANCE = Fraction(1, 10**9)  # of the sum of the objective's magnitudes
_MOST_STEPS = 2**52  # an objective of fewer steps than this is never rounded
_FLOAT_UNIT = Fraction(1, 2**30)  # a finer unit of the objective comes from inexact floats
_DUST = 2**49  # a field this many times below its couplings is the noise of a float sum

Spins = dict[tuple[int, ...], int]  # a polynomial in spins


class Objective:
    """It is rounded in spins, as rounding in bits would give a Max-Cut problem fields."""

    def __init__(self, program: BitProgram, clock: Clock) -> None:
        self.unit, self._clock = program.unit / 4, clock
        self._exact = four_times_in_spins(program.objective, clock)
        self.constant = self._exact.pop((), 0)
        self._terms = terms = self._exact
        self._step: Fraction | None = Fraction(math.gcd(*terms.values()) or 1)
        if magnitude(terms) > _MOST_STEPS * self._step or program.unit < _FLOAT_UNIT:
            around = _around(terms, clock)
            self._terms = terms = {
                key: w
                for key, w in watched(terms.items(), clock)
                if key[1:] or abs(w) * _DUST > around[key[0]]
            }
            self._step = common_unit(terms.values())

    def rounded(self, load: int, decisive: bool) -> tuple[Spins, Fraction, int] | None:
        """Its terms, their unit and the penalties' weight, if they fit beside that load."""
        size, clock = magnitude(self._terms), self._clock
        reach = size if decisive else max(_around(self._terms, clock).values(), default=0)
        # Rounding at most doubles a term, and the weight is about half the reach.
        finest = Fraction(2 * size + load * reach, max(_ROOM - load, 1))
        if self._step and size <= _MOST_STEPS * self._step:
            unit = self._step
        else:
            unit = Fraction(math.ceil(finest) or 1)
        p, q = unit.as_integer_ratio()
        terms = {key: (2 * w * q + p) // (2 * p) for key, w in watched(self._terms.items(), clock)}
        reach = magnitude(terms) if decisive else max(_around(terms, clock).values(), default=0)
        weight = reach // 2 + 1  # a violation costs four times this, and gains twice the reach
        fits = magnitude(terms) + weight * load <= _ROOM
        if fits and 2 * self.error(terms, unit) <= _MOST_TOLERANCE * size:
            return terms, unit, weight
        return None

    def error(self, terms: Spins, unit: Fraction) -> Fraction:
        p, q = unit.as_integer_ratio()
        exact = watched(self._exact.items(), self._clock)
        return Fraction(sum(abs(w * q - terms.get(key, 0) * p) for key, w in exact), q)


def four_times_in_spins(polynomial: Polynomial, clock: Clock) -> Spins:
    spins = Counter[tuple[int, ...]]()
    for key, weight in watched(polynomial.items(), clock):
        share = int(weight) * (4 >> len(key))
        for part in {(), key[:1], key[1:], key}:
            spins[part] += share
    return {key: weight for key, weight in watched(spins.items(), clock) if weight}


def magnitude(terms: Spins) -> int:
    return sum(map(abs, terms.values()))


def _around(terms: Spins, clock: Clock) -> Counter[int]:
    """The magnitude of the terms at each variable."""
    around = Counter[int]()
    for key, weight in watched(terms.items(), clock):
        for variable in key:
            around[variable] += abs(weight)
    return around
