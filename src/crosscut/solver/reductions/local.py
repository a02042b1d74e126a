"""Local reductions that keep one optimum, and never leave more edges out of the planar subgraph."""

from __future__ import annotations

import enum

from crosscut import _kernels
from crosscut.graph import Graph
from crosscut.headroom import PRESOLVE_BITS, scale_up
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Reason, Step
from crosscut.solver.reductions.reduction import Reduction
from crosscut.solver.run import Run

_MOST_SCALE = 2**16  # stars are seldom halved more often, and later reductions need room too


class Rule(enum.IntFlag):
    """See presolve/reducer.h."""

    SERIES = 1
    STAR = 2
    DOMINANT = 4
    TRIANGLE = 8
    ALL = 15


def reduce_locally(piece: Piece, run: Run, rules: Rule = Rule.ALL) -> Reduction:
    """Remove nodes of low degree and contract dominant edges. Removed nodes stay, isolated."""
    graph, rules = piece.graph, rules if run.allows("presolve") else Rule(0)
    # A star becomes a triangle of half-integer weights, so make room for halving.
    scale = min(scale_up(graph.magnitude(), PRESOLVE_BITS), _MOST_SCALE)
    weight = graph.weight * scale
    reducer = _kernels.Reducer(graph.n, graph.ends, weight, piece.kept, rules, run.clock)
    ends, weight, kept, constant = reducer.remaining()
    small = Piece(Graph(graph.n, ends, weight), kept != 0, piece.hint)

    def because(rest: Reason) -> Step:
        rows = reducer.moves().tolist()
        moves = [row[: 1 if row[1] < 0 else 3 if row[3] < 0 else 4] for row in rows]
        return Step("reduce", {"scale": scale, "moves": moves}, [rest])

    return Reduction(small, constant, reducer.restore, because, scale)
