"""Walls as penalties, for the engines that know only graphs.

A penalty is 0 where its row holds and its slack is right. So whatever its weight, the lowest energy
bounds that of the feasible states.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from crosscut.graph import Graph, merge_parallel
from crosscut.headroom import MODEL_BITS
from crosscut.rows import Row, Rows
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.reductions.reduction import Reduction
from crosscut.solver.run import Run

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


def squared(piece: Piece, is_decisive: bool, run: Run) -> Reduction | None:
    """None if it does not fit the memory or the integers.

    A decisive penalty exceeds the graph's whole range, so that the lowest state is feasible if any
    is. The other only exceeds what one flip gains, which is faster to solve and enough as a rule.
    """
    assert piece.rows is not None
    graph, (rows, n) = piece.graph, with_slack(piece.rows, piece.graph.n)
    around = graph.at_nodes(abs(graph.weight))
    around[rows.hub] = 0
    reach = graph.magnitude() if is_decisive else int(around.max())
    unit = int(np.gcd.reduce(graph.weight, initial=0)) or 1
    # A miss costs twice the penalty at least, and four times if the row allows two values.
    rows = replace(rows, penalty=(reach // (unit * (1 + rows.upper - rows.lower)) + 1) * unit)
    edges = float(np.square(rows.lengths.astype(float)).sum()) / 2
    if graph.magnitude() + rows.load() > 2**MODEL_BITS or edges * _BYTES_PER_EDGE > run.memory:
        return None
    ends, weight, constant = rows.squares()
    merged = merge_parallel(np.concatenate([graph.ends, ends]), np.append(graph.weight, weight))
    whole = Piece.bare(Graph(n, *merged).subgraph(merged[1] != 0))
    return Reduction(whole, constant, lambda spins: spins[: graph.n], lambda _: UNRECORDED)
