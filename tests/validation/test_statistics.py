"""A comparison's figures on simulated counts, whose truth is known."""

import math
from dataclasses import replace

import numpy as np
import pytest

from crosscut.validation.comparison import statistics
from crosscut.validation.comparison.trials import Trial


def simulated(rng, chances, reads, size=1, seconds=1, sampler="s"):
    return [
        Trial(sampler, str(i), size, 0, 0, True, reads, hits, 0, 0, 0, seconds, None)
        for i, hits in enumerate(rng.binomial(reads, chances).tolist())
    ]


def covers(figure, truth):
    return figure.low <= truth <= figure.high


def repeats(chance):
    return math.log(0.01) / math.log1p(-chance)


@pytest.mark.parametrize(("least", "most"), [(0.1, 0.5), (0.05, 0.05)])
def test_the_intervals_cover_the_truth(least, most):
    rng, covered = np.random.default_rng(0), []
    for _ in range(40):
        row = statistics.row_of(simulated(rng, rng.uniform(least, most, 30), 100), [0.25, 0.9])
        times = {0.5: row.time_to_solution} | row.time_quantiles
        covered.append(
            [covers(row.success, (least + most) / 2)]
            + [covers(time, repeats(most - q * (most - least))) for q, time in times.items()]
        )
        assert row.success.high - row.success.low < 0.2
        assert row.time_to_solution.high < 8 * row.time_to_solution.low
    assert np.mean(covered, axis=0).min() >= 0.93


@pytest.mark.parametrize("count", [10, 100, 1000])
def test_without_a_success_the_interval_shrinks_as_far_as_rare_easy_instances_allow(count):
    row = statistics.row_of(simulated(np.random.default_rng(0), np.zeros(count), 10), [])
    assert row.success == pytest.approx((0, 0, 1 - 0.025 ** (1 / count)), rel=0.1)


def test_quantiles_are_numpy_s_and_infinite_times_count():
    rng = np.random.default_rng(0)
    trials = simulated(rng, [*rng.uniform(0.1, 0.9, 10), 0, 0], 200)
    times = [repeats(trial.success) for trial in trials[:10]] + [1e300] * 2
    found = statistics.row_of(trials, [0.25, 0.75, 0.9]).time_quantiles
    assert [time.value for time in found.values()] == pytest.approx(
        [*np.quantile(times, [0.25, 0.75]), math.inf]
    )


def test_the_residual_of_a_few_instances_is_covered():
    rng, covered = np.random.default_rng(0), []
    for _ in range(400):
        trials = [replace(t, residual=rng.gamma(4)) for t in simulated(rng, np.ones(4), 9)]
        covered.append(covers(statistics._residual(trials), 4))
    assert 0.93 <= np.mean(covered) < 1


def test_the_best_setting_and_its_growth():
    """Short reads take a time of size^2, and long ones of 5 size."""
    rng, covered = np.random.default_rng(0), []
    for _ in range(15):
        by_size = []
        for size in (1, 25):
            ease = 0.1 * rng.lognormal(0, 0.3, 8)
            short = simulated(rng, -np.expm1(-ease / size**2), 10**5, size, 1, "short")
            long = simulated(rng, -np.expm1(-2 * ease / size), 10**5, size, 10, "long")
            by_size.append([short, long])
        small, large = (statistics.best_of("s", settings) for settings in by_size)
        assert (small.setting, large.setting) == ("short", "long")
        exponent = statistics.scaling_of(by_size).exponent
        assert exponent.high - exponent.low < 0.6
        covered += [covers(exponent, 1.5), covers(large.time_to_solution, 1250 * math.log(100))]
    assert np.mean(covered) >= 0.93
