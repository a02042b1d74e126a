"""Where the semidefinite bound is tried, and when."""

from __future__ import annotations

from crosscut.graph import Graph
from crosscut.solver.bounds.semidefinite.bound import SemidefiniteBound, typical_step
from crosscut.solver.engine import Deferred, Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reductions.reduction import EngineFor
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.tree.search import Search

MOST_FOR_SEARCH = 400  # nodes; a step takes cubic time, and a larger root takes many seconds
_MOST_FOR_LOW_RANK = 100_000  # nodes, of 2 KiB each
_DENSE = 8  # edges for each node; a lattice with diagonals and fields has 5
# When it is due.
_DENSE_DUE = 10  # planar solves; after the reductions that cost next to nothing
_SPARSE_DUE = 200  # steps; by then the cycle bound has had the time of a few semidefinite roots
_LOW_RANK_DUE = 200  # planar solves; only a cycle bound that is far off expects to need more
_HOPELESS = 2  # far gaps; the plain relaxation leaves about so much even on dense graphs


def is_dense(graph: Graph) -> bool:
    """Whether the semidefinite search should go before the cycle bound."""
    return graph.n <= MOST_FOR_SEARCH and graph.m >= _DENSE * graph.n


def semidefinite(piece: Piece, incumbent: Incumbent, engine_for: EngineFor) -> Engine:
    graph, solve = piece.graph, seconds_per_solve(piece.graph)

    def search(run: Run) -> Engine:
        bare = Piece.bare(graph, piece.step)
        return Search(incumbent, bare, SemidefiniteBound, run, engine_for)

    def low_rank(run: Run) -> Engine | None:
        if graph.n > _MOST_FOR_LOW_RANK or incumbent.gap < _HOPELESS * incumbent.far_gap:
            return None
        from crosscut.solver.bounds.semidefinite.low_rank import LowRank  # scipy is slow to load

        return LowRank(incumbent, run)

    if graph.n > MOST_FOR_SEARCH:
        return Deferred(incumbent, _LOW_RANK_DUE * solve, low_rank)
    due = _DENSE_DUE * solve if is_dense(graph) else _SPARSE_DUE * typical_step(graph)
    return Deferred(incumbent, due, search)
