"""The best state and the best bound so far, which all engines on one graph share."""

from __future__ import annotations

import threading
from functools import cached_property

from crosscut._kernels import Landscape
from crosscut.graph import Graph, Signs
from crosscut.solver.solution import Solution, first_guess

_FAR = 0.03  # a gap, as a share of all magnitudes; lattices that get proved stay well below it


class Incumbent:
    """Threads can share one. A bound above the state raises ProofError, whichever comes last."""

    def __init__(self, graph: Graph, hint: Signs | None = None) -> None:
        self.graph = graph
        self.solution = first_guess(graph)
        self.far_gap = -_FAR * self.solution.bound
        self._lock = threading.Lock()
        if hint is not None:
            self.adopt(hint)

    @property
    def spins(self) -> Signs:
        return self.solution.spins

    @property
    def energy(self) -> int:
        return self.solution.energy

    @property
    def gap(self) -> int:
        return self.solution.gap

    def lag(self, bound: int) -> float:
        """How many times the best gap this bound leaves."""
        best = self.solution
        return (best.energy - bound) / max(best.gap, 1)

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.graph.n, self.graph.ends, self.graph.weight)

    def adopt(self, spins: Signs) -> None:
        """Take this state unless it is worse."""
        energy = self.graph.energy(spins)
        with self._lock:
            if energy <= self.energy:
                self.solution = Solution(spins, energy, self.solution.bound)

    def offer(self, spins: Signs) -> None:
        """Take the parts of this state that are better."""
        self.adopt(self.landscape.recombine(self.spins, spins))

    def prove(self, bound: int) -> None:
        """No state is below ``bound``."""
        with self._lock:
            if bound > self.solution.bound:
                self.solution = Solution(self.spins, self.energy, bound)

    def merge(self, found: Solution) -> None:
        self.adopt(found.spins)
        self.prove(found.bound)
