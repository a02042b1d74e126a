"""The planar subgraph that a piece is solved on."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from crosscut.drawing.configuration import Configuration
from crosscut.drawing.subgraph import (
    Unrolled,
    filled,
    heaviest_first,
    loss,
    planar_subgraph,
    uncrossed_subgraph,
    unroll,
)
from crosscut.graph import Mask, where
from crosscut.solver import policy
from crosscut.solver.piece import Piece, fact
from crosscut.solver.run import Run


@fact
def unrolled(piece: Piece, run: Run) -> Unrolled:
    with run.preparing(piece.graph):
        return unroll(piece.graph, run.rng, run.clock)


@fact
def planar_part(piece: Piece, run: Run) -> Mask:
    """The inherited subgraph, made maximal; or a new one, where that may do better."""
    graph, inherited = piece.graph, piece.kept
    with run.preparing(graph):
        choices = (
            [filled(graph, where(inherited), heaviest_first(graph))] if inherited.any() else []
        )
        if not choices or 2 * inherited.sum() < graph.n or graph.m < policy.FEW_EDGES:
            choices.append(
                planar_subgraph(graph, run.rng, run.clock, unrolled=unrolled(piece, run))
            )
    return min(choices, key=partial(loss, graph))


def flattened(piece: Piece, run: Run, configuration: Configuration | None = None) -> Piece:
    """With its planar part kept, or the drawing's if that is better."""
    choices = [planar_part(piece, run)]
    if configuration:
        with run.preparing(piece.graph):
            choices.append(uncrossed_subgraph(piece.graph, configuration))
    return replace(piece, kept=min(choices, key=partial(loss, piece.graph)))
