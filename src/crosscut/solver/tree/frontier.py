"""The open nodes of a search."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass
from functools import partial

from crosscut.graph import Signs
from crosscut.solver.reasons import Because, Reason
from crosscut.solver.tree.bound import Multipliers

_NODE_BYTES, _DECISION_BYTES = 400, 16  # Python's own, for the objects


@dataclass
class Node:
    """The spins that give ``edges`` these ``states``.

    Those that beat the incumbent are not below ``bound``, and have the nonzero ``firm`` states.
    """

    bound: int
    edges: tuple[int, ...] = ()
    states: tuple[int, ...] = ()
    start: Multipliers | None = None
    firm: Signs | None = None
    # For a certificate. Without a reason, the bound is an ancestor's.
    reason: Reason | None = None
    fixes: tuple[Because, ...] = ()  # the steps to those firm edges that its parent had not

    @property
    def nbytes(self) -> int:
        shared = (self.start.nbytes if self.start else 0) + (
            0 if self.firm is None else self.firm.nbytes
        )
        return _NODE_BYTES + _DECISION_BYTES * len(self.edges) + shared

    def after_fixes(self, rest: Reason) -> Reason:
        for fix in reversed(self.fixes):
            rest = partial(fix, rest)
        return rest


class Frontier:
    """Lowest bound first. Past half the budget it goes depth first, which adds one path a thread.

    Past the whole budget, nodes wait without their multipliers.
    """

    def __init__(self, budget: float) -> None:
        self._budget, self.nbytes = budget, 0
        self._heap: list[tuple[int, int, Node]] = []
        self._stack: list[Node] = []
        self._newest_first = itertools.count(0, -1)

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    def push(self, node: Node) -> None:
        if self.nbytes + node.nbytes > self._budget:
            node.start = node.firm = None
        self.nbytes += node.nbytes
        if self._stack or 2 * self.nbytes > self._budget:
            self._stack.append(node)
        else:
            heapq.heappush(self._heap, (node.bound, next(self._newest_first), node))

    def pop(self) -> Node:
        node = self._stack.pop() if self._stack else heapq.heappop(self._heap)[2]
        self.nbytes -= node.nbytes
        return node

    def lowest(self) -> float:
        """Of the nodes that wait in the order of their bounds."""
        return self._heap[0][0] if self._heap else math.inf

    def bound(self) -> float:
        return min([self.lowest(), *(node.bound for node in self._stack)])
