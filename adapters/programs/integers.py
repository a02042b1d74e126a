"""Integer variables: the narrowest bounds that the constraints give them, and their bits."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction

from crosscut.adapters.programs.program import (
    Constraint,
    Domain,
    Exact,
    Infeasible,
    Limit,
    Polynomial,
    Program,
    exact,
    watched,
)
from crosscut.clock import Clock

Span = tuple[Limit, Limit]

MOST_WIDTH = 2**48  # dimod's bound for an integer without one, 2^53 - 1, is far beyond it


def narrowed(program: Program, clock: Clock, by_objective: bool = True) -> list[Span]:
    """Bounds that keep every feasible state; or, ``by_objective``, an optimal one."""
    spans = [_span(domain) for domain in watched(program.domains, clock)]
    hard = [row for row in program.constraints if not row.weight]
    rows_of: dict[int, list[int]] = {
        v: []
        for v, domain in enumerate(program.domains)
        if domain.is_integer and (domain.lower < 0 or domain.upper > 1)
    }
    for r, row in watched(enumerate(hard), clock) if rows_of else ():
        for v in rows_of.keys() & set[int]().union(*row.terms):
            rows_of[v].append(r)
    # Bits are left to the solver, but for the constraints that fix one.
    single = (r for r, row in enumerate(hard) if len(row.terms) == 1)
    waiting = deque(dict.fromkeys([*single, *(r for own in rows_of.values() for r in own)]))
    is_waiting = set(waiting)

    def narrow(v: int, lower: Limit, upper: Limit) -> None:
        old, (lower, upper) = spans[v], whole(lower, upper)
        spans[v] = new = max(old[0], lower), min(old[1], upper)
        if new[0] > new[1]:
            raise Infeasible
        if _size(new) < _size(old):  # a smaller gain could recur without end
            waiting.extend(r for r in rows_of.get(v, ()) if r not in is_waiting)
            is_waiting.update(rows_of.get(v, ()))

    def pending() -> Iterator[Constraint]:
        while waiting:
            is_waiting.remove(r := waiting.popleft())
            yield hard[r]

    def propagate() -> None:
        for row in watched(pending(), clock):
            for key, weight, (least, most) in _others(row.terms, spans, clock):
                if key and (key[0] in rows_of or len(row.terms) == 1):
                    lower, upper = _room(row, weight, most, least)
                    if len(key) == 1 and program.domains[key[0]].is_integer:
                        narrow(key[0], lower, upper)
                    elif key == key[:1] * 2 and key[0] in rows_of and upper < math.inf:
                        root = math.isqrt(max(math.floor(upper), 0))
                        narrow(key[0], -root, root)

    propagate()
    if by_objective and rows_of:
        rows = [hard[r] for r in sorted({r for own in rows_of.values() for r in own})]
        for v, (lower, upper) in _safe_values(program, rows, spans, clock).items():
            cost = program.objective.get((v,), 0) * (-1 if program.maximise else 1)
            if v in rows_of and cost >= 0 and (enough := max(lower, spans[v][0])) > -math.inf:
                narrow(v, -math.inf, whole(enough, enough)[0])
            if v in rows_of and cost <= 0 and (enough := min(upper, spans[v][1])) < math.inf:
                narrow(v, whole(enough, enough)[1], math.inf)
        propagate()
    if any(lower > upper for lower, upper in spans):
        raise Infeasible
    return spans


def _safe_values(
    program: Program, rows: Sequence[Constraint], spans: Sequence[Span], clock: Clock
) -> dict[int, Span]:
    """For each variable in no product, the values at which the rows hold whatever the others do."""
    safe: dict[int, Span] = dict.fromkeys(range(len(spans)), (-math.inf, math.inf))
    in_products = {v for key in program.objective if key[1:] for v in key}
    for row in watched(rows, clock):
        for key, weight, (least, most) in _others(row.terms, spans, clock):
            if len(key) == 1:
                (lower, upper), old = _room(row, weight, least, most), safe[key[0]]
                safe[key[0]] = max(old[0], lower), min(old[1], upper)
            else:
                in_products.update(key)
    return {v: span for v, span in safe.items() if v not in in_products}


def span_of(terms: Polynomial, spans: Sequence[Span], clock: Clock) -> Span:
    """Bounds on the polynomial's values."""
    own = [_term_span(key, weight, spans) for key, weight in watched(terms.items(), clock)]
    if any(isinstance(end, float) for span in own for end in span):
        return -math.inf, math.inf
    return sum(least for least, _ in own), sum(most for _, most in own)


def in_bits(lower: int, upper: int, first: int) -> Polynomial:
    """Powers of two, and a last weight with which they add up to the width."""
    count = (upper - lower).bit_length()
    weights = [*(2**i for i in range(count - 1)), upper - lower + 1 - 2 ** (count - 1)]
    return {(): lower} | {(first + i,): weight for i, weight in enumerate(weights)}


def bits_of(value: Exact, terms: Polynomial) -> Iterator[tuple[int, int]]:
    """The bits for which `in_bits` has this value, or the nearest one."""
    value -= terms[()]
    for key, weight in reversed(terms.items()):
        if key:
            yield key[0], (bit := int(value >= weight))
            value -= bit * weight


def solved(weight: Exact, lower: Limit, upper: Limit) -> Span:
    """The z with ``lower <= weight * z <= upper``."""
    ends = _times(lower, 1 / Fraction(weight)), _times(upper, 1 / Fraction(weight))
    return ends if weight > 0 else ends[::-1]


def whole(lower: Limit, upper: Limit) -> tuple[float, float]:
    return (
        lower if lower in (-math.inf, math.inf) else math.ceil(lower),
        upper if upper in (-math.inf, math.inf) else math.floor(upper),
    )


def _span(domain: Domain) -> Span:
    if domain.is_integer:
        return whole(domain.lower, domain.upper)
    ends = domain.lower, domain.upper
    lower, upper = (end if abs(end) == math.inf else exact(end, "a bound") for end in ends)
    return lower, upper


def _size(span: Span) -> tuple[int, int]:
    infinite = sum(isinstance(end, float) for end in span)
    return infinite, 0 if infinite else int(span[1] - span[0]).bit_length()


def _room(row: Constraint, weight: Exact, at_lower: Limit, at_upper: Limit) -> Span:
    """The z that meet each limit, if the row is ``weight * z`` plus what is given for it."""

    def end(limit: Limit, leeway: Exact, rest: Limit) -> Limit:
        if isinstance(limit, float):
            return limit
        return -rest if isinstance(rest, float) else limit + leeway - rest

    return solved(
        weight, end(row.lower, -row.leeway, at_lower), end(row.upper, row.leeway, at_upper)
    )


def _others(
    terms: Polynomial, spans: Sequence[Span], clock: Clock
) -> Iterator[tuple[tuple[int, ...], Exact, Span]]:
    """Each term, with bounds on the sum of all the others."""
    own = [_term_span(key, weight, spans) for key, weight in watched(terms.items(), clock)]
    infinite = [sum(isinstance(span[side], float) for span in own) for side in (0, 1)]
    finite = [sum(s[side] for s in own if not isinstance(s[side], float)) for side in (0, 1)]

    def rest(side: int, end: Limit) -> Limit:
        if infinite[side] > isinstance(end, float):
            return math.inf if side else -math.inf
        return finite[side] if isinstance(end, float) else finite[side] - end

    for (key, weight), (least, most) in watched(zip(terms.items(), own, strict=True), clock):
        yield key, weight, (rest(0, least), rest(1, most))


def _term_span(key: tuple[int, ...], weight: Exact, spans: Sequence[Span]) -> Span:
    ends: list[Limit] = [weight]
    for v in key:
        ends = [_times(end, bound) for end in (min(ends), max(ends)) for bound in spans[v]]
    if key[1:] and not any(count % 2 for count in Counter(key).values()):  # a square
        ends = [max(end, 0) if weight > 0 else min(end, 0) for end in ends]
    return min(ends), max(ends)


def _times(a: Limit, b: Limit) -> Limit:
    """0 times infinity is 0."""
    if isinstance(a, float) or isinstance(b, float):
        return 0 if not a or not b else math.inf if (a > 0) == (b > 0) else -math.inf
    return a * b
