"""The best state and the best bound so far, which all engines on one graph share."""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from functools import cached_property, partial

from crosscut._kernels import Landscape
from crosscut.graph import Graph, Indices, Signs
from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder, energy_step
from crosscut.solver.reasons import Reason, edgewise_beside
from crosscut.solver.run import Listener
from crosscut.solver.solution import Solution, first_guess


class Incumbent:
    """Threads can share one. A bound above the state raises ProofError, whichever comes last.

    Each gain is credited to the engine that has the turn, or to the part of it that ``by`` names.
    A state that breaks a wall has the energy ``wall``, which is above that of any other.
    """

    count = 1  # of the states that it keeps

    def __init__(self, graph: Graph, hint: Signs | None = None, rows: Rows | None = None) -> None:
        self.graph, self.rows = graph, rows
        self.solution = first_guess(graph)
        if rows:
            self.wall = Ladder(self.energy, energy_step(graph)).lift(graph.magnitude() + 1)
            self.solution = replace(self.solution, energy=self.energy_of(self.solution.spins))
        if rows and not rows.are_walls:
            self.solution = replace(self.solution, reason=partial(edgewise_beside, rows))
        self.first_reason = self.solution.reason  # of minus the magnitude
        self.far_gap = -policy.FAR_GAP * self.solution.bound
        self.to_proof = math.inf  # the work that an engine which can tell has last expected
        self.listener: Listener | None = None
        self._lock = threading.Lock()
        if hint is not None:
            self.adopt(hint)

    @property
    def spins(self) -> Signs:
        return self.solution.spins

    @property
    def states(self) -> Signs:
        return self.spins[None]

    @property
    def energy(self) -> int:
        return self.solution.energy

    @property
    def gap(self) -> int:
        return self.solution.gap

    def energy_of(self, spins: Signs) -> int:
        cost = self.rows.cost(spins) if self.rows else 0
        return self.wall if cost is None else self.graph.energy(spins) + cost

    def is_beaten_in(self, ends: Indices, states: Signs) -> bool:
        """Whether it knows a state below its ``energy`` that gives these pairs these states."""
        return False

    def lag(self, bound: int) -> float:
        """How many times the best gap this bound leaves."""
        best = self.solution
        return (best.energy - bound) / max(best.gap, 1)

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.graph.n, self.graph.ends, self.graph.weight)

    def listen(self, listener: Listener | None) -> None:
        """The first listener hears of the present solution, and then of each gain."""
        if listener and not self.listener:
            self.listener = listener
            self._keep(self.solution, "")

    def adopt(self, spins: Signs, by: str = "") -> None:
        """Take this state unless it is worse."""
        energy = self.energy_of(spins)
        with self._lock:
            if energy <= self.energy:
                self._keep(replace(self.solution, spins=spins, energy=energy), by)

    def offer(self, spins: Signs, by: str = "") -> None:
        """Take the parts of this state that are better."""
        self.adopt(spins if self.rows else self.landscape.recombine(self.spins, spins), by)

    def prove(self, bound: int, reason: Reason, by: str = "") -> None:
        """No state is below ``bound``."""
        if self.rows and self.rows.are_walls and bound > self.graph.magnitude():
            bound = self.wall
        with self._lock:
            if bound > self.solution.bound:
                self._keep(Solution(self.spins, self.energy, bound, reason), by)

    def merge(self, found: Solution) -> None:
        self.adopt(found.spins)
        self.prove(found.bound, found.reason)

    def _keep(self, solution: Solution, by: str) -> None:
        self.solution = solution
        if self.listener:
            self.listener(by, solution.energy, solution.bound)
