"""The limit of a disorder average at infinite size."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.graph import Floats, Indices

_NO_SPREAD = 1e-12  # of a mean; equal values have such a standard error, by rounding


@dataclass(frozen=True)
class Extrapolation:
    """``mean = limit + sum(amplitudes * size ** -powers)``. The errors take that law as true."""

    limit: float
    error: float  # the limit's standard error; NaN if the samples have no spread
    interval: tuple[float, float]  # 95%
    powers: tuple[float, ...]
    amplitudes: tuple[float, ...]
    p_value: float  # of the misfit; NaN without a spare size, or if a size has no spread


def extrapolated(points: NDArray[Any], powers: tuple[float, ...]) -> Extrapolation:
    """Weighted least squares through the records of `Results.averages`."""
    from scipy import stats

    means, sizes, counts = points["mean"], points["size"], points["count"]
    spread = np.where(points["stderr"] > _NO_SPREAD * abs(means), points["stderr"], 0)
    exponents = np.array([0, *powers])
    design = (sizes.min() / sizes[:, None]) ** exponents
    # In skewed data a mean and its error stray together, so weights of 1 / error would bias the
    # limit. These come from a power law through the samples' standard deviations.
    weight = np.sqrt(counts)
    if spread.all() and len(sizes) > 1:
        weight *= sizes ** -np.polyfit(np.log(sizes), np.log(spread * weight), 1)[0]
    estimator = np.linalg.pinv(design * weight[:, None]) * weight
    coefficients = estimator @ means
    limit, error = float(coefficients[0]), math.hypot(*estimator[0] * spread) or math.nan
    reach = error * float(stats.t.ppf(0.975, counts.min() - 1))
    amplitudes = tuple((coefficients * sizes.min() ** exponents)[1:].tolist())
    p_value = math.nan
    if len(sizes) > len(exponents) and spread.all():
        p_value = _test_of_fit(design / spread[:, None], means / spread, counts - 1)
    return Extrapolation(limit, error, (limit - reach, limit + reach), powers, amplitudes, p_value)


def _test_of_fit(design: Floats, values: Floats, freedom: Indices) -> float:
    """Welch's form of the chi-squared test, since the values are in units of estimated errors."""
    from scipy import stats

    spare = len(values) - design.shape[1]
    residual = np.eye(len(values)) - design @ np.linalg.pinv(design)
    misfit = ((residual @ values) ** 2).sum() / spare
    noise = (np.diag(residual) ** 2 / freedom).sum() / (spare * (spare + 2))
    return float(stats.f.sf(misfit / (1 + 2 * (spare - 1) * noise), spare, 1 / (3 * noise)))
