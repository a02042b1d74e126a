"""Rows as penalties in a graph, for the engines that know only graphs.

A penalty is 0 where its row holds and its slack is right. So whatever its weight, the lowest energy
bounds that of the feasible states.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from crosscut._kernels import Walker
from crosscut.graph import Graph, Mask, Signs, Weights, merge_parallel, pairs
from crosscut.headroom import MODEL_BITS
from crosscut.rows import Row, Rows
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.planning import plan_within
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import UNRECORDED, Reason, edgewise_beside, leaving
from crosscut.solver.reductions.reduction import Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.walks import SECONDS_PER_REGISTER

DECISIVE = -1
_MOST_LEVEL = 7  # of mildness; no usual penalty is more than a hundred times too large
_PROBE = 20_000  # the work of a short search, for each node: some hundred steps
_BYTES_PER_EDGE = 300  # in the engines that the graph then goes through


def with_slack(rows: Rows, n: int) -> tuple[Rows, int]:
    """Equations, and rows that allow two values, with a penalty of 1. Also the number of nodes.

    Two values let a slack go in steps of two, and "at most one" needs none.
    """
    numbers, wide = itertools.count(n), rows.upper - rows.lower > 1
    padded: list[Row] = []
    for row in np.flatnonzero(wide).tolist():
        nodes, weights, lower, upper = rows[row]
        steps, covered = [], 1
        while covered < upper - lower:
            steps.append(min(covered + 1, upper - lower - covered))
            covered += steps[-1]
        slack = [next(numbers) for _ in steps]
        padded.append(([*nodes, *slack], [*weights, *(-x for x in steps)], lower, lower + 1))
    narrow = rows.take(~wide) + Rows.of(rows.hub, padded)
    return replace(narrow, penalty=np.ones(len(narrow), np.int64)), next(numbers)


def best_near(piece: Piece, spins: Signs, is_open: Mask, run: Run) -> Signs:
    """The best state that differs only in the open bits, if they are narrow; else these spins."""
    assert piece.rows is not None
    if not (squared := Squaring(piece).at(0, run)):
        return spins
    held = np.flatnonzero(~is_open)
    ties = pairs(np.column_stack([held, np.full(len(held), piece.rows.hub)]))
    tied = contract(squared.piece.graph, ties, spins[held] * spins[piece.rows.hub])
    if not (
        plan := plan_within(tied.graph, policy.ROUNDING_WORK * seconds_per_solve(piece.graph), run)
    ):
        return spins
    return squared.restore(tied.restore(lowest_states(tied.graph, plan, 1, run)[0][0]))


class Squaring:
    """At level 0 a wall's penalty exceeds what one flip gains, which is enough as a rule. A found
    row has its own. Each higher level halves that. At DECISIVE, a wall's exceeds the graph's whole
    range, so that the lowest state is feasible if any is.
    """

    def __init__(self, piece: Piece) -> None:
        assert piece.rows is not None
        self._graph, self._is_told = piece.graph, piece.rows.are_walls
        self._rows, self._n = piece.rows, piece.graph.n
        if self._is_told:
            self._rows, self._n = with_slack(piece.rows, piece.graph.n)

    def _penalty(self, level: int, run: Run) -> Weights:
        graph, rows = self._graph, self._rows
        if not self._is_told:
            taken = rows.penalty - np.maximum(rows.penalty >> level, 1)
            penalty: Weights = rows.penalty - taken + taken % 2 * run.certifies  # two to a square
            return penalty
        around = graph.at_nodes(abs(graph.weight))
        around[rows.hub] = 0
        reach = graph.magnitude() if level == DECISIVE else int(around.max()) >> level
        unit = int(np.gcd.reduce(graph.weight, initial=0)) or 1
        # A miss costs twice the penalty at least, and four times if the row allows two values.
        return np.asarray((reach // (unit * (1 + rows.upper - rows.lower)) + 1) * unit)

    def at(self, level: int, run: Run) -> Reduction | None:
        """None if it does not fit the memory or the integers."""
        graph, rows = self._graph, replace(self._rows, penalty=self._penalty(level, run))
        edges = float(np.square(rows.lengths.astype(float)).sum()) / 2
        if graph.magnitude() + rows.load() > 2**MODEL_BITS or edges * _BYTES_PER_EDGE > run.memory:
            return None
        ends, weight, constant = rows.squares()
        merged = merge_parallel(np.concatenate([graph.ends, ends]), np.append(graph.weight, weight))
        whole = Piece.bare(Graph(self._n, *merged).subgraph(merged[1] != 0))

        def because(rest: Reason) -> Reason:
            if self._is_told:
                return UNRECORDED
            taken = replace(rows, penalty=(self._rows.penalty - rows.penalty) // 2)
            return leaving(edgewise_beside(taken), {"scale": 1, "rest": True}, rest)

        return Reduction(whole, constant, lambda spins: spins[: graph.n], because)

    def mildest(self, spins: Signs, energy: int, run: Run) -> int:
        """A high level at which a short search finds no state below that energy that misses a row.

        The semidefinite bound needs only that much to use an equation, and more costs it digits.
        """
        rows, low, high = self._rows, 0, _MOST_LEVEL
        if self._n > min(self._graph.n, policy.MOST_FOR_CLIQUES) or not run.allows("semidefinite"):
            return 0
        while low < high and (reduction := self.at(level := (low + high + 1) // 2, run)):
            graph = reduction.piece.graph
            walker = Walker(graph.n, graph.ends, graph.weight, True)
            found, work = walker.tabu(spins, graph.n // 8, _PROBE * graph.n, run.seed(), run.clock)
            run.tally.count(work * SECONDS_PER_REGISTER + seconds_per_solve(graph))
            if rows.broken(found).any() and graph.energy(found) + reduction.constant < energy:
                high = level - 1
            else:
                low = level
        return low
