"""A figure against the size, with a curve for each sampler, as SVG."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from crosscut.validation.axes import MOST_TICKS, across, chart, down, round_step
from crosscut.validation.comparison.statistics import Estimate
from crosscut.validation.markup import colour_of, element, escape, legend, swatch

_INSET = 0.06  # of the width, on either side
_SPREAD = 0.04  # of the width; the samplers at one size stand apart by this in all
_LEAST_TICK_DISTANCE = 0.14  # of the width
_INFINITE = "\N{BLACK UP-POINTING TRIANGLE}"


class Point(NamedTuple):
    size: float
    figure: Estimate | None
    unproved: int  # instances


def curves(
    lines: Mapping[str, Sequence[Point]], names: Sequence[str], title: str, log: bool
) -> str:
    """A line has the colour of its place in ``names``. An endless interval runs to the edge."""
    points = [point for line in lines.values() for point in line]
    figures = [point.figure for point in points if point.figure]
    values = [v for figure in figures for v in figure if math.isfinite(v) and (v > 0 or not log)]
    if not figures:
        return ""
    height, y_ticks = (_logarithmic if log else _linear)(values or [1.0])
    sizes = sorted({point.size for point in points})

    def place(size: float) -> float:
        span = sizes[-1] - sizes[0]
        return _INSET + (1 - 2 * _INSET) * (size - sizes[0]) / span if span else 0.5

    marks, keys = [], []
    for i, (name, line) in enumerate(lines.items()):
        shift, colour = _SPREAD * ((i + 0.5) / len(lines) - 0.5), colour_of(names.index(name))
        path: list[tuple[str, float] | None] = []
        parts = []
        for point in line:
            path.append(None)
            if point.figure:
                x = across(place(point.size) + shift)
                parts.append(_mark(name, point, x, *(down(height(v)) for v in point.figure)))
                if math.isfinite(point.figure.value):
                    path[-1] = x, down(height(point.figure.value))
        joins = [
            element("line", x1=a[0], y1=a[1], x2=b[0], y2=b[1])
            for a, b in pairwise(path)
            if a and b
        ]
        marks.append(
            element("g", "".join(joins + parts), fill=colour, stroke=colour, stroke_width=1.5)
        )
        keys.append(swatch(colour, name))
    if any(point.unproved and point.figure for point in points):
        keys.append(swatch("inherit", "some ground states are not proved", "\N{WHITE CIRCLE}"))
    if any(math.isinf(figure.value) for figure in figures):
        keys.append(swatch("inherit", "infinite: too few successes", _INFINITE))
    if unknown := sorted({point.size for point in points if not point.figure}):
        keys.append("no point where it is unknown: size " + ", ".join(f"{s:.6g}" for s in unknown))
    x_ticks: list[tuple[float, str]] = []
    for size in sizes:
        if not x_ticks or place(size) - x_ticks[-1][0] >= _LEAST_TICK_DISTANCE:
            x_ticks.append((place(size), f"{size:.6g}"))
    y_labels = [(height(v), f"{v:g}") for v in y_ticks if values]
    return chart(marks, x_ticks, y_labels, "size", title) + legend(keys)


def _mark(name: str, point: Point, x: str, y: float, low: float, high: float) -> str:
    assert point.figure
    tip = f"{name}: {point.figure.value:.3g} at size {point.size:.10g}"
    tip = element("title", escape(tip + f", {point.unproved} unproved" * bool(point.unproved)))
    dashes = "2 3" if math.isinf(point.figure.high) else "none"
    bar = element("line", x1=x, x2=x, y1=low, y2=high, stroke_dasharray=dashes, opacity="0.6")
    fill = "Canvas" if point.unproved else "inherit"  # the page's own colour, so it looks hollow
    if math.isinf(point.figure.value):
        return bar + element("text", _INFINITE + tip, x=x, y=y, text_anchor="middle", fill=fill)
    return bar + element("circle", tip, cx=x, cy=y, r=3.5, fill=fill)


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
