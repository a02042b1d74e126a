"""How well reads obey constraints: those of a program, or the rows that were found in a BQM."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

import numpy as np

from crosscut.graph import Mask, Weights

MOST_LISTED = 20


@dataclass(frozen=True)
class Feasibility:
    """A found row's name is its formula. The lists hold the first twenty."""

    constraints: int
    found: dict[str, int] | None  # the found rows by kind; None for a program
    is_feasible: list[bool]  # for each sample
    share: float  # of all reads that were taken
    ever_broken: int  # the constraints that some read breaks
    broken: list[tuple[Hashable, int]]  # names, and the reads that break them; most first
    broken_at_optimum: list[str]  # found rows that a proved ground state breaks


def feasibility_of(
    checks: Iterable[Mask], name: Callable[[int], Hashable], occurrences: Weights, missing: int
) -> Feasibility:
    """``checks`` has the samples that break each constraint."""
    is_feasible, reads = np.ones(len(occurrences), bool), []
    for is_broken in checks:
        is_feasible &= ~is_broken
        reads.append(int(occurrences @ is_broken))
    worst = sorted((i for i, count in enumerate(reads) if count), key=lambda i: -reads[i])
    return Feasibility(
        constraints=len(reads),
        found=None,
        is_feasible=is_feasible.tolist(),
        share=int(occurrences @ is_feasible) / (int(occurrences.sum()) + missing),
        ever_broken=len(worst),
        broken=[(name(i), reads[i]) for i in worst[:MOST_LISTED]],
        broken_at_optimum=[],
    )
