"""A program in bits as an Ising model in integers, which the solver takes without rounding.

A penalty is 0 where its constraint holds and its slack is right, and else at least 1. So for any
weight of the penalties, the lowest energy bounds the program's optimum from below.
"""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from crosscut.adapters.exact import exact_energy
from crosscut.adapters.model import Model, real_numbers
from crosscut.adapters.programs.objective import Objective, Spins, four_times_in_spins, magnitude
from crosscut.adapters.programs.presolve import BitProgram, Infeasible
from crosscut.adapters.programs.program import Polynomial, add, evaluate, of_table, support, watched
from crosscut.adapters.programs.rows import Row, whole_row
from crosscut.clock import Clock
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms
from crosscut.graph import merge_parallel, pairs

# The largest weight of a row, tried in turn until the penalties leave the objective its digits.
_ROW_PRECISIONS = (2**20, 2**14, 2**10, 2**7, 2**4)
_SLACK_PRECISION = 2**10  # for an inequality, where each further bit is a slack variable
_MOST_COUPLINGS = 20_000_000  # some gigabytes in the solver


@dataclass(frozen=True)
class Penalised:
    """No feasible state's objective is below ``unit * energy - error``."""

    model: Model
    unit: Fraction
    error: Fraction
    objective: Spins  # the energy without the penalties, less ``shift``
    shift: Fraction

    @property
    def ceiling(self) -> Fraction:
        """No feasible state needs a higher energy."""
        return self.shift + magnitude(self.objective)

    def charges(self, bits: Sequence[int]) -> bool:
        """Whether the state pays a penalty."""
        spins = [2 * bit - 1 for bit in bits]
        energy = exact_energy(self.model.terms, np.array(spins, np.int8))
        return energy > self.shift + evaluate(dict(self.objective), spins)


class Penalties:
    """Variables from ``count`` on are products and slack."""

    def __init__(self, program: BitProgram, count: int, clock: Clock) -> None:
        self._count, self._clock = count, clock
        self._objective = Objective(program, clock)
        self._products: dict[tuple[int, ...], int] = {}
        self._rows: list[Row] = []
        pairwise: Polynomial = {}
        for constraint in watched(program.constraints, clock):
            if len(variables := sorted(support(constraint.terms))) > 2:
                linear = {self._linear(key): w for key, w in constraint.terms.items()}
                self._rows.append(whole_row(constraint.with_terms(linear)))
                continue
            states = itertools.product((0, 1), repeat=len(variables))
            values = (dict(zip(variables, state, strict=True)) for state in states)
            table = [int(not constraint.allows(evaluate(constraint.terms, v))) for v in values]
            if all(table):
                raise Infeasible
            for key, weight in of_table(variables, table).items():
                add(pairwise, key, weight)
        for (x, y), p in watched(self._products.items(), clock):  # Rosenberg's penalty for p = x y
            for key, weight in (((x, y), 1), ((x, p), -2), ((y, p), -2), ((p,), 3)):
                add(pairwise, key, weight)
        self._pairwise = four_times_in_spins(pairwise, clock)

    def model(self, decisive: bool) -> Penalised:
        """A ``decisive`` weight exceeds the objective's range, so that the lowest state is
        feasible if any is. The other only exceeds what one flip gains, which is faster to solve
        and enough as a rule.
        """
        for precision in _ROW_PRECISIONS:
            numbers = itertools.count(self._count + len(self._products))
            squares = [_square(row, precision, numbers) for row in watched(self._rows, self._clock)]
            load = magnitude(self._pairwise) + sum(square.magnitude for square in squares)
            if rounded := self._objective.rounded(load, decisive):
                return self._assembled(next(numbers), squares, *rounded)
        raise self.hopeless("would leave the objective too few digits in 64-bit integers")

    def exclude(self, bits: Sequence[int]) -> None:
        """Cut off a state that pays no penalty, but only as some rows are rounded."""
        self._rows += [cover for row in self._rows if (cover := row.cover(bits))]

    def hopeless(self, reason: str) -> CrosscutError:
        worst = max(self._rows, key=lambda row: sum(map(abs, row.weights.values())), default=None)
        what = f"the constraint {worst.name!r}" if worst else "the constraints"
        return CrosscutError(
            f"a penalty for {what} {reason}; round the coefficients to fewer digits, or use a "
            "MILP solver"
        )

    def _linear(self, key: tuple[int, ...]) -> tuple[int, ...]:
        if len(key) < 2:
            return key
        return (self._products.setdefault(key, self._count + len(self._products)),)

    def _assembled(
        self, n: int, squares: list[_Square], objective: Spins, unit: Fraction, weight: int
    ) -> Penalised:
        if sum(len(square.weights) ** 2 for square in squares) > 2 * _MOST_COUPLINGS:
            longest = max(self._rows, key=lambda row: len(row.weights))
            raise CrosscutError(
                f"the penalties would have more than {_MOST_COUPLINGS:,} couplings, as constraints "
                f"such as {longest.name!r} join {len(longest.weights)} variables; use a MILP solver"
            )
        sparse = Counter(objective)
        sparse.update({key: weight * w for key, w in self._pairwise.items()})
        offset = sparse.pop((), 0)
        ends = [pairs([(key[0], key[-1]) for key in watched(sparse, self._clock)])]
        weights = [np.array(list(sparse.values()), np.int64)]
        for square in watched(squares, self._clock):
            spins, a = np.array(list(square.weights.items()), np.int64).reshape(-1, 2).T
            i, j = np.triu_indices(len(a))
            ends.append(pairs(np.column_stack([spins[i], spins[j]])))
            weights.append(2 * weight * a[i] * np.where(i == j, square.centre, a[j]))
            offset += weight * (square.centre**2 + int(a @ a) - square.least)
        merged, summed = merge_parallel(np.concatenate(ends), np.concatenate(weights))
        is_field = merged[:, 0] == merged[:, 1]
        fields = np.zeros(n, np.int64)
        fields[merged[is_field, 0]] = summed[is_field]
        is_bond = ~is_field & (summed != 0)
        numbers = real_numbers(np.concatenate([summed[is_bond], fields]), str)
        couplings, linear = np.split(numbers, [len(numbers) - n])
        shift = self._objective.constant / unit
        return Penalised(
            Model(range(n), Terms(pairs(merged[is_bond]), couplings, linear, offset + shift)),
            unit * self._objective.unit,
            self._objective.error(objective, unit) * self._objective.unit,
            objective,
            shift,
        )


@dataclass(frozen=True)
class _Square:
    """``(centre + sum(weight * spin))^2 - least``, which is 0 or at least 4."""

    weights: dict[int, int]
    centre: int
    least: int

    @property
    def magnitude(self) -> int:
        return (abs(self.centre) + sum(map(abs, self.weights.values()))) ** 2


def _square(row: Row, precision: int, numbers: Iterator[int]) -> _Square:
    """With e = sum - lower - slack, it is 4 e^2 for an equation and else 4 e (e - 1).

    The latter allows two values, so the slack may go in steps of two, and one-of-many needs none.
    """
    row = row.rounded(precision if row.lower == row.upper else min(precision, _SLACK_PRECISION))
    weights, width, covered = dict(row.weights), row.upper - row.lower, 1
    while covered < width:
        step = min(covered + 1, width - covered)
        weights[next(numbers)] = -step
        covered += step
    least = min(width, 1)
    return _Square(weights, sum(weights.values()) - 2 * row.lower - least, least)
