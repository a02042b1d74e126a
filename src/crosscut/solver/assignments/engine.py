"""Branch and bound on permutations."""

from __future__ import annotations

import numpy as np

from crosscut._kernels import Assignments
from crosscut.graph import Indices, Signs, Weights
from crosscut.solver.assignments.problem import problem_of
from crosscut.solver.assignments.symmetry import beginnings, symmetries
from crosscut.solver.depth_first import DepthFirst, Subtree
from crosscut.solver.engine import Site
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Step
from crosscut.solver.run import Run

_COST_BITS = 42  # the kernel's; costs are scaled to them, so that it can share them out finely
_PLACED = 2  # items, in a part; that uses up most symmetries, and leaves work for many threads


def applies(piece: Piece, run: Run) -> bool:
    return problem_of(piece, run) is not None


class Assignment(DepthFirst[list[int]]):
    """A part has places for the first items."""

    method, seconds_per_visit = "assignment", 8e-9

    def __init__(self, site: Site, run: Run) -> None:
        problem, rows = problem_of(site.piece, run), site.piece.rows
        assert problem is not None
        assert rows is not None
        sides = ((symmetries(side), side) for side in (problem, problem.transposed()))
        known, problem = max(sides, key=lambda found: len(found[0]))
        size = len(problem.matrix)
        # The items that cost most go first.
        order = np.argsort(-abs(problem.pair).astype(float).sum(axis=(1, 2, 3)), kind="stable")
        self._matrix, self._single = problem.matrix[order], problem.single[order]
        self._pair, self._constant = problem.pair[order][:, :, order], problem.constant
        self._hub, self._nodes = rows.hub, site.piece.graph.n
        penalties = [0] * 2 * size if rows.are_walls else _penalties(self._matrix, site.piece)
        fields = {"hub": rows.hub, "matrix": self._matrix, "penalties": penalties}
        super().__init__(
            site, beginnings(size, known, min(_PLACED, size - 1)), Step("assign", fields)
        )

    def _subtree(self, part: list[int] | None) -> Subtree:
        placed = part or []
        first, left = np.arange(len(placed)), np.delete(np.arange(len(self._matrix)), placed)
        with_placed = self._pair[first, placed].sum(axis=0)
        cost = int((2 * self._single + with_placed)[first, placed].sum())
        size, rest = len(left), slice(len(placed), None)
        single = (self._single + with_placed)[rest, left]
        pair = self._pair[rest, left][:, :, rest][:, :, :, left]
        is_other = ~np.eye(size, dtype=bool)
        can_meet = is_other[:, None, :, None] & is_other[None, :, None, :]
        least = int(pair[can_meet].min(initial=0))
        cost += size * (2 * int(single.min()) + (size - 1) * least)
        single, pair = single - single.min(), ((pair - least) * can_meet).reshape(size**2, -1)
        shift = int(max(single.max(), pair.max())).bit_length() - _COST_BITS

        def scaled(costs: Weights) -> Weights:
            return np.ascontiguousarray(costs >> shift if shift > 0 else costs << -shift)

        def spins(places: Indices) -> Signs:
            state = np.full(self._nodes, -1, np.int8)
            state[self._matrix[range(len(self._matrix)), [*placed, *left[places]]]] = 1
            state[self._hub] = 1
            return state

        kernel = Assignments(scaled(single), scaled(pair))
        return Subtree(kernel, self._constant + cost, shift + 1, spins)


def _penalties(matrix: Indices, piece: Piece) -> list[int]:
    """Of the matrix's rows, and then of its columns."""
    assert piece.rows is not None
    rows = piece.rows
    of_line = {frozenset(rows[row][0].tolist()): int(rows.penalty[row]) for row in range(len(rows))}
    return [of_line[frozenset(line)] for line in [*matrix.tolist(), *matrix.T.tolist()]]
