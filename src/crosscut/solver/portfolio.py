"""The way of a piece: through presolve, into blocks, and to the registry's engines."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from crosscut.solver import policy
from crosscut.solver.cycles.cluster_bound import ClusterBound, are_scattered
from crosscut.solver.cycles.planar_bound import CycleBound, planar_first
from crosscut.solver.engine import Deferred, Engine, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.planar.subgraph import unrolled
from crosscut.solver.reductions.blocks import Blocks
from crosscut.solver.reductions.local import Rule, reduce_locally
from crosscut.solver.reductions.penalties import reduce_penalties
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.registry import REGISTRY, Entry
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.scheduler import Rivals
from crosscut.solver.surfaces.engine import on_surface
from crosscut.solver.tables.engine import layout_of
from crosscut.solver.tree.bound import BoundFor
from crosscut.solver.tree.search import Search


def presolved(piece: Piece, incumbent: Incumbent | None = None) -> Engine:
    """Local reductions, and then every method on each block."""
    own = incumbent or Incumbent(piece.graph)
    if (~piece.kept).sum() > policy.FAR_FROM_PLANAR * piece.graph.m:
        piece = Piece.bare(piece.graph, piece.hint)  # nothing worth protecting

    def reduce(run: Run) -> Engine:
        if run.allows("presolve"):
            run.tally.methods.add("presolve")
        if run.allows("penalties") and (smaller := reduce_penalties(piece)):
            return Reduced(own, smaller, presolved, "penalties")
        # The other rules would merge nodes of different groups, and cost the tables their bags.
        has_groups = not piece.kept.any() and layout_of(piece, run).group is not None
        reduction = reduce_locally(piece, run, Rule.SERIES if has_groups else Rule.ALL)
        return Reduced(own, reduction, partial(Blocks, engine_for=every_method))

    return Rivals(own, [Deferred(own, 0, reduce, "presolve")])


def lattice(piece: Piece, incumbent: Incumbent, run: Run) -> Engine | None:
    """For a torus or scattered crossings. Presolve would hide the short cycles that show them."""
    graph, found = piece.graph, unrolled(piece, run)
    if not found.explains(graph):
        return None
    kept = np.zeros(graph.m, bool)
    kept[found.kept] = True
    site = Site(replace(piece, kept=kept), incumbent, presolved)
    if found.closed is not None and run.allows("surface") and graph.m >= policy.SURFACE_EDGES:
        build = partial(on_surface, site, found.closed)
        return Rivals(incumbent, [Deferred(incumbent, 0, build, "surface")])
    if len(found.seams) or not are_scattered(graph, found.crossed):
        return None
    return _before_presolve(
        site, partial(ClusterBound, rotation=found.flat), policy.CLUSTER_STEPS, run
    )


def nearly_planar(piece: Piece, incumbent: Incumbent, run: Run) -> Engine | None:
    """A few matchings end most such proofs, and take less than presolve would."""
    if np.count_nonzero(~piece.kept) > policy.FEW_LEFT_OUT:
        return None
    return _before_presolve(
        Site(piece, incumbent, presolved), CycleBound, policy.BEFORE_PRESOLVE, run
    )


def _before_presolve(site: Site, bound: BoundFor, solves: int, run: Run) -> Engine | None:
    piece, incumbent = site.piece, site.incumbent
    if piece.graph.m < policy.LARGE_EDGES or not run.allows("crossings"):
        return None

    def first(run: Run) -> Engine:
        with run.preparing(piece.graph):
            search = Search(incumbent, planar_first(piece), bound, run, presolved)
        unhurried = replace(run, most_work=math.inf)  # it gets no second turn
        search.advance(unhurried.allowing(solves=solves))
        return search.successor or presolved(replace(piece, hint=incumbent.spins), incumbent)

    return Rivals(incumbent, [Deferred(incumbent, 0, first, "crossings")])


def every_method(piece: Piece, incumbent: Incumbent | None = None) -> Engine:
    site = Site(piece, incumbent or Incumbent(piece.graph, piece.hint, piece.rows), presolved)
    entries = [entry for entry in REGISTRY if entry.build and bool(piece.rows) in entry.with_rows]
    return Rivals(site.incumbent, [_waiting(entry, site) for entry in entries])


def _waiting(entry: Entry, site: Site) -> Engine:
    piece, solve = site.piece, seconds_per_solve(site.piece.graph)

    def when_asked(run: Run) -> Engine | None:
        if not (entry.build and run.allows(entry.name) and entry.applies(piece, run)):
            return None
        due = entry.due(piece, run) if entry.due else 0
        return Deferred(site.incumbent, due * solve, partial(entry.build, site), entry.name)

    return Deferred(site.incumbent, policy.EARLY * solve if entry.due else 0, when_asked)
