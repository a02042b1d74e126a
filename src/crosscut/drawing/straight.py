"""The crossings of a straight-line drawing."""

import numpy as np

from crosscut import _kernels
from crosscut._kernels import Clock, Lines
from crosscut.drawing.configuration import Configuration
from crosscut.graph import Floats, Indices

MOST_CROSSINGS = 5_000_000
_BITS = 60
# Bends and jitters, as bits of the integer grid. The first is none: most layouts need none.
_PERTURBATIONS = [(36, 4), (36, 16), (36, 30), (40, 44)]


def straight_configuration(
    points: Floats, ends: Indices, clock: Clock, most: int = MOST_CROSSINGS
) -> tuple[Configuration, bool] | None:
    """The configuration, and whether the layout was degenerate. None if time or room ran out.

    The points are moved to an integer grid, where predicates are exact. In a degenerate layout
    they are then moved a little further, so the result always describes a real drawing.
    """
    grid = np.rint(np.ldexp(normalised(points), _BITS)).astype(np.int64)
    rng, moved = np.random.default_rng(0), grid
    for attempt in range(2 * len(_PERTURBATIONS)):
        outcome, start, crossings = _kernels.straight_crossings(moved, ends, most, clock)
        if outcome is Lines.FOUND:
            return Configuration.unsplit(len(points), ends, start, crossings), attempt > 0
        if outcome is Lines.GAVE_UP:
            break
        bend_bits, jitter_bits = _PERTURBATIONS[min(attempt, len(_PERTURBATIONS) - 1)]
        moved = grid + np.ldexp(bend(np.ldexp(grid, -_BITS)), bend_bits).astype(np.int64)
        moved += rng.integers(-(2**jitter_bits), 2**jitter_bits, grid.shape)
    return None


def normalised(points: Floats) -> Floats:
    """Each axis scaled by a power of two, which is exact, to within (-1, 1)."""
    top = abs(points).max(axis=0, initial=0)
    scaled: Floats = np.ldexp(points, -np.frexp(top)[1])
    return scaled


def bend(points: Floats) -> Floats:
    """A displacement that makes straight rows convex.

    A bond along a row then passes all its sites on one side. Jitter alone would weave it through.
    """
    if not len(points):
        return points
    extent = np.ptp(points, axis=0)
    centred = (points - points.min(axis=0)) / np.where(extent > 0, extent, 1) - 0.5
    return np.outer((centred**2).sum(axis=1), [0.8191, 1.0])
