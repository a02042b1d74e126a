"""From trials to a figure for each sampler and size, and on to the growth with size.

An interval is for the population that the instances were drawn from, or if there is only one, for
that instance. Random draws have a fixed seed, so the same trials give the same intervals.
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
Settings = Sequence[Sequence[Trial]]  # each setting's trials on the instances of one size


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
    unproved: int  # instances whose ground state is not proved
    missing_reads: int  # among ``reads``
    time_quantiles: dict[float, Estimate]  # empty if the median is None


@dataclass(frozen=True)
class Best:
    """The setting of a sampler that has the least median time at one size."""

    sampler: str
    size: float
    setting: str | None  # None if no setting has a finite median
    time_to_solution: Estimate | None  # None if that of a setting is unknown
    unproved: int


@dataclass(frozen=True)
class Scaling:
    """Two laws, fitted to a sampler's median times to solution at ``sizes``."""

    sizes: list[float]
    exponent: Estimate  # time ~ size ** exponent
    rate: Estimate  # time ~ 10 ** (rate * size)


def row_of(trials: Sequence[Trial], quantiles: Sequence[float]) -> Row:
    return Row(
        trials[0].sampler,
        trials[0].size,
        len(trials),
        sum(trial.reads for trial in trials),
        residual=_residual(trials),
        success=_success(trials),
        time_to_solution=_time_quantile(trials, 0.5),
        unproved=sum(not trial.proved for trial in trials),
        missing_reads=sum(trial.missing_reads for trial in trials),
        time_quantiles={q: time for q in quantiles if (time := _time_quantile(trials, q))},
    )


def best_of(sampler: str, settings: Settings) -> Best:
    """The winner may have been lucky, so the upper ends hold for all settings at once."""
    size, unproved = settings[0][0].size, sum(not trial.proved for trial in settings[0])
    medians = [_time_quantile(trials, 0.5, len(settings)) for trials in settings]
    if len(known := [median for median in medians if median]) < len(medians):
        return Best(sampler, size, None, None, unproved)
    least = Estimate(*map(min, zip(*known, strict=True)))
    winner = settings[[median.value for median in known].index(least.value)][0].sampler
    return Best(sampler, size, winner if math.isfinite(least.value) else None, least, unproved)


def scaling_of(by_size: Sequence[Settings]) -> Scaling:
    """Of the best setting at each of two sizes or more, where its median must be finite.

    The intervals are a bootstrap over the instances, each of which also draws its success.
    """
    rng, sizes, logs = np.random.default_rng(0), [own[0][0].size for own in by_size], []
    for settings in by_size:
        count = len(settings[0])
        drawn = rng.integers(count, size=(_DRAWS, count), dtype=np.int32)
        medians = np.min([_median_times(trials, drawn, rng) for trials in settings], axis=0)
        log = np.log10(np.maximum(medians, np.finfo(float).tiny))
        logs.append(log[0] + _stretch(count) * (log - log[0]))
    exponent, rate = (np.polyfit(x, logs, 1)[0] for x in (np.log10(sizes), sizes))
    return Scaling(sizes, *(_estimate(fit[0], fit[1:], fit[1:]) for fit in (exponent, rate)))


def _success(trials: Sequence[Trial]) -> Estimate:
    """Gaffke's interval for a mean of numbers from 0 to 1, which assumes no distribution.

    It weighs the instances at random, with one more that always fails, or always succeeds.
    """
    if len(trials) == 1:
        (trial,) = trials
        return Estimate(trial.success, *rates.success_interval(*trial.outcomes, trial.reads))
    least, most = np.array([(t.success, sum(t.outcomes) / t.reads) for t in trials]).T
    weights = np.random.default_rng(0).dirichlet(np.ones(len(trials) + 1), _DRAWS)[:, 1:]
    return _estimate(least.mean(), weights @ least, 1 - weights @ (1 - most))


def _time_quantile(trials: Sequence[Trial], level: float, rivals: int = 1) -> Estimate | None:
    """Each end is an order statistic of the instances' own ends, so too few leave it open."""
    from scipy.stats import binom

    times = sorted(time for trial in trials if (time := trial.time_to_solution) is not None)
    if (count := len(trials)) > len(times):
        return None
    place = level * (count - 1)
    below, above = times[math.floor(place)], times[math.ceil(place)]
    value = below if below == above else below + (above - below) * (place % 1)

    # Few reads spread the times. An instance's ends allow for that: they fail half as often as an
    # instance lies beyond the quantile, so the spread alone cannot carry an end past it.
    tail = rates.TAIL / rivals if count == 1 else min(level, 1 - level) / 2
    chances = np.array([rates.success_interval(*t.outcomes, t.reads, tail) for t in trials]).T
    seconds = np.array([trial.time_per_read for trial in trials], np.float64)
    slow, fast = np.sort(rates.times_to_solution(chances, seconds))
    if count == 1:
        return Estimate(value, float(fast[0]), float(slow[0]))
    low = [0, *fast][int(binom.ppf(rates.TAIL, count, level))]
    high = [*slow, math.inf][int(binom.ppf(1 - rates.TAIL / rivals, count, level))]
    return Estimate(value, float(min(low, value)), float(max(high, value)))


def _residual(trials: Sequence[Trial]) -> Estimate:
    """Student's interval. Residuals are skewed over instances, so upwards it is of their ratio."""
    from scipy.special import stdtrit

    count, first = len(trials), trials[0]
    # Each one's share of the mean, so that no sum overflows.
    shares, errors = np.array([(t.residual, t.residual_error or 0) for t in trials]).T / count
    mean, error = float(shares.sum()), math.hypot(*errors)
    if count == 1:
        freedom = first.reads - first.missing_reads - 1
        reach = -float(stdtrit(freedom, rates.TAIL)) * error if freedom else math.inf
        return Estimate(mean, max(mean - reach, 0.0), mean + reach)
    spread = math.hypot(*(shares - mean / count)) * math.sqrt(count / (count - 1))
    reach = -float(stdtrit(count - 1, rates.TAIL)) * max(spread, error)
    return Estimate(mean, max(mean - reach, 0.0), mean * math.exp(reach / (mean or 1)))


def _median_times(trials: Sequence[Trial], drawn: Indices, rng: np.random.Generator) -> Floats:
    """That of the trials themselves, and then that of each draw."""
    hits, reads, seconds = np.array([(t.outcomes[0], t.reads, t.time_per_read) for t in trials]).T
    success = rng.beta(hits[drawn] + 0.5, (reads - hits)[drawn] + 0.5)  # Jeffreys' prior
    own = np.median(rates.times_to_solution(hits / reads, seconds))
    return np.append(own, np.median(rates.times_to_solution(success, seconds[drawn]), axis=1))


def _stretch(instances: int) -> float:
    """A bootstrap of few instances is too narrow, as the normal law is beside Student's."""
    from scipy.special import ndtri, stdtrit

    if instances == 1:
        return 1.0
    ratio = float(stdtrit(instances - 1, rates.TAIL) / ndtri(rates.TAIL))
    return ratio * math.sqrt(instances / (instances - 1))


def _estimate(value: float, lows: Floats, highs: Floats) -> Estimate:
    beyond = round(rates.TAIL * _DRAWS)
    low, high = np.sort(lows)[beyond], np.sort(highs)[-beyond]
    return Estimate(float(value), float(min(low, value)), float(max(high, value)))
