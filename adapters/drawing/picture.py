"""A drawing as a matplotlib picture."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import dimod
import numpy as np

from crosscut._kernels import Clock
from crosscut.adapters.model import APEX
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.layout import planar_layout
from crosscut.drawing.straight import bend, straight_configuration
from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Mask, Signs
from crosscut.output.canvas import BLUE, GREEN, GREY, ORANGE, RED, add_lines, finish_map, new_axes
from crosscut.output.text import visible

_MOST_LABELLED = 60
_VISIBLE_BEND = 1.2  # in typical edge lengths


def plot_drawing(
    labels: Sequence[Hashable],
    drawn: Configuration,
    points: Floats | None,
    cut: Any,
    ax: Any,
    labelled: bool | None,
) -> Any:
    apex, count = len(labels), drawn.count
    has_field = np.zeros(apex + 1, bool)
    has_field[drawn.edges[(drawn.edges == apex).any(axis=1)]] = True
    spins = None if cut is None else _spins(labels, cut)
    ax = ax or new_axes()
    if points is None:
        if not has_field.any():  # a lone apex would only take up room
            node = np.append(np.arange(apex, dtype=np.int32), np.int32(-1))
            drawn = drawn.renumbered(node, apex)
        places, has_field = planar_layout(drawn), np.zeros_like(has_field)
    else:  # the apex has no position, so its sites are marked instead
        drawn, places = _straight_places(drawn.keeping(drawn.edges.max(axis=1) < apex), points)

    _, segments, curve = drawn.segments()
    lines, (u, v) = places[segments], drawn.edges[curve].T
    width = float(np.clip(25 / np.sqrt(len(places) + 1), 0.3, 1.6))
    is_cut = np.zeros(len(u), bool) if spins is None else spins[u] != spins[v]
    add_lines(
        ax, lines[(u != v) & ~is_cut], None if spins is None else "uncut", color=GREY, lw=width
    )
    add_lines(ax, lines[is_cut], "cut", color=BLUE, lw=1.6 * width)
    add_lines(ax, lines[u == v], "split node", color=GREEN, lw=2.2 * width)

    labelled = apex <= _MOST_LABELLED if labelled is None else labelled
    area = 230 if labelled else float(np.clip(12_000 / (len(places) + 1), 1, 60))
    node_places, crossings = places[: drawn.n], places[len(drawn.owner) :]
    colour = (
        np.full(drawn.n, "white", object)
        if spins is None
        else np.where(spins[: drawn.n] > 0, "white", ORANGE)
    )
    square: Mask = (has_field | (np.arange(apex + 1) == apex))[: drawn.n]
    for chosen, marker, name in (
        (~square, "o", None),
        (square, "s", "apex" if points is None else "field"),
    ):
        if chosen.any():
            ax.scatter(
                *node_places[chosen].T,
                area,
                list(colour[chosen]),
                marker=marker,
                edgecolors="black",
                lw=width / 2,
                zorder=3,
                label=name,
            )
    if len(crossings):
        ax.scatter(
            *crossings.T,
            min(area, 36),
            "none",
            edgecolors=RED,
            lw=width,
            zorder=4,
            label="crossing",
        )
    if labelled:
        for label, place in zip(labels, node_places, strict=False):
            ax.text(
                *place,
                visible(str(label)),
                ha="center",
                va="center",
                size=8,
                zorder=5,
                parse_math=False,
                usetex=False,
            )
    hidden = f", {count - drawn.count} of them with fields" if count > drawn.count else ""
    ax.set_title(f"{count} crossing{'' if count == 1 else 's'}{hidden}")
    finish_map(ax)
    return ax


def _straight_places(drawn: Configuration, points: Floats) -> tuple[Configuration, Floats]:
    """A degenerate layout is bent visibly, or its overlapping edges would hide each other."""
    found = straight_configuration(points, drawn.ends, Clock(np.inf))
    if found and found[1]:
        typical = np.median(np.hypot(*(points[drawn.ends[:, 0]] - points[drawn.ends[:, 1]]).T))
        points = points + _VISIBLE_BEND * min(typical, np.ptp(points) / 6) * bend(points)
    lines = points[drawn.ends[drawn.curve_of_pass()[drawn.passes()]]]
    start = lines[:, 0, 0]
    along, across = lines[:, 0, 1] - start, lines[:, 1, 1] - lines[:, 1, 0]
    normal = across[:, ::-1] * [1, -1]
    with np.errstate(all="ignore"):
        share = ((lines[:, 1, 0] - start) * normal).sum(axis=1) / (along * normal).sum(axis=1)
    crossings = start + np.clip(np.nan_to_num(share, nan=0.5), 0, 1)[:, None] * along
    plain = Configuration.unsplit(len(points), drawn.ends, drawn.start, drawn.crossings)
    return plain, np.concatenate([points, crossings])


def _spins(labels: Sequence[Hashable], cut: Any) -> Signs:
    """For each label and then the apex."""
    if isinstance(cut, dimod.SampleSet):
        cut = cut.first.sample
    cut = getattr(cut, "partition", cut)
    if isinstance(cut, Mapping):
        if missing := [label for label in labels if label not in cut]:
            raise CrosscutError(f"the sample has no value for {missing[0]!r}")
        return np.array([*(1 if cut[label] > 0 else -1 for label in labels), 1], np.int8)
    parts = list(cut)
    is_partition = len(parts) == 2 and all(isinstance(part, set | list) for part in parts)
    side = set(parts[0] if is_partition else parts)
    if strangers := side - {*labels, APEX}:
        raise CrosscutError(f"the cut names {strangers.pop()!r}, which is not in the drawing")
    return np.array([1 if label in side else -1 for label in (*labels, APEX)], np.int8)
