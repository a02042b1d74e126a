"""The two searches on cycles. One suits a piece, and the other may close what it leaves open."""

from __future__ import annotations

from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import CycleBound, planar_first
from crosscut.solver.cycles.program_bound import ProgramBound
from crosscut.solver.engine import Deferred, Engine, Site
from crosscut.solver.piece import Piece
from crosscut.solver.planar.subgraph import flattened, planar_part
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.tree.bound import BoundFor
from crosscut.solver.tree.search import Search
from crosscut.solver.windows.rounds import WindowRounds


def by_matchings(site: Site, run: Run) -> Engine:
    is_first = not (run.allows("cycles") and _suits_program(site.piece, run))
    return (_first if is_first else _second)(site, CycleBound, run)


def by_program(site: Site, run: Run) -> Engine:
    is_first = not run.allows("crossings") or _suits_program(site.piece, run)
    return (_first if is_first else _second)(site, ProgramBound, run)


def _suits_program(piece: Piece, run: Run) -> bool:
    """Whether the planar subgraph holds too little of the graph to be worth its solves."""
    return _is_far(piece) or bool((~planar_part(piece, run)).mean() > policy.MANY_LEFT_OUT)


def _is_far(piece: Piece) -> bool:
    return piece.graph.m > policy.NEVER_PLANAR * piece.graph.n


def _first(site: Site, bound: BoundFor, run: Run) -> Engine:
    if bound is ProgramBound and _is_far(site.piece):
        piece = Piece.bare(site.piece.graph)
    else:
        piece = planar_first(flattened(site.piece, run))
    windows = WindowRounds(piece, site.incumbent) if run.allows("windows") else None
    with run.preparing(piece.graph):
        return Search(site.incumbent, piece, bound, run, site.engine_for, windows)


def _second(site: Site, bound: BoundFor, run: Run) -> Engine:
    incumbent = site.incumbent

    def search(run: Run) -> Engine | None:
        if not site.piece.kept.any() or incumbent.gap > incumbent.far_gap:
            return None
        piece = planar_first(flattened(site.piece, run))
        with run.preparing(piece.graph):
            return Search(incumbent, piece, bound, run, site.engine_for)

    return Deferred(incumbent, policy.LAST * seconds_per_solve(site.piece.graph), search)
