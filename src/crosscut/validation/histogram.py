"""The reads by their energy, as SVG."""

from __future__ import annotations

import math
import sys

import numpy as np

from crosscut.graph import Floats
from crosscut.validation.axes import HEIGHT, MOST_TICKS, across, chart, round_step
from crosscut.validation.findings import STATUSES, Findings
from crosscut.validation.markup import element, legend, swatch

_COLOURS = dict(zip(STATUSES[:-1], ("#1a9850", "#4575b4", "#e08214"), strict=True))
_LEAST_BARS, _MOST_BARS = 6, 40
_FILL = 0.86  # of a bar's slot
_LEAST_HEIGHT = 1.5  # pixels, so that one read among many shows


def histogram(found: Findings) -> str:
    """Stacked by status. Bar b is for the energies above b - 1 widths, and up to b widths."""
    shown_reads = found.num_occurrences * (found.status != "infeasible")
    residual = np.where(shown_reads > 0, np.maximum(found.residual_energies, 0), 0)
    # In units of a power of ten, so that energies at either end of the floats can be binned.
    unit = 10.0 ** max(math.floor(math.log10(residual.max() or 1)), sys.float_info.min_10_exp)
    width, is_exact = _bar_width(residual / unit)
    place = np.ceil(residual / unit / width - 1e-6).astype(int)
    last = int(place.max())
    slots = max(last + 1, _LEAST_BARS)
    most = np.bincount(place, shown_reads).max()

    bars, below = [], np.zeros(slots)
    for status, colour in _COLOURS.items():
        counts = np.bincount(place, found.num_occurrences * (found.status == status))
        for b in np.flatnonzero(counts).tolist():
            height = max(counts[b] / most * HEIGHT, _LEAST_HEIGHT)
            below[b] += height
            tip = f"{counts[b]:.0f} {status}, {'' if is_exact else 'up to '}{b * width * unit:g}"
            bars.append(
                element(
                    "rect",
                    element("title", f"{tip} above"),
                    x=across((b + (1 - _FILL) / 2) / slots),
                    y=HEIGHT - below[b],
                    width=across(_FILL / slots),
                    height=height,
                    fill=colour,
                )
            )
    x = [((b + 0.5) / slots, f"{b * width * unit:.4g}") for b in _ticks(last)]
    y = [(reads / most, f"{reads:g}") for reads in _ticks(int(most))]
    origin = "the ground energy" if found.optimal else "the best known"
    title = f"energy above {origin}, {found.ground_energy:.10g}"
    if not is_exact:
        title += f"; rounded up to a multiple of {width * unit:.4g}"
    shown = [swatch(colour, status) for status, colour in _COLOURS.items() if found.counts[status]]
    return chart(bars, x, y, title, "feasible " * found.is_of_program + "reads") + legend(shown)


def _bar_width(residual: Floats) -> tuple[float, bool]:
    """And whether each bar is one level of energy."""
    span = float(residual.max()) or 1.0
    levels = np.unique(np.round(np.append(residual, 0) / span, 9)) * span
    step = float(np.diff(levels).min()) if len(levels) > 1 else span
    if step < span / 1e4 or not np.allclose(levels / step, np.rint(levels / step), 0, 1e-4):
        return round_step(span / _MOST_BARS), False
    count = round(span / step)
    merged = -(-count // _MOST_BARS)  # as many levels in each bar, or the heights would alternate
    return span / count * merged, merged == 1


def _ticks(top: int) -> range:
    return range(0, top + 1, round(round_step(max(top / MOST_TICKS, 1))))
