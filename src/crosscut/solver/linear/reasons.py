"""Prices, propagation and cuts in the checker's rules.

The checker knows an inequality on bits in spins, and times 4. With h for the hub's spin, a bit is
``(1 + s h) / 2``, and a product of two bits or their complements is a cycle term on a triangle.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np

from crosscut.graph import Floats, Indices, Weights
from crosscut.solver.linear.program import UNNUMBERED, Program
from crosscut.solver.reasons import Because, Reason, Step

Corner = tuple[int, int, int, int, int]  # u and its side, v and its side, and a price
Square = tuple[int, int]  # a price, and twice the sum at which the square is least


def chained(steps: Sequence[Because], rest: Reason) -> Reason:
    for step in reversed(steps):
        rest = partial(step, rest)
    return rest


def propagation(numbers: Iterable[int], rest: Reason) -> Step:
    return Step("propagate", {"rows": [int(x) for x in numbers if x != UNNUMBERED]}, [rest])


def _corners(hub: int, listed: Iterable[Corner]) -> dict[str, Any]:
    """Four times each price times the product of its two factors."""
    u, a, v, b, prices = np.array([*listed], object).reshape(-1, 5).T
    hubs, count = np.full(len(u), hub), len(u)
    sides = (u, v, u), (hubs, hubs, v), (-a, -b, -a * b)
    edges = [np.column_stack(side).ravel() for side in sides]
    cycles = {"edges": edges, "items": np.arange(3 * count), "lengths": [3] * count}
    return {"cycles": [{**cycles, "prices": prices}]}


def lemma(
    program: Program,
    columns: Indices,
    weights: Weights,
    lower: int,
    refutation: Reason,
    rest: Reason,
) -> Step:
    """The refutation knows the opposite of the inequality under the number that it will have."""
    hub, edges, least = program.own.hub, [], 4 * lower
    for column, weight in zip(columns.tolist(), weights.tolist(), strict=True):
        if column < program.n:
            edges.append((column, hub, 2 * weight))
            least -= 2 * weight
        else:
            (u, v), side = program.pairs[column - program.n], int(program.sides[column - program.n])
            edges += [(u, hub, weight), (v, hub, side * weight), (u, v, side * weight)]
            least -= weight
    fields = {"edges": list(np.array(edges, object).reshape(-1, 3).T), "least": least}
    return Step("branch", fields, [refutation, rest])


def whole(parts: Floats) -> list[int]:
    """The prices, as the kernel takes them."""
    return [sum(map(int, own)) for own in parts.T.tolist()]


def squares_of(program: Program, prices: list[int], shift: int) -> list[tuple[Square, Square]]:
    """Each row's penalty plus its price times its sum, as two squares and a constant.

    The first is least at the best whole sum, and the second between that and the next best.
    """
    found, own = [], program.own
    rows = zip(own.lower.tolist(), own.upper.tolist(), own.penalty.tolist(), strict=True)
    for row, (lower, upper, penalty) in enumerate(rows):
        steep, price = penalty << shift, prices[row] if program.rows.penalty[row] else 0
        best = (steep * (lower + upper + 1) - price) // (2 * steep)
        slope = price + steep * (2 * best - lower - upper)
        found.append(
            ((steep - abs(slope), 2 * best), (abs(slope), 2 * best - (slope > 0) + (slope < 0)))
        )
    return found


def pricing(program: Program, parts: Floats, shift: int | None) -> Step:
    """Without a shift, the prices are a ray."""
    rows, own, prices = program.rows, program.own, whole(parts)
    numbers = program.numbers[np.arange(len(rows)), [int(price < 0) for price in prices]].tolist()
    walls = [(n, abs(p)) for n, p in zip(numbers, prices, strict=True) if p and n != UNNUMBERED]
    scale = 0 if shift is None else 1 << shift
    reduced = program.cost.astype(object) * scale
    np.subtract.at(reduced, rows.nodes, np.array(prices, object)[rows.owner] * rows.weights)
    listed: list[Corner] = []
    products = program.pairs.tolist(), program.sides.tolist(), reduced[program.n :].tolist()
    for (u, v), side, left, link in zip(*products, prices[program.links], strict=True):
        against = max(-left, 0)  # 1 less a product is the sum of the other three
        shares = {
            (1, 1): left + against,
            (1, -1): against,
            (-1, 1): against,
            (-1, -1): link + against,
        }
        listed += [(u, a, v, b * side, price) for (a, b), price in shares.items() if price]
    squares = []
    for row, both in enumerate(
        squares_of(program, prices, shift) if shift is not None and not own.are_walls else ()
    ):
        nodes, weights = (part.tolist() for part in own[row][:2])
        sums = [[*weights, sum(weights) - twice] for _, twice in both]
        squares.append([[*nodes, own.hub], sums, [price for price, _ in both]])
    fields = {"scale": 2 * scale, "rows": list(zip(*walls, strict=True)), "squares": squares}
    return Step("add_terms", fields | _corners(own.hub, listed))
