"""From trials to a figure for each sampler and size, and on to the growth with size.

The intervals are a bootstrap over the instances, in which each drawn instance also draws its own
value from what its reads allow. Its seed is fixed, so the same trials give the same intervals.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crosscut.graph import Floats, Indices
from crosscut.validation import rates
from crosscut.validation.comparison.trials import Trial

_DRAWS = 2000  # 50 lie beyond each end of an interval
_TAILS = (1 - rates.CONFIDENCE) / 2, (1 + rates.CONFIDENCE) / 2


class Estimate(NamedTuple):
    """With its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Row:
    """One sampler on the instances of one size, each of which counts the same."""

    sampler: str
    size: float
    instances: int
    reads: int
    success: Estimate  # the mean
    residual: Estimate  # the mean
    time_to_solution: Estimate | None  # the median; None if that of an instance is unknown


@dataclass(frozen=True)
class Scaling:
    """Two laws, fitted to a sampler's median times to solution at ``sizes``."""

    sizes: list[float]
    exponent: Estimate  # time ~ size ** exponent
    rate: Estimate  # time ~ 10 ** (rate * size)


def row_of(trials: Sequence[Trial]) -> Row:
    rng = np.random.default_rng(0)
    drawn = _resample(trials, rng)
    low, high = _success_limits(trials, drawn, rng)
    mean = float(np.mean([trial.success for trial in trials]))
    time = None
    if (median := _median_time(trials)) is not None:
        time = _estimate(median, *(_median_times(trials, drawn, p) for p in (high, low)))
    return Row(
        trials[0].sampler,
        trials[0].size,
        len(trials),
        sum(trial.reads for trial in trials),
        _estimate(mean, low.mean(axis=1), high.mean(axis=1)),
        _residual(trials, drawn, rng),
        time,
    )


def scaling_of(groups: Sequence[Sequence[Trial]]) -> Scaling | None:
    """Of one sampler's trials, by size. Sizes without a finite median are left out."""
    rng, sizes, medians = np.random.default_rng(0), [], []
    for trials in groups:
        if 0 < (median := _median_time(trials) or 0) < math.inf:
            drawn = _resample(trials, rng)
            hits, reads = np.array([(t.optimal, t.reads) for t in trials]).T[:, drawn]
            success = rng.beta(hits + 0.5, reads - hits + 0.5)  # Jeffreys' prior
            sizes.append(trials[0].size)
            medians.append([median, *_median_times(trials, drawn, success)])
    if len(sizes) < 2:
        return None
    logs = np.log10(np.maximum(medians, np.finfo(float).tiny))
    exponent, rate = (np.polyfit(x, logs, 1)[0] for x in (np.log10(sizes), sizes))
    return Scaling(sizes, *(_estimate(fit[0], fit[1:], fit[1:]) for fit in (exponent, rate)))


def _resample(trials: Sequence[Trial], rng: np.random.Generator) -> Indices:
    return rng.integers(len(trials), size=(_DRAWS, len(trials)), dtype=np.int32)


def _success_limits(
    trials: Sequence[Trial], drawn: Indices, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draws from the distributions whose quantiles are the two ends of Clopper-Pearson."""
    if len(trials) == 1:
        low, high = rates.success_interval(trials[0].optimal, trials[0].undecided, trials[0].reads)
        return np.full(drawn.shape, low), np.full(drawn.shape, high)
    counts = np.array([(t.optimal, t.optimal + t.undecided, t.reads) for t in trials])
    least, most, reads = counts.T[:, drawn]
    return (
        np.where(least > 0, rng.beta(np.maximum(least, 1), reads - least + 1), 0),
        np.where(most < reads, rng.beta(most + 1, np.maximum(reads - most, 1)), 1),
    )


def _residual(trials: Sequence[Trial], drawn: Indices, rng: np.random.Generator) -> Estimate:
    if len(trials) == 1 and trials[0].residual_error is None:
        return Estimate(trials[0].residual, 0.0, math.inf)
    # Each one's share of the mean, so that no sum overflows.
    shares, errors = np.array([(t.residual, t.residual_error or 0) for t in trials]).T / len(trials)
    means = np.maximum(rng.normal(shares[drawn], errors[drawn]).sum(axis=1), 0)
    return _estimate(shares.sum(), means, means)


def _median_time(trials: Sequence[Trial]) -> float | None:
    times = [time for trial in trials if (time := trial.time_to_solution) is not None]
    return float(np.median(times)) if len(times) == len(trials) else None


def _median_times(trials: Sequence[Trial], drawn: Indices, success: Floats) -> Floats:
    seconds = np.array([trial.time_per_read for trial in trials], np.float64)[drawn]
    medians: Floats = np.median(rates.times_to_solution(success, seconds), axis=1)
    return medians


def _estimate(value: float, lows: Floats, highs: Floats) -> Estimate:
    low, high = np.sort(lows)[int(_TAILS[0] * _DRAWS)], np.sort(highs)[int(_TAILS[1] * _DRAWS)]
    return Estimate(float(value), float(min(low, value)), float(max(high, value)))
