"""Where the semidefinite bounds are tried, and when."""

from __future__ import annotations

from crosscut.solver import policy
from crosscut.solver.engine import Engine, Site
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.semidefinite.bound import SemidefiniteBound, typical_step
from crosscut.solver.tree.search import Search

_BYTES_PER_PAIR = 100  # of nodes: a dozen dense matrices
_BYTES_PER_NODE = 14_000  # of the low-rank bound: the history of L-BFGS, and some dense blocks


def search_applies(piece: Piece, run: Run) -> bool:
    n = piece.graph.n
    return n <= policy.MOST_FOR_CLIQUES and _BYTES_PER_PAIR * n**2 <= run.memory


def suits(piece: Piece, run: Run) -> bool:
    """Whether the search should go before those on cycles."""
    is_dense = piece.graph.m >= policy.DENSE * piece.graph.n
    return is_dense and run.allows("semidefinite") and search_applies(piece, run)


def search_due(piece: Piece, run: Run) -> float:
    step = typical_step(piece.graph) / seconds_per_solve(piece.graph)
    return policy.DENSE_DUE if suits(piece, run) else policy.SPARSE_DUE * step


def search(site: Site, run: Run) -> Engine:
    bare = Piece.bare(site.piece.graph)
    return Search(site.incumbent, bare, SemidefiniteBound, run, site.engine_for)


def low_rank_applies(piece: Piece, run: Run) -> bool:
    return policy.MOST_FOR_CLIQUES < piece.graph.n <= run.memory / _BYTES_PER_NODE


def low_rank_due(piece: Piece, run: Run) -> float:
    is_dense = piece.graph.m >= policy.DENSE * piece.graph.n
    soon = policy.EARLY + policy.LOW_RANK_DENSE / seconds_per_solve(piece.graph)
    return soon if is_dense else policy.LOW_RANK_DUE


def low_rank(site: Site, run: Run) -> Engine | None:
    if site.incumbent.gap < policy.LOW_RANK_GAP * site.incumbent.far_gap:
        return None
    from crosscut.solver.semidefinite.low_rank import LowRank  # scipy is slow to load

    return LowRank(site.incumbent, run)
