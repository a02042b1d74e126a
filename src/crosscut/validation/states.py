"""Many states of a program at once, in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import groupby
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.programs.program import Constraint, Exact, Polynomial, Program
from crosscut.adapters.samples.layout import Samples
from crosscut.adapters.samples.spins import INTEGRALITY, as_spins, columns_of
from crosscut.errors import CrosscutError
from crosscut.graph import Mask

_FACTORS_AT_ONCE = 2**20  # bounds the memory


def program_values(program: Program, samples: Samples, notes: list[str]) -> NDArray[Any]:
    """A spin of the user's model is a bit of the program. Either may be given as the other."""
    labels = program.labels
    given = columns_of(samples, labels, "variables", notes)
    is_spin = _is_spin(program)
    is_bit = np.array(
        [d.is_integer and d.lower >= 0 and d.upper <= 1 for d in program.domains], bool
    )
    values = np.zeros(given.shape, np.int8 if is_bit.all() else np.float64)
    for columns in map(np.flatnonzero, (is_spin, is_bit & ~is_spin)):
        values[:, columns] = as_spins(given[:, columns], [labels[v] for v in columns], notes) > 0
    for v in np.flatnonzero(~is_bit).tolist():
        values[:, v] = _numbers(given[:, v], labels[v], program.domains[v].is_integer, notes)
    return values


def with_spins(program: Program, values: NDArray[Any]) -> NDArray[Any]:
    return np.where(_is_spin(program), 2 * values - 1, values)


def objective_values(program: Program, values: NDArray[Any]) -> list[Exact]:
    """`Program.value` of each row."""
    states = States(values)
    parts: list[Sequence[Exact]] = [states.values_of(program.objective)]
    if program.parities:
        parts.append(States(with_spins(program, values)).values_of(program.parities))
    for row in program.constraints:
        if row.weight:
            parts.append([*map(cache(row.penalty), states.values_of(row.terms))])
    return [sum(own) for own in zip(*parts, strict=True)]


def _is_spin(program: Program) -> Mask:
    return np.isin(np.arange(len(program.domains)), [*program.spins])


def _numbers(given: NDArray[Any], label: Hashable, is_integer: bool, notes: list[str]) -> Any:
    for row, value in enumerate(given.tolist()):
        is_number = isinstance(value, int | float) and abs(value) < 2**53
        if not is_number or (is_integer and abs(value - round(value)) > INTEGRALITY):
            kind = "whole number" if is_integer else "number"
            raise CrosscutError(
                f"sample {row} gives {label!r} the value {value!r}, which is no {kind} below 2^53"
            )
    numbers = given.astype(np.float64)
    whole = np.where(abs(numbers - numbers.round()) <= INTEGRALITY, numbers.round(), numbers)
    note = "Values that are a hair off a whole number are read as it."
    if (whole != numbers).any() and note not in notes:
        notes.append(note)
    return whole


def conditions(program: Program) -> list[Constraint]:
    """Its hard constraints, and those bounds that a sample can break."""
    return [row for row in program.constraints if not row.weight] + [
        Constraint(f"the bounds of {label!r}", {(v,): 1}, _limit(own.lower), _limit(own.upper))
        for v, (label, own) in enumerate(zip(program.labels, program.domains, strict=True))
        if (own.lower, own.upper, own.is_integer) != (0, 1, True)
    ]


def _limit(bound: float) -> Fraction | float:
    return bound if abs(bound) == math.inf else Fraction(bound)


class States:
    """They are held as integers over one denominator."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._one, table = 1, values.T
        if table.dtype.kind == "f" and (table % 1).any():
            exact = np.frompyfunc(Fraction, 1, 1)(table)
            self._one = max(value.denominator for value in exact.flat)  # all are powers of two
            table = exact * self._one // 1
        elif table.dtype.kind == "f":
            table = table.astype(np.int64)
        self._table = np.ascontiguousarray(table)
        self._top = max(int(table.max(initial=0)), -int(table.min(initial=0)), self._one)

    def values_of(self, polynomial: Polynomial) -> Sequence[Exact]:
        sums, scale = self._sums(polynomial)
        return [total if scale == 1 else Fraction(total, scale) for total in sums.tolist()]

    def breaking(self, constraints: Sequence[Constraint]) -> Iterator[Mask]:
        for row in constraints:
            sums, scale = self._sums(row.terms)
            is_broken = np.zeros(len(sums), bool)
            if row.lower > -math.inf:
                is_broken |= sums < math.ceil((row.lower - row.leeway) * scale)
            if row.upper < math.inf:
                is_broken |= sums > math.floor((row.upper + row.leeway) * scale)
            yield is_broken

    def _sums(self, polynomial: Polynomial) -> tuple[NDArray[Any], int]:
        """Integers, and what to divide them by."""
        scale = math.lcm(*(weight.denominator for weight in polynomial.values()))
        whole = {key: w.numerator * (scale // w.denominator) for key, w in polynomial.items()}
        degree = max(map(len, whole), default=0)
        kind = object if sum(map(abs, whole.values())) * self._top**degree >> 62 else np.int64
        sums = np.zeros(self._table.shape[1], kind)
        for length, group in groupby(sorted(whole, key=len), len):
            keys = list(group)
            weights = np.array([whole[key] * self._one ** (degree - length) for key in keys], kind)
            factors = np.array(keys, np.intp)
            step = _FACTORS_AT_ONCE // (len(sums) * max(length, 1)) + 1
            for start in range(0, len(keys), step):
                products = self._table[factors[start : start + step]].astype(kind).prod(axis=1)
                sums += weights[start : start + step] @ products
        return sums, scale * self._one**degree
