"""A user's layout, checked."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from crosscut.errors import DrawingError
from crosscut.graph import Floats


def points_of(labels: Sequence[Hashable], pos: Any) -> Floats:
    """One row for each label. ``pos`` is a mapping, or a sequence if the labels are its indices."""
    if not isinstance(pos, Mapping):
        if not isinstance(pos, np.ndarray | list | tuple):
            raise TypeError(f"pos must map each variable to (x, y), but is a {type(pos).__name__}")
        pos = dict(enumerate(pos))
    rows = []
    for label in labels:
        if label not in pos:
            raise DrawingError(f"pos has no position for {label!r}")
        rows.append(pos[label])
    if (points := _as_points(rows)) is None:
        label = next(label for label in labels if _as_points([pos[label]]) is None)
        raise DrawingError(f"pos[{label!r}] is {pos[label]!r}, not two finite numbers")
    return points


def _as_points(rows: list[Any]) -> Floats | None:
    if any(map(np.ma.is_masked, rows)):
        return None
    try:
        points = np.array(rows, np.float64) if rows else np.zeros((0, 2))
    except (TypeError, ValueError, OverflowError):
        return None
    return points if points.shape == (len(rows), 2) and np.isfinite(points).all() else None
