"""A program in exact numbers, and what it means to satisfy it."""

from __future__ import annotations

import gc
import itertools
import math
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from crosscut.adapters.model import real_numbers
from crosscut.adapters.programs.leeway import leeway_of, snapped
from crosscut.clock import Clock, OutOfTime
from crosscut.errors import CrosscutError

Exact = int | Fraction
Limit = int | Fraction | float  # a float is infinite
Polynomial = dict[tuple[int, ...], Exact]  # the sorted numbers of its factors: a coefficient
Term = tuple[Any, Sequence[Hashable]]  # a coefficient, and the labels of its factors
_Item = TypeVar("_Item")

_BATCH = 2**12  # terms or rows between two looks at the clock: a tenth of a second at most
_BYTES_PER_TERM = 400  # in the dicts that it passes through


class Infeasible(Exception):
    """Some constraint can never hold."""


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

    def described(self, label: Hashable) -> str:
        kind = "an integer" if self.is_integer else "continuous"
        return f"the variable {label!r} is {kind} from {self.lower:g} to {self.upper:g}"

    def refusal(self, label: Hashable) -> str:
        if self.is_integer:
            return f"{self.described(label)}, and crosscut needs narrower bounds on it"
        return (
            f"{self.described(label)}, and crosscut takes only those continuous variables that "
            "stand for the product or the cut of two bits"
        )


@dataclass(slots=True)
class Constraint:
    """``lower - leeway <= terms <= upper + leeway``. It is *soft* if it has a weight."""

    name: Hashable
    terms: Polynomial
    lower: Limit
    upper: Limit
    leeway: Exact = 0
    weight: Exact = 0  # the cost of missing by 1
    power: int = 1  # of the miss, in that cost

    def allows(self, activity: Exact) -> bool:
        return self.lower <= activity + self.leeway and activity - self.leeway <= self.upper

    @property
    def is_square(self) -> bool:
        """Its penalty is a polynomial, which knows no leeway."""
        return self.power == 2 and self.lower == self.upper

    def penalty(self, activity: Exact) -> Exact:
        if self.allows(activity) and not self.is_square:
            return 0
        limit = self.lower if activity < self.lower else self.upper
        return self.weight * abs(activity - Fraction(limit)) ** self.power

    def with_terms(self, terms: Polynomial) -> Constraint:
        return Constraint(self.name, terms, self.lower, self.upper, self.leeway)


@dataclass
class Program:
    """Variables are numbered in the order in which they are added.

    A spin s is held as the bit (1 + s) / 2. Only a minimum can have soft constraints.
    """

    maximise: bool = False
    numbers: dict[Hashable, int] = field(default_factory=dict)
    domains: list[Domain] = field(default_factory=list)
    objective: Polynomial = field(default_factory=dict)
    constraints: list[Constraint] = field(default_factory=list)
    spins: set[int] = field(default_factory=set)
    parities: Polynomial = field(
        default_factory=dict
    )  # the objective's products of 3 or more spins
    _fractions: dict[int, Exact] = field(default_factory=dict)  # of variables fixed at a fraction

    @property
    def labels(self) -> list[Hashable]:
        return list(self.numbers)

    @property
    def degree(self) -> int:
        parts = self.objective, self.parities, *(row.terms for row in self.constraints)
        return max((len(key) for terms in parts for key in terms), default=0)

    def add_variable(self, label: Hashable, domain: Domain) -> None:
        if label in self.numbers:
            raise CrosscutError(f"two variables have the name {label!r}")
        if not (domain.lower < math.inf and domain.upper > -math.inf):
            raise CrosscutError(domain.refusal(label))
        self.numbers[label] = len(self.domains)
        self.domains.append(domain := domain.snapped())
        if domain.lower == domain.upper and domain.lower % 1:
            self._fractions[self.numbers[label]] = exact(domain.lower, "a bound")

    def add_bit(self, label: Hashable, is_spin: bool = False) -> None:
        self.add_variable(label, Domain(0, 1, True))
        if is_spin:
            self.spins.add(self.numbers[label])

    def set_objective(self, terms: Iterable[Term]) -> None:
        self.objective = self._polynomial(terms, "the objective")

    def set_polynomial(
        self, labels: Iterable[Hashable], terms: Sequence[Term], in_spins: bool
    ) -> None:
        """All its variables and its objective. No term repeats a factor."""
        for label in labels:
            self.add_bit(label, in_spins)
        self.set_objective(term for term in terms if not (in_spins and len(term[1]) > 2))
        for weight, factors in terms:
            if in_spins and len(factors) > 2:  # in bits it would have a term for each subset
                key = tuple(sorted(self.numbers[label] for label in factors))
                add(self.parities, key, exact(weight, "the objective"))

    def add_constraint(
        self,
        name: Hashable,
        terms: Iterable[Term],
        lower: Any,
        upper: Any,
        weight: Any = 0,
        power: int = 1,
    ) -> None:
        where = f"the constraint {name!r}"
        polynomial = self._polynomial(terms, where)
        lower = lower if lower == -math.inf else exact(lower, where)
        upper = upper if upper == math.inf else exact(upper, where)
        limits = [limit for limit in (lower, upper) if not isinstance(limit, float)]
        leeway = leeway_of(polynomial, limits, self._fractions)
        self.constraints.append(
            Constraint(name, polynomial, lower, upper, leeway, exact(weight, where), power)
        )

    def allows(self, values: Sequence[Exact]) -> bool:
        hard = (row for row in self.constraints if not row.weight)
        return all(
            domain.lower <= value <= domain.upper and not (domain.is_integer and value % 1)
            for domain, value in zip(self.domains, values, strict=True)
        ) and all(row.allows(evaluate(row.terms, values)) for row in hard)

    def value(self, values: Sequence[Exact]) -> Exact:
        """The whole objective, with the penalties of the soft constraints."""
        soft = (row.penalty(evaluate(row.terms, values)) for row in self.constraints if row.weight)
        parities = evaluate(self.parities, self.with_spins(values)) if self.parities else 0
        return evaluate(self.objective, values) + parities + sum(soft)

    def with_spins(self, values: Sequence[Exact]) -> list[Exact]:
        """As the program's author has them."""
        return [2 * x - 1 if v in self.spins else x for v, x in enumerate(values)]

    def _polynomial(self, terms: Iterable[Term], where: str) -> Polynomial:
        found: Polynomial = {}
        numbers, spins = self.numbers, self.spins
        for weight, labels in terms:
            if len(labels) == 1:
                key: tuple[int, ...] = (numbers[labels[0]],)
            else:
                key = tuple(sorted(numbers[label] for label in labels))
            if spins and not spins.isdisjoint(key):
                share = {(): exact(weight, where)}
                for v in key:
                    share = product(share, {(v,): 2, (): -1} if v in spins else {(v,): 1})
                add_all(found, share)
            elif type(weight) is float and weight.is_integer() and weight and key not in found:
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
        yield list(itertools.islice(rest, _BATCH))
        while batch := list(itertools.islice(rest, _BATCH)):
            if clock.expired():
                raise OutOfTime
            yield batch

    return items if clock is None else itertools.chain.from_iterable(batches(iter(items), clock))


def exact(number: Any, where: str) -> Exact:
    """An int if it is whole, as those are the faster."""
    if type(number) is int or (type(number) is float and number.is_integer()):
        return int(number)
    if not (isinstance(number, float) and math.isfinite(number)):
        number = real_numbers([number], lambda _: f"a number in {where}")[0]
    whole = int(number)
    return whole if whole == number else Fraction(number)


def solver_value(number: Any) -> Exact:
    """A value to start from, which may be a hair off a whole number if a solver gave it."""
    value = exact(number, "a start")
    return round(value) if snapped(float(value), True) % 1 == 0 else value


def add(polynomial: Polynomial, key: tuple[int, ...], weight: Exact) -> None:
    if key in polynomial:
        weight += polynomial.pop(key)
    if weight:
        polynomial[key] = weight


def add_all(polynomial: Polynomial, terms: Polynomial) -> None:
    for key, weight in terms.items():
        add(polynomial, key, weight)


def product(left: Polynomial, right: Polynomial, clock: Clock | None = None) -> Polynomial:
    result: Polynomial = {}
    for (first, a), (second, b) in watched(itertools.product(left.items(), right.items()), clock):
        add(result, tuple(sorted(first + second)), a * b)
    return result


def check_room(terms: int, memory: float, what: str) -> None:
    if terms * _BYTES_PER_TERM > memory:
        raise CrosscutError(f"{what} would have {terms:,} terms, too many for the memory_limit")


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
    polynomial: Polynomial,
    replacements: Mapping[int, Polynomial],
    clock: Clock | None = None,
    in_bits: bool = True,
) -> Polynomial:
    """If the result is ``in_bits``, x * x is x."""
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
        for factors, share in terms:
            if factors[1:]:
                factors = tuple(sorted(set(factors) if in_bits else factors))
            add(result, factors, share)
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
