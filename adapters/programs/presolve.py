"""From a program to one in bits alone: fixed variables, products and cut variables go, and
the other integers are written in binary.

A variable is *dependent* if, for each value of two bits, its parents, the constraints among the
three leave it a best value of 0 or 1. That covers every way to linearise a product or a cut.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from crosscut.adapters.programs.integers import MOST_WIDTH, in_bits, narrowed, solved, whole
from crosscut.adapters.programs.program import (
    Constraint,
    Domain,
    Exact,
    Limit,
    Polynomial,
    Program,
    check_room,
    evaluate,
    exact,
    of_table,
    substituted,
    support,
    watched,
)
from crosscut.clock import Clock
from crosscut.errors import CrosscutError

_MOST_ENUMERATED = 8  # bits of a constraint that is tried in every state, to see if it can fail


@dataclass(frozen=True)
class BitProgram:
    """Minimise ``unit * objective``, whose coefficients are integers."""

    n: int  # the program's variables, and then the bits of its integers
    objective: Polynomial
    unit: Fraction
    constraints: list[Constraint]
    replacements: dict[int, Polynomial]  # the variables that went, in terms of the bits
    integers: dict[int, Polynomial]  # those of them that have bits of their own
    growth: Fraction  # by what factor these made the objective's magnitudes larger


class _Rule(NamedTuple):
    """Each table has an entry for each state of the parents."""

    best: tuple[int, ...]
    forbidden: tuple[int, ...]
    is_forced: bool  # it has no other value, whatever the objective wants


class _Dependent(NamedTuple):
    parents: tuple[int, ...]
    rows: list[int]  # those among it and its parents
    rule: _Rule


def presolve(program: Program, clock: Clock, memory: float) -> BitProgram:
    """The program has no soft constraints and no parities."""
    keys = set(program.objective).union(*(row.terms for row in program.constraints))
    domains = _domains(program, {v for key in watched(keys, clock) for v in key}, clock)
    fixed: dict[int, Polynomial] = {
        v: {(): exact(domain.lower, "a bound")}
        for v, domain in enumerate(domains)
        if domain.lower == domain.upper
    }
    # A bit that is fixed may still be a parent, so it stays until the dependents are known.
    is_bit = [
        (d.is_integer or v in fixed) and d.lower in (0, 1) and d.upper in (0, 1)
        for v, d in enumerate(domains)
    ]
    constants = {v: value for v, value in fixed.items() if not is_bit[v]}
    in_products = {v for key in watched(keys, clock) if key[1:] for v in key}
    rows = program.constraints
    if constants:
        rows = [
            row.with_terms(substituted(row.terms, constants, in_bits=False))
            for row in watched(rows, clock)
        ]

    sign = -1 if program.maximise else 1
    common = math.lcm(*{weight.denominator for weight in program.objective.values()})
    objective: Polynomial = {
        key: sign * weight.numerator * (common // weight.denominator)
        for key, weight in watched(program.objective.items(), clock)
    }
    search = _Search(rows, domains, is_bit, objective, clock)
    dependents = search.dependents(in_products | set(fixed))

    def of_parents(parents: Sequence[int], table: Sequence[int]) -> Polynomial:
        terms = of_table(parents, table)
        return terms if fixed.keys().isdisjoint(parents) else substituted(terms, fixed)

    while True:
        n, integers = len(domains), {}
        for v, domain in watched(enumerate(domains), clock):
            if not (is_bit[v] or v in fixed or v in dependents):
                if not domain.is_integer or domain.upper > MOST_WIDTH + domain.lower:
                    raise CrosscutError(program.domains[v].refusal(program.labels[v]))
                integers[v] = in_bits(int(domain.lower), int(domain.upper), n)
                n += len(integers[v]) - 1
        if integers:
            sizes = (math.prod(len(integers.get(v, [v])) for v in key) for key in keys if key[1:])
            check_room(sum(sizes), memory, "in bits, the products of integers")
        replacements = fixed | integers
        replacements |= {
            v: of_parents(parents, rule.best)
            for v, (parents, _, rule) in watched(dependents.items(), clock)
        }
        own = {r for dependent in dependents.values() for r in dependent.rows}
        rest = {
            r: row.with_terms(substituted(row.terms, replacements, clock))
            for r, row in watched(enumerate(rows), clock)
            if r not in own
        }
        rest = {r: row for r, row in watched(rest.items(), clock) if not _always_holds(row)}
        # A value that is merely the best one may not be so under a further constraint.
        held = {v for r in rest for v in search.supports[r] if v in dependents}
        if not (doubtful := {v for v in held if not dependents[v].rule.is_forced}):
            break
        dependents = {v: found for v, found in dependents.items() if v not in doubtful}

    constraints = list(rest.values())
    for parents, own_rows, rule in watched(dependents.values(), clock):
        if any(rule.forbidden):
            terms = of_parents(parents, rule.forbidden)
            constraints.append(Constraint(rows[own_rows[0]].name, terms, -math.inf, 0))
    before = magnitude(objective) if integers else 0
    objective = substituted(objective, replacements, clock)
    growth = max(Fraction(magnitude(objective), before), 1) if before else 1
    more = math.lcm(*{weight.denominator for weight in objective.values()})
    objective = {key: int(weight * more) for key, weight in watched(objective.items(), clock)}
    unit = Fraction(1, common * more)
    return BitProgram(n, objective, unit, constraints, replacements, integers, Fraction(growth))


def magnitude(terms: Mapping[tuple[int, ...], Exact]) -> Exact:
    """The constant does not count."""
    return sum(max(weight, -weight) for key, weight in terms.items() if key)


def _domains(program: Program, used: set[int], clock: Clock) -> list[Domain]:
    """A variable that occurs nowhere is fixed."""
    domains = []
    spans = zip(program.domains, narrowed(program, clock), strict=True)
    for v, (domain, span) in watched(enumerate(spans), clock):
        lower, upper = whole(*span) if domain.is_integer else (domain.lower, domain.upper)
        if v not in used:
            lower = upper = max(lower, min(upper, 0))
        domains.append(Domain(lower, upper, domain.is_integer))
    return domains


class _Search:
    """Any choice of parents is sound. The order of choice makes the graph the user's own."""

    def __init__(
        self,
        rows: list[Constraint],
        domains: list[Domain],
        is_bit: list[bool],
        cost: Polynomial,
        clock: Clock,
    ) -> None:
        self._rows, self._domains, self._is_bit, self._clock = rows, domains, is_bit, clock
        self._wish = [(c > 0) - (c < 0) for c in (cost.get((v,), 0) for v in range(len(domains)))]
        self.supports = [frozenset[int]().union(*row.terms) for row in watched(rows, clock)]
        self._short_rows: list[list[int]] = [[] for _ in domains]
        for r, variables in watched(enumerate(self.supports), clock):
            for v in variables if len(variables) <= 3 else ():
                self._short_rows[v].append(r)
        self._found: dict[int, _Dependent] = {}
        self._parents: set[int] = set()

    def dependents(self, excluded: set[int]) -> dict[int, _Dependent]:
        def urgency(v: int) -> tuple[bool, bool, int]:
            return self._is_bit[v], not self._wish[v], len(self._short_rows[v])

        for v in watched(sorted(range(len(self._domains)), key=urgency), self._clock):
            if v not in excluded and v not in self._parents and (found := self._dependent(v)):
                self._found[v] = found
                self._parents.update(found.parents)
        return self._found

    def _dependent(self, v: int) -> _Dependent | None:
        families = {self.supports[r] for r in self._short_rows[v]}
        groups = {tuple(sorted(family - {v})) for family in families}
        groups = {g for g in groups if all(self._is_bit[u] and u not in self._found for u in g)}
        if len(singles := sorted(u for g in groups if len(g) == 1 for u in g)) == 2:
            groups.add(tuple(singles))
        if len(ranked := list(groups - {()})) > 1:
            ranked.sort(key=self._merit, reverse=True)
        # A bit can stay if its likeliest parents fail. Any other variable must go.
        options = [self._under(v, group) for group in (ranked[:1] if self._is_bit[v] else ranked)]
        return max(filter(None, options), key=lambda found: found.rule.is_forced, default=None)

    def _under(self, v: int, parents: tuple[int, ...]) -> _Dependent | None:
        domain, family = self._domains[v], {v, *parents}
        # A constraint with leeway would give a continuous variable values beside 0 and 1.
        rows = [
            r
            for r in self._short_rows[v]
            if self.supports[r] <= family and (domain.is_integer or not self._rows[r].leeway)
        ]
        if not rows or (len(parents) == len(rows) == 1 and not self._is_bit[v]):
            return None
        place = {u: i for i, u in enumerate((*parents, v))}.__getitem__
        shapes = tuple(
            (
                tuple([(tuple(map(place, key)), weight) for key, weight in row.terms.items()]),
                row.lower,
                row.upper,
                row.leeway,
            )
            for row in map(self._rows.__getitem__, rows)
        )
        rule = _rule(
            len(parents), shapes, domain.lower, domain.upper, domain.is_integer, self._wish[v]
        )
        return rule and _Dependent(parents, rows, rule)

    def _merit(self, group: tuple[int, ...]) -> tuple[int, ...]:
        return (
            len(group),
            sum(u in self._parents for u in group),
            sum(not self._wish[u] for u in group),
            sum(len(self._short_rows[u]) for u in group),
            *group,
        )


_Shape = tuple[tuple[tuple[tuple[int, ...], Exact], ...], Limit, Limit, Exact]


@lru_cache(maxsize=256)
def _rule(
    parents: int, shapes: Sequence[_Shape], least: float, most: float, is_integer: bool, wish: int
) -> _Rule | None:
    """In a shape the parents are numbered from 0, and the variable comes last."""
    best, forbidden, is_forced = [], [], True
    for state in itertools.product((0, 1), repeat=parents):
        lower: Limit = least
        upper: Limit = most
        for terms, low, high, leeway in shapes:
            weight, rest = dict(terms)[parents,], evaluate(dict(terms), (*state, 0))
            ends = solved(weight, low - leeway - rest, high + leeway - rest)
            lower, upper = max(lower, ends[0]), min(upper, ends[1])
        if is_integer:
            lower, upper = whole(lower, upper)
        forbidden.append(int(lower > upper))
        value = lower if wish > 0 else upper if wish < 0 else max(lower, min(upper, 0))
        if lower <= upper and value not in (0, 1):
            return None
        best.append(int(value) if lower <= upper else 0)
        is_forced &= lower >= upper
    if parents == 2 and any(forbidden):  # a free entry can save the product
        free, signs = forbidden.index(1), (1, -1, -1, 1)
        best[free] = -signs[free] * sum(s * b for s, b in zip(signs, best, strict=True))
    return _Rule(tuple(best), tuple(forbidden), is_forced)


def _always_holds(row: Constraint) -> bool:
    constant, weights = row.terms.get((), 0), [w for key, w in row.terms.items() if key]
    if all(row.allows(constant + sum(w for w in weights if w * s > 0)) for s in (-1, 1)):
        return True
    variables = support(row.terms)
    return (
        len(variables) <= _MOST_ENUMERATED
        and any(key[1:] for key in row.terms)
        and all(
            row.allows(evaluate(row.terms, dict(zip(variables, state, strict=True))))
            for state in itertools.product((0, 1), repeat=len(variables))
        )
    )
