"""The planar bound with priced cycle inequalities, raised by the volume algorithm."""

from __future__ import annotations

from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import Cycles, Lagrangian, Separator, pack_cycles
from crosscut.graph import Indices, Signs, where
from crosscut.headroom import BOUND_BITS, KERNEL_BITS, scale_up
from crosscut.solver import policy
from crosscut.solver.cycles.volume import FIRST_MEMORY, INHERITED_MEMORY, Schedule
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.moats import MoatTerms
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import ProofError
from crosscut.solver.terms import CycleTerms, Prices, SumOfTerms
from crosscut.solver.tree.bound import BoundOnCycles, Multipliers, Patience, Step

# A step that loses overall still gains in most places of a large graph, so this share is kept.
_KEPT_OF_A_MISS = 0.6
_SEPARATE_EVERY, _OFFER_EVERY = 4, 4  # steps; either costs about as much as a planar solve
# Arcs scanned for each edge. Slow progress mostly means long cycles, which take more finding.
_FIRST_BUDGET, _BUDGET_PER_STEP, _MOST_BUDGET, _PACKING_BUDGET = 7, 0.15, 16, 2_000
_FREE_ARCS = 12_000  # they cost no more than the interpreter's share of a round
IDLE_ROUNDS = 7  # of separation without a price; a cycle dropped sooner is often found again
TRIANGLES_PER_EDGE = 4  # inequalities; a lattice with all diagonals has about so many
_MOST_EXCESS = 2 ** (KERNEL_BITS + 2)  # more than any reduced cost
# An edge's score for a split is a product. The floors keep a factor of 0 from hiding the others.
_UNDECIDED_FLOOR, _WEIGHT_FLOOR, _SLACKNESS_FLOOR = 0.001, 0.1, 0.02
_SLACKNESS_POWER = 1.5  # it tells more than the weight, on lattices with ties


def planar_first(piece: Piece) -> Piece:
    """The edges in the order that `CycleBound` needs."""
    order = np.concatenate([where(piece.kept), where(~piece.kept)])
    return replace(piece, graph=piece.graph.subgraph(order), kept=piece.kept[order])


class CycleBound(BoundOnCycles):
    method = "crossings"
    root_patience = Patience(40, 0.9)  # a root's gain serves the whole tree
    child_patience = Patience(20, 0.7)

    def __init__(self, piece: Piece, incumbent: Incumbent, rotation: Indices | None = None) -> None:
        graph, self._incumbent = piece.graph, incumbent
        self._planar = int(piece.kept.sum())
        rotation = graph.subgraph(piece.kept).embed() if rotation is None else rotation
        if not piece.kept[: self._planar].all() or rotation is None:
            raise ProofError("the first edges are not a planar subgraph")
        self._scale = scale_up(graph.magnitude(), BOUND_BITS)
        self._graph = replace(graph, weight=graph.weight * self._scale)
        self._core = Lagrangian(graph.n, graph.ends, self._graph.weight, rotation)
        self._separator = Separator(graph.n, graph.ends, self._planar)
        self._triangles = self._separator.triangles(TRIANGLES_PER_EDGE * graph.m)
        self._value = 0  # the last solve's bound
        self.seconds_per_step = seconds_per_solve(graph)

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        """A second thread looks for cycles and states while the next solves run."""
        core, schedule, step = self._core, Schedule(INHERITED_MEMORY if start else FIRST_MEMORY), 0
        best = self._begin(edges, states, start, schedule.memory, run)
        has_helper = run.local_threads > 1 and self._graph.m >= policy.HELPER_EDGES
        pending: Future[Cycles] | None = None
        with ThreadPoolExecutor(1) as helper:  # leaving it frees the separator for the next ascent
            while True:
                yield self._step(best)
                if step % _SEPARATE_EVERY == 0:
                    core.drop_idle_cycles(IDLE_ROUNDS)
                    per_edge = min(_FIRST_BUDGET + _BUDGET_PER_STEP * step, _MOST_BUDGET)
                    budget = int(per_edge * self._graph.m) + _FREE_ARCS
                    mean = core.mean()
                    # Where most states are undecided, extrapolating the mean only adds their noise.
                    decided = float(np.square(mean).mean()) ** 2
                    work = mean, core.stiffness(), budget, run
                    if pending:
                        core.add_cycles(pending.result(), False)
                    if has_helper and step:
                        pending = helper.submit(self._separate, *work)
                    else:
                        core.add_cycles(self._separate(*work), False)
                step += 1
                value = self._solve(schedule.pace * self._gap(best), decided * schedule.memory, run)
                if step % _OFFER_EVERY == 0:
                    self._incumbent.offer(core.spins())
                if value > best:
                    best = value
                    schedule.gain(core.fell_short())
                    core.blend(1, schedule.memory)
                else:
                    schedule.miss()
                    core.blend(_KEPT_OF_A_MISS, schedule.memory)

    def firm_states(self, energy: int) -> Signs:
        excess = min(max(energy * self._scale - self._value, 0), _MOST_EXCESS)
        reduced = self._core.reduced_costs()
        return (reduced < -excess).view(np.int8) - (reduced > excess).view(np.int8)

    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """With many ground states most edges are undecided, so look where the gap comes from."""
        mean, magnitude = self._core.mean(), abs(self._graph.weight).astype(np.float32)
        slackness = self._core.slackness(self._graph.states(self._incumbent.spins))
        score = (
            (1 - abs(mean) + _UNDECIDED_FLOOR)
            * (magnitude / max(magnitude.mean(), 1) + _WEIGHT_FLOOR)
            * (slackness / max(slackness.max(), 1) + _SLACKNESS_FLOOR) ** _SLACKNESS_POWER
        )
        edge = int(free[score[free].argmax()])
        return edge, 1 if mean[edge] > 0 else -1

    def multipliers(self) -> Prices:
        return Prices(self._core.priced_cycles(), self._core.mean())

    def terms(self) -> SumOfTerms:
        """A moat's price is half its width, so everything is doubled."""
        priced = CycleTerms(*self._core.terms())
        doubled = replace(self._graph, weight=2 * self._graph.weight)
        terms = replace(priced, prices=2 * priced.prices), MoatTerms(*self._core.moats())
        return SumOfTerms(doubled, 2 * self._scale, terms)

    def second_start(self, run: Run) -> Prices:
        """A greedy packing of the cycles that are tight at the incumbent suits uniform weights."""
        graph, spins = self._graph, self._incumbent.spins
        budget = _PACKING_BUDGET * graph.m
        cycles = pack_cycles(
            graph.n, graph.ends, graph.weight, self._planar, spins, budget, run.clock
        )
        return Prices(cycles, graph.states(spins).astype(np.float32))

    def _begin(
        self, edges: Indices, states: Signs, start: Multipliers | None, memory: float, run: Run
    ) -> int:
        """The first bound of an ascent."""
        core = self._core
        core.fix(edges, states)
        core.clear_cycles()
        if isinstance(start, Prices):
            core.add_cycles(start.cycles, False)
            core.set_mean(start.mean)
        core.add_cycles(self._triangles, True)
        value = self._solve(0, 0, run)
        core.blend(0, memory if start else 1)
        self._incumbent.offer(core.spins())
        return value

    def _step(self, best: int) -> Step:
        return Step(-(-best // self._scale), self._gap(best) / self._scale)

    def _gap(self, value: int) -> int:
        return self._incumbent.energy * self._scale - value

    def _solve(self, rise: float, extrapolation: float, run: Run) -> int:
        run.tally.count(self.seconds_per_step, planar_solves=1)
        self._value = self._core.try_prices(rise, extrapolation, run.clock)
        return self._value

    def _separate(
        self, mean: NDArray[np.float32], stiffness: NDArray[np.float32], budget: int, run: Run
    ) -> Cycles:
        cycles, rounded = self._separator.separate(mean, stiffness, budget, run.seed(), run.clock)
        self._incumbent.offer(rounded)
        return cycles
