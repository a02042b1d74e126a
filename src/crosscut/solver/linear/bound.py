"""The linear program's bound at the nodes of a search tree, and its choice of splits."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from crosscut.graph import Indices, Signs, where
from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import chained
from crosscut.solver.linear.relaxation import Relaxation
from crosscut.solver.linear.simplex import Simplex
from crosscut.solver.linear.splits import Pseudocosts
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Because, Reason
from crosscut.solver.run import Run
from crosscut.solver.states.slack import Slack
from crosscut.solver.tree.bound import Bound, Multipliers, Patience, Step

_TYPICAL_ITERATIONS = 20  # at a node


@dataclass(frozen=True)
class Start:
    """A parent's basis. Its cost and its split's value show what that split has gained."""

    basis: Any
    nbytes: int
    cost: float = 0
    bit: int = -1
    value: float = 0


class Shared:
    """What the threads of one search have in common. Only the model reaches other processes."""

    def __init__(
        self,
        program: Program,
        domain: Signs,
        slack: Slack,
        pseudocosts: Pseudocosts | None = None,
        solved: Simplex | None = None,
    ) -> None:
        self.program, self.domain, self.slack = program, domain, slack
        self.basis = solved and solved.basis()
        self.pseudocosts = pseudocosts or Pseudocosts(program.n)
        self.spare = [solved] if solved else []  # for the first thread
        self.few_bits = policy.FEW_BITS  # so many free ones are tried depth first
        self.credit = 0.0  # the work that such tries may still waste

    def __reduce__(self) -> tuple[Any, ...]:
        return Shared, (self.program, self.domain, self.slack)


class LinearBound(Bound):
    method = "linear"
    root_patience = child_patience = Patience(2**31, 1)
    is_exact = True

    def __init__(self, shared: Shared, piece: Piece, incumbent: Incumbent) -> None:
        self._shared, self._incumbent, self._edges = shared, incumbent, piece.graph.m
        self._bits = piece.graph.ends[: piece.graph.n - 1, 0]  # of each edge to the hub
        if shared.spare:
            simplex = shared.spare.pop()
        else:
            simplex = Simplex(shared.program)
            if shared.basis:
                simplex.load(shared.basis)
        self._relaxation = Relaxation(piece, shared.program, shared.slack, incumbent, simplex)
        self.seconds_per_step = self._relaxation.simplex.work(_TYPICAL_ITERATIONS)
        self._start: Start | None = None  # whose basis the simplex method holds

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        relaxation, domain = self._relaxation, self._shared.domain.copy()
        domain[self._bits[edges[edges < len(self._bits)]]] = states[edges < len(self._bits)]
        relaxation.begin(domain)
        if isinstance(start, Start) and start is not self._start:
            relaxation.simplex.load(start.basis)
        self._start = None
        while not relaxation.step(run):
            yield Step(relaxation.bound, self._incumbent.energy - relaxation.bound)
        if isinstance(start, Start) and start.bit >= 0 and domain[start.bit]:
            gain, side = relaxation.cost - start.cost, int(domain[start.bit] > 0)
            self._shared.pseudocosts.note(start.bit, side, start.value, gain)
        if not relaxation.is_closed and run.allows("enumeration"):
            self._enumerate(run)
        yield Step(relaxation.bound, self._incumbent.energy - relaxation.bound, is_last=True)

    def _enumerate(self, run: Run) -> None:
        """The number of bits at which that is tried follows its successes."""
        relaxation, shared = self._relaxation, self._shared
        work = policy.ENUMERATION_WORK * self.seconds_per_step
        shared.credit += policy.ENUMERATION_WASTE * self.seconds_per_step
        free = where(relaxation.domain[: shared.program.n] == 0)
        if (
            len(free) > shared.few_bits and shared.credit < work
        ) or not shared.program.rows.are_walls:
            return
        order = free[np.argsort(-shared.pseudocosts.rates(free).sum(axis=0))]
        if relaxation.exhaust(order, work, run):
            shared.few_bits = max(shared.few_bits, len(free))
        else:
            shared.few_bits = min(shared.few_bits, len(free) - 1)
            shared.credit -= work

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
        relaxation, shared, basis = self._relaxation, self._shared, self._relaxation.simplex.basis()
        bit = shared.pseudocosts.choice(relaxation, shared.slack.bits, basis, run)
        value = float(relaxation.values[bit])
        self._start = Start(basis, self._nbytes(), relaxation.cost, bit, value)
        return bit - (bit > shared.program.own.hub), 1 if value > 0.5 else -1
