"""The limit of a disorder average at infinite size."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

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

    means, freedom = points["mean"], points["count"] - 1
    spread = np.where(points["stderr"] > _NO_SPREAD * abs(means), points["stderr"], 0)
    weight = 1 / spread if spread.all() else np.ones(len(means))
    least, exponents = points["size"].min(), np.array([0, *powers])
    design = (least / points["size"][:, None]) ** exponents
    estimator = np.linalg.pinv(design * weight[:, None]) * weight
    coefficients = estimator @ means

    # The weights come from the same samples, which matters when those are few. The variance has
    # Meier's correction for that, and the interval and the test have Welch's degrees of freedom.
    slack = 1 - np.diag(design @ estimator)
    parts = (estimator[0] * spread) ** 2 * (1 + 4 * slack / freedom)
    limit, error = float(coefficients[0]), math.sqrt(parts.sum()) or math.nan
    reach = error * float(stats.t.ppf(0.975, 1 / ((parts / error**2) ** 2 / freedom).sum()))
    p_value, spare = math.nan, len(means) - len(exponents)
    if spare and spread.all():
        misfit = (((means - design @ coefficients) * weight) ** 2).sum()
        noise = (slack**2 / freedom).sum() / (spare * (spare + 2))
        p_value = stats.f.sf(misfit / spare / (1 + 2 * (spare - 1) * noise), spare, 1 / (3 * noise))
    amplitudes = tuple((coefficients * least**exponents)[1:].tolist())
    interval = limit - reach, limit + reach
    return Extrapolation(limit, error, interval, powers, amplitudes, float(p_value))
