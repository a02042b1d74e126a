"""The bounding of one node, a step at a time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from crosscut.graph import indices, where
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError
from crosscut.solver.tree.bound import Bound, BoundFor, Patience
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.remainder import Remainder


@dataclass(frozen=True)
class Setting:
    """What all nodes of one search have in common."""

    piece: Piece
    bound_for: BoundFor
    ladder: Ladder
    narrows: bool  # whether firm edges are collected, for remainders and new starts

    @property
    def near_gap(self) -> float:
        return policy.FIRM_GAP * self.piece.typical_weight


class Visit:
    def __init__(
        self,
        setting: Setting,
        incumbent: Incumbent,
        bound: Bound,
        node: Node,
        patience: Patience,
        run: Run,
    ) -> None:
        self.node, self.gaps = node, list[float]()
        self._setting, self._incumbent, self._bound = setting, incumbent, bound
        self._patience = patience
        graph = setting.piece.graph
        self._edges, self._states = indices(node.edges), np.array(node.states, np.int8)
        if bound.is_exact and node.firm is not None:
            firm = node.firm.copy()
            firm[self._edges] = self._states
            self._edges, self._states = where(firm != 0), firm[firm != 0]
        self._signs, fixed = graph.implied(self._edges, self._states)
        self._free, self.remainder = where(fixed == 0), Remainder(graph, fixed)
        if node.firm is not None:
            self.remainder.restrict(node.firm)
        if not bound.is_exact and node.edges and self._holds_a_read():
            self._patience = Patience(0, -1)  # no bound can close it
        self._ascent = bound.ascend(self._edges, self._states, node.start, run)
        run.tally.count(nodes=1)

    def step(self, run: Run, hurry: bool = False) -> list[Node] | None:
        """Once the visit is over, what takes the node's place. ``hurry`` ends it now."""
        setting, node, incumbent = self._setting, self.node, self._incumbent
        if not len(self._free):
            incumbent.adopt(self._signs)
        if (not len(self._free) and not self._bound.is_exact) or self.remainder.is_empty:
            return self._exhausted()
        bound, gap, is_last = next(self._ascent)
        if (lifted := setting.ladder.lift(bound)) > node.bound:
            node.reason, node.bound = self._bound.reason() if run.certifies else UNRECORDED, lifted
        self.gaps.append(gap - (setting.ladder.step - 1))
        stalled = hurry or is_last or self._patience.is_over(self.gaps)
        if node.bound < incumbent.energy and setting.narrows:
            self._narrow(stalled, run)
        if node.bound >= incumbent.energy or self.remainder.is_empty:
            self._ascent.close()
            self._check(bound)
            return [] if node.bound >= incumbent.energy else self._exhausted()
        if not stalled:
            return None
        if self._bound.is_exact:
            firm = self._bound.firm_states(incumbent.energy - setting.ladder.step)
            node.fixes += (self._bound.fixing(where(firm != 0), firm[firm != 0]),) * run.certifies
            self.remainder.restrict(firm)
        edge, likely = self._bound.split(self._free, run)
        parent = replace(self.leave(), reason=None, fixes=())
        return [
            replace(parent, edges=(*node.edges, edge), states=(*node.states, state))
            for state in (-likely, likely)
        ]

    def leave(self) -> Node:
        """The node, with what has been learnt about it."""
        self._ascent.close()
        if self.gaps:
            self.node.start, self.node.firm = self._bound.multipliers(), self.remainder.firm
        return replace(self.node)

    def _holds_a_read(self) -> bool:
        ends = self._setting.piece.graph.ends[self._edges]
        return self._incumbent.is_beaten_in(ends, self._states)

    def _exhausted(self) -> list[Node]:
        """The node has no better state, whatever its bound says."""
        node = self.node
        node.reason, node.bound = node.after_fixes(self.remainder.reason), self._incumbent.energy
        return []

    def _narrow(self, last: bool, run: Run) -> None:
        """Collect the firm edges, and eliminate what they leave if that is cheap."""
        is_slow = last or self._bound.narrowing_patience.is_over(self.gaps)
        if self.gaps[-1] >= self._setting.near_gap or not is_slow:
            return
        incumbent, remainder = self._incumbent, self.remainder
        firm = self._bound.firm_states(incumbent.energy - self._setting.ladder.step)
        if run.certifies and len(new := where((firm != 0) & (firm != remainder.firm))):
            # Firm edges need the terms of their step, so only the steps before a try give any.
            if not remainder.is_worth_a_try(last, firm):
                return
            self.node.fixes += (self._bound.fixing(new, firm[new]),)
        remainder.restrict(firm)
        if not remainder.is_empty and remainder.is_worth_a_try(last):
            steps = policy.REMAINDER_PER_STEP * len(self.gaps)
            if last and self.node.edges:  # a root has the cheaper way out of a new start
                steps += policy.REMAINDER_PER_SPLIT
            remainder.eliminate(incumbent, steps * self._bound.seconds_per_step, run)

    def _check(self, bound: int) -> None:
        """A node that holds the incumbent cannot have a higher bound."""
        best = self._incumbent.solution
        ends = self._setting.piece.graph.ends[self._edges]
        if bound > best.energy and (best.spins[ends].prod(axis=1) == self._states).all():
            raise ProofError(f"the bound {bound} is above a state of energy {best.energy}")
