"""Once for a whole tree, bits are fixed, penalties become walls, and cuts are added."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.constraints.squaring import best_near
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.linear.cuts import separated
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import lemma, pricing, squares_of, whole
from crosscut.solver.linear.relaxation import WHOLE, Priced, Relaxation
from crosscut.solver.linear.simplex import Simplex
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import leaving
from crosscut.solver.run import Run
from crosscut.solver.states.chains import anneal_by_chains
from crosscut.solver.states.slack import Slack

_SHORT_ROW = 16  # bits; the square of a longer one is too wide to eliminate
_POLISH_HEAT, _POLISH_SWEEPS = 0.02, 100  # for a rounded solution, which needs only mending


class Root(Relaxation):
    def __init__(self, piece: Piece, program: Program, slack: Slack, incumbent: Incumbent) -> None:
        super().__init__(piece, program, slack, incumbent, Simplex(program))
        self._piece, self._is_polished = piece, False
        self._costs: list[float] | None = []  # before each round of cuts; None after the last
        self._energy = incumbent.energy  # against which bits were last fixed

    def advance(self, run: Run) -> bool:
        """One step. Returns whether the program and its simplex method are ready for a tree."""
        self._energy = self._incumbent.energy
        if not self.step(run):
            return False
        if (priced := self.priced) and not self.is_closed:
            self._polish(run)
            is_behind = self._energy != self._incumbent.energy
            if is_behind or self._hardened(priced) or self._shrunk() or self._tightened(run):
                return False
        return True

    def starts_anew(self, run: Run) -> bool:
        """Whether a better state lets the last prices fix so many bits that the tree should go."""
        if self._energy == self._incumbent.energy or not self.priced:
            return False
        self._energy, n = self._incumbent.energy, self.program.n
        if not (priced := self._price(self.priced.parts)):
            return False
        is_free, stays_free = self.domain[:n] == 0, priced.domain[:n] == 0
        if stays_free.sum() > policy.WORTH_A_NEW_START * is_free.sum():
            return False
        self._conclude(priced, run)
        self._costs = []
        if not self._hardened(priced):
            self._rebuild(self.program)
        return True

    def _rebuild(self, program: Program) -> None:
        """Without the cuts that the last solution does not touch."""
        rows = program.rows
        excess = rows.totals(rows.weights * self.values[rows.nodes]) - rows.lower
        is_kept = excess <= WHOLE * rows.totals(abs(rows.weights))
        is_kept[: program.links.stop] = True
        self.use(replace(program.keeping(is_kept), domain=self.domain))
        self.simplex, self.priced = Simplex(self.program), None

    def _shrunk(self) -> bool:
        free, before = (
            np.count_nonzero(d[: self.program.n] == 0) for d in (self.domain, self.program.domain)
        )
        if is_worth := free < policy.WORTH_SHRINKING * before:
            self._rebuild(self.program)
        return bool(is_worth)

    def _polish(self, run: Run) -> None:
        """Once: the best state near the solution, by elimination, and then by annealing."""
        if self._is_polished:
            return
        self._is_polished, rows, start = True, self.program.own, self.rounded()
        is_open = abs(self.values[: self.program.n] - 0.5) < 0.5 - WHOLE
        is_open[rows.nodes[rows.totals(is_open[rows.nodes])[rows.owner]]] = True
        if run.allows("crossover") and rows.lengths.max() <= _SHORT_ROW:
            start = best_near(self._piece, start, is_open, run)
            self._incumbent.adopt(start, "crossover")
        if run.allows("chains"):
            anneal_by_chains(self._piece, self._incumbent, start, _POLISH_HEAT, _POLISH_SWEEPS, run)

    def _tightened(self, run: Run) -> bool:
        """By a round of cuts while they gain, and at last by dropping the idle ones."""
        if (costs := self._costs) is None or not run.allows("cuts"):
            return False
        costs.append(self.cost)
        gain, gap = self.cost - costs[-3:][0], self.cutoff - costs[-3:][0]
        is_worth = len(costs) <= policy.CUT_ROUNDS and (
            len(costs) < 3 or gain > policy.CUT_GAIN * gap
        )
        if is_worth and self._cut(run):
            return True
        self._costs = None
        if has_cuts := len(self.program.rows) > self.program.links.stop:
            self._rebuild(self.program)
        return bool(has_cuts)

    def _hardened(self, priced: Priced) -> bool:
        """A row becomes a wall if a miss would cost more than the gap."""
        program, rows = self.program, self.program.rows
        if rows.are_walls or (room := (self.cutoff << self.shift) - priced.total) < 0:
            return False
        limits = {}  # for each row, a square that shows it
        for row, both in enumerate(squares_of(program, whole(priced.parts), self.shift)):
            for place, (price, twice) in enumerate(both):
                is_inside = 2 * rows.lower[row] <= twice <= 2 * rows.upper[row]
                if rows.penalty[row] and is_inside and price * (1 + twice % 2) > room:
                    limits[row] = place
        if 2 * len(limits) < np.count_nonzero(rows.penalty):
            return False
        terms = partial(pricing, program, priced.parts, self.shift)
        self.steps.append(partial(leaving, terms, {"limit": [*limits.items()]}))
        self._rebuild(program.with_walls([*limits]))
        return True

    def _cut(self, run: Run) -> bool:
        if not (cuts := separated(self.program, self.values, self.domain, run)):
            return False
        program = self.program
        for number, cut in enumerate(cuts if run.certifies else (), program.known):
            refutation = partial(cut.refutation, number)
            self.steps.append(
                partial(lemma, program, cut.columns, cut.weights, cut.lower, refutation)
            )
        rows = Rows.of(program.own.hub, ((cut.columns, cut.weights, cut.lower, 0) for cut in cuts))
        if run.log:
            with run.turn_of("cuts"):
                run.log.note(f"adds {len(cuts):,} rows")
        self.use(program.with_cuts(rows))
        self.simplex.add_rows(self.program)
        return True
