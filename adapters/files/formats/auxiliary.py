"""The continuous variables that writers add, for a constant, a range or a quadratic objective."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Hashable
from fractions import Fraction

from crosscut.adapters.files.formats.statement import Number, Restriction, Statement
from crosscut.adapters.files.source import Source
from crosscut.adapters.programs.program import Domain

_RANGE_NAME = re.compile(r"(MPS_)?Rg.+|~r_\d+")  # of CPLEX and Gurobi, and of GLPK


def without_auxiliaries(source: Source, stated: Statement, maximise: bool) -> Statement:
    """The same program in the other variables. Each step is exact, whoever wrote the file."""
    continuous = {label for label, domain in stated.domains.items() if not domain.is_integer}
    if not continuous or not stated.rows:
        return stated
    in_rows = Counter(v for row in stated.rows for _, factors in row.terms for v in factors)
    in_products = {v for _, factors in stated.objective if factors[1:] for v in factors}
    costs = dict.fromkeys(continuous, Fraction(0))
    for weight, factors in stated.objective:
        if len(factors) == 1 and factors[0] in continuous:
            costs[factors[0]] += Fraction(weight)
    lone = {v for v in continuous - in_products if in_rows[v] == 1}

    domains, objective, rows = dict(stated.domains), list(stated.objective), []
    for row in stated.rows:
        own = [(w, f[0]) for w, f in row.terms if w and len(f) == 1 and f[0] in continuous]
        if len(own) != 1:
            rows.append(row)
            continue
        weight, label = Fraction(own[0][0]), own[0][1]
        rest = row._replace(terms=[term for term in row.terms if list(term[1]) != [label]])
        domain, cost = domains[label], costs[label] / weight  # of a unit of the row
        if (value := _fixed_value(rest, weight, domain)) is not None:
            domains[label] = Domain(value, value)
        elif label in lone and not cost and _is_range(label, domain, row):
            ends = sorted(weight * Fraction(end) for end in (domain.lower, domain.upper))
            side = Fraction(row.lower)
            rows.append(rest._replace(lower=side - ends[1], upper=side - ends[0]))
            del domains[label]
        elif label in lone and (limit := _reached(row, cost, domain, maximise)) is not None:
            objective += [(-cost * Fraction(w), factors) for w, factors in rest.terms]
            objective.append((cost * Fraction(limit), []))
            del domains[label]
        else:
            rows.append(row)
    if gone := [label for label in stated.domains if label not in domains]:
        source.note(
            f"{len(gone)} continuous variables only stand for a range or for the objective and are "
            f"left out, the first being {gone[0]!r}"
        )
        objective = [term for term in objective if all(v in domains for v in term[1])]
    return Statement(domains, objective, rows)


def _fixed_value(rest: Restriction, weight: Fraction, domain: Domain) -> float | None:
    """Of an equation in one variable, such as Pyomo's ``ONE_VAR_CONSTANT = 1``."""
    if rest.terms or rest.lower != rest.upper or abs(weight) != 1:
        return None
    value = rest.lower * int(weight)
    is_allowed = domain.lower <= value <= domain.upper and -(2**53) < value < 2**53
    return float(value) if is_allowed and float(value) == value else None


def _is_range(label: Hashable, domain: Domain, row: Restriction) -> bool:
    """Only by its name can it be told from a user's variable, whose value must not be lost."""
    return (
        _RANGE_NAME.fullmatch(str(label)) is not None
        and -math.inf < row.lower == row.upper < math.inf
        and -math.inf < domain.lower <= domain.upper < math.inf
    )


def _reached(row: Restriction, cost: Fraction, domain: Domain, maximise: bool) -> Number | None:
    """The limit to which the objective drives a row, by a free variable in it."""
    if not cost or (domain.lower, domain.upper) != (-math.inf, math.inf) or row.lower > row.upper:
        return None
    limit = row.upper if (cost > 0) == maximise else row.lower
    return limit if -math.inf < limit < math.inf else None
