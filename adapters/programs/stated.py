"""A program as its author stated it, which is all that a certificate may speak of."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from crosscut.adapters.certifying import digits
from crosscut.adapters.model import Model
from crosscut.adapters.programs.objective import model_of_spins
from crosscut.adapters.programs.program import Polynomial, Program, add, substituted, watched
from crosscut.adapters.programs.rows import Row
from crosscut.clock import Clock
from crosscut.errors import CrosscutError
from crosscut.rows import Rows

Inequality = tuple[dict[int, Fraction], Fraction]  # weights of bits, and the least of their sum


def inequalities(program: Program, clock: Clock | None = None) -> list[Inequality]:
    """All that the program asks of its bits, with the leeway of inexact numbers."""
    if program.parities or any(len(set(key)) > 2 for key in program.objective):
        raise CrosscutError("a certificate needs a quadratic objective")
    found: list[Inequality] = []
    for v, (label, domain) in enumerate(zip(program.labels, program.domains, strict=True)):
        if not (domain.is_integer and domain.lower > -1 and domain.upper < 2):
            raise CrosscutError(f"a certificate needs binary variables, and {label!r} is none")
        found += [({v: Fraction(1)}, Fraction(domain.lower))] * (domain.lower > 0)
        found += [({v: Fraction(-1)}, -Fraction(domain.upper))] * (domain.upper < 1)
    for row in watched(program.constraints, clock):
        if row.weight:
            raise CrosscutError(f"a certificate needs hard constraints, and {row.name!r} is soft")
        if any(len(key) > 1 for key in row.terms):
            raise CrosscutError(f"a certificate needs linear constraints, and {row.name!r} is none")
        for sign, limit in ((1, row.lower), (-1, row.upper)):
            if not isinstance(limit, float):
                weights = {key[0]: Fraction(sign * w) for key, w in row.terms.items() if key}
                found.append(
                    (weights, Fraction(sign * (limit - row.terms.get((), 0)) - row.leeway))
                )
    return found


def minimised(program: Program) -> Polynomial:
    return substituted({k: -w if program.maximise else w for k, w in program.objective.items()}, {})


def as_stated(program: Program, clock: Clock) -> tuple[Model, Rows, list[Any]]:
    """The objective, the solver's rows, and those rows as a certificate lists them."""
    n, own, vast = len(program.domains), [], []
    for number, (weights, least) in watched(enumerate(inequalities(program, clock)), clock):
        scale = math.lcm(*(w.denominator for w in weights.values()))
        unit = Fraction(math.gcd(*(int(w * scale) for w in weights.values())) or 1, scale)
        row = _at_least(weights, least, unit)
        if row.excess > 1:
            vast.append((row, number, unit))
            row = _at_least(weights, least, unit := unit * row.excess)
        own.append((row, number, unit))
    listed = []
    for row, number, unit in own + vast:
        nodes, weights_of, lower, upper = row.listed
        listed += [[nodes, weights_of, lower, number, digits(unit)]]
        listed += [[nodes, [-w for w in weights_of], -upper, number, digits(unit)]]
    rows = Rows.of(n, (row.listed for row, _, _ in own))
    spins: Polynomial = {}
    for key, weight in watched(minimised(program).items(), clock):
        for part in {(), key[:1], key[1:], key}:
            add(spins, part, Fraction(weight, 2 ** len(key)))
    model = replace(model_of_spins(n, spins, Fraction(spins.get((), 0))), labels=program.labels)
    return model, replace(rows, vast=tuple(row.listed for row, _, _ in vast)), listed


def _at_least(weights: dict[int, Fraction], least: Fraction, unit: Fraction) -> Row:
    """In whole units, rounded outward. Its upper limit rules nothing out."""
    whole = {v: round(w / unit) for v, w in weights.items()}
    slip = sum(max(w / unit - whole[v], 0) for v, w in weights.items())
    lowest, most = (sum(w for w in whole.values() if w * sign > 0) for sign in (-1, 1))
    lower = min(max(math.ceil(least / unit - slip), lowest), most + 1)
    return Row({v: w for v, w in whole.items() if w}, lower, max(lower, most))
