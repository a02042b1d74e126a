"""The linear program's bound at the nodes of a search tree, and its choice of splits."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from crosscut.graph import Floats, Indices, Signs
from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import chained
from crosscut.solver.linear.relaxation import WHOLE, Relaxation
from crosscut.solver.linear.simplex import Status
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Because, Reason
from crosscut.solver.run import Run
from crosscut.solver.states.slack import Slack
from crosscut.solver.tree.bound import Bound, Multipliers, Patience, Step

_TYPICAL_ITERATIONS = 20  # at a node
_TRIAL_ITERATIONS = 30  # for the try of a split
_FLOOR = 1e-6  # of the usual gain; it keeps a side that gains nothing from hiding the other


@dataclass(frozen=True)
class Start:
    """A parent's basis. Its cost and its split's value show what that split has gained."""

    basis: Any
    nbytes: int
    cost: float = 0
    bit: int = -1
    value: float = 0


class Shared:
    """What the threads of one search have in common. Only the program reaches other processes."""

    def __init__(self, program: Program, slack: Slack, root: Relaxation | None = None) -> None:
        self.program, self.slack = program, slack
        self.spare, self.basis = [root] if root else [], root and root.simplex.basis()
        # Pseudocosts: for each bit's two values, the sum of the gains for each unit that it moved.
        self.gains, self.tries = np.zeros((2, 2, program.n))

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (self.program, self.slack)

    def note(self, bit: int, side: int, value: float, gain: float) -> None:
        if (move := abs(side - value)) > WHOLE:
            self.gains[side, bit] += max(gain, 0) / move
            self.tries[side, bit] += 1


class LinearBound(Bound):
    method = "linear"
    root_patience = child_patience = Patience(2**31, 1)
    is_exact = True

    def __init__(self, shared: Shared, piece: Piece, incumbent: Incumbent) -> None:
        self._shared, self._incumbent, self._edges = shared, incumbent, piece.graph.m
        self._bits = piece.graph.ends[: piece.graph.n - 1, 0]  # of each edge to the hub
        if shared.spare:
            self._relaxation = shared.spare.pop()
        else:
            self._relaxation = Relaxation(piece, shared.program, shared.slack, incumbent)
            if shared.basis:
                self._relaxation.simplex.load(shared.basis)
        self.seconds_per_step = self._relaxation.simplex.work(_TYPICAL_ITERATIONS)
        self._start: Start | None = None  # whose basis the simplex method holds

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        relaxation, domain = self._relaxation, self._shared.program.domain.copy()
        domain[self._bits[edges[edges < len(self._bits)]]] = states[edges < len(self._bits)]
        relaxation.begin(domain)
        if isinstance(start, Start) and start is not self._start:
            relaxation.simplex.load(start.basis)
        self._start = None
        while not relaxation.step(run):
            yield Step(relaxation.bound, self._incumbent.energy - relaxation.bound)
        if isinstance(start, Start) and start.bit >= 0 and domain[start.bit]:
            gain = self._cost() - start.cost
            self._shared.note(start.bit, int(domain[start.bit] > 0), start.value, gain)
        yield Step(relaxation.bound, self._incumbent.energy - relaxation.bound, is_last=True)

    def _cost(self) -> float:
        relaxation = self._relaxation
        if relaxation.is_closed or not relaxation.priced:
            return float(min(relaxation.cutoff, relaxation.simplex.value()))
        return float(relaxation.priced.total / 2**relaxation.shift)

    def reason(self) -> Reason:
        return self._relaxation.reason

    def firm_states(self, energy: int) -> Signs:
        firm = np.zeros(self._edges, np.int8)
        firm[: len(self._bits)] = self._relaxation.domain[self._bits]
        return firm

    def fixing(self, edges: Indices, states: Signs) -> Because:
        return partial(chained, self._relaxation.steps)

    def multipliers(self) -> Start:
        return self._start or Start(self._relaxation.simplex.basis(), self._nbytes())

    def _nbytes(self) -> int:
        return len(self._shared.program.cost) + len(self._shared.program.rows)

    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """The bit whose two values gain most. Those without a record are tried first."""
        relaxation, shared, n = self._relaxation, self._shared, self._shared.program.n
        values, cost, basis = relaxation.values[:n], self._cost(), relaxation.simplex.basis()
        is_free, is_split = relaxation.domain[:n] == 0, abs(values - 0.5) < 0.5 - WHOLE
        is_main = is_free & ~shared.slack.bits
        bits = np.flatnonzero(next(m for m in (is_main & is_split, is_main, is_free) if m.any()))
        score = self._scores(bits, values)
        doubtful = [
            place
            for place in np.argsort(-score)[: policy.MOST_TRIED].tolist()
            if is_split[bits[place]] and shared.tries[:, bits[place]].min() < policy.RELIABLE
        ]
        if doubtful and len(bits) > 1:
            for place in doubtful:
                self._try(bits[place], cost, basis, run)
            score = self._scores(bits, values)
        bit = int(bits[score.argmax()])
        self._start = Start(basis, self._nbytes(), cost, bit, float(values[bit]))
        return bit - (bit > shared.program.own.hub), 1 if values[bit] > 0.5 else -1

    def _scores(self, bits: Indices, values: Floats) -> Floats:
        gains, tries = self._shared.gains, self._shared.tries
        usual = (gains.sum(axis=1, keepdims=True) + 1e-9) / (tries.sum(axis=1, keepdims=True) + 1e-9)
        rate = np.where(tries[:, bits] > 0, gains[:, bits] / np.maximum(tries[:, bits], 1), usual)
        down, up = (rate + _FLOOR * usual) * (abs(values[bits] - [[0], [1]]) + WHOLE)
        score: Floats = down * up
        return score

    def _try(self, bit: int, cost: float, basis: Any, run: Run) -> None:
        relaxation, simplex = self._relaxation, self._relaxation.simplex
        for side in (0, 1):
            domain = relaxation.domain.copy()
            domain[bit] = 2 * side - 1
            domain, _, is_empty = relaxation.kernel.propagate(domain, relaxation.program.walls)
            most = float(relaxation.cutoff)
            if not is_empty:
                if simplex.solve(domain, most, run, _TRIAL_ITERATIONS) is not Status.INFEASIBLE:
                    most = min(most, simplex.value())
                simplex.load(basis)
            self._shared.note(bit, side, relaxation.values[bit], most - cost)
