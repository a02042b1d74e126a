"""Rows that make a permutation matrix, and the costs of its choices."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from crosscut.graph import Indices, Weights, indices
from crosscut.headroom import fits
from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.piece import Piece, fact
from crosscut.solver.run import Run


@dataclass(frozen=True)
class Problem:
    """Bit ``matrix[i, p]`` puts item i at place p.

    A permutation's energy is the constant, plus twice the costs of its choices and of their pairs.
    """

    matrix: Indices
    constant: int
    single: Weights
    pair: Weights  # by two choices, so with four axes; symmetric

    def transposed(self) -> Problem:
        return Problem(self.matrix.T, self.constant, self.single.T, self.pair.transpose(1, 0, 3, 2))


@fact
def problem_of(piece: Piece, run: Run) -> Problem | None:
    """None unless some lowest state is a permutation."""
    graph, rows = piece.graph, piece.rows
    if not rows or rows.vast or (matrix := _matrix_of(rows)) is None:
        return None
    size, count = len(matrix), matrix.size
    number = np.full(graph.n, -1)
    number[matrix.ravel()], number[rows.hub] = np.arange(count), count
    used = graph.subgraph(graph.weight != 0)
    # A search holds a matrix of pairs for each of its levels, which shrink.
    is_large = 8 * count**2 * (4 + size / 5 * run.local_threads) > run.memory
    if is_large or (number[used.ends] < 0).any() or not fits(graph.magnitude()):
        return None
    weights, (u, v) = np.zeros((count + 1, count + 1), np.int64), number[used.ends].T
    weights[u, v] = weights[v, u] = used.weight
    bonds, fields = weights[:count, :count], weights[count, :count]
    single, pair = (fields - bonds.sum(axis=1)).reshape(size, size), 2 * bonds.reshape([size] * 4)
    problem = Problem(matrix, int(bonds.sum() // 2 - fields.sum()), single, pair)
    return problem if rows.are_walls or _is_enough(int(rows.penalty.min()), problem) else None


def _matrix_of(rows: Rows) -> Indices | None:
    """Each line may be an equation, or two inequalities."""
    size = int(rows.lengths[0])
    if not 2 <= size <= policy.MOST_ITEMS or len(rows) > 4 * size or (rows.lengths != size).any():
        return None
    limits = defaultdict[frozenset[int], list[tuple[int, int]]](list)
    for nodes, weights, lower, upper in map(rows.__getitem__, range(len(rows))):
        if abs(weights.sum()) != size or abs(weights).max() != 1:
            return None
        limits[frozenset(nodes.tolist())].append(
            (lower, upper) if weights[0] > 0 else (-upper, -lower)
        )
    for own in limits.values():
        if max(lower for lower, _ in own) != 1 or min(upper for _, upper in own) != 1:
            return None
    first = next(iter(limits))
    items = [line for line in limits if line == first or not line & first]
    places = [line for line in limits if line not in items]
    cells = [sorted(item & place) for item in items for place in places]
    is_square = len(items) == len(places) == size and (rows.are_walls or len(rows) == 2 * size)
    if not is_square or any(len(cell) != 1 for cell in cells) or len(np.unique(cells)) != size**2:
        return None
    return indices(cells).reshape(size, size)


def _is_enough(penalty: int, problem: Problem) -> bool:
    """Whether any state can be mended into a permutation at no loss.

    If its lines miss by k in all, it pays k penalties at least. It is mended by taking out at most
    k choices, until no line has two, and then by adding at most k / 2.
    """
    single, pair = problem.single, problem.pair
    taking_out = -(single + np.minimum(pair, 0).sum(axis=(2, 3))).min()
    dearest = (np.maximum(pair, 0).max(axis=axis).sum(axis=2) for axis in (2, 3))
    adding = (single + np.minimum(*dearest)).max()
    return bool(2 * max(taking_out, 0) + max(adding, 0) <= 2 * penalty)
