"""What the matplotlib pictures share."""

from __future__ import annotations

import io
from typing import Any

from crosscut.output.atomic import write_atomically

GREY, BLUE, ORANGE, RED, GREEN = "#8a8f98", "#2166ac", "#f1a340", "#d7191c", "#1a9850"


def new_axes(size: tuple[float, float] = (7, 7), *, offscreen: bool = False) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("pictures need matplotlib: install crosscut's extra 'plot'") from None
    if offscreen:
        return Figure(size, layout="constrained").subplots()
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def add_lines(ax: Any, lines: Any, label: str | None, **style: Any) -> None:
    from matplotlib.collections import LineCollection

    if len(lines):
        ax.add_collection(LineCollection(lines, label=label, **style))


def finish_map(ax: Any) -> None:
    ax.set_aspect("equal")
    ax.autoscale_view()
    ax.set_axis_off()
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, frameon=False)
        for handle in legend.legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set_sizes([40])


def save_picture(ax: Any, path: str, kind: str) -> None:
    import matplotlib

    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):  # labels stay text
        ax.figure.savefig(stream, format=kind, dpi=150)
    write_atomically(path, stream.getvalue())
