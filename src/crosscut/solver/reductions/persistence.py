"""Roof duality: spins that a minimum cut decides."""

from __future__ import annotations

import numpy as np

from crosscut import _kernels
from crosscut.clock import Clock
from crosscut.graph import pairs
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.engine import Engine, Site
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Reason, Step, columns
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run


def engine(site: Site, run: Run) -> Engine | None:
    reduction = fix_persistent(site.piece, run.clock)
    return Reduced(site.incumbent, reduction, site.engine_for) if reduction else None


def fix_persistent(piece: Piece, clock: Clock) -> Reduction | None:
    """Tie the decided spins to the node with most edges. None if that gains nothing."""
    graph = piece.graph
    hub = int(graph.degrees().argmax())
    spins, flow = _kernels.persistent_spins(graph.n, graph.ends, graph.weight, hub, clock)
    decided = np.flatnonzero(spins)
    if len(decided) <= 1 + policy.WORTH_FIXING * graph.n:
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

    def because(rest: Reason) -> Step:
        nodes, used = (
            np.append(hub, np.flatnonzero(moved)),
            (flow != 0) & (graph.states(spins) != 0),
        )
        fields = {"spins": [nodes, spins[nodes]], "flows": columns(graph.ends[used], flow[used])}
        return Step("persist", fields, [tied.because(rest)])

    return Reduction(Piece(tied.graph, kept, hint), tied.constant, tied.restore, because)
