"""Roof duality: spins that a minimum cut decides."""

from __future__ import annotations

import numpy as np

from crosscut import _kernels
from crosscut.clock import Clock
from crosscut.graph import pairs
from crosscut.solver.piece import Piece
from crosscut.solver.reductions.contraction import contract
from crosscut.solver.reductions.reduction import Reduction

_WORTHWHILE = 0.02  # the share of the nodes that pays for another round of presolve


def fix_persistent(piece: Piece, clock: Clock) -> Reduction | None:
    """Tie the decided spins to the largest hub. None if that gains nothing."""
    graph = piece.graph
    hub = int(graph.degrees().argmax())
    spins = _kernels.persistent_spins(graph.n, graph.ends, graph.weight, hub, clock)
    decided = np.flatnonzero(spins)
    if len(decided) <= 1 + _WORTHWHILE * graph.n:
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
    return Reduction(Piece(tied.graph, kept, piece.full_step(), hint), tied.constant, tied.restore)
