"""The linear program of cycle inequalities, with no planar solve.

It needs many more cycles than `CycleBound`, but converges in far fewer steps where many edges are
left out. The figures took the least time on 3D lattices and on 2D ones with diagonals.
"""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crosscut import _kernels
from crosscut.clock import Clock
from crosscut.graph import Indices, Signs, Weights, indices
from crosscut.headroom import BOUND_BITS, KERNEL_BITS, scale_up
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import TRIANGLES_PER_EDGE
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.states.crossover import Crossover
from crosscut.solver.terms import CycleTerms, Prices, SumOfTerms
from crosscut.solver.tree.bound import BoundOnCycles, Multipliers, Patience, Step

_UNIT = 1 / 6  # in mean weights; with a smaller one the states move faster and settle later
_PASSES = 10  # in a step; they then cost about as much as the search for cycles
_STRIDE = 2  # each patch has every second step, as its cycles take that long to settle
_IDLE_STEPS = 3  # a pass pays for each cycle, and one that is dropped is soon found again
# Nodes. A small graph is one region; a large one gets its long cycles by searches from edges.
_SMALL, _REACH = 1000, 256
_ROUND_EVERY, _ARCS_PER_EDGE = 4, 60  # those searches, and the rounding; then half of all work
# A root that slows down may only lack a better state. A mix costs about three steps.
_SLOWING, _MIX_EVERY = Patience(6, 0.75), 8
_STIFFNESS = 16  # for each mean weight of cost; the cycles leave most costs near 0
_CANDIDATES = 16  # edges that a split tries both ways; they fill two registers or more
_WEIGHT_FLOOR = 0.1  # in mean weights; it lets a light edge be a candidate
_SECONDS_PER_STEP, _SECONDS_PER_EDGE, _SECONDS_PER_TERM = 5e-5, 4e-7, 3e-8
_STEPS_PER_SPLIT = 3


class ProgramBound(BoundOnCycles):
    method = "cycles"
    root_patience = Patience(15, 0.9)  # a root's gain serves the whole tree
    child_patience = Patience(3, 0.9)

    def __init__(self, piece: Piece, incumbent: Incumbent) -> None:
        graph, self._incumbent = piece.graph, incumbent
        self._scale = scale_up(graph.magnitude(), BOUND_BITS)
        self._graph = replace(graph, weight=graph.weight * self._scale)
        self._mean_weight = self._graph.magnitude() / graph.m
        self._core = _kernels.CycleProgram(self._graph.weight, max(_UNIT * self._mean_weight, 1))
        self._patches = _kernels.Patches(
            graph.n, graph.ends, _REACH if graph.n > _SMALL else _SMALL
        )
        self._separator = _kernels.Separator(graph.n, graph.ends, graph.m)
        self._arcs = _ARCS_PER_EDGE * graph.m if graph.n > _SMALL else 0
        self._crossover = Crossover(graph, incumbent, np.zeros(graph.m))
        self._value, self._is_free = 0, np.ones(graph.m, bool)  # of the last step
        self.seconds_per_step = _SECONDS_PER_STEP + 2 * _SECONDS_PER_EDGE * graph.m

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        """A second thread looks for cycles and states during the next passes."""
        graph, core = self._graph, self._core
        _, fixed = graph.implied(edges, states)
        self._is_free = fixed == 0
        prices = start if isinstance(start, Prices) else self._first_prices()
        core.restart(fixed, prices.cycles, prices.mean)
        best, gaps = max(self._improve(run), -graph.magnitude()), list[float]()
        has_helper = run.local_threads > 1 and graph.m >= policy.HELPER_EDGES
        with ThreadPoolExecutor(1) as helper:
            while True:
                gaps.append((self._incumbent.energy * self._scale - best) / self._scale)
                yield Step(-(-best // self._scale), gaps[-1])
                job = len(gaps), core.mean(), core.costs(), run.seed(), run.clock
                if has_helper:
                    pending = helper.submit(self._separate, *job)
                else:
                    self._add(self._separate(*job))
                if not len(edges) and len(gaps) % _MIX_EVERY == 0 and _SLOWING.is_over(gaps):
                    self._crossover.mean = core.mean().astype(float)
                    self._crossover.mix(run)
                best = max(best, self._improve(run))
                if has_helper:
                    self._add(pending.result())

    def firm_states(self, energy: int) -> Signs:
        """Turning an edge from the state that it wants costs twice its cost."""
        most = min(max(energy * self._scale - self._value, 0) // 2, 2**KERNEL_BITS)
        cost = self._core.costs() * self._is_free
        return (cost < -most).view(np.int8) - (cost > most).view(np.int8)

    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """Of some heavy and undecided edges, the one whose two states both move the others most."""
        mean = self._core.mean()
        score = (1 - abs(mean)) * (abs(self._graph.weight) / self._mean_weight + _WEIGHT_FLOOR)
        candidates = indices(free[np.argsort(-score[free], kind="stable")[:_CANDIDATES]])
        run.tally.count(_STEPS_PER_SPLIT * self.seconds_per_step)
        moved = self._core.probe(candidates, _PASSES, run.clock)
        edge = int(candidates[moved.prod(axis=1).argmax()])
        return edge, 1 if mean[edge] > 0 else -1

    def multipliers(self) -> Prices:
        return Prices(self._core.priced_cycles(), self._core.mean())

    def terms(self) -> SumOfTerms:
        return SumOfTerms(self._graph, self._scale, (CycleTerms(*self._core.terms()),))

    def _first_prices(self) -> Prices:
        """With uniform weights, the triangles often close the gap at once."""
        graph = self._graph
        triangles = _kernels.Separator(graph.n, graph.ends, 0).triangles(
            TRIANGLES_PER_EDGE * graph.m
        )
        return Prices(triangles, -np.sign(graph.weight).astype(np.float32))

    def _improve(self, run: Run) -> int:
        work = _SECONDS_PER_EDGE * self._graph.m + _SECONDS_PER_TERM * self._core.terms_in_use
        run.tally.count(_SECONDS_PER_STEP + work)
        self._value = self._core.improve(_PASSES, run.clock)
        return self._value

    def _separate(
        self, step: int, mean: NDArray[np.float32], costs: Weights, seed: int, clock: Clock
    ) -> list[_kernels.Cycles]:
        found = [self._patches.separate(mean, step % _STRIDE, _STRIDE, clock)]
        if step % _ROUND_EVERY == 0:
            stiffness = mean * (costs * (-_STIFFNESS / self._mean_weight)).astype(np.float32)
            long, spins = self._separator.separate(mean, stiffness, self._arcs, seed, clock)
            found.append(long)
            self._incumbent.offer(spins)
        return found

    def _add(self, found: list[_kernels.Cycles]) -> None:
        for earlier_calls, cycles in enumerate(found):
            self._core.add_cycles(cycles, _IDLE_STEPS + earlier_calls)
