"""Distributions of couplings and fields. Any function ``(rng, count) -> array`` is one too."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from crosscut.adapters.model import unmasked
from crosscut.errors import CrosscutError
from crosscut.graph import Floats

Distribution = Callable[[np.random.Generator, int], Any]


@dataclass(frozen=True)
class Gaussian:
    """The normal distribution."""

    mean: float = 0.0
    std: float = 1.0

    def __post_init__(self) -> None:
        _normalise(self, mean=(-math.inf, math.inf), std=(0, math.inf))

    def __call__(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.normal(self.mean, self.std, count)


@dataclass(frozen=True)
class PlusMinus:
    """``-magnitude`` with the probability ``negative``, and else ``+magnitude``."""

    negative: float = 0.5
    magnitude: float = 1.0

    def __post_init__(self) -> None:
        _normalise(self, negative=(0, 1), magnitude=(0, math.inf))

    def __call__(self, rng: np.random.Generator, count: int) -> Floats:
        return np.where(rng.random(count) < self.negative, -self.magnitude, self.magnitude)


@dataclass(frozen=True)
class Constant:
    """No disorder: always ``value``."""

    value: float = 1.0

    def __post_init__(self) -> None:
        _normalise(self, value=(-math.inf, math.inf))

    def __call__(self, rng: np.random.Generator, count: int) -> Floats:
        return np.full(count, self.value)


@dataclass(frozen=True)
class Diluted:
    """Zero with the probability ``missing``, and else a value of ``distribution``."""

    distribution: Distribution
    missing: float

    def __post_init__(self) -> None:
        _normalise(self, missing=(0, 1))

    def __call__(self, rng: np.random.Generator, count: int) -> Floats:
        values = draw(self.distribution, rng, count)
        return np.where(rng.random(count) < self.missing, 0.0, values)


def as_distribution(distribution: Distribution | float) -> Distribution:
    if isinstance(distribution, Real):
        return Constant(float(distribution))
    if not callable(distribution):
        raise TypeError(f"expected a number or a function (rng, count), not {distribution!r}")
    return distribution


def draw(distribution: Distribution | float, rng: np.random.Generator, count: int) -> Floats:
    values = unmasked(as_distribution(distribution)(rng, count), "the values").astype(np.float64)
    if values.shape != (count,):
        raise CrosscutError(
            f"{distribution!r} was asked for {count} values, but gave the shape {values.shape}"
        )
    return values


def _normalise(distribution: object, **ranges: tuple[float, float]) -> None:
    """As floats, so that equal parameters print alike in a study's file."""
    for name, (low, high) in ranges.items():
        value = float(getattr(distribution, name))
        if not (low <= value <= high and math.isfinite(value)):
            raise CrosscutError(
                f"{name} must be finite and within [{low:g}, {high:g}], not {value}"
            )
        object.__setattr__(distribution, name, value)
