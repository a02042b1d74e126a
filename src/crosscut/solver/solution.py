"""What every step of the solver gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Signs
from crosscut.solver.reasons import EDGEWISE, Reason


class ProofError(RuntimeError):
    """The solver contradicts itself. It raises this rather than call anything optimal."""

    def __init__(self, what: str) -> None:
        super().__init__(what)
        self.add_note("This is a fault in crosscut. Please report it, with the model.")


@dataclass(frozen=True)
class Solution:
    """A state, its energy, and a proven lower bound on every state's."""

    spins: Signs
    energy: int
    bound: int
    reason: Reason  # of the bound

    def __post_init__(self) -> None:
        if self.bound > self.energy:
            raise ProofError(f"the bound {self.bound} is above a state of energy {self.energy}")

    @property
    def gap(self) -> int:
        return self.energy - self.bound


def first_guess(graph: Graph) -> Solution:
    """Satisfies a spanning forest, which is optimal if nothing is frustrated."""
    wanted = np.where(graph.weight > 0, np.int8(-1), np.int8(1))
    spins = _kernels.spin_classes(graph.n, graph.ends, wanted)[1]
    return Solution(spins, graph.energy(spins), -graph.magnitude(), EDGEWISE)
