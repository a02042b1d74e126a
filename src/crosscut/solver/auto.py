"""Presolve, and then the cheapest method for each block."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crosscut.drawing.subgraph import filled, heaviest_first, loss, planar_subgraph
from crosscut.graph import Mask, where
from crosscut.solver import elimination
from crosscut.solver.crossings import finish, quick_drawing, warn_of_long_proof, within_theorem
from crosscut.solver.decomposition import solve_blocks, solve_sides
from crosscut.solver.elimination import Plan, plan_elimination, solve_narrow
from crosscut.solver.piece import Piece
from crosscut.solver.planar import first_guess, solve_planar
from crosscut.solver.presolve import fix_persistent, reduce_locally
from crosscut.solver.run import Run, Solution, seconds_per_solve
from crosscut.solver.search import Search

_FAR_FROM_PLANAR = 0.36  # the share of edges left out; a field on every site of a grid makes 1/3
_SOLVES_BEFORE_ALTERNATIVES = 200
_WORTH_A_NEW_START = 0.5  # the share of the edges that the root leaves undecided
_ROOT_SOLVES = 60  # what a root bound usually takes
_LARGE = 1_000  # nodes; a narrow block of this size is a strip, which a sweep finds, or has hubs
_POLES_TRIED, _POLE_SEARCH_EDGES = 6, 10**7
_LONGEST_ELIMINATION = 1800  # seconds


def solve_auto(piece: Piece, run: Run) -> Solution:
    if (~piece.kept).sum() > _FAR_FROM_PLANAR * piece.graph.m:
        piece = replace(piece, kept=np.zeros_like(piece.kept))  # nothing worth protecting
    if run.stopped():
        return first_guess(piece.graph)
    run.tally.methods.add("presolve")
    reduction = reduce_locally(piece, run.clock)
    return reduction.solve(lambda small, own: solve_blocks(small, _solve_block, own), run)


def _solve_block(piece: Piece, run: Run) -> Solution:
    """The cheap exact methods first."""
    graph, known = piece.graph, first_guess(piece.graph)
    with run.preparing(graph):
        rotation = graph.embed()
    if rotation is not None:
        return solve_planar(graph, rotation, run)
    if plan := _plan_cheaper_than_root(piece, run):
        return solve_narrow(graph, plan, known, run)
    if run.stopped():
        return known
    if reduction := fix_persistent(piece, run.clock):
        return reduction.solve(solve_auto, run)
    if split := solve_sides(piece, _POLES_TRIED, solve_auto, run):
        known = known.best(split)
    if known.gap == 0 or run.stopped():
        return known
    return known.best(_search_block(piece, run))


def _plan_cheaper_than_root(piece: Piece, run: Run) -> Plan | None:
    """Far from planarity the root bound seldom closes, so more is worth spending to avoid it."""
    near = piece.kept.any()
    seconds = _root_seconds(piece) * (1 if near else 4)
    heuristics = elimination.QUICK if near else elimination.QUICK_FOR_DENSE
    if piece.graph.n > _LARGE:
        has_hubs = np.count_nonzero(piece.graph.degrees() > _LARGE) > 1
        heuristics = elimination.QUICK[: 2 if has_hubs else 1]
    widest = elimination.widest_within(seconds)
    plan = plan_elimination(piece.graph, run, widest=widest, heuristics=heuristics)
    return plan if plan and plan.seconds < seconds else None


def _search_block(piece: Piece, run: Run) -> Solution:
    graph = piece.graph
    with run.preparing(graph):
        kept = _planar_part(piece, run)
        search = Search(graph, kept, piece.full_step(), piece.hint, eliminates=True)
    if (~kept).sum() > graph.m / 2 and graph.m > 2_000:
        warn_of_long_proof(graph, run)
    known = search.run_root(run)
    if known.gap and not run.stopped() and search.remainder.share < _WORTH_A_NEW_START:
        return search.remainder.solve(search.planar, search.step, known, solve_auto, run)
    if piece.kept.any() and not search.is_far():  # a few splits are cheaper than all that follows
        known = search.run(run.allowing(_SOLVES_BEFORE_ALTERNATIVES))
    if known.gap == 0 or run.stopped():
        return known

    plan = plan_elimination(graph, run)
    if plan and plan.seconds < min(_LONGEST_ELIMINATION, run.clock.remaining()):
        # The search may be much quicker, so it gets a part of the time that elimination needs.
        share = 0.1 if search.is_far() or plan.seconds < 10 * _root_seconds(piece) else 0.5
        known = search.run(run.allowing(share * plan.seconds / seconds_per_solve(piece.graph)))
        if known.gap == 0 or run.stopped():
            return known
        known = solve_narrow(graph, plan, known, run)
    # Gaps in separate parts multiply the search's work, so look harder for a way to split.
    elif split := solve_sides(
        replace(piece, hint=known.spins), _POLE_SEARCH_EDGES // graph.m, solve_auto, run
    ):
        known = known.best(split)
    if known.gap == 0 or run.stopped():
        return known

    if configuration := quick_drawing(graph, kept, run):
        return known.best(
            within_theorem(graph, configuration, lambda own: finish(search, own), run)
        )
    return known.best(finish(search, run))


def _planar_part(piece: Piece, run: Run) -> Mask:
    """The inherited subgraph, made maximal; or a new one, where that may do better."""
    graph = piece.graph
    kept = filled(graph, where(piece.kept), heaviest_first(graph))
    if 2 * piece.kept.sum() < graph.n or graph.m < 200:
        kept = min(kept, planar_subgraph(graph, run.rng, run.clock), key=lambda k: loss(graph, k))
    return kept


def _root_seconds(piece: Piece) -> float:
    return _ROOT_SOLVES * seconds_per_solve(piece.graph)
