"""The k lowest states that are known, in the place of an incumbent."""

from __future__ import annotations

import heapq
from dataclasses import replace

import numpy as np

from crosscut.clock import Clock
from crosscut.graph import Graph, Indices, Signs
from crosscut.rows import Rows
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import Reason


class Pool(Incumbent):
    """Its ``energy`` is the k-th lowest, and its bound speaks of the states that it lacks.

    So a search that prunes against it finds them all, if it drops no state for being matched by
    another. A state and its flipped twin count once.
    """

    def __init__(
        self, graph: Graph, states: Signs, rows: Rows | None = None, clock: Clock | None = None
    ) -> None:
        """With a clock, it also takes the neighbours of each new state, while there is time."""
        super().__init__(graph, None, rows)
        self.count, self._clock = len(states), clock
        self._highest_first = [(-self.energy_of(state), _key(state)) for state in states]
        self._keys = {key for _, key in self._highest_first}
        self._lowest = max(self._highest_first)
        heapq.heapify(self._highest_first)
        self._update("")
        self.spread(self.spins)

    @property
    def spins(self) -> Signs:
        return _state(self._lowest[1])

    @property
    def states(self) -> Signs:
        """In order of energy."""
        with self._lock:
            keys = [key for _, key in sorted(self._highest_first, reverse=True)]
        return _state(b"".join(keys)).reshape(len(keys), -1)

    def is_beaten_in(self, ends: Indices, states: Signs) -> bool:
        below = self.states[: sum(-energy < self.energy for energy, _ in self._highest_first)]
        return bool((below[:, ends[:, 0]] * below[:, ends[:, 1]] == states).all(axis=1).any())

    def adopt(self, spins: Signs, by: str = "") -> None:
        if _key(spins) not in self._keys and self._insert(self.energy_of(spins), _key(spins), by):
            self.spread(spins, by)

    def offer(self, spins: Signs, by: str = "") -> None:
        self.adopt(spins if self.rows else self.landscape.descend(spins), by)

    def prove(self, bound: int, reason: Reason, by: str = "") -> None:
        super().prove(min(bound, self.energy), reason, by)

    def spread(self, spins: Signs, by: str = "") -> None:
        """Takes what flips of a node or of an edge's ends lead to, lowest first."""
        graph, waiting = self.graph, list[tuple[int, bytes]]()
        energy, (u, v) = self.energy_of(spins), graph.ends.T
        while self._clock and not self._clock.expired():
            terms = graph.weight * graph.states(spins)
            single = -2 * graph.at_nodes(terms)
            changes = np.concatenate([single, single[u] + single[v] + 4 * terms])
            moves = np.flatnonzero(changes < self.energy - energy)
            for move in moves[np.argsort(changes[moves])[: self.count]].tolist():
                moved = spins.copy()
                moved[move if move < graph.n else graph.ends[move - graph.n]] *= -1
                heapq.heappush(waiting, (energy + int(changes[move]), _key(moved)))
            while waiting and not self._insert(*waiting[0], by):
                heapq.heappop(waiting)
            if not waiting:
                return
            energy, spins = waiting[0][0], _state(heapq.heappop(waiting)[1])

    def _insert(self, energy: int, key: bytes, by: str) -> bool:
        with self._lock:
            if energy >= self.energy or key in self._keys:
                return False
            self._keys ^= {key, heapq.heapreplace(self._highest_first, (-energy, key))[1]}
            self._lowest = max(self._lowest, (-energy, key))
            self._update(by)
            return True

    def _update(self, by: str) -> None:
        negated, key = self._highest_first[0]
        self._keep(replace(self.solution, spins=_state(key), energy=-negated), by)


def _key(spins: Signs) -> bytes:
    return bytes((spins * spins[0]).data)


def _state(key: bytes) -> Signs:
    return np.frombuffer(key, np.int8)
