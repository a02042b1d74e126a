"""Raises the priced planar bound at one node of the search, by the volume algorithm.

F. Barahona and R. Anbil, "The volume algorithm: producing primal solutions with a subgradient
method", Mathematical Programming 87 (2000).
"""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import Executor, Future
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import Cycles, Lagrangian, Separator, pack_cycles
from crosscut.graph import Graph, Indices, Signs
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run

_PRICE_BITS = 52  # small weights are scaled up to this sum, so that integer prices are fine enough
_FIRST_MEMORY, _INHERITED_MEMORY = 0.18, 0.06
# A step that loses overall still gains in most places of a large graph, so part of it is kept.
_KEPT_OF_A_MISS = 0.6
_SEPARATE_EVERY, _OFFER_EVERY = 4, 4
# Arcs scanned for each edge. Slow progress mostly means long cycles, which take more finding.
_FIRST_BUDGET, _BUDGET_PER_STEP, _MOST_BUDGET, _PACKING_BUDGET = 7, 0.15, 16, 2_000
_FREE_ARCS = 12_000  # they cost no more than the interpreter's share of a round
_IDLE_ROUNDS = 7
_MOST_EXCESS = 2**62  # more than any reduced cost
_TRIANGLES_PER_EDGE = 4


@dataclass
class _Schedule:
    """The length of the steps, and how fast their mean forgets.

    Noise makes steps miss even far from the best prices. If every miss slowed the ascent for good
    it would come to a halt there, so the floors sink only after a long run of misses.
    """

    memory: float  # the weight of the newest states in their mean
    pace: float = 0.24  # the share of the gap that a step aims to close
    least_pace: float = 0.05
    least_memory: float = 0.04
    misses: int = 0

    def gain(self, fell_short: bool) -> None:
        self.misses = 0
        if fell_short:
            self.pace = min(self.pace * 1.25, 2)

    def miss(self) -> None:
        self.misses += 1
        if self.misses % 8 == 0:
            self.least_pace = max(self.least_pace * 0.6, 0.002)
            self.least_memory = max(self.least_memory * 0.85, 0.015)
        if self.misses % 4 == 0:
            self.pace = max(self.pace * 0.7, self.least_pace)
            self.memory = max(self.memory * 0.83, self.least_memory)


@dataclass(frozen=True)
class Prices:
    """What a node hands down to its children."""

    cycles: Cycles
    mean: NDArray[np.float32]

    @property
    def nbytes(self) -> int:
        return self.cycles.nbytes + self.mean.nbytes


class Ascent:
    """One thread's matcher and cycles. The planar edges come first; ``rotation`` embeds them."""

    def __init__(self, graph: Graph, rotation: Indices, incumbent: Incumbent) -> None:
        self.graph, self.incumbent = graph, incumbent
        self._scale = 1 << max(_PRICE_BITS - int(abs(graph.weight).sum()).bit_length(), 0)
        self.core = Lagrangian(graph.n, graph.ends, graph.weight * self._scale, rotation)
        self._planar = len(rotation) // 2
        self._value = 0  # the last solve's bound
        self._separator = Separator(graph.n, graph.ends, self._planar)
        self._triangles = self._separator.triangles(_TRIANGLES_PER_EDGE * graph.m)

    def bounds(
        self, prices: Prices | None, run: Run, helper: Executor | None
    ) -> Generator[tuple[int, float], None, None]:
        """After each planar solve, the best bound so far, and its exact gap to the incumbent.

        A ``helper`` looks for cycles and states while the next solves run.
        """
        core = self.core
        core.clear_cycles()
        if prices:
            core.add_cycles(prices.cycles, False)
            core.set_mean(prices.mean)
        core.add_cycles(self._triangles, True)
        schedule, step = _Schedule(_INHERITED_MEMORY if prices else _FIRST_MEMORY), 0
        best = self._solve(0, 0, run)
        core.blend(0, schedule.memory if prices else 1)
        self.incumbent.offer(core.spins())
        pending: Future[Cycles] | None = None
        try:
            while True:
                yield -(-best // self._scale), self._gap(best) / self._scale
                if step % _SEPARATE_EVERY == 0:
                    core.drop_idle_cycles(_IDLE_ROUNDS)
                    per_edge = min(_FIRST_BUDGET + _BUDGET_PER_STEP * step, _MOST_BUDGET)
                    budget = int(per_edge * self.graph.m) + _FREE_ARCS
                    mean = core.mean()
                    # Where most states are undecided, leading the mean only adds their noise.
                    lead = float(np.square(mean).mean()) ** 2
                    work = mean, core.stiffness(), budget, run
                    if pending:
                        core.add_cycles(pending.result(), False)
                    if helper and step:
                        pending = helper.submit(self._separate, *work)
                    else:
                        core.add_cycles(self._separate(*work), False)
                step += 1
                value = self._solve(schedule.pace * self._gap(best), lead * schedule.memory, run)
                if step % _OFFER_EVERY == 0:
                    self.incumbent.offer(core.spins())
                if value > best:
                    best = value
                    schedule.gain(core.fell_short())
                    core.blend(1, schedule.memory)
                else:
                    schedule.miss()
                    core.blend(_KEPT_OF_A_MISS, schedule.memory)
        finally:
            if pending:
                pending.exception()  # the separator must be free before it is used again

    def firm_states(self, energy: int) -> Signs:
        """What the last solve shows of each edge in all states up to ``energy``; 0 if nothing."""
        excess = min(max(energy * self._scale - self._value, 0), _MOST_EXCESS)
        reduced = self.core.reduced_costs()
        return (reduced < -excess).view(np.int8) - (reduced > excess).view(np.int8)

    def prices(self) -> Prices:
        return Prices(self.core.priced_cycles(), self.core.mean())

    def packed_prices(self, run: Run) -> Prices:
        """A start from the incumbent alone, which suits uniform weights."""
        graph, spins = self.graph, self.incumbent.spins
        weight, budget = graph.weight * self._scale, _PACKING_BUDGET * graph.m
        cycles = pack_cycles(graph.n, graph.ends, weight, self._planar, spins, budget, run.clock)
        return Prices(cycles, graph.states(spins).astype(np.float32))

    def _gap(self, value: int) -> int:
        return self.incumbent.energy * self._scale - value

    def _solve(self, rise: float, lead: float, run: Run) -> int:
        run.tally.count(planar_solves=1)
        self._value = self.core.try_prices(rise, lead, run.clock)
        return self._value

    def _separate(
        self, mean: NDArray[np.float32], stiffness: NDArray[np.float32], budget: int, run: Run
    ) -> Cycles:
        cycles, rounded = self._separator.separate(mean, stiffness, budget, run.seed(), run.clock)
        self.incumbent.offer(rounded)
        return cycles
