"""All the nodes that a search tree has had, from which the reason of its bound is written."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from crosscut.graph import Graph
from crosscut.solver.reasons import EDGEWISE, Reason, Step, first_step, written_out
from crosscut.solver.tree.frontier import Node

_OPEN = Step("open")  # where the steps of a fix go on


class History:
    """A node's states tell its place, since each node is split on one edge at most."""

    def __init__(self) -> None:
        self._nodes: dict[tuple[int, ...], Node] = {}

    def __len__(self) -> int:
        return len(self._nodes)

    def note(self, nodes: Iterable[Node]) -> None:
        """A node that is back from an executor may lack the reason that it left here."""
        for node in nodes:
            if node.reason is None and (earlier := self._nodes.get(node.states)):
                node.reason = earlier.reason
            self._nodes[node.states] = node

    def reason(self, graph: Graph, bound: int, place: tuple[int, ...] = ()) -> Reason:
        """It goes down only to the first nodes that have this bound."""
        node = self._nodes[place]
        if node.bound >= bound:
            return node.reason or EDGEWISE
        ends = graph.ends[self._nodes[(*place, 1)].edges[-1]]
        halves = [partial(self.reason, graph, bound, (*place, state)) for state in (1, -1)]
        return node.after_fixes(Step("split", {"nodes": ends}, halves))

    def for_travel(self) -> list[Node]:
        """With reasons that pickle, and without multipliers."""
        return [
            replace(
                node,
                start=None,
                firm=None,
                reason=node.reason and written_out(node.reason),
                fixes=tuple(partial(_ending_in, written_out(fix(_OPEN))) for fix in node.fixes),
            )
            for node in self._nodes.values()
        ]


def _ending_in(step: Step, rest: Reason) -> Reason:
    if step.rule == _OPEN.rule:
        return rest
    return replace(step, then=[*step.then[:-1], _ending_in(first_step(step.then[-1]), rest)])
