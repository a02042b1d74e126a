"""What looks on during a solve: the progress line, a user's callable, and the gap to stop at."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from crosscut.adapters.interrupts import holding_interrupt
from crosscut.clock import OutOfTime
from crosscut.fixed_point import FixedPoint, round_down
from crosscut.output.progress import StatusLine
from crosscut.solver.run import Tally


@dataclass(frozen=True)
class Progress:
    """What a callable ``progress`` gets. The values are energies, or in `max_cut` cuts."""

    incumbent: float  # the best so far; infinite while no state is feasible
    bound: float
    gap: float  # their distance, as a share of the incumbent's magnitude
    nodes: int
    seconds: float


ProgressOption = bool | Callable[[Progress], object]
Shown = Callable[[Fraction], Fraction]  # turns an energy into the user's objective


class Watcher:
    def __init__(
        self,
        fixed: FixedPoint,
        tally: Tally,
        shown: Shown,
        progress: ProgressOption,
        gap: float,
        absolute_gap: float = 0,
    ) -> None:
        self.gap, self.absolute_gap, self.has_stopped = gap, absolute_gap, False
        self._fixed, self._tally, self._shown = fixed, tally, shown
        self._highest = fixed.graph.magnitude()  # a higher energy stands for a broken row
        self._callback = progress if callable(progress) else None
        self._line = StatusLine() if progress and not self._callback else None
        self._latest: tuple[int, int] | None = None
        self._started = time.monotonic()

    def report(self, energy: int, bound: int) -> None:
        """For `Run.report`. It ends the search once the gap is reached."""
        self.tell(energy, bound)
        may_stop = (self.gap or self.absolute_gap) and energy <= self._highest
        if may_stop and self.is_close(self._most(energy), bound):
            self.has_stopped = True
            raise OutOfTime

    def tell(self, energy: int, bound: int) -> None:
        self._latest = energy, bound
        if self._callback:
            with holding_interrupt():
                self._callback(self._progress(energy, bound))
        elif self._line and self._line.due():
            self._line.show(self._text(energy, bound))

    def close(self) -> None:
        if self._line and self._latest:
            self._line.show(self._text(*self._latest))
            self._line.close()

    def is_close(self, energy: Fraction, bound: int) -> bool:
        """Whether an energy of the model and a bound of the solver are within either gap."""
        distance = abs(self._shown(energy) - self._shown(self._least(bound)))
        return distance <= self.absolute_gap or self._share(energy, bound) <= self.gap

    def _share(self, energy: Fraction, bound: int) -> float:
        best, limit = self._shown(energy), self._shown(self._least(bound))
        if best == limit:
            return 0.0
        return -round_down(-abs((best - limit) / best)) if best else math.inf

    def _gap(self, energy: int, bound: int) -> float:
        return math.inf if energy > self._highest else self._share(self._most(energy), bound)

    def _least(self, energy: int) -> Fraction:
        return self._fixed.value(energy) - self._fixed.error

    def _most(self, energy: int) -> Fraction:
        return self._fixed.value(energy) + self._fixed.error

    def _progress(self, energy: int, bound: int) -> Progress:
        limit = self._shown(self._least(bound))
        is_maximised = self._shown(Fraction(1)) < self._shown(Fraction(0))
        none = -math.inf if is_maximised else math.inf
        outward = 0.0 - round_down(-limit) if is_maximised else round_down(limit)
        return Progress(
            none if energy > self._highest else round_down(self._shown(self._fixed.value(energy))),
            none if bound > self._highest else outward,
            0.0 if energy == bound else self._gap(energy, bound),
            self._tally.nodes,
            time.monotonic() - self._started,
        )

    def describe(self, energy: int, bound: int) -> str:
        now = self._progress(energy, bound)
        gap = f"{abs(now.incumbent - now.bound):.4g} ({100 * now.gap:.3g}%)" if now.gap else "0"
        return f"incumbent {now.incumbent:.10g}  bound {now.bound:.10g}  gap {gap}"

    def _text(self, energy: int, bound: int) -> str:
        text, share = (
            f"{self.describe(energy, bound)}  nodes {self._tally.nodes}",
            self._tally.share_done,
        )
        return text if share is None or energy == bound else f"{text}  elimination {share:.0%}"
