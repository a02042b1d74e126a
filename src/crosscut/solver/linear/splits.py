"""The choice of a bit to split on: reliability branching (Achterberg, Koch and Martin)."""

from __future__ import annotations

from typing import Any

import numpy as np

from crosscut.graph import Floats, Mask
from crosscut.solver import policy
from crosscut.solver.linear.relaxation import WHOLE, Relaxation
from crosscut.solver.linear.simplex import Status
from crosscut.solver.run import Run

_TRIAL_ITERATIONS = 30
_FLOOR = 1e-6  # of the usual gain; it keeps a side that gains nothing from hiding the other
_SIDES = np.array([[0], [1]])


class Pseudocosts:
    """What each value of each bit has gained, for each unit by which it moved the bit.

    Threads share one without a lock, since a lost note does no harm.
    """

    def __init__(self, bits: int) -> None:
        self._rates, self._counts = np.zeros((2, 2, bits))
        self._usual, self._notes = np.ones((2, 1)), [0, 0]
        self._credit = policy.FIRST_TRIALS  # the work that tries may still take

    def note(self, bit: int, side: int, value: float, gain: float) -> None:
        if (move := abs(side - value)) > WHOLE:
            rate = max(gain, 0) / move
            self._counts[side, bit] += 1
            self._notes[side] += 1
            self._rates[side, bit] += (rate - self._rates[side, bit]) / self._counts[side, bit]
            self._usual[side] += (rate - self._usual[side]) / (self._notes[side] + 1e-6)

    def rates(self, bits: Any) -> Floats:
        rates = np.where(self._counts[:, bits] > 0, self._rates[:, bits], self._usual)
        return rates + _FLOOR * self._usual

    def choice(self, node: Relaxation, is_slack: Mask, basis: Any, run: Run) -> int:
        """The bit whose two values gain most. Those without a record are tried first."""
        values, is_free = node.values[: len(is_slack)], node.domain[: len(is_slack)] == 0
        is_split, is_main = abs(values - 0.5) < 0.5 - WHOLE, is_free & ~is_slack
        bits = next(m for m in (is_main & is_split, is_main, is_free) if m.any()).nonzero()[0]
        moves = abs(values[bits] - _SIDES) + WHOLE
        ranked = bits[np.argsort(-(self.rates(bits) * moves).prod(axis=0))[: policy.MOST_TRIED]]
        self._credit += policy.TRIALS_SHARE * (work := node.simplex.work(_TRIAL_ITERATIONS))
        if len(bits) == 1 or not is_split[ranked[0]] or self._credit < 0:
            return int(ranked[0])
        for bit in ranked[self._counts[:, ranked].min(axis=0) < policy.RELIABLE].tolist():
            if self._credit > 0:
                self._credit -= 2 * work
                self._try(node, bit, basis, run)
        return int(bits[(self.rates(bits) * moves).prod(axis=0).argmax()])

    def _try(self, node: Relaxation, bit: int, basis: Any, run: Run) -> None:
        for side in (0, 1):
            domain, cost = node.domain.copy(), float(node.cutoff)
            domain[bit] = 2 * side - 1
            domain, _, is_empty = node.kernel.propagate(domain, node.program.walls)
            if not is_empty:
                if (
                    node.simplex.solve(domain, cost, run, _TRIAL_ITERATIONS)
                    is not Status.INFEASIBLE
                ):
                    cost = min(cost, node.simplex.value())
                node.simplex.load(basis)
            self.note(bit, side, node.values[bit], cost - node.cost)
