"""The step between the energies that a graph's states can have."""

from dataclasses import dataclass

import numpy as np

from crosscut.graph import Graph


@dataclass(frozen=True)
class Ladder:
    """Every energy is ``origin`` plus a multiple of ``step``."""

    origin: int
    step: int

    def lift(self, bound: int) -> int:
        """The lowest possible energy that is not below ``bound``."""
        return bound + (self.origin - bound) % self.step


def energy_step(graph: Graph) -> int:
    """Twice the weights' gcd; four times if every node has an even number of odd multiples.

    A flip changes the energy by twice a sum over one node's edges, and that sum is then even.
    """
    gcd = int(np.gcd.reduce(graph.weight, initial=0)) or 1
    odd = graph.ends[graph.weight // gcd % 2 == 1]
    return gcd * (2 if (np.bincount(odd.ravel()) % 2).any() else 4)
