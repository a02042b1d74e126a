"""The threads that visit a tree's nodes."""

from __future__ import annotations

from dataclasses import replace

from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run
from crosscut.solver.tree.bound import Bound, Multipliers
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.tree import Tree
from crosscut.solver.tree.visit import Setting, Visit


class Workers:
    """Each has a copy of the bound, and keeps its visit from one turn to the next."""

    def __init__(self, setting: Setting, incumbent: Incumbent) -> None:
        self._setting, self._incumbent = setting, incumbent
        self._bounds: dict[int, Bound] = {}
        self._visits: dict[int, Visit] = {}
        self._last_start: Multipliers | None = None

    def bound(self, thread: int = 0) -> Bound:
        if thread not in self._bounds:
            self._bounds[thread] = self._setting.bound_for(self._setting.piece, self._incumbent)
        return self._bounds[thread]

    def grow(self, tree: Tree, run: Run) -> None:
        """Until the budget is spent or no node is left."""
        alone = replace(run, threads=1)
        run.in_threads(lambda thread: self._visit_nodes(thread, tree, alone))

    def release(self, tree: Tree) -> None:
        """Hand back the nodes that are being visited."""
        while self._visits:
            _, visit = self._visits.popitem()
            tree.settle([visit.node], [visit.leave()])

    def _visit_nodes(self, thread: int, tree: Tree, run: Run) -> None:
        while self._incumbent.gap and not run.spent():
            if thread not in self._visits:
                if not (node := tree.await_node(run)):
                    break
                self._begin(thread, node, run)
            if (children := self._visits[thread].step(run)) is not None:
                if children:
                    self._last_start = children[0].start
                node = self._visits.pop(thread).node
                if not self.bound(thread).is_exact:
                    tree.settle([node], children)
                elif child := tree.plunge(node, children):  # its start is still loaded
                    self._begin(thread, child, run)
        tree.wake()

    def _begin(self, thread: int, node: Node, run: Run) -> None:
        bound = self.bound(thread)
        patience = bound.child_patience if node.start else bound.root_patience
        node.start = node.start or self._last_start  # multipliers hold at every node
        self._visits[thread] = Visit(self._setting, self._incumbent, bound, node, patience, run)
