"""Step lengths for the volume algorithm.

F. Barahona and R. Anbil, "The volume algorithm: producing primal solutions with a subgradient
method", Mathematical Programming 87 (2000). A step that lowers the bound is a *miss*. The figures
took the fewest planar solves on tori, and on lattices with diagonals or fields.
"""

from __future__ import annotations

from dataclasses import dataclass

# The weight of the newest states in their mean. An inherited mean is good, so it forgets slowly.
FIRST_MEMORY, INHERITED_MEMORY = 0.18, 0.06
_FIRST_PACE, _MOST_PACE = 0.24, 2  # the share of the gap that a step aims to close
_SPEED_UP = 1.25  # of the pace, after a step that was too short
_MISSES_TO_SLOW, _MISSES_TO_SINK = 4, 8  # in a row; single ones are noise


@dataclass
class _Fading:
    """A share that falls to a floor. If every miss slowed the ascent for good, it would come to a
    halt far from the best prices, so the floor sinks only after a long run of misses.
    """

    value: float
    decay: float
    floor: float
    floor_decay: float
    lowest_floor: float

    def fade(self, sinks: bool) -> None:
        if sinks:
            self.floor = max(self.floor * self.floor_decay, self.lowest_floor)
        self.value = max(self.value * self.decay, self.floor)


class Schedule:
    def __init__(self, memory: float) -> None:
        self._pace = _Fading(_FIRST_PACE, 0.7, floor=0.05, floor_decay=0.6, lowest_floor=0.002)
        self._memory = _Fading(memory, 0.83, floor=0.04, floor_decay=0.85, lowest_floor=0.015)
        self._misses = 0

    @property
    def pace(self) -> float:
        return self._pace.value

    @property
    def memory(self) -> float:
        return self._memory.value

    def gain(self, fell_short: bool) -> None:
        self._misses = 0
        if fell_short:
            self._pace.value = min(self.pace * _SPEED_UP, _MOST_PACE)

    def miss(self) -> None:
        self._misses += 1
        if self._misses % _MISSES_TO_SLOW == 0:
            for share in (self._pace, self._memory):
                share.fade(self._misses % _MISSES_TO_SINK == 0)
