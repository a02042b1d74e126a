"""The statistics of success."""

from __future__ import annotations

import math

import numpy as np

from crosscut.graph import Floats

TAIL = (1 - 0.95) / 2  # the chance that the truth is beyond one end of an interval


def success_interval(
    hits: int, undecided: int, reads: int, tail: float = TAIL
) -> tuple[float, float]:
    """Clopper-Pearson. Undecided reads fail at its low end and succeed at its high."""
    from scipy.special import betaincinv

    most = hits + undecided
    low = betaincinv(hits, reads - hits + 1, tail) if hits else 0
    high = betaincinv(most + 1, reads - most, 1 - tail) if most < reads else 1
    return float(low), float(high)


def time_to_solution(probability: float, seconds_per_read: float) -> float:
    """The time after which one read or more is a success with 99% probability."""
    return float(times_to_solution(np.array(probability), np.array(seconds_per_read)))


@np.errstate(all="ignore")
def times_to_solution(probability: Floats, seconds_per_read: Floats) -> Floats:
    repeats = np.maximum(math.log(0.01) / np.log1p(-probability), 1)
    return np.where(probability > 0, seconds_per_read * repeats, math.inf)
