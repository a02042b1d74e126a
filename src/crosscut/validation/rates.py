"""The statistics of success."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sized
from numbers import Real
from typing import Any

import numpy as np

from crosscut.graph import Floats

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
    return float(times_to_solution(np.array(probability), np.array(seconds_per_read)))


@np.errstate(all="ignore")
def times_to_solution(probability: Floats, seconds_per_read: Floats) -> Floats:
    repeats = np.maximum(math.log(0.01) / np.log1p(-probability), 1)
    return np.where(probability > 0, seconds_per_read * repeats, math.inf)


def time_per_read(
    info: Mapping[str, Any], reads: int, is_sorted: bool
) -> tuple[float | None, list[str]]:
    """Seconds if ``info`` tells them, and notes on where they come from.

    A SampleSet keeps its ``info`` when it loses reads, so a total time fits only all of them.
    """
    timing, taken, notes = _part(info, "timing"), _reads_taken(info), []
    if taken and taken > reads:
        notes.append(
            f"These are {reads} of the {taken} reads that were taken. If they were chosen by "
            "energy, the success probability is too high."
        )
    source = "The time per read comes from {}."
    if annealing := _positive(timing, "qpu_anneal_time_per_sample"):
        return annealing * 1e-6, [
            *notes,
            source.format("info['timing']['qpu_anneal_time_per_sample']"),
        ]
    if "schedule" in info and (mean := _positive(info, "execution_time")):
        return mean * 1e-6, [*notes, source.format("OpenJij's info['execution_time']")]
    if not (total := _positive(timing, "sampling_ns")):
        return None, notes
    if is_sorted and not taken:
        return None, [
            "The time per read is unknown: info['timing']['sampling_ns'] is for all reads, and "
            "these are in order of energy, so they may be only the best. Give the time per read."
        ]
    count = taken or reads
    return total * 1e-9 / count, [
        *notes,
        source.format(f"info['timing']['sampling_ns'], over {count} reads"),
    ]


def _reads_taken(info: Mapping[str, Any]) -> int | None:
    timing = _part(info, "timing")
    times = _part(info, "list_exec_times").get("data", info.get("list_exec_times"))  # OpenJij's
    cycle = [_positive(timing, f"qpu_{p}_time_per_sample") for p in ("anneal", "readout", "delay")]
    count = (
        _positive(info, "num_reads")
        or _positive(_part(info, "schedule"), "num_reads")
        or (len(times) if isinstance(times, Sized) else 0)
        or (all(cycle) and _positive(timing, "qpu_sampling_time") / sum(cycle))
    )
    return round(count) if 0 < count < math.inf else None


def _part(info: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return part if isinstance(part := info.get(key), Mapping) else {}


def _positive(info: Mapping[str, Any], key: str) -> float:
    """0 if it is missing or unfit."""
    value = info.get(key)
    return float(value) if isinstance(value, Real) and not value <= 0 and value < 2**63 else 0.0
