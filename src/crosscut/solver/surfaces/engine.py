"""A matching in the dual of a torus is a bound, and is off by a domain wall or two at most.

C. K. Thomas and A. A. Middleton, "Matching Kasteleyn cities for spin glass ground states", Physical
Review B 76 (2007). A wall costs about one weight whatever the size, so most edges are firm.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Weights, where
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.engine import Engine, Site
from crosscut.solver.piece import Piece
from crosscut.solver.planar.matching import matched
from crosscut.solver.reasons import Reason, columns, leaving
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import Solution


def on_surface(site: Site, rotation: Indices, run: Run) -> Engine | None:
    """A guess at the gap leaves a small graph, whose state gives the gap for a second one."""
    piece, incumbent, graph = site.piece, site.incumbent, site.piece.graph
    run.tally.methods.add("crossings")
    found, core = matched(graph, rotation, run, is_plane=False)
    incumbent.merge(found)
    if not core or not incumbent.gap:
        return None
    reduced, core = core.reduced_costs(), None
    typical = float(np.median(abs(graph.weight)))
    guess = _least_gap(graph, reduced) + policy.FIRST_GUESS * typical
    unhurried = replace(run, most_work=math.inf)  # it gets no second turn
    while (guess := 2 * guess) < incumbent.gap:
        near = _below(piece, found.bound + 1 + int(guess), found, reduced)
        if near.piece.graph.m > policy.WORTH_A_NEW_START * graph.m:
            break
        work = policy.GUESS_WORK * seconds_per_solve(near.piece.graph)
        Reduced(incumbent, near, site.engine_for).advance(unhurried.allowing(work))
    if not incumbent.gap:
        return None
    rest = _below(replace(piece, hint=incumbent.spins), incumbent.energy, found, reduced)
    return Reduced(incumbent, rest, site.engine_for)


def _least_gap(graph: Graph, reduced: Weights) -> int:
    """Below it, the firm edges contradict each other around a handle."""
    order = np.argsort(-abs(reduced))[: np.count_nonzero(reduced)]
    states = -np.sign(reduced[order]).astype(np.int8)
    conflict = _kernels.spin_classes(graph.n, graph.ends[order], states)[2]
    return 0 if conflict < 0 else int(abs(reduced[order[conflict]]))


def _below(piece: Piece, cutoff: int, found: Solution, reduced: Weights) -> Reduction:
    """All states below the cutoff. Only planar edges are contracted, so they stay planar."""
    graph, excess = piece.graph, cutoff - 1 - found.bound
    firm = where(piece.kept & (abs(reduced) > excess))
    ends, states = graph.ends[firm], -np.sign(reduced[firm]).astype(np.int8)
    spins = _kernels.spin_classes(graph.n, ends, states)[1]
    agrees = spins[ends].prod(axis=1) == states  # they may contradict each other around a handle
    tied = contract(graph, ends := ends[agrees], states := states[agrees])

    def because(rest: Reason) -> Reason:
        return partial(leaving, found.reason, {"fix": columns(ends, states)}, tied.because(rest))

    hint = None if piece.hint is None else tied.project(piece.hint)
    small = Piece(tied.graph, tied.images(graph.ends[piece.kept]), hint)
    return Reduction(small, tied.constant, tied.restore, because, cutoff=cutoff)
