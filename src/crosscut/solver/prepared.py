"""One graph, solved for many sets of weights."""

from __future__ import annotations

import numpy as np

from crosscut.graph import Graph, Indices, Signs, Weights
from crosscut.solver.crossings.theorem import quick_drawing
from crosscut.solver.ground_state import Task
from crosscut.solver.piece import Piece
from crosscut.solver.planar.matching import solve_planar
from crosscut.solver.planar.subgraph import planar_part
from crosscut.solver.run import Run
from crosscut.solver.solution import Solution
from crosscut.solver.solve import solve


class PreparedGraph:
    """Its embedding, or else its planar subgraph and drawing, are found once."""

    def __init__(self, n: int, ends: Indices) -> None:
        self.n, self.ends = n, ends
        graph, run = Graph(n, ends, np.ones(len(ends), np.int64)), Run(rng=np.random.default_rng(0))
        self._rotation = graph.embed()
        if self._rotation is None:
            self._kept = planar_part(Piece.bare(graph), run)
            self._configuration = quick_drawing(graph, self._kept, run)

    def solve(self, weight: Weights, run: Run, hint: Signs | None = None) -> Solution:
        """The result depends on the arguments alone, not on earlier calls."""
        graph = Graph(self.n, self.ends, weight)
        if self._rotation is not None:
            return solve_planar(graph, self._rotation, run)
        found = solve(Task(graph, "auto", self._configuration, hint, self._kept), run)
        return Solution(found.spins[0], int(found.energies[0]), found.bound, found.reason)
