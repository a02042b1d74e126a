"""The statistics of success."""

from __future__ import annotations

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

CONFIDENCE = 0.95


def success_interval(optimal: int, undecided: int, reads: int) -> tuple[float, float]:
    """Clopper-Pearson. Undecided reads fail at its low end and succeed at its high."""
    from scipy.special import betaincinv

    tail, most = (1 - CONFIDENCE) / 2, optimal + undecided
    low = betaincinv(optimal, reads - optimal + 1, tail) if optimal else 0
    high = betaincinv(most + 1, reads - most, 1 - tail) if most < reads else 1
    return float(low), float(high)


def time_to_solution(probability: float, seconds_per_read: float) -> float:
    """The time after which one read or more is optimal with 99% probability."""
    if probability == 0:
        return math.inf
    return seconds_per_read * (
        1 if probability >= 0.99 else math.log(0.01) / math.log1p(-probability)
    )


def time_per_read(info: Mapping[str, Any], reads: int) -> tuple[float, str] | None:
    """Seconds, and the entry of ``info`` that they come from."""
    timing = info.get("timing")
    for key, unit in (("qpu_anneal_time_per_sample", 1e-6), ("sampling_ns", 1e-9 / reads)):
        value = timing.get(key) if isinstance(timing, Mapping) else None
        if isinstance(value, Real) and 0 < float(value) < math.inf:
            return float(value) * unit, f"info['timing'][{key!r}]"
    return None
