"""One part of the states through the linear program, with each conclusion proved in integers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from crosscut.graph import Floats, Indices, Signs, where
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import chained, pricing, propagation
from crosscut.solver.linear.simplex import Simplex, Status
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import EDGEWISE, UNRECORDED, Because, Reason, leaving
from crosscut.solver.run import Run
from crosscut.solver.states.slack import Slack

WHOLE = 1e-6  # a value so near to 0 or 1 is taken for it
_SPARE_BITS = 12  # of a price, beyond those at which rounding all prices could cost a unit
_MOST_SHIFT = 56  # with costs and penalties of 62 bits, sums then stay within the kernel's 124
_ROUNDING = 1e-9  # the share of the costs' magnitude by which HiGHS's prices may fall short
_SECONDS_PER_STEP, _SECONDS_PER_ENTRY = 3e-4, 3e-8  # work, besides HiGHS's
_SECONDS_PER_VISIT = 2e-9  # of an entry, depth first


@dataclass(frozen=True)
class Priced:
    parts: Floats  # the prices times 2^shift are the sums of its columns
    total: int
    domain: Signs  # of all states that beat the incumbent
    reduced: Floats


class Relaxation:
    """All that it says is said of the states that beat the incumbent."""

    def __init__(
        self, piece: Piece, program: Program, slack: Slack, incumbent: Incumbent, simplex: Simplex
    ) -> None:
        self._incumbent, self._slack, self._step = incumbent, slack, piece.step
        self._least, self._noise = -piece.graph.magnitude(), _ROUNDING * piece.graph.magnitude()
        self.simplex = simplex
        self.use(program)
        self.begin(program.domain)

    def use(self, program: Program) -> None:
        """The caller keeps the simplex method in step with it."""
        self.program, self.kernel = program, program.rows.kernel(len(program.cost))
        size = int(abs(program.rows.weights.astype(float)).sum())
        self.shift = min(size.bit_length() + _SPARE_BITS, _MOST_SHIFT)

    def begin(self, domain: Signs) -> None:
        self.domain, self.steps = domain, list[Because]()  # the steps led to the domain
        self.bound, self.reason = self._least, self._incumbent.first_reason
        self.values: Floats = (domain + 1) / 2
        self.priced: Priced | None = None
        self.cost = 0.0  # the simplex method's, but no more than the cutoff

    @property
    def cutoff(self) -> int:
        """The highest cost that beats the incumbent."""
        return self.program.most(self._incumbent.energy - self._step)

    @property
    def is_closed(self) -> bool:
        return self.bound >= self._incumbent.energy

    def step(self, run: Run) -> bool:
        """Returns whether there is no more to do without a split or a cut."""
        run.tally.count(_SECONDS_PER_STEP + _SECONDS_PER_ENTRY * len(self.program.rows.nodes))
        self.cost = self.cutoff
        if not self._propagate(run):
            return True
        status = self.simplex.solve(self.domain, self.cutoff + self._noise + 0.01, run)
        if status is Status.INFEASIBLE:
            self._follow_ray(run)
            return True
        self.values, prices = self.simplex.solution()
        self.cost = min(self.cost, self.simplex.value())
        if status is Status.SOLVED:
            self._round()
        before = self.domain
        self._bound_by(prices, status is Status.SOLVED, run)
        if self.is_closed or (self.domain is not before and not self._propagate(run)):
            return True
        is_moved = (
            self.domain is not before
            and (self.domain * (0.5 - self.values) > WHOLE - 0.5)[self.domain != 0].any()
        )
        return status is Status.SOLVED and not is_moved

    def _prove(self, bound: int, reason: Reason, run: Run) -> None:
        if (bound := min(bound, self._incumbent.energy)) > self.bound:
            self.bound = bound
            self.reason = chained(self.steps, reason) if run.certifies else EDGEWISE

    def _propagate(self, run: Run) -> bool:
        """Returns whether any bit is still free."""
        program = self.program
        self.domain, acted, is_empty = self.kernel.propagate(self.domain, program.walls)
        if len(acted) and run.certifies:
            self.steps.append(partial(propagation, program.numbers[acted].ravel()))
        if not is_empty and not self.domain[: program.n].all():
            return True
        if not is_empty:
            self._incumbent.adopt(self.domain[: program.n].copy())
        vast = 2 * len(program.own) + np.arange(2 * len(program.own.vast))
        self._prove(self._incumbent.energy, partial(propagation, vast, EDGEWISE), run)
        return False

    def exhaust(self, order: Indices, work: float, run: Run) -> bool:
        """Tries all that is left, depth first. Returns whether that was done within the work."""
        program = self.program
        while self.priced and not self.is_closed:
            run.clock.check()
            energy, most = self._incumbent.energy, int(work / _SECONDS_PER_VISIT)
            given = program.cost, self.shift, self.priced.parts, self.domain, self.cutoff
            is_all, states, visits = self.kernel.exhaust(*given, order, most)
            run.tally.count(visits * _SECONDS_PER_VISIT + len(states) * _SECONDS_PER_STEP)
            for state in states:
                self._incumbent.adopt(state[: program.n].copy(), "enumeration")
            if is_all:
                self._prove(energy, UNRECORDED, run)
            elif self._incumbent.energy == energy:
                return False
        return self.is_closed

    def _follow_ray(self, run: Run) -> None:
        """A ray that proves nothing leaves the node to be split."""
        ray = self.simplex.ray() * (self.program.rows.penalty == 0)
        parts = self._allowed(ray[None] * (2.0**60 / max(abs(ray).max(), 1e-300)))
        if (found := self.kernel.price(None, 0, parts, self.domain, 0)) and found[0] > 0:
            self._prove(self._incumbent.energy, partial(pricing, self.program, parts, None), run)

    def _round(self) -> None:
        values = self.values[: self.program.n]
        if ((abs(values - 0.5) > 0.5 - WHOLE) | self._slack.bits).all():
            self._incumbent.adopt(self.rounded())

    def rounded(self) -> Signs:
        spins = np.where(self.values[: self.program.n] > 0.5, np.int8(1), np.int8(-1))
        spins[self.program.own.hub] = 1
        return self._slack.filled(spins)

    def _allowed(self, parts: Floats) -> Floats:
        """Without prices on limits that a row has not."""
        (has_lower, has_upper), parts = self.program.limits, np.trunc(parts)
        allowed: Floats = parts * np.where(parts.sum(axis=0) > 0, has_lower, has_upper)
        return allowed

    def _price(self, parts: Floats) -> Priced | None:
        parts = self._allowed(parts)
        found = self.kernel.price(self.program.cost, self.shift, parts, self.domain, self.cutoff)
        return found and Priced(parts, *found)

    def _bound_by(self, prices: Floats, is_optimal: bool, run: Run) -> None:
        shift = self.shift
        if not (priced := self._price(prices[None] * 2.0**shift)):
            return
        if is_optimal and 0 <= self.cutoff - (priced.total >> shift) < self._noise:
            # Only the prices' last digits may keep the node open.
            finer = self._price(np.vstack([priced.parts, self.simplex.correction(priced.reduced)]))
            priced = finer if finer and finer.total > priced.total else priced
        self._conclude(priced, run)

    def _conclude(self, priced: Priced, run: Run) -> None:
        program, shift = self.program, self.shift
        self.priced, terms = priced, partial(pricing, program, priced.parts, shift)
        bound = program.constant - (-2 * priced.total >> shift)
        is_above = priced.total > self.cutoff << shift
        self._prove(self._incumbent.energy if is_above else bound, terms, run)
        if not is_above and len(firm := where((priced.domain != self.domain)[: program.n])):
            self.domain = self.domain.copy()
            self.domain[firm] = priced.domain[firm]
            fix = [firm, np.full(len(firm), program.own.hub), priced.domain[firm]]
            self.steps += [partial(leaving, terms, {"fix": fix})] * run.certifies
