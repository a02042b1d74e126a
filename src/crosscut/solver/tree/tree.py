"""The part of a search tree that is still open, shared among threads and an executor's jobs."""

from __future__ import annotations

import threading
from collections.abc import Sequence

from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run
from crosscut.solver.tree.frontier import Frontier, Node
from crosscut.solver.tree.history import History

_SECONDS_BETWEEN_LOOKS = 0.02  # at the clock and the budget, while waiting for a node


class Tree:
    """Every state below the incumbent lies in a node that is waiting or lent."""

    def __init__(self, incumbent: Incumbent, nodes: Sequence[Node], run: Run) -> None:
        self._incumbent = incumbent
        self._frontier = Frontier(policy.FRONTIER_SHARE * run.memory)
        self._lent: dict[int, Node] = {}
        self._changed = threading.Condition()
        self.closed_share = 1.0  # of all states, if each split halves a node
        self.history = History() if run.certifies else None
        self.settle([], nodes)

    @property
    def waiting(self) -> int:
        return len(self._frontier)

    def bound(self) -> int:
        """The incumbent is read last: nodes were closed against it, or against a higher one."""
        with self._changed:
            lowest = min([self._frontier.bound(), *(node.bound for node in self._lent.values())])
            return int(min(lowest, self._incumbent.energy))

    def lend(self, count: int) -> list[Node]:
        """Hand out waiting nodes. They hold the bound down until they are settled."""
        nodes: list[Node] = []
        with self._changed:
            while self._frontier and len(nodes) < count:
                if (node := self._frontier.pop()).bound < self._incumbent.energy:
                    self._lent[id(node)] = node
                    nodes.append(node)
                else:
                    self.closed_share += 0.5 ** len(node.edges)
        return nodes

    def await_node(self, run: Run) -> Node | None:
        """Lend one. None if the budget is spent first, or no other thread can bring one."""
        with self._changed:
            while not (nodes := self.lend(1)):
                if not self._lent or not self._incumbent.gap or run.spent():
                    return None
                self._changed.wait(_SECONDS_BETWEEN_LOOKS)
        return nodes[0]

    def settle(self, lent: Sequence[Node], still_open: Sequence[Node]) -> None:
        """Replace lent nodes by what is left of them."""
        with self._changed:
            if self.history is not None:
                self.history.note(still_open)
            for node in still_open:
                self._frontier.push(node)
                self.closed_share -= 0.5 ** len(node.edges)
            for node in lent:
                del self._lent[id(node)]
                node.start = node.firm = None  # the history may hold it
                self.closed_share += 0.5 ** len(node.edges)
            self._changed.notify_all()

    def plunge(self, parent: Node, children: Sequence[Node]) -> Node | None:
        """Settle the parent, and lend its last child unless that lags far behind the best node."""
        with self._changed:
            lowest = self._frontier.lowest()
            lags = (
                lowest < parent.bound > lowest + policy.PLUNGE * (self._incumbent.energy - lowest)
            )
            if lags or not children:
                self.settle([parent], children)
                return None
            child = self._lent[id(children[-1])] = children[-1]
            self.closed_share -= 0.5 ** len(child.edges)
            if self.history is not None:
                self.history.note([child])
            self.settle([parent], children[:-1])
            return child

    def open_nodes(self) -> list[Node]:
        """All that are left, waiting or lent. This empties the frontier."""
        self.lend(self.waiting)
        return list(self._lent.values())

    def wake(self) -> None:
        """Let the waiting threads look at the budget."""
        with self._changed:
            self._changed.notify_all()
