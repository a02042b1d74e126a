"""Russian doll search with the pruned sweep.

G. Verfaillie, M. Lemaître and T. Schiex, "Russian Doll Search for Solving Constraint Optimization
Problems", AAAI 1996. A *doll* is the bags from one band on. Their least total slack is found for
the last band first, and prunes the sweeps of all larger dolls. So a sweep must only hold the states
within the gap near its front, and gaps in distant places add up in the work.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from functools import partial

import numpy as np

from crosscut._kernels import FORBIDDEN, MOST_TOTAL_WEIGHT, Sweep
from crosscut.graph import Mask, Weights
from crosscut.solver.energy_step import Ladder
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import UNRECORDED, Step, first_step
from crosscut.solver.run import Run
from crosscut.solver.tables.bound import TableBound

logger = logging.getLogger(__name__)

_SECONDS_PER_STATE, _SECONDS_PER_NODE = 1.5e-7, 2e-6  # to read one, and to plan a sweep
_STATES_PER_CALL = 100_000  # about a hundredth of a second
_MOST_MEMORY = 2**36  # bytes; the kernel counts states in 28 bits
_COPIES = 7  # of a state's bytes: two buffers with room for each to branch, and the index
# A budget that was too small rises by a share of a typical weight. The share adapts so that each
# sweep holds about so many times the states of the last.
_FIRST_RISE, _LEAST_RISE, _GROWTH = 0.2, 0.01, 4
_BEAM_DIVISOR = 4  # of a sweep's peak; a beam stays full, so it then costs about as much

_Attempt = Callable[
    [int, int, Run], Generator[None, None, Sweep]
]  # of a budget and the most states


_Nest = tuple[Mask, Weights]  # some bags, and their least slack from each node on


class Dolls:
    """Its methods yield after each piece of work. The tables must stay as they are."""

    def __init__(self, bound: TableBound, incumbent: Incumbent, ladder: Ladder, run: Run) -> None:
        self._tables, self._coarse, self._layout = bound.tables, bound.coarse, bound.cover.layout
        self._incumbent, self._ladder, self._bags = incumbent, ladder, bound.cover.bags
        self._begins = np.where(self._bags > 0, self._bags, self._layout.graph.n).min(axis=1)
        self._rise = _FIRST_RISE
        self._tables_reason = bound.reason() if run.certifies else UNRECORDED
        self._nests: list[_Nest] = []  # those that the present sweeps rest on
        self.bound = self._bound(0)  # the best that has been proved here
        state_bytes = Sweep(self._tables, self._begins > 0, None, self._none(), 0, 1).state_bytes()
        self._most_states = max(int(min(run.memory, _MOST_MEMORY)) // (_COPIES * state_bytes), 1)

    def beam(self, states: int, run: Run) -> Iterator[None]:
        """Look for a better state among so many of the most promising."""
        yield from self._whole(self._none(), self._needed(), min(states, self._most_states), run)

    def solve(self, run: Run) -> Iterator[None]:
        """It ends without a proof only if the states outgrow the memory."""
        ahead, self._nests = self._none(), []
        if (
            yield from self._nest(
                self._begins >= min(self._layout.bands[1:], default=math.inf), ahead, 0, run
            )
        ):
            yield from self._deepen(partial(self._whole, ahead), int(ahead[1]), 0, run)

    def solve_slabs(self, cuts: Sequence[float], run: Run) -> Iterator[None]:
        """Cut the graph along the sweep, at these places across it, and add up the parts' slacks.

        Each cut loses the gap that lies astride it. A step in the energies may make up for that.
        """
        assert self._layout.across is not None
        middle = np.average(self._layout.across[self._bags], axis=1, weights=self._bags > 0)
        slab, others, self._nests = np.searchsorted(cuts, middle), 0, []
        for number in range(len(cuts) + 1):
            if not (yield from self._nest(slab == number, ahead := self._none(), others, run)):
                return
            others += int(ahead[1])

    def _nest(
        self, bags: Mask, ahead: Weights, others: int, run: Run
    ) -> Generator[None, None, bool]:
        """Fill ``ahead`` for these bags, if it can. ``others`` is the other bags' least slack."""

        def doll(first: int, budget: int, states: int, run: Run) -> Generator[None, None, Sweep]:
            sweep = Sweep(self._tables, bags & (self._begins >= first), None, ahead, budget, states)
            yield from self._finish(sweep, run)
            least = FORBIDDEN if (found := sweep.least()) is None else found
            ahead[: first + 1] = max(min(least, sweep.unexplored()), ahead[first])
            self._prove(self._bound(others + int(ahead[1])), self._nests)
            return sweep

        self._nests.append((bags, ahead))
        band = np.searchsorted(self._layout.bands, self._begins[bags], "right") - 1
        for number in np.unique(band)[::-1].tolist():
            first = self._layout.bands[number]
            if not (yield from self._deepen(partial(doll, first), int(ahead[first]), others, run)):
                return False
        return True

    def _deepen(
        self, attempt: _Attempt, budget: int, others: int, run: Run
    ) -> Generator[None, None, bool]:
        """Raise the budget until a sweep ends within it. False if none fits, or none is needed."""
        peak = 1
        while self._incumbent.gap:
            budget += int(self._rise * self._coarse.typical) + 1
            budget = max(min(budget, self._needed() - others), 0)
            sweep = yield from attempt(budget, self._most_states, run)
            logger.debug("budget %.3g: %d states", budget / self._coarse.typical, sweep.peak())
            if sweep.peak() > self._most_states:
                break
            if peak > 1:
                pace = math.log(_GROWTH) / math.log(max(sweep.peak() / peak, 1.01))
                self._rise = max(self._rise * min(max(pace, 0.5), 1.5), _LEAST_RISE)
            if sweep.least() is not None and not sweep.keeps_state():
                return True
            peak = sweep.peak()
            if sweep.keeps_state():  # a better state saves the last rises, which cost the most
                yield from self.beam(peak // _BEAM_DIVISOR + 1, run)
        return False

    def _whole(
        self, ahead: Weights, budget: int, states: int, run: Run
    ) -> Generator[None, None, Sweep]:
        """With the graph's exact weights, which the tables may have rounded."""
        weight = self._layout.graph.weight
        sweep = Sweep(self._tables, self._begins > 0, weight, ahead, budget, states)
        yield from self._finish(sweep, run)
        bound = self._bound(sweep.unexplored())
        if (least := sweep.least()) is not None:
            self._incumbent.offer(self._layout.outward(sweep.spins()), "sweep")
            bound = min(bound, least)
        self._prove(bound, self._nests if ahead.any() else [])
        return sweep

    def _finish(self, sweep: Sweep, run: Run) -> Iterator[None]:
        run.tally.count(_SECONDS_PER_NODE * self._layout.graph.n)
        while not sweep.done():
            run.tally.count(sweep.advance(_STATES_PER_CALL, run.clock) * _SECONDS_PER_STATE)
            yield

    def _prove(self, bound: int, nests: list[_Nest]) -> None:
        self.bound = max(self.bound, bound)
        reason = partial(self._reason, [(bags, ahead.copy()) for bags, ahead in nests])
        self._incumbent.prove(bound, reason, "sweep")

    def _reason(self, nests: list[_Nest]) -> Step:
        """The checker sweeps again: once for each doll that gained, and with the least budget."""
        tables, listed = first_step(self._tables_reason).fields, []
        for bags, ahead in nests:
            firsts = np.flatnonzero(ahead[:-1] > ahead[1:])[::-1]
            listed.append({"bags": np.flatnonzero(bags), "dolls": [firsts, ahead[firsts]]})
        fields = {"scale": tables["scale"], "tables": tables["tables"][0], "nests": listed}
        return Step("sweep", fields | {"order": self._layout.names()})

    def _needed(self) -> int:
        """The most slack that a state below the incumbent can have."""
        most = self._coarse.most(self._incumbent.energy - self._ladder.step)
        return min(max(most - self._tables.bound(), 0), MOST_TOTAL_WEIGHT)

    def _bound(self, slack: int) -> int:
        return self._ladder.lift(self._coarse.bound(self._tables.bound() + slack))

    def _none(self) -> Weights:
        """Nothing is known of the slack ahead."""
        return np.zeros(self._layout.graph.n + 1, np.int64)
