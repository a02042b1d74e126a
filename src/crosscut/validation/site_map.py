"""The model at its positions, with the wrong clusters and the broken chains, as SVG."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.graph import Floats, Indices
from crosscut.validation.findings import Findings
from crosscut.validation.markup import colour_of, element, escape, legend, swatch

_BOND, _SITE = "#8886", "#a9aeb6"
_SIDE, _MARGIN = 640, 32  # in the picture's own units
_MOST_SITES = 40_000  # in the background; more would merge into one grey
MOST_BONDS = 80_000  # likewise
_STUB = 0.45  # of a usual bond's length
_LINE = "\N{BOX DRAWINGS HEAVY HORIZONTAL}"


def site_map(found: Findings, positions: Floats) -> str:
    from scipy.spatial import KDTree

    points = positions - positions.min(axis=0)
    points = points / (points.max() or 1) * (_SIDE - 2 * _MARGIN)
    width, height = points.max(axis=0) + 2 * _MARGIN
    points = np.column_stack(
        [points[:, 0] + _MARGIN + (_SIDE - width) / 2, height - _MARGIN - points[:, 1]]
    )
    spacing = np.median(KDTree(points).query(points[:1000], 2)[0][:, 1])
    radius = float(np.clip(0.36 * spacing, 0.8, 13))
    number = {label: i for i, label in enumerate(found.ground_state)}
    members = [[number[v] for v in cluster.variables] for cluster in found.example_clusters]

    parts, keys = [], []
    if found.bonds is not None and len(found.bonds):
        is_wrong = np.isin(found.bonds, [site for sites in members for site in sites])
        border = is_wrong[:, 0] != is_wrong[:, 1]
        lines, wraps = _bond_lines(points, found.bonds)
        for chosen, colour, weight, name in (
            (~border, _BOND, 0.15, "bond" + "; a stub wraps around" * wraps),
            (border, "currentColor", 0.25, "bond that a flip changes"),
        ):
            if chosen.any():
                path = "".join(lines[chosen])
                parts.append(element("path", d=path, stroke=colour, stroke_width=weight * radius))
                keys.append(swatch(colour, name, _LINE))
    dots = "".join(
        f"M{x:.1f} {y:.1f}h0" for x, y in points[:: -(-len(points) // _MOST_SITES)].tolist()
    )
    parts.append(element("path", d=dots, stroke=_SITE, stroke_width=radius, stroke_linecap="round"))

    def circle(site: int, size: float, tip: str, **style: object) -> str:
        x, y = points[site]
        return element("circle", element("title", escape(tip)), cx=x, cy=y, r=size, **style)

    for i, cluster in enumerate(found.example_clusters):
        tip = f"cluster {i + 1}, gain {cluster.gain:.6g}"
        circles = [circle(number[v], radius, f"variable {v!r}: {tip}") for v in cluster.variables]
        parts.append(element("g", "".join(circles), fill=colour_of(i)))
    if members:
        keys.append(swatch(colour_of(0), "wrong cluster, in its colour"))
    if broken := found.chain_breaks and {
        v: rate for v, rate in found.chain_breaks.by_variable.items() if rate
    }:
        worst = max(broken.values())
        rings = [
            circle(
                number[v],
                1.4 * radius,
                f"variable {v!r}: its chain broke in {100 * rate:.3g}% of reads",
                stroke_width=radius * (0.1 + 0.5 * rate / worst),
            )
            for v, rate in broken.items()
        ]
        parts.append(element("g", "".join(rings), fill="none", stroke="currentColor"))
        name = f"broken chain; the thickest broke in {100 * worst:.3g}% of reads"
        keys.append(swatch("currentColor", name, "\N{WHITE CIRCLE}"))
    picture = element(
        "svg",
        "".join(parts),
        viewBox=f"0 0 {_SIDE} {height:.0f}",
        role="img",
        aria_label="Map of the model",
        style=f"width:100%;max-width:{_SIDE}px",
    )
    return picture + legend(keys)


def _bond_lines(points: Floats, bonds: Indices) -> tuple[NDArray[Any], bool]:
    """Each bond's path, and whether any wraps around.

    A long bond from one edge of the map to the opposite one is two stubs that point outwards.
    """
    start, end = points[bonds.T]
    step = end - start
    usual = float(np.median(np.hypot(*step.T)))
    wraps = (abs(step) > np.ptp(points, axis=0) - usual / 2) & (abs(step) > 2.5 * usual)
    stub = _STUB * np.where(wraps, -usual * np.sign(step), np.clip(step, -usual, usual))
    stub *= _MARGIN / max(abs(stub).max(), _MARGIN)
    paths = [
        f"M{x:.1f} {y:.1f}l{dx:.1f} {dy:.1f}M{u:.1f} {v:.1f}l{-dx:.1f} {-dy:.1f}"
        if is_split
        else f"M{x:.1f} {y:.1f}L{u:.1f} {v:.1f}"
        for x, y, u, v, dx, dy, is_split in np.c_[start, end, stub, wraps.any(axis=1)].tolist()
    ]
    return np.array(paths, object), bool(wraps.any())
