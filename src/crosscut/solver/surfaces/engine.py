"""A matching in the dual of a torus is a bound, and is off by a domain wall or two at most.

C. K. Thomas and A. A. Middleton, "Matching Kasteleyn cities for spin glass ground states", Physical
Review B 76 (2007). A wall costs about one weight whatever the size, so most edges are firm.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Weights, where
from crosscut.headroom import BOUND_BITS, scale_up
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.planar.matching import matched
from crosscut.solver.reasons import Reason, columns, leaving
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import Solution


def on_surface(site: Site, rotation: Indices, run: Run) -> Engine | None:
    run.tally.methods.add("crossings")
    found, core = matched(site.piece.graph, rotation, run, is_plane=False)
    site.incumbent.merge(found)
    if not core or not site.incumbent.gap:
        return None
    reduced = core.reduced_costs()
    if site.piece.has_ties:
        _break_ties(site.incumbent, core, run)
    return Guesses(site, found, reduced)


def _break_ties(incumbent: Incumbent, core: _kernels.PlanarIsing, run: Run) -> None:
    """With ties there are many extended ground states, and often every fourth is a true one."""
    graph = incumbent.graph
    scale = scale_up(graph.magnitude(), BOUND_BITS - 1)
    noise = scale * int(abs(graph.weight).min()) // graph.n
    for _ in range(policy.TIE_BREAKS if noise else 0):
        run.tally.count(seconds_per_solve(graph), planar_solves=1)
        weight = scale * graph.weight + run.rng.integers(-noise, noise + 1, graph.m)
        core.set_all(weight, np.zeros(graph.m, np.int8))
        core.solve(run.clock)
        incumbent.adopt(_kernels.spin_classes(graph.n, graph.ends, core.states())[1])
        if not incumbent.gap:
            break


class Guesses(Engine):
    """The remainder grows with the gap, and the first state is poor. So it doubles a guess at the
    gap. Each guess ends in a bound that high, and as a rule in a better state.
    """

    name = "surface"

    def __init__(self, site: Site, found: Solution, reduced: Weights) -> None:
        super().__init__(site.incumbent)
        self._site, self._found, self._reduced = site, found, reduced
        margin = policy.FIRST_GUESS * site.piece.typical_weight
        self._guess = _least_gap(site.piece.graph, reduced) + margin
        self._cutoff = found.bound
        self._engine: Engine | None = None

    def _estimate(self, run: Run) -> float:
        return self._engine.estimate(run) if self._engine else 0

    def _work(self, run: Run) -> None:
        if not (engine := self._engine or self._next()):
            return
        turn = policy.LEAST_TURN * seconds_per_solve(self.incumbent.graph)
        is_settled = engine.advance(run.allowing(turn)).bound >= self._cutoff
        self._engine = None if is_settled else engine

    def _next(self) -> Engine | None:
        """None where the whole gap is hardly more, and then that is left to a successor."""
        piece, incumbent, found = self._site.piece, self.incumbent, self._found
        self._guess *= 2
        least = max(found.bound + int(self._guess), incumbent.solution.bound) + 1
        self._cutoff = Ladder(incumbent.energy, piece.step).lift(least)
        if self._cutoff + self._guess < incumbent.energy:
            near = _below(piece, self._cutoff, found, self._reduced)
            if near.piece.graph.m < policy.WORTH_A_NEW_START * piece.graph.m:
                return Reduced(incumbent, near, self._site.engine_for)
        rest = _below(replace(piece, hint=incumbent.spins), incumbent.energy, found, self._reduced)
        self.successor = Reduced(incumbent, rest, self._site.engine_for)
        return None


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
