"""When a search tries windows on its root's terms, how wide, and for how long."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.states.crossover import Crossover
from crosscut.solver.terms import SumOfTerms
from crosscut.solver.tree.bound import Bound, BoundOnCycles, Patience
from crosscut.solver.tree.search import Tightening
from crosscut.solver.windows.bands import bands
from crosscut.solver.windows.bound import Windows

_TABLES_IN_MEMORY = 64  # bytes for each entry of the widest table, with room for checkpoints
_PATIENCE = Patience(14, 0.8)  # the first steps lose, while the walls are being found


class WindowRounds(Tightening):
    """Each round has new and wider windows, and starts from the root's latest terms."""

    name = "windows"

    def __init__(self, piece: Piece, incumbent: Incumbent) -> None:
        super().__init__(incumbent)
        self._piece, self._step = piece, piece.step
        self.bound = -piece.graph.magnitude()
        self._width, self._wait, self._round_work = policy.FIRST_WIDTH, 0.0, 0.0
        self._terms: SumOfTerms | None = None
        self._root_has_stalled = False
        self._mean = np.zeros(piece.graph.m)
        self._round: Iterator[None] | None = None

    def _estimate(self, run: Run) -> float:
        return 0 if self._terms is not None and self._wait <= 0 else math.inf

    def count(self, work: float) -> None:
        if self._round:
            self._round_work += work
        else:
            self._wait -= work

    def watch_root(self, bound: Bound, gaps: list[float], has_stalled: bool) -> None:
        steps = policy.WINDOWS_DUE * (
            2 if gaps and gaps[-1] < policy.ROOT_IS_CLOSING * self._step else 1
        )
        is_early = self._piece.has_ties and len(gaps) >= steps and self._wait <= 0
        is_near = 0 < self.incumbent.gap <= self.incumbent.far_gap
        if (has_stalled or is_early) and is_near and self._wait < math.inf:
            assert isinstance(bound, BoundOnCycles)
            self._terms, self._mean = bound.terms(), bound.multipliers().mean.astype(float)
            self._root_has_stalled = has_stalled

    def _work(self, run: Run) -> None:
        if self._terms:
            self._round = self._round or self._steps(self._terms, run)
            if next(self._round, True):
                self._round = None

    def _steps(self, start: SumOfTerms, run: Run) -> Iterator[None]:
        piece, incumbent = self._piece, self.incumbent
        width = min(self._width, int(math.log2(min(run.memory, 2**60) / _TABLES_IN_MEMORY)))
        found, self._round_work, self._wait = [], 0, 0
        centres = np.unique(piece.graph.ends[~piece.kept])
        for band in bands(piece.graph, centres, width, run) if len(centres) else [None]:
            if not band:
                self._wait = math.inf
                return
            found.append(band)
            yield
        crossover = Crossover(piece.graph, incumbent, self._mean)
        for _ in range(policy.FIRST_MIXES):
            crossover.mix(run)
        windows, first = Windows(start, found, incumbent, crossover, run.memory), start.value()
        best, gaps, is_hopeless, lies_outside = -math.inf, list[float](), False, False
        while not _PATIENCE.is_over(gaps) and (terms := windows.step(run)):
            run.tally.methods.add("elimination")
            best = max(best, value := terms.value())
            lifted = Ladder(incumbent.energy, self._step).lift(-(-value // start.scale))
            self.bound = max(self.bound, lifted)
            incumbent.prove(lifted, terms.reason)
            gaps.append(incumbent.energy - best / start.scale - (self._step - 1))
            top, near = (
                incumbent.energy * start.scale,
                policy.HOPELESS_STEPS * self._step * start.scale,
            )
            has_gained = top - best <= max(policy.HOPELESS_SHARE * (top - first), near)
            is_hopeless = piece.has_ties and not has_gained  # without ties, gains come late
            lies_outside = windows.slack_outside() >= self._step * start.scale
            if is_hopeless or lies_outside:
                break
            yield
        leads = not is_hopeless and self.bound >= incumbent.solution.bound
        wait = (
            policy.SHORT_WAIT if self._root_has_stalled and not lies_outside else policy.ROOTS_WAIT
        )
        self._wait = self._round_work * (wait if leads else policy.LONG_WAIT)
        self._width = min(self._width + policy.WIDENING, policy.WIDEST_WINDOW)
