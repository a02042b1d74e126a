"""A program in exact numbers, and what it means to satisfy it."""

from __future__ import annotations

import gc
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, islice
from typing import Any, TypeVar

from crosscut.adapters.model import real_numbers
from crosscut.adapters.programs.leeway import leeway_of, snapped
from crosscut.clock import Clock, OutOfTime
from crosscut.errors import CrosscutError

Exact = int | Fraction
Limit = int | Fraction | float  # a float is infinite
Polynomial = dict[tuple[int, ...], Exact]  # sorted numbers of at most two variables: a coefficient
Term = tuple[Any, Sequence[Hashable]]  # a coefficient, and the labels of at most two variables
_Item = TypeVar("_Item")

_BATCH = 2**12  # terms or rows between two looks at the clock: a tenth of a second at most


@dataclass
class Domain:
    """A bound that no float holds is an int."""

    lower: float = 0
    upper: float = math.inf
    is_integer: bool = False

    def snapped(self) -> Domain:
        """With whole numbers for the bounds that are a hair off them."""
        whole = self.is_integer
        return Domain(snapped(self.lower, whole), snapped(self.upper, whole), whole)

    def refusal(self, label: Hashable) -> str:
        kind = "an integer" if self.is_integer else "continuous"
        return (
            f"the variable {label!r} is {kind} from {self.lower:g} to {self.upper:g}, "
            "and crosscut takes binary variables only"
        )


@dataclass(slots=True)
class Constraint:
    """``lower - leeway <= terms <= upper + leeway``."""

    name: Hashable
    terms: Polynomial
    lower: Limit
    upper: Limit
    leeway: Exact = 0

    def allows(self, activity: Exact) -> bool:
        return self.lower <= activity + self.leeway and activity - self.leeway <= self.upper

    def with_terms(self, terms: Polynomial) -> Constraint:
        return Constraint(self.name, terms, self.lower, self.upper, self.leeway)


@dataclass
class Program:
    """Variables are numbered in the order in which they are added."""

    maximise: bool = False
    numbers: dict[Hashable, int] = field(default_factory=dict)
    domains: list[Domain] = field(default_factory=list)
    objective: Polynomial = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)
    _fractions: dict[int, Exact] = field(default_factory=dict)  # of variables fixed at a fraction

    @property
    def labels(self) -> list[Hashable]:
        return list(self.numbers)

    def add_variable(self, label: Hashable, domain: Domain) -> None:
        if label in self.numbers:
            raise CrosscutError(f"two variables have the name {label!r}")
        if not (domain.lower < math.inf and domain.upper > -math.inf):
            raise CrosscutError(domain.refusal(label))
        self.numbers[label] = len(self.domains)
        self.domains.append(domain := domain.snapped())
        if domain.lower == domain.upper and domain.lower % 1:
            self._fractions[self.numbers[label]] = exact(domain.lower, "a bound")

    def set_objective(self, terms: Iterable[Term]) -> None:
        self.objective = self._polynomial(terms, "the objective")

    def add_constraint(self, name: Hashable, terms: Iterable[Term], lower: Any, upper: Any) -> None:
        where = f"the constraint {name!r}"
        polynomial = self._polynomial(terms, where)
        lower = lower if lower == -math.inf else exact(lower, where)
        upper = upper if upper == math.inf else exact(upper, where)
        limits = [limit for limit in (lower, upper) if not isinstance(limit, float)]
        leeway = leeway_of(polynomial, limits, self._fractions)
        self.constraints.append(Constraint(name, polynomial, lower, upper, leeway))

    def allows(self, values: Sequence[Exact]) -> bool:
        return all(
            domain.lower <= value <= domain.upper and not (domain.is_integer and value % 1)
            for domain, value in zip(self.domains, values, strict=True)
        ) and all(row.allows(evaluate(row.terms, values)) for row in self.constraints)

    def _polynomial(self, terms: Iterable[Term], where: str) -> Polynomial:
        found: Polynomial = {}
        numbers = self.numbers
        for weight, labels in terms:
            if len(labels) == 1:
                key: tuple[int, ...] = (numbers[labels[0]],)
            else:
                key = tuple(sorted(numbers[label] for label in labels))
            if type(weight) is float and weight.is_integer() and weight and key not in found:
                found[key] = int(weight)  # nearly every term of a large program
            else:
                add(found, key, exact(weight, where))
        return found


@contextmanager
def collector_paused() -> Iterator[None]:
    """Programs are many small objects without cycles; scanning them took a quarter of a solve."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def watched(items: Iterable[_Item], clock: Clock | None) -> Iterable[_Item]:
    """It raises `OutOfTime`, though not in the first batch: a small program always gets a try."""

    def batches(rest: Iterator[_Item], clock: Clock) -> Iterator[list[_Item]]:
        yield list(islice(rest, _BATCH))
        while batch := list(islice(rest, _BATCH)):
            if clock.expired():
                raise OutOfTime
            yield batch

    return items if clock is None else chain.from_iterable(batches(iter(items), clock))


def exact(number: Any, where: str) -> Exact:
    """An int if it is whole, as those are the faster."""
    if type(number) is int or (type(number) is float and number.is_integer()):
        return int(number)
    if not (isinstance(number, float) and math.isfinite(number)):
        number = real_numbers([number], lambda _: f"a number in {where}")[0]
    whole = int(number)
    return whole if whole == number else Fraction(number)


def add(polynomial: Polynomial, key: tuple[int, ...], weight: Exact) -> None:
    if key in polynomial:
        weight += polynomial.pop(key)
    if weight:
        polynomial[key] = weight


def evaluate(polynomial: Polynomial, values: Sequence[Exact] | Mapping[int, Exact]) -> Exact:
    total: Exact = 0
    for key, weight in polynomial.items():
        for variable in key:
            if not (value := values[variable]):
                break
            if value != 1:
                weight *= value
        else:
            total += weight
    return total


def support(polynomial: Polynomial) -> set[int]:
    return set().union(*polynomial)


def substituted(
    polynomial: Polynomial, replacements: Mapping[int, Polynomial], clock: Clock | None = None
) -> Polynomial:
    """With x for x * x, so the variables that remain in a square must be binary."""
    result: Polynomial = {}
    for key, weight in watched(polynomial.items(), clock):
        if len(key) == 1 and key[0] in replacements:
            for factors, share in replacements[key[0]].items():
                add(result, factors, weight * share)
            continue
        terms: list[tuple[tuple[int, ...], Exact]] = [((), weight)]
        for variable in key:
            factor = replacements.get(variable, {(variable,): 1})
            terms = [(left + right, a * b) for left, a in terms for right, b in factor.items()]
        for factors, product in terms:
            add(result, factors if len(factors) < 2 else tuple(sorted(set(factors))), product)
    return result


def of_table(variables: Sequence[int], table: Sequence[int]) -> Polynomial:
    """Of at most two bits in increasing order, of which the last changes fastest in the table."""
    terms: Polynomial = {(): table[0]}
    if variables:
        terms[variables[-1],] = table[1] - table[0]
    if len(variables) == 2:
        terms[variables[0],] = table[2] - table[0]
        terms[tuple(variables)] = table[3] - table[2] - table[1] + table[0]
    return {key: weight for key, weight in terms.items() if weight}
