"""The ground states of a sample in an added uniform field, at all its strengths.

A state's energy is a line in the field, and the ground energy is the lower envelope of those lines.
Where the lines of two known ground states cross, one solve either finds a state below both, or
proves that the magnetisation jumps right there.
"""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crosscut.graph import Floats, Indices, Signs, indices
from crosscut.output.progress import StatusLine
from crosscut.physics.degeneracy import excess
from crosscut.physics.sample import Sample

_NARROWEST = 1e-12  # of a step's field; rounding can part two equal fields by less


@dataclass(frozen=True, eq=False)
class MagnetisationCurve:
    """``magnetisations[i]`` holds from ``fields[i - 1]``, or from 0, up to ``fields[i]``."""

    fields: Floats  # at which it jumps, ascending
    magnetisations: Floats  # per spin; one more than the fields, and the last is 1
    avalanches: Indices  # at each jump, the spins that turn up less those that turn down
    flipped: Indices  # the two added up; of degenerate states, between those that were found
    proved: bool  # whether every solve was


def magnetisation_curve(sample: Sample, *, progress: bool = False) -> MagnetisationCurve:
    """The exact staircase in a field h > 0 that is added to the sample's own, on all sites.

    It takes about two solves for each step.

    >>> from crosscut.physics import Lattice
    >>> curve = magnetisation_curve(Sample(Lattice("triangular", 3, "periodic"), -1.0))
    >>> curve.fields.tolist(), curve.magnetisations.round(3).tolist()
    ([6.0], [0.333, 1.0])
    """
    start, n = sample.lowest_state(), sample.lattice.num_sites
    is_down = not sample.fields.any() and start.magnetisation < 0
    steps, proved = [-start.spins if is_down else start.spins], start.proved
    ahead = [np.ones(n, np.int8)] if steps[0].sum() < n else []  # the nearest is the last
    with closing(StatusLine()) as line:
        while ahead:
            low, high = steps[-1], ahead[-1]
            crossing = _at_crossing(sample, low, high)
            found = crossing.lowest_state()
            proved &= found.proved
            is_between = low.sum() < found.spins.sum() < high.sum()
            if is_between and excess(crossing, found.spins, low) < 0:
                ahead.append(found.spins)
                continue
            while steps and not _holds_somewhere(sample, steps, high):
                steps.pop()
            steps.append(ahead.pop())
            if progress and (line.due() or not ahead):
                line.show(f"{len(steps)} steps, up to the magnetisation {high.mean():.3f}")
    totals = np.array([spins.sum() for spins in steps])
    return MagnetisationCurve(
        np.array([_field(sample, low, high) for low, high in pairwise(steps)]),
        totals / n,
        indices(np.diff(totals) // 2),
        indices([np.count_nonzero(low != high) for low, high in pairwise(steps)]),
        proved,
    )


def _field(sample: Sample, low: Signs, high: Signs) -> float:
    """At which two states tie."""
    return excess(sample, high, low) / int(high.sum() - low.sum())


def _at_crossing(sample: Sample, low: Signs, high: Signs) -> Sample:
    """The sample in that field, times its denominator, so that integers stay exact."""
    rise, cost = int(high.sum() - low.sum()), excess(sample, high, low)
    return sample._with_couplings(rise * sample.couplings, rise * sample.fields + cost)


def _holds_somewhere(sample: Sample, steps: list[Signs], following: Signs) -> bool:
    """Whether the last step has a width. A degenerate state can be lowest at one field alone."""
    end = _field(sample, steps[-1], following)
    if len(steps) == 1:
        return end > 0
    is_below = excess(_at_crossing(sample, steps[-2], following), steps[-1], following) < 0
    return is_below and end > (1 + _NARROWEST) * _field(sample, steps[-2], steps[-1])
