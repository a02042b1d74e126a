"""Many states of a program at once, in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.programs.program import Constraint, Polynomial, Program
from crosscut.adapters.samples.layout import Samples
from crosscut.adapters.samples.spins import INTEGRALITY, as_spins, columns_of
from crosscut.errors import CrosscutError
from crosscut.graph import Mask

_PRODUCTS_AT_ONCE = 2**20  # bounds the memory


def program_values(
    program: Program, spins: Collection[Hashable], samples: Samples, notes: list[str]
) -> NDArray[Any]:
    """A spin of the user's model is a bit of the program. Either may be given as the other."""
    labels = program.labels
    given = columns_of(samples, labels, "variables", notes)
    is_spin = np.array([label in spins for label in labels], bool)
    is_bit = np.array(
        [d.is_integer and d.lower >= 0 and d.upper <= 1 for d in program.domains], bool
    )
    values = np.zeros(given.shape, np.int8 if is_bit.all() else np.float64)
    for columns in map(np.flatnonzero, (is_spin, is_bit & ~is_spin)):
        values[:, columns] = as_spins(given[:, columns], [labels[v] for v in columns], notes) > 0
    for v in np.flatnonzero(~is_bit).tolist():
        values[:, v] = _numbers(given[:, v], labels[v], program.domains[v].is_integer, notes)
    return values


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
    """Its constraints, and those bounds that a sample can break."""
    return program.constraints + [
        Constraint(f"the bounds of {label!r}", {(v,): 1}, _limit(own.lower), _limit(own.upper))
        for v, (label, own) in enumerate(zip(program.labels, program.domains, strict=True))
        if (own.lower, own.upper, own.is_integer) != (0, 1, True)
    ]


def _limit(bound: float) -> Fraction | float:
    return bound if abs(bound) == math.inf else Fraction(bound)


class States:
    """They are held as integers over one denominator, which is also the last variable."""

    def __init__(self, values: NDArray[Any]) -> None:
        self._one, table = 1, np.pad(values, ((0, 0), (0, 1)), constant_values=1).T
        if table.dtype.kind == "f" and (table % 1).any():
            exact = np.frompyfunc(Fraction, 1, 1)(table)
            self._one = max(value.denominator for value in exact.flat)  # all are powers of two
            table = exact * self._one // 1
        elif table.dtype.kind == "f":
            table = table.astype(np.int64)
        self._top = int(abs(table).max())
        self._table = np.ascontiguousarray(table, object if self._top >> 31 else None)

    def values_of(self, polynomial: Polynomial) -> list[Fraction]:
        sums, scale = self._sums(polynomial)
        return [Fraction(total, scale) for total in sums.tolist()]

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
        whole = [w.numerator * (scale // w.denominator) for w in polynomial.values()]
        kind = object if max(sum(map(abs, whole)), 1) * self._top**2 >> 62 else np.int64
        weights, sums = np.array(whole, kind), np.zeros(self._table.shape[1], kind)
        factors = np.array([(*key, -1, -1)[:2] for key in polynomial], np.intp)
        step = _PRODUCTS_AT_ONCE // len(sums) + 1
        for start in range(0, len(weights), step):
            u, v = factors[start : start + step].T
            sums += weights[start : start + step] @ (self._table[u] * self._table[v]).astype(kind)
        return sums, scale * self._one**2
