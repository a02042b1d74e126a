"""Branch and bound as an engine: the root and the tree take turns."""

from __future__ import annotations

import logging
import math
from abc import abstractmethod
from dataclasses import replace
from functools import partial

from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, EngineFor
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import EDGEWISE, UNRECORDED, Because
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.run import Run
from crosscut.solver.tree.bound import Bound, BoundFor
from crosscut.solver.tree.distribution import Subtrees
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.root import Root
from crosscut.solver.tree.tree import Tree
from crosscut.solver.tree.visit import Setting
from crosscut.solver.tree.workers import Workers

logger = logging.getLogger(__name__)

_REASON_SIZE = 2  # of a node, in multiples of the root's multipliers
_A_WHILE = 8  # seconds, after which the closed share of a tree tells its pace
_VERY_LONG = 60  # seconds; a user would rather hear of such an estimate than wait in silence


class Tightening(Engine):
    """A stronger bound that starts from a root's terms. It takes its turns within the search's, one
    step at a time, while its estimate is 0.
    """

    bound: int  # the best that it has proved

    @abstractmethod
    def count(self, work: float) -> None:
        """Of each step, be it the search's or its own."""

    @abstractmethod
    def watch_root(self, bound: Bound, gaps: list[float], has_stalled: bool) -> None:
        """After each step of the root's first visit, and after a later visit that gained."""


class Search(Engine):
    """With ``engine_for``, it eliminates narrow remainders and starts anew on the root's."""

    def __init__(
        self,
        incumbent: Incumbent,
        piece: Piece,
        bound_for: BoundFor,
        run: Run,
        engine_for: EngineFor | None = None,
        windows: Tightening | None = None,
        because: Because = lambda rest: rest,  # the steps to what the bound takes for granted
    ) -> None:
        super().__init__(incumbent)
        ladder = Ladder(incumbent.energy, piece.step)
        narrows = engine_for is not None and (run.allows("remainders") or run.allows("restarts"))
        self._setting = Setting(piece, bound_for, ladder, narrows)
        self._engine_for = engine_for if run.allows("restarts") else None
        self._windows, self._because = windows, because
        self._workers = Workers(self._setting, incumbent)
        self._subtrees = Subtrees(self._setting, incumbent)
        self._root = Root(self._setting, incumbent, self._workers.bound(), run)
        self._tree: Tree | None = None  # until the root's first visit is over
        self._tree_turn = policy.FIRST_TREE_TURN * self._workers.bound().seconds_per_step
        if self._workers.bound().is_exact or incumbent.count > 1:
            self._tree_turn = math.inf  # a second visit would find no more, or could not close it
        self._root_turn = 0.0, self._root.bound  # its work so far, and the bound before it

    def _estimate(self, run: Run) -> float:
        usual = policy.ROOT_STEPS * self._workers.bound().seconds_per_step
        if not self._tree and self.spent < usual:
            return usual  # the first gaps say little
        factor: float = (
            policy.SEARCH_FAR if self.incumbent.gap > self.incumbent.far_gap else policy.SEARCH_NEAR
        )
        if self._tree and (closed := self._tree.closed_share) > 0:
            factor = min(factor, max((1 - closed) / closed, policy.SEARCH_CLOSING))
        if self._windows and not self._windows.estimate(run):
            factor = min(factor, policy.SEARCH_IN_WINDOWS)
        left = max(usual, factor * self.spent * run.local_threads / run.threads)
        return left * math.pow(self._lag(), policy.LAG_POWER)

    def _lag(self) -> float:
        """Its own gap, in multiples of the gap that the best of all engines leaves."""
        own = max(self._root.bound, self._tree.bound()) if self._tree else self._root.bound
        if not self._tree and self.incumbent.gap <= self.incumbent.far_gap:
            return 1  # where a proof is near, a root that has not stalled may yet overtake
        own = max(own, self._windows.bound) if self._windows else own
        return min(max(self.incumbent.lag(own), 1), policy.MOST_LAG)

    def _work(self, run: Run) -> None:
        run.tally.methods.add(self._workers.bound().method)
        self._warn_of_long_proof(run)
        while self.incumbent.gap and not self.successor and not run.spent():
            before = run.tally.work
            if self._windows and not self._windows.estimate(run):
                self._windows.advance(run)
            elif self._root.is_busy or not self._tree:
                self._visit_root(run)
            elif self._tree_turn > 0 or self._subtrees.are_out:
                try:
                    self._grow(self._tree, run)
                finally:
                    self._prove(self._tree)
                self._tree_turn -= run.tally.work - before
            else:
                self._workers.release(self._tree)
                self._root_turn = 0.0, self._root.bound
                self._root.resume(run)
            if self._windows:
                self._windows.count(run.tally.work - before)

    def _visit_root(self, run: Run) -> None:
        root, incumbent, before = self._root, self.incumbent, run.tally.work
        children = root.step(run)
        incumbent.prove(root.bound, partial(self._because, root.visit.node.reason or EDGEWISE))
        work, old_bound = self._root_turn
        self._root_turn = work + run.tally.work - before, old_bound
        if children is not None:
            self._plant(children, run)
        if self._windows and not self.successor and (children or not self._tree):
            self._windows.watch_root(self._workers.bound(), root.visit.gaps, bool(children))
        if root.returns and not root.is_busy:
            gained = root.bound - old_bound > policy.ROOT_GAIN * (incumbent.energy - old_bound)
            helpers = run.threads / run.local_threads  # they wait while the root has its turn
            self._tree_turn = work * (
                policy.SHORT_TREE_TURN if gained else policy.LONG_TREE_TURN * helpers
            )

    def _plant(self, children: list[Node], run: Run) -> None:
        """If the root's bound overtakes the tree's, the tree starts again from it."""
        root, incumbent, is_first = self._root, self.incumbent, not self._tree
        if not self._tree or not children or root.bound > self._tree.bound():
            self._tree = Tree(incumbent, children, run)
            if self._tree.history is not None:
                self._tree.history.note([replace(root.visit.node)])
            self._prove(self._tree)
        remainder = root.visit.remainder
        if (
            not (is_first and children and self._engine_for)
            or remainder.share >= policy.WORTH_A_NEW_START
        ):
            return
        if reduction := remainder.reduction(self._setting.piece, incumbent, root.visit.node):
            self.successor = Reduced(incumbent, reduction, self._engine_for, "restarts")

    def _prove(self, tree: Tree) -> None:
        bound, graph, history = tree.bound(), self._setting.piece.graph, tree.history
        reason = UNRECORDED if history is None else partial(history.reason, graph, bound)
        self.incumbent.prove(bound, partial(self._because, reason))

    def _grow(self, tree: Tree, run: Run) -> None:
        if len(tree.history or ()) * _REASON_SIZE * self._root.best.nbytes > run.memory:
            raise MemoryError("the reasons for its certificate exceed memory_limit")
        if self._subtrees.would_take(tree, self._tree_turn, run):
            self._workers.release(tree)
            self._subtrees.grow(tree, self._tree_turn, run)
        else:
            turn = self._subtrees.local_turn(self._tree_turn, run)
            least = self._workers.bound().seconds_per_step  # a smaller rest could round to nothing
            self._workers.grow(tree, run.allowing(max(turn, least)))

    def _warn_of_long_proof(self, run: Run) -> None:
        """It has the turn, so no engine expects to be quicker."""
        has_failed = self._tree or self.incumbent.gap > self.incumbent.far_gap
        is_long = self.spent and has_failed and self.estimate(run) > _VERY_LONG
        if self._tree and self.spent > _A_WHILE:
            is_long = is_long or self.spent > _VERY_LONG * self._tree.closed_share
        if is_long and math.isinf(run.clock.remaining()) and not run.tally.warned:
            run.tally.warned = True
            logger.warning(
                "A proof may take very long: a part of the model with %d variables and %d "
                "couplings is far from planar. Pass time_limit to get the best state found and a "
                "lower bound.",
                self.incumbent.graph.n,
                self.incumbent.graph.m,
            )
