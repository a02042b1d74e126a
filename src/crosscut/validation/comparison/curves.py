"""A figure against the size, with a curve for each sampler, as SVG."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from crosscut.validation.axes import MOST_TICKS, across, chart, down, round_step
from crosscut.validation.comparison.statistics import Estimate, Row
from crosscut.validation.markup import colour_of, element, escape, legend, swatch

_INSET = 0.06  # of the width, on either side
_SPREAD = 0.04  # of the width; the samplers at one size stand apart by this in all
_LEAST_TICK_DISTANCE = 0.14  # of the width


def curves(
    rows: Sequence[Row], title: str, figure: Callable[[Row], Estimate | None], log: bool = False
) -> str:
    """A point that does not fit the axis is left out. An endless interval runs to the edge."""

    def fits(value: float) -> bool:
        return math.isfinite(value) and (value > 0 or not log)

    points = [(row, found) for row in rows if (found := figure(row)) and fits(found.value)]
    if not points:
        return ""
    values = [value for _, found in points for value in found if fits(value)]
    height, y_ticks = (_logarithmic if log else _linear)(values)
    sizes = sorted({row.size for row in rows})
    samplers = list(dict.fromkeys(row.sampler for row in rows))

    def place(size: float) -> float:
        span = sizes[-1] - sizes[0]
        return _INSET + (1 - 2 * _INSET) * (size - sizes[0]) / span if span else 0.5

    marks = []
    for i, sampler in enumerate(samplers):
        shift = _SPREAD * ((i + 0.5) / len(samplers) - 0.5)
        path, parts = [], []
        for row, found in (point for point in points if point[0].sampler == sampler):
            x, (y, low, high) = across(place(row.size) + shift), (down(height(v)) for v in found)
            tip = element("title", escape(f"{sampler}: {found.value:.3g} at size {row.size:.10g}"))
            parts += [
                element("line", x1=x, x2=x, y1=low, y2=high),
                element("circle", tip, cx=x, cy=y, r=3),
            ]
            path.append((x, y))
        parts += [element("line", x1=a, y1=b, x2=c, y2=d) for (a, b), (c, d) in pairwise(path)]
        colour = colour_of(i)
        marks.append(element("g", "".join(parts), fill=colour, stroke=colour, stroke_width=1.5))
    x_ticks: list[tuple[float, str]] = []
    for size in sizes:
        if not x_ticks or place(size) - x_ticks[-1][0] >= _LEAST_TICK_DISTANCE:
            x_ticks.append((place(size), f"{size:.6g}"))
    keys = [swatch(colour_of(i), sampler) for i, sampler in enumerate(samplers)]
    return chart(marks, x_ticks, [(height(v), f"{v:g}") for v in y_ticks], "size", title) + legend(
        keys
    )


def _linear(values: list[float]) -> tuple[Callable[[float], float], list[float]]:
    """A value's share of the axis, and the ticks."""
    top = max(values) if max(values) > 1e-300 else 1.0
    step = round_step(top / MOST_TICKS)
    count = math.ceil(top / step - 1e-9)
    return lambda value: min(value / step / count, 1), [step * i for i in range(count + 1)]


def _logarithmic(values: list[float]) -> tuple[Callable[[float], float], list[float]]:
    low = math.floor(math.log10(min(values)))
    high = max(math.ceil(math.log10(max(values))), low + 1)
    powers = range(low, high + 1, -(-(high - low) // MOST_TICKS))

    def share(value: float) -> float:
        return min((math.log10(value) - low) / (high - low), 1) if value else 0

    return share, [float(f"1e{power}") for power in powers]
