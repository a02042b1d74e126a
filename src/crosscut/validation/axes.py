"""Axes in SVG. x is a percentage and y is in pixels, so text keeps its size on any screen."""

from __future__ import annotations

import math
from collections.abc import Iterable

from crosscut.validation.markup import element, escape

HEIGHT = 200  # pixels
MOST_TICKS = 5  # steps along an axis; more labels would touch on a phone
Ticks = Iterable[tuple[float, str]]  # each a share of the axis, and its label


def across(share: float) -> str:
    return f"{100 * share:.3f}%"


def down(share: float) -> float:
    return float(HEIGHT * (1 - share))


def chart(marks: Iterable[str], x: Ticks, y: Ticks, x_title: str, y_title: str) -> str:
    parts = []
    for share, label in y:
        level = down(share)
        parts += [
            element("line", x1=0, x2="100%", y1=level, y2=level, stroke="#8884"),
            _text(-6, level + 4, label, "end"),
        ]
    parts.append(element("line", x1=0, x2="100%", y1=HEIGHT, y2=HEIGHT, stroke="#888"))
    for share, label in x:
        at = across(share)
        parts += [
            element("line", x1=at, x2=at, y1=HEIGHT, y2=HEIGHT + 5, stroke="#888"),
            _text(at, HEIGHT + 19, label, "middle"),
        ]
    picture = element(
        "svg",
        "".join([*parts, *marks]),
        role="img",
        aria_label=f"{y_title} against {x_title}",
        style=f"display:block;overflow:visible;width:100%;height:{HEIGHT}px",
    )
    return element(
        "div",
        element("div", escape(y_title), style="font-weight:600")
        + element("div", picture, style="padding:14px 16px 26px 52px")
        + element("div", escape(x_title), style="text-align:center"),
        style="font-size:13px;max-width:680px;margin:2em 0 .5em",
    )


def round_step(least: float) -> float:
    """The smallest of 1, 2 and 5 times a power of ten that is no less."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * m for m in (1, 2, 5, 10) if power * m >= least * (1 - 1e-9))


def _text(x: object, y: float, words: str, anchor: str) -> str:
    return element("text", escape(words), x=x, y=y, text_anchor=anchor, fill="currentColor")
