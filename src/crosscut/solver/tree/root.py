"""The visits to a search's root."""

from __future__ import annotations

from dataclasses import replace

from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run
from crosscut.solver.tree.bound import Bound, Multipliers, Patience
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.visit import Setting, Visit


class Root:
    """A stall does not show whether the root needs a split or more patience, so it is visited again
    and again, each time with twice the patience.
    """

    def __init__(self, setting: Setting, incumbent: Incumbent, bound: Bound, run: Run) -> None:
        self._setting, self._incumbent, self._bound = setting, incumbent, bound
        self.best = Node(setting.ladder.lift(-setting.piece.graph.magnitude()))
        self.best.reason = incumbent.first_reason
        self.returns = 0
        self._planned: Patience | None = None  # of a visit that follows the present one
        self._second_start_for: int | None = None  # the incumbent's energy
        self.visit = Visit(setting, incumbent, bound, replace(self.best), bound.root_patience, run)
        self.is_busy = True

    @property
    def bound(self) -> int:
        """Each visit begins with the best bound so far, and with its reason."""
        return self.visit.node.bound

    def step(self, run: Run) -> list[Node] | None:
        """The children, when a visit ends. None if it goes on, or if an earlier one did better."""
        visit = self.visit
        may_restart = not self.returns and run.allows("restarts")
        small = may_restart and visit.remainder.share < policy.SMALL_REMAINDER
        hurry = small and Patience(policy.HANDOVER_STEPS, policy.HANDOVER_SHARE).is_over(visit.gaps)
        if (children := visit.step(run, hurry)) is None:
            return None
        gained = visit.node.bound > self.best.bound or not self.returns
        self.best = (
            visit.node
            if gained
            else replace(self.best, firm=visit.node.firm, fixes=visit.node.fixes)
        )
        planned, self._planned, self.is_busy = self._planned, None, False
        if children and planned:
            self._begin(self.best.start, planned, run)
        return children if gained or not children else None

    def resume(self, run: Run) -> None:
        self.returns += 1
        usual = self._bound.root_patience
        longer = Patience(usual.steps << self.returns, usual.share)
        if self._second_start_for != self._incumbent.energy:
            self._second_start_for = self._incumbent.energy
            if second := self._bound.second_start(run):
                self._planned = longer
                self._begin(second, self._bound.child_patience, run)
                return
        self._begin(self.best.start, longer, run)

    def _begin(self, start: Multipliers | None, patience: Patience, run: Run) -> None:
        node, self.is_busy = replace(self.best, start=start), True
        self.visit = Visit(self._setting, self._incumbent, self._bound, node, patience, run)
