"""Soft constraints and long products of spins, as further variables and hard constraints."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from crosscut.adapters.programs.integers import MOST_WIDTH, narrowed, span_of
from crosscut.adapters.programs.program import (
    Constraint,
    Domain,
    Exact,
    Limit,
    Polynomial,
    Program,
    add_all,
    check_room,
    evaluate,
    product,
    support,
    watched,
)
from crosscut.clock import Clock
from crosscut.errors import CrosscutError

_MOST_STEPS = 2**20  # of a miss that is counted; with more, its bits cost more than they give


class Extension:
    """With the further variables at their best, a state has its given value in ``program``."""

    def __init__(self, given: Program, clock: Clock, memory: float) -> None:
        self._clock, self._memory = clock, memory
        self._best: list[Callable[[Sequence[Exact]], Exact]] = []  # of each further variable
        self._parities: dict[tuple[int, ...], int] = {}
        hard = [row for row in given.constraints if not row.weight]
        own = list(given.domains), dict(given.objective), hard
        self.program = Program(given.maximise, given.numbers, *own)
        if soft := [row for row in given.constraints if row.weight]:
            self._spans = narrowed(given, clock, by_objective=False)
        for row in watched(soft, clock):
            for sign, limit in ((1, row.upper), (-1, row.lower))[: 1 if row.is_square else 2]:
                if not isinstance(limit, float):
                    miss = {key: sign * weight for key, weight in row.terms.items()}
                    add_all(miss, {(): -sign * limit})
                    self._charge(row, miss if row.is_square else self._positive_part(row, miss))
        for key, weight in watched(given.parities.items(), clock):
            x, y = map(self._parity, _halves(key))
            coupling = product({(x,): 2 * weight, (): -weight}, {(y,): 2, (): -1})
            add_all(self.program.objective, coupling)

    def completed(self, values: Sequence[Exact]) -> list[Exact]:
        values = list(values)
        for best in self._best:
            values.append(best(values))
        return values

    def _variable(self, upper: int, best: Callable[[Sequence[Exact]], Exact]) -> int:
        self.program.domains.append(Domain(0, upper, True))
        self._best.append(best)
        return len(self.program.domains) - 1

    def _require(self, terms: Polynomial, lower: Limit, upper: Limit) -> None:
        self.program.constraints.append(Constraint("", terms, lower, upper))

    def _charge(self, row: Constraint, miss: Polynomial) -> None:
        terms = len(self.program.objective) + len(miss) ** row.power // row.power
        check_room(terms, self._memory, f"with the penalty of {row.name!r}, the objective")
        cost: Polynomial = {(): row.weight}
        for _ in range(row.power):
            cost = product(cost, miss, self._clock)
        add_all(self.program.objective, cost)

    def _positive_part(self, row: Constraint, miss: Polynomial) -> Polynomial:
        """At its least it is ``miss``, or 0 if that is within the leeway."""
        domains, variables = self.program.domains, sorted(support(miss))
        for v in variables:
            if self._spans[v][1] > MOST_WIDTH + self._spans[v][0]:
                raise CrosscutError(domains[v].refusal(self.program.labels[v]))
        least, most = map(Fraction, span_of(miss, self._spans, self._clock))
        if most <= row.leeway:
            return {}
        scale = math.lcm(*(weight.denominator for weight in miss.values()))
        step = Fraction(math.gcd(*(int(weight * scale) for weight in miss.values())), scale)
        if all(domains[v].is_integer for v in variables) and row.leeway < step > most / _MOST_STEPS:
            steps: Polynomial = {key: int(weight / step) for key, weight in miss.items()}
            count = self._variable(int(most / step), lambda x: max(evaluate(steps, x), 0))
            self._require(steps | {(count,): -1}, -math.inf, 0)
            return {(count,): step}
        # A bit says whether it misses. It may say so only where that gains nothing.
        misses = self._variable(1, lambda x: int(evaluate(miss, x) > row.leeway))
        self._require(miss | {(misses,): -most}, -math.inf, row.leeway)
        if least < 0:
            self._require(miss | {(misses,): least}, least, math.inf)
        return product(miss, {(misses,): 1})

    def _parity(self, spins: tuple[int, ...]) -> int:
        """The bit of their product."""
        if len(spins) == 1:
            return spins[0]
        if spins not in self._parities:
            x, y = map(self._parity, _halves(spins))
            self._parities[spins] = z = self._variable(1, lambda bits: int(bits[x] == bits[y]))
            for a, b, c in ((1, 1, -1), (1, -1, 1), (-1, 1, 1), (-1, -1, -1)):
                self._require({(x,): a, (y,): b, (z,): c}, -math.inf, max(a, b, c))
        return self._parities[spins]


def _halves(key: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...]]:
    return key[: len(key) // 2], key[len(key) // 2 :]
