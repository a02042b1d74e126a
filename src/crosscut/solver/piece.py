"""A graph on its way through the solver, with what is known about it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, indices
from crosscut.solver.energy_step import energy_step


@dataclass(frozen=True)
class Piece:
    graph: Graph  # simple, without zero weights
    kept: Mask  # a planar subgraph; it may be far from maximal
    step: int = 1  # all energies differ by multiples of this
    hint: Signs | None = None  # a good state

    @classmethod
    def bare(cls, graph: Graph, step: int = 1, hint: Signs | None = None) -> Piece:
        """Without a planar subgraph to protect."""
        return cls(graph, np.zeros(graph.m, bool), step, hint)

    def full_step(self) -> int:
        """A reduced graph's energies are among its parent's, so both their steps hold."""
        return math.lcm(self.step, energy_step(self.graph))

    def part(self, edges: Indices, block: Indices) -> Piece:
        """These edges, without isolated nodes. Each edge's ``block`` gets nodes of its own."""
        keys = block[:, None].astype(np.int64) << 32 | self.graph.ends[edges]
        copies, ends = np.unique(keys, return_inverse=True)
        graph = Graph(len(copies), indices(ends).reshape(-1, 2), self.graph.weight[edges])
        hint = None if self.hint is None else self.hint[copies % 2**32]
        return Piece(graph, self.kept[edges], self.step, hint)
