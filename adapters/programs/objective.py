"""A program's objective in integers, which leave room for the rows' squares if they can."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from crosscut.adapters.model import Model, real_numbers
from crosscut.adapters.programs.presolve import BitProgram, magnitude
from crosscut.adapters.programs.program import Exact, Polynomial, watched
from crosscut.adapters.programs.rows import common_unit
from crosscut.clock import Clock
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms
from crosscut.graph import pairs
from crosscut.headroom import MODEL_BITS

_ROOM = 2 ** (MODEL_BITS - 1)  # for the sum of the model's magnitudes
_MOST_TOLERANCE = Fraction(1, 10**9)  # of the sum of the objective's magnitudes
_MOST_WIDE_TOLERANCE = Fraction(1, 10**6)  # if integers take up the digits; MILP solvers allow it
_MOST_STEPS = 2**52  # an objective of fewer steps than this is never rounded
_FLOAT_UNIT = Fraction(1, 2**30)  # a finer unit of the objective comes from inexact floats
_DUST = 2**49  # a field this many times below its couplings is the noise of a float sum

Spins = dict[tuple[int, ...], int]  # a polynomial in spins


class Objective:
    """It is rounded in spins, as rounding in bits would give a Max-Cut problem fields."""

    def __init__(self, program: BitProgram, clock: Clock) -> None:
        self.unit, self._growth, self._clock = program.unit / 4, program.growth, clock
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

    def model(self, n: int, load: float) -> tuple[Model, Fraction, Fraction]:
        """In whole numbers; their unit; and how far its energy can be from the objective.

        ``load`` is the magnitude of the squares for a penalty of 1.
        """
        size = magnitude(self._terms)
        reach = max(_around(self._terms, self._clock).values(), default=0)  # about the penalty
        units = [self._step] if self._step and size <= _MOST_STEPS * self._step else []
        # Rounding at most doubles a term.
        units += [Fraction(2 * (size + own * reach) // _ROOM + 1) for own in (int(load), 0)]
        for unit in units:
            p, q = unit.as_integer_ratio()
            exact = watched(self._terms.items(), self._clock)
            terms = {key: (2 * w * q + p) // (2 * p) for key, w in exact}
            if 2 * (error := self._error(terms, unit)) * self._growth <= _MOST_TOLERANCE * size:
                break
        if 2 * error * self._growth > _MOST_WIDE_TOLERANCE * size:
            raise CrosscutError(
                "the objective's values need more than 64 bits; give the integer variables "
                "narrower bounds"
            )
        return model_of_spins(n, terms, self.constant / unit), unit * self.unit, error * self.unit

    def _error(self, terms: Spins, unit: Fraction) -> Fraction:
        p, q = unit.as_integer_ratio()
        exact = watched(self._exact.items(), self._clock)
        return Fraction(sum(abs(w * q - terms.get(key, 0) * p) for key, w in exact), q)


def model_of_spins(n: int, terms: Mapping[tuple[int, ...], Exact], offset: Fraction) -> Model:
    bonds = {key: weight for key, weight in terms.items() if len(key) == 2 and weight}
    numbers = real_numbers([*bonds.values(), *(terms.get((v,), 0) for v in range(n))], str)
    return Model(range(n), Terms(pairs(list(bonds)), *np.split(numbers, [len(bonds)]), offset))


def four_times_in_spins(polynomial: Polynomial, clock: Clock) -> Spins:
    spins = Counter[tuple[int, ...]]()
    for key, weight in watched(polynomial.items(), clock):
        share = int(weight) * (4 >> len(key))
        for part in {(), key[:1], key[1:], key}:
            spins[part] += share
    return {key: weight for key, weight in watched(spins.items(), clock) if weight}


def _around(terms: Spins, clock: Clock) -> Counter[int]:
    """The magnitude of the terms at each variable."""
    around = Counter[int]()
    for key, weight in watched(terms.items(), clock):
        for variable in key:
            around[variable] += abs(weight)
    return around
