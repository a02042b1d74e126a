"""Exact reductions that keep one optimum, and never leave more edges out of the planar subgraph."""

from __future__ import annotations

import enum
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crosscut import _kernels
from crosscut._kernels import Clock
from crosscut.graph import Graph, Signs, pairs
from crosscut.solver.contraction import contract
from crosscut.solver.piece import Piece, Solver
from crosscut.solver.run import Run, Solution

_BITS, _MOST_HALVINGS = 56, 16


class Rule(enum.IntFlag):
    """See presolve/reducer.h."""

    SERIES = 1
    STAR = 2
    DOMINANT = 4
    TRIANGLE = 8
    ALL = 15


@dataclass(frozen=True)
class Reduction:
    """A state of ``piece`` restores to one of energy at most ``(energy + constant) / scale``.

    At the optimum the two are equal.
    """

    original: Graph
    piece: Piece
    constant: int
    scale: int
    restore: Callable[[Signs], Signs]

    def solve(self, solver: Solver, run: Run) -> Solution:
        small = solver(self.piece, run.beside(self.constant, self.constant, self.scale))
        spins = self.restore(small.spins)
        bound = -(-(small.bound + self.constant) // self.scale)
        return Solution(spins, self.original.energy(spins), bound)


def reduce_locally(piece: Piece, clock: Clock, rules: Rule = Rule.ALL) -> Reduction:
    """Remove nodes of low degree and contract dominant edges. Removed nodes stay, isolated."""
    graph = piece.graph
    # A star becomes a triangle of half-integer weights, so make room for halving.
    room = _BITS - int(abs(graph.weight).sum()).bit_length()
    scale = 1 << min(max(room, 0), _MOST_HALVINGS)
    reducer = _kernels.Reducer(graph.n, graph.ends, graph.weight * scale, piece.kept, rules, clock)
    ends, weight, kept, constant = reducer.remaining()
    small = Piece(Graph(graph.n, ends, weight), kept != 0, piece.full_step() * scale, piece.hint)
    return Reduction(graph, small, constant, scale, reducer.restore)


def fix_persistent(piece: Piece, clock: Clock) -> Reduction | None:
    """Tie to the largest hub the spins that roof duality decides. None if that gains nothing."""
    graph = piece.graph
    hub = int(graph.degrees().argmax())
    spins = _kernels.persistent_spins(graph.n, graph.ends, graph.weight, hub, clock)
    decided = np.flatnonzero(spins)
    if len(decided) <= 1 + graph.n // 50:
        return None
    tied = contract(
        graph, pairs(np.column_stack([decided, np.full(len(decided), hub)])), spins[decided]
    )
    moved = spins != 0
    moved[hub] = False
    stays = piece.kept & ~moved[graph.ends].any(axis=1)
    kept = tied.images(graph.ends[stays])
    if (~kept).sum() > (~piece.kept).sum():
        return None
    hint = None if piece.hint is None else tied.project(piece.hint)
    small = Piece(tied.graph, kept, piece.full_step(), hint)
    return Reduction(graph, small, tied.constant, 1, tied.restore)
