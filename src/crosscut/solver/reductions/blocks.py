"""Graphs that come apart at single nodes."""

from __future__ import annotations

from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, indices
from crosscut.solver import policy
from crosscut.solver.engine import Engine, EngineFor
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Step, columns, renaming
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Parts
from crosscut.solver.solution import Solution


def grouped_blocks(graph: Graph, small: int) -> tuple[Indices, list[Indices]]:
    """Each edge's block, and each block's edges, fewest first. The small ones count as one."""
    block = _kernels.blocks(graph.n, graph.ends)
    members = np.sort(block[:, None].astype(np.int64) << 32 | graph.ends, axis=None)
    nodes = np.bincount(members[np.diff(members, prepend=-1) > 0] >> 32)
    group = np.where(nodes[block] <= small, -1, block)
    order = indices(np.argsort(group, kind="stable"))
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if graph.m else []
    return block, sorted(groups, key=len)


class Blocks(Engine):
    """Blocks share no cycle, so each takes its edges' states on its own.

    The tiny ones get one engine as one graph, which is as narrow as they are.
    """

    def __init__(self, piece: Piece, engine_for: EngineFor) -> None:
        graph = piece.graph
        super().__init__(Incumbent(graph))
        block, self._groups = grouped_blocks(graph, policy.TINY)
        self._parts = Parts([engine_for(piece.part(edges, block[edges])) for edges in self._groups])

    def _estimate(self, run: Run) -> float:
        return self._parts.estimate()

    def _work(self, run: Run) -> None:
        if self.incumbent.listener:
            for part in self._parts.incumbents:
                part.listener = self._pass_on
        try:
            self._parts.work(run)
        finally:
            graph, parts = self.incumbent.graph, self._parts.incumbents
            states = np.ones(graph.m, np.int8)
            for edges, part in zip(self._groups, parts, strict=True):
                states[edges] = part.graph.states(part.spins)
            self.incumbent.adopt(_kernels.spin_classes(graph.n, graph.ends, states)[1])
            found = [part.solution for part in parts]
            self.incumbent.prove(sum(part.bound for part in found), partial(self._reason, found))

    def _reason(self, found: list[Solution]) -> Step:
        graph, parts = self.incumbent.graph, []
        for edges, part, best in zip(self._groups, self._parts.incumbents, found, strict=True):
            nodes = np.zeros(part.graph.n, np.int32)
            nodes[part.graph.ends] = graph.ends[edges]
            if len(found) == 1 and len(np.unique(nodes)) == len(nodes):  # no need to list it again
                number = np.zeros(graph.n, np.int32)
                number[nodes] = np.arange(len(nodes))
                return renaming(number, None, best.reason)
            listed = columns(part.graph.ends, part.graph.weight)
            parts.append({"nodes": nodes, "edges": listed, "least": best.bound})
        return Step("add_terms", {"scale": 1, "parts": parts}, [best.reason for best in found])

    def _pass_on(self, by: str, energy: int, bound: int) -> None:
        found = [part.solution for part in self._parts.incumbents]
        if listener := self.incumbent.listener:
            listener(by, sum(part.energy for part in found), sum(part.bound for part in found))
