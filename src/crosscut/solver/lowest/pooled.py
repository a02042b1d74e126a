"""The k lowest states from one search, which prunes against the k-th that it knows."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crosscut.graph import Graph, Signs, components, pairs
from crosscut.solver.constraints.finding import find_rows
from crosscut.solver.constraints.ways import found_rows
from crosscut.solver.contraction import contract
from crosscut.solver.engine import Engine
from crosscut.solver.piece import Piece
from crosscut.solver.pool import Pool
from crosscut.solver.portfolio import every_method
from crosscut.solver.registry import NOT_FOR_POOL
from crosscut.solver.run import Run
from crosscut.solver.scheduler import drive


def pooled(graph: Graph, apex: int | None, states: Signs, run: Run) -> tuple[Signs, int]:
    """As many states in order of energy, none higher than these; and a bound on all others.

    A search tells states apart by their edges, so it gets one node of each component tied.
    """
    run = replace(run, disabled=run.disabled | NOT_FOR_POOL, executor=None)
    roots, count = components(graph.n, graph.ends), len(states)
    first, *others = np.unique(roots).tolist()
    ties = pairs([(first, root) for root in others])
    tied = contract(graph, ties, np.ones(len(ties), np.int8))
    twins = 2 ** min(len(others), count.bit_length())
    distinct = {tied.project(s * s[roots]).tobytes(): None for s in states}
    known = np.array([np.frombuffer(key, np.int8) for key in distinct])[: -(-count // twins)]
    pool = Pool(tied.graph, known, clock=run.clock)
    drive(_engine(pool, None if apex is None else int(tied.node[apex]), run), run)
    number = np.searchsorted([first, *others], roots) - 1  # of the bit that flips each node
    flips = np.arange(twins)[:, None] >> np.clip(number, 0, 62) & (number >= 0)
    copies = tied.restore(pool.states)[:, None] * (1 - 2 * flips[:count]).astype(np.int8)
    return copies.reshape(-1, graph.n)[:count], pool.solution.bound


def _engine(pool: Pool, apex: int | None, run: Run) -> Engine:
    def on_piece(piece: Piece) -> Engine:
        clock = None if piece.rows else run.clock
        return every_method(piece, Pool(piece.graph, pool.states, piece.rows, clock))

    if apex is not None and run.allows("rows") and (found := find_rows(pool.graph, apex, run)):
        return found_rows(
            pool, found, lambda graph, _: on_piece(Piece.bare(graph)), on_piece, False
        )
    return every_method(Piece.bare(pool.graph), pool)
