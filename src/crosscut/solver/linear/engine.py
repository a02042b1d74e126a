"""The root of the linear search: it fixes bits, hardens rows and adds cuts, and then hands over."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, Site
from crosscut.solver.linear.bound import LinearBound, Shared
from crosscut.solver.linear.cuts import separated
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import chained, lemma, pricing, squares_of, whole
from crosscut.solver.linear.relaxation import WHOLE, Relaxation
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import leaving
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.chains import anneal_by_chains
from crosscut.solver.states.slack import slack_of
from crosscut.solver.tree.search import Search
from crosscut.rows import Rows

_BYTES_PER_ENTRY = 400  # of a row or a link, on each thread
_POLISH_HEAT, _POLISH_SWEEPS = 0.05, 100  # for the rounded solution, which needs only mending


def applies(piece: Piece, run: Run) -> bool:
    entries = 3 * piece.graph.m + (len(piece.rows.nodes) if piece.rows else 0)
    return _BYTES_PER_ENTRY * entries * run.local_threads <= run.memory


class Root(Engine):
    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(site.incumbent)
        self._piece, self._slack = site.piece, slack_of(site.piece, run)
        program = Program.of(site.piece)
        if _is_symmetric(site.piece) and not run.certifies:
            program.domain[np.bincount(program.rows.nodes)[: program.n].argmax()] = 1
        graph = site.piece.graph
        is_idle = graph.at_nodes(abs(graph.weight)) == 0
        is_idle[program.own.nodes] = False
        program.domain[: graph.n][is_idle] = 1
        self._relaxation = Relaxation(site.piece, program, self._slack, site.incumbent)
        self._costs: list[float] = []  # after each round

    def _estimate(self, run: Run) -> float:
        return policy.CHAINS_FIRST * seconds_per_solve(self._piece.graph) + policy.SEARCH_CLOSING * self.spent

    def _work(self, run: Run) -> None:
        run.tally.methods.add(LinearBound.method)
        relaxation, incumbent = self._relaxation, self.incumbent
        while incumbent.gap and not self.successor and not run.spent():
            is_solved = relaxation.step(run)
            bound = Ladder(incumbent.energy, self._piece.step).lift(relaxation.bound)
            incumbent.prove(bound, relaxation.reason)
            if is_solved and incumbent.gap and not self._tighten(run):
                self._hand_over(run)

    def _tighten(self, run: Run) -> bool:
        """Returns whether the program is worth solving again."""
        relaxation, costs = self._relaxation, self._costs
        if not relaxation.priced:
            return False
        if not costs:
            start = relaxation.rounded()
            anneal_by_chains(self._piece, self.incumbent, start, _POLISH_HEAT, _POLISH_SWEEPS, run) if run.allows("chains") else None
        costs.append(relaxation.priced.total / 2**relaxation.shift)
        if len(costs) == 1 or self._harden():
            return True
        if not run.allows("cuts") or len(costs) > policy.CUT_ROUNDS:
            return False
        if len(costs) > 4 and costs[-1] - costs[-3] < policy.CUT_GAIN * (relaxation.cutoff - costs[-3]):
            return False
        return self._cut(run)

    def _harden(self) -> bool:
        """A row becomes a wall if a miss would cost more than the gap."""
        relaxation, program, priced = self._relaxation, self._relaxation.program, self._relaxation.priced
        if program.rows.are_walls or not priced:
            return False
        room = (relaxation.cutoff << relaxation.shift) - priced.total
        rows, limits = program.rows, []
        for row, both in enumerate(squares_of(program, whole(priced.parts), relaxation.shift)):
            for place, (price, twice) in enumerate(both):
                is_inside = 2 * rows.lower[row] <= twice <= 2 * rows.upper[row]
                if rows.penalty[row] and is_inside and price * (1 + twice % 2) > room:
                    limits.append((row, place))
                    break
        if not limits:
            return False
        hardened = [row for row, _ in limits]
        penalty, numbers = rows.penalty.copy(), program.numbers.copy()
        penalty[hardened] = 0
        numbers[hardened] = program.known + np.arange(2 * len(limits)).reshape(-1, 2)
        terms = partial(pricing, program, priced.parts, relaxation.shift)
        relaxation.steps.append(partial(leaving, terms, {"limit": limits}))
        known = program.known + 2 * len(limits)
        relaxation.use(replace(program, rows=replace(rows, penalty=penalty), numbers=numbers, known=known))
        relaxation.simplex.harden(penalty == 0)
        return True

    def _cut(self, run: Run) -> bool:
        relaxation, program = self._relaxation, self._relaxation.program
        cuts = separated(program, relaxation.values, relaxation.domain, run)
        if not cuts:
            return False
        self._drop_idle_cuts()
        program = relaxation.program
        for number, cut in enumerate(cuts if run.certifies else (), program.known):
            refutation = partial(cut.refutation, number)
            relaxation.steps.append(partial(lemma, program, cut.columns, cut.weights, cut.lower, refutation))
        rows = Rows.of(program.own.hub, ((cut.columns, cut.weights, cut.lower, 0) for cut in cuts))
        relaxation.use(program.with_cuts(rows))
        relaxation.simplex.add_rows(relaxation.program)
        return True

    def _drop_idle_cuts(self) -> None:
        relaxation, program = self._relaxation, self._relaxation.program
        rows = program.rows
        excess = rows.totals(rows.weights * relaxation.values[rows.nodes]) - rows.lower
        is_idle = (np.arange(len(rows)) >= program.links.stop) & (excess > WHOLE * rows.totals(abs(rows.weights)))
        if is_idle.any():
            relaxation.use(program.keeping(~is_idle))
            relaxation.simplex.drop_rows(relaxation.program, is_idle)

    def _hand_over(self, run: Run) -> None:
        self._drop_idle_cuts()
        relaxation = self._relaxation
        relaxation.use(program := replace(relaxation.program, domain=relaxation.domain))
        bound_for = partial(LinearBound, Shared(program, self._slack, relaxation))
        because = partial(chained, relaxation.steps)
        self.successor = Search(self.incumbent, self._piece, bound_for, run, because=because)


def _is_symmetric(piece: Piece) -> bool:
    """Whether flipping every bit changes nothing."""
    rows, fields = piece.rows, piece.graph.weight[: piece.graph.n - 1]
    return bool(rows and not rows.vast and not rows.centres.any() and not fields.any())
