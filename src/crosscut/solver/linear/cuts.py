"""Inequalities that cut off the program's solution, each with the refutation of its opposite."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from crosscut.graph import Floats, Indices, Signs, Weights, indices
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import propagation
from crosscut.solver.reasons import EDGEWISE, Reason, Step
from crosscut.solver.run import Run

_VIOLATION = 0.01  # the least distance of a cut from the solution
_MOST_CUTS, _CUTS_PER_BIT = 50, 0.5  # in a round
_DIVISORS = 8  # that a row is rounded by
_FRACTIONAL = 1e-4
_SECONDS_PER_ROW, _SECONDS_PER_PAIR = 1e-4, 2e-7  # work


@dataclass(frozen=True)
class Cut:
    """``weights @ columns >= lower``."""

    columns: Indices
    weights: Weights
    lower: int
    refutation: Callable[[int], Reason]  # given the number of the opposite inequality


@dataclass(frozen=True)
class _Knapsack:
    """One limit of a wall: ``weights @ literals <= room`` on the free bits, with positive weights.

    A *literal* is a bit if its side is +1, and else its complement.
    """

    number: int
    nodes: Indices
    sides: Signs
    weights: Weights
    room: int


def separated(program: Program, values: Floats, domain: Signs, run: Run) -> list[Cut]:
    """The furthest from these values."""
    knapsacks = list(_knapsacks(program, domain, run))
    cuts = [cut for knapsack in knapsacks if (cut := _rounded(knapsack, values, run))]
    cuts += _packing_cliques(program.own.hub, knapsacks, values, run)
    cuts += _penalty_cliques(program, values, run)
    distances = np.array([_distance(cut, values) for cut in cuts])
    best = np.argsort(-distances)[: _MOST_CUTS + int(_CUTS_PER_BIT * program.n)]
    return [cuts[i] for i in best if distances[i] > _VIOLATION]


def _distance(cut: Cut, values: Floats) -> float:
    length = np.linalg.norm(cut.weights.astype(float))
    return float((cut.lower - cut.weights @ values[cut.columns]) / length) if length else 0.0


def _knapsacks(program: Program, domain: Signs, run: Run) -> Iterator[_Knapsack]:
    rows, limits = program.rows, program.limits
    for row in program.walls[program.walls < len(program.own)].tolist():
        run.clock.check()
        nodes, weights, lower, upper = rows[row]
        is_free, taken = domain[nodes] == 0, int(weights @ (domain[nodes] > 0))
        for side, (sign, limit) in enumerate(((-1, lower), (1, upper))):
            own = sign * weights[is_free]
            if limits[side][row] and len(own) > 1:
                room = sign * (limit - taken) - int(np.minimum(own, 0).sum())
                number, sides = int(program.numbers[row, side]), np.sign(own).astype(np.int8)
                yield _Knapsack(number, nodes[is_free], sides, abs(own), room)


def _at_most(
    nodes: Indices, sides: Signs, weights: Weights, most: int
) -> tuple[Indices, Weights, int]:
    """An inequality on literals, as a cut has it."""
    is_used = weights != 0
    return nodes[is_used], (-sides * weights)[is_used], int(weights[sides < 0].sum()) - most


def _contradiction(prices: dict[int, int], **terms: object) -> Step:
    return Step("add_terms", {"scale": 0, "rows": [[*prices], [*prices.values()]], **terms})


def _rounded(knapsack: _Knapsack, values: Floats, run: Run) -> Cut | None:
    """Chvátal and Gomory's cut: divide, and round each weight down, or up at the limit's expense.

    With a cover's largest weight for the divisor, that is the extended cover inequality.
    """
    weights, own = knapsack.weights, abs(values[knapsack.nodes] - (knapsack.sides < 0))
    if weights.max() == 1 or not (abs(own - 0.5) < 0.5 - _FRACTIONAL).any():
        return None
    run.tally.count(_SECONDS_PER_ROW + _SECONDS_PER_PAIR * _DIVISORS * len(own))
    likely = weights[np.argsort(abs(own - 0.5))[: _DIVISORS - 1]]
    divisors = np.unique(np.append(likely, weights[own > _FRACTIONAL].max()))[:, None]
    rounded, expense = weights // divisors, -weights % divisors
    order = np.argsort(expense / np.maximum(own * (expense > 0), 1e-12) + 1e300 * (expense == 0))
    gains, paid = (
        np.cumsum(np.take_along_axis(each, order, 1), 1) for each in (own * (expense > 0), expense)
    )
    limits = (knapsack.room + paid) // divisors
    excess = (rounded @ own)[:, None] + gains - limits
    at, last = np.unravel_index(excess.argmax(), excess.shape)
    if excess[at, last] < _VIOLATION:
        return None
    raised, divisor = order[at, : last + 1], int(divisors[at, 0])
    rounded[at, raised] += expense[at, raised] > 0
    cut = _at_most(knapsack.nodes, knapsack.sides, rounded[at], int(limits[at, last]))
    return Cut(*cut, lambda opposite: _contradiction({knapsack.number: 1, opposite: divisor}))


def _heavy_cliques(groups: list[list[int]], weight: Floats, run: Run) -> Iterator[list[int]]:
    """Greedy ones that weigh more than 1. Items are adjacent if they share a group."""
    ranked = np.argsort(-weight, kind="stable").tolist()
    rank, around = np.argsort(ranked).tolist(), defaultdict[int, int](int)
    for group in groups:
        members = sum(1 << rank[item] for item in group)
        for item in group:
            around[item] |= members ^ 1 << rank[item]
    run.tally.count(_SECONDS_PER_ROW / 20 * len(groups))
    seen = set()
    for first in np.flatnonzero(abs(weight - 0.5) < 0.5 - _FRACTIONAL).tolist():
        run.clock.check()
        clique, left = [first], around[first]
        while left:
            clique.append(ranked[(left & -left).bit_length() - 1])
            left &= around[clique[-1]]
        run.tally.count(_SECONDS_PER_ROW / 10)
        if weight[clique].sum() > 1 + _VIOLATION and (key := frozenset(clique)) not in seen:
            seen.add(key)
            yield clique


def _packing_cliques(hub: int, knapsacks: list[_Knapsack], values: Floats, run: Run) -> list[Cut]:
    """Of literals that exclude each other, one at most is 1. Literal 2 v is bit v."""
    groups, numbers = [], defaultdict[int, list[int]](list)
    for knapsack in knapsacks:
        literals = 2 * knapsack.nodes + (knapsack.sides < 0)
        if len(group := literals[2 * knapsack.weights > knapsack.room].tolist()) > 1:
            groups.append(group)
            for literal in group:
                numbers[literal].append(knapsack.number)

    def refutation(clique: list[int], opposite: int) -> Reason:
        """Each literal that is 1 puts out all the others."""
        rest: Reason = propagation([opposite], EDGEWISE)
        for literal in clique:
            halves = [propagation([*numbers[literal], opposite], EDGEWISE), rest]
            rest = Step("split", {"nodes": [literal // 2, hub]}, halves[:: 1 - literal % 2 * 2])
        return rest

    cuts = []
    for clique in _heavy_cliques(groups, np.column_stack([values, 1 - values]).ravel(), run):
        nodes, odd = np.divmod(indices(clique), 2)
        cut = _at_most(nodes, (1 - 2 * odd).astype(np.int8), np.ones(len(odd), np.int64), 1)
        if len(set(nodes.tolist())) == len(nodes):
            cuts.append(Cut(*cut, partial(refutation, clique)))
    return cuts


def _penalty_cliques(program: Program, values: Floats, run: Run) -> list[Cut]:
    """If r bits are 1, at least r - 1 of their products are, since (2 r - 3)^2 is at least 1."""
    n, hub = program.n, program.own.hub
    products = np.flatnonzero((program.sides > 0) & (values[n:] < _FRACTIONAL))
    ends = program.pairs[products].tolist()
    column = {
        (min(pair), max(pair)): n + k for pair, k in zip(ends, products.tolist(), strict=True)
    }

    def refutation(clique: list[int], opposite: int) -> Step:
        square = [[*clique, hub], [[1] * len(clique) + [len(clique) - 3]], [1]]
        return _contradiction({opposite: 2}, squares=[square])

    cuts = []
    for clique in _heavy_cliques(ends, values[:n], run):
        inside = [column[u, v] for u in clique for v in clique if u < v]
        weights = np.array([-1] * len(clique) + [1] * len(inside), np.int64)
        cuts.append(Cut(indices(clique + inside), weights, -1, partial(refutation, clique)))
    return cuts
