"""The page's two pictures, as SVG."""

from __future__ import annotations

import math
import sys

import numpy as np

from crosscut.graph import Floats
from crosscut.validation.findings import STATUSES, Findings
from crosscut.validation.markup import element, escape

STATUS_COLOURS = dict(zip(STATUSES, ("#1a9850", "#4575b4", "#e08214"), strict=True))
CLUSTER_COLOURS = ("#d73027", "#4575b4", "#e08214", "#762a83", "#1b7837", "#c51b7d", "#8c510a")
_WIDTH, _HEIGHT, _LEFT, _BOTTOM, _TOP = 640, 280, 56, 46, 30
_BINS, _MOST_BACKGROUND_POINTS = 40, 40_000


def histogram(found: Findings) -> str:
    """Reads by energy, stacked by status. Discrete levels get a bar each."""
    residual = np.maximum(found.residual_energies, 0)
    # In units of a power of ten, so that energies at either end of the floats can be binned.
    unit = 10.0 ** max(math.floor(math.log10(residual.max() or 1)), sys.float_info.min_10_exp)
    residual = residual / unit
    span = float(residual.max()) or 1.0
    levels = np.unique(np.round(np.append(residual, 0) / span, 9)) * span
    step = float(np.diff(levels).min()) if len(levels) > 1 else span
    on_lattice = np.allclose(levels / step, np.rint(levels / step), rtol=0, atol=1e-4)
    width = (
        step * np.ceil(span / step / _BINS - 1e-9)
        if on_lattice and step > span / 1e4
        else span / _BINS
    )
    place = np.floor(residual / width + 0.5).astype(int)
    bins = max(int(place.max()) + 1, 8)
    counts = {
        s: np.bincount(place, found.num_occurrences * (found.status == s), bins) for s in STATUSES
    }
    totals = np.sum(list(counts.values()), axis=0)
    bar, floor = (_WIDTH - _LEFT - 24) / bins, _HEIGHT - _BOTTOM
    per_read = (floor - _TOP) / totals.max()

    parts, below = [], np.zeros(bins)
    for i, (status, colour) in enumerate(STATUS_COLOURS.items()):
        for b in np.flatnonzero(counts[status]):
            height = max(counts[status][b] * per_read, 1.5)
            energy = found.ground_energy + float(b * width) * unit
            tip = f"{counts[status][b]:.0f} {status} near {energy:.8g}"
            parts.append(
                element(
                    "rect",
                    element("title", tip),
                    x=_LEFT + b * bar + 0.5,
                    y=floor - below[b] - height,
                    width=bar - 1,
                    height=height,
                    fill=colour,
                )
            )
            below[b] += height
        parts.append(
            element("rect", x=_WIDTH - 330 + 110 * i, y=4, width=11, height=11, fill=colour)
        )
        parts.append(_text(_WIDTH - 314 + 110 * i, 14, status, "start"))
    parts.append(
        element("path", d=f"M{_LEFT} {_TOP}V{floor}H{_WIDTH - 20}", fill="none", stroke="#888")
    )
    for reads in _ticks(float(totals.max()), least=1):
        parts.append(_text(_LEFT - 6, floor - reads * per_read + 4, f"{reads:g}", "end"))
    for excess in _ticks((bins - 1) * width):
        x = _LEFT + (excess / width + 0.5) * bar
        parts += [
            element("path", d=f"M{x:.1f} {floor}v5", stroke="#888"),
            _text(x, floor + 18, f"{float(excess) * unit:g}"),
        ]
    origin = "the ground energy" if found.optimal else "the best known"
    parts.append(
        _text(_WIDTH / 2, _HEIGHT - 6, f"energy above {origin}, {found.ground_energy:.10g}")
    )
    parts.append(_text(_LEFT - 6, 14, "reads", "end"))
    return _svg(parts, _HEIGHT, "Histogram of the energies")


def cluster_map(found: Findings, positions: Floats) -> str:
    """Every variable at its position, and the wrong clusters in colour."""
    from scipy.spatial import KDTree

    points = positions - positions.min(axis=0)
    points *= (_WIDTH - 40) / (points.max() or 1)
    height = points[:, 1].max() + 40
    points = np.column_stack(
        [points[:, 0] + (_WIDTH - points[:, 0].max()) / 2, height - 20 - points[:, 1]]
    )
    spacing = np.median(KDTree(points).query(points[:1000], 2)[0][:, 1])
    radius = float(np.clip(0.45 * spacing, 0.8, 12))

    stride = -(-len(points) // _MOST_BACKGROUND_POINTS)
    dots = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in points[::stride].tolist())
    parts = [element("path", d=dots, stroke="#c4c8ce", stroke_width=radius, stroke_linecap="round")]
    number = {label: i for i, label in enumerate(found.ground_state)}
    for i, cluster in enumerate(found.example_clusters):
        circles = [
            element(
                "circle",
                element("title", escape(f"{label}: cluster {i + 1}, gain {cluster.gain:.6g}")),
                cx=points[number[label], 0],
                cy=points[number[label], 1],
                r=radius,
            )
            for label in cluster.variables
        ]
        parts.append(element("g", "".join(circles), fill=CLUSTER_COLOURS[i % len(CLUSTER_COLOURS)]))
    return _svg(parts, height, "Map of the wrong clusters")


def _ticks(top: float, least: float = 0) -> Floats:
    power = 10 ** np.floor(np.log10(top / 5))
    step = max(next(power * m for m in (1, 2, 5, 10) if top / (power * m) <= 6), least)
    return np.arange(0, top * (1 + 1e-9), step, dtype=np.float64)


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return element(
        "text", escape(words), x=x, y=y, text_anchor=anchor, font_size=12, fill="currentColor"
    )


def _svg(parts: list[str], height: float, description: str) -> str:
    return element(
        "svg",
        "".join(parts),
        viewBox=f"0 0 {_WIDTH} {height:.0f}",
        role="img",
        aria_label=description,
        style=f"width:100%;max-width:{_WIDTH}px",
    )
