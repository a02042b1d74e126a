"""The best state found so far."""

import threading

import numpy as np

from crosscut._kernels import Clock, Landscape
from crosscut.graph import Graph, Signs


class Incumbent:
    """Keeps the best part of every state that it is offered. Threads can share one."""

    def __init__(self, graph: Graph, spins: Signs | None = None) -> None:
        self.graph = graph
        self.spins = np.ones(graph.n, np.int8) if spins is None else spins
        self.energy = graph.energy(self.spins)
        self._landscape = Landscape(graph.n, graph.ends, graph.weight)
        self._lock = threading.Lock()

    def best(self) -> tuple[Signs, int]:
        with self._lock:
            return self.spins, self.energy

    def offer(self, spins: Signs) -> None:
        """Spins beyond the graph's, such as a skeleton's, are ignored."""
        spins = self._landscape.recombine(self.spins, spins[: self.graph.n])
        energy = self.graph.energy(spins)
        with self._lock:
            if energy <= self.energy:
                self.spins, self.energy = spins, energy

    def anneal(self, sweeps: int, seed: int, clock: Clock) -> None:
        self.offer(self._landscape.anneal(sweeps, seed, clock))
