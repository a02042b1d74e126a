"""What every method of summing is asked, and what it answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from crosscut.errors import OutOfReachError
from crosscut.graph import Floats, Indices, Signs, pairs
from crosscut.solver.run import Run

_LONGEST = 3600.0  # work that is taken on without a time limit
_ESTIMATE_ERROR = 10  # a factor; no machine is that much faster than the nominal one
_BATCH_WORK = 1.0  # between two lines of progress


@dataclass(frozen=True)
class Request:
    """What will be asked of an ensemble, which decides the best method."""

    run: Run
    reads: int = 0
    pairs: Indices = field(default_factory=lambda: pairs([]))  # of different nodes
    say: Callable[[str], None] = lambda stage: None
    moments: bool = False  # at a finite beta, and without reads or pairs
    repeats: int = 1  # how many such requests share the clock

    @property
    def needs_states(self) -> bool:
        return bool(self.reads or len(self.pairs))

    def require_time(self, work: float, what: str) -> None:
        """Refuse at once what is hopeless."""
        left, work = self.run.clock.remaining(), work * self.repeats
        if math.isinf(left) and work > _LONGEST:
            raise OutOfReachError(
                f"{what} would take about {work / 3600:.2g} hours; give a time_limit to allow that"
            )
        if work > _ESTIMATE_ERROR * max(left, 1):
            raise OutOfReachError(f"{what} would take about {work:.2g} s, far beyond time_limit")

    def batches(self, reads: int, work_per_read: float) -> Iterator[int]:
        size = math.ceil(_BATCH_WORK / max(work_per_read, 1e-9))
        for first in range(0, reads, size):
            self.say(f"drawing {reads} states, {first / reads:.0%}")
            yield min(size, reads - first)


class Ensemble(Protocol):
    """Weights on all spins of a graph. A state and its flipped twin weigh the same."""

    method: str

    def log_total(self) -> float:
        """Of the sum of the weights, with one node held."""

    def sample(self) -> Signs:
        """A row for each of the request's reads. Which twin it has is arbitrary."""

    def correlations(self) -> Floats:
        """The mean product of the spins of each of the request's pairs."""


class Thermal(Ensemble, Protocol):
    def moments(self) -> tuple[float, float]:
        """The mean and the variance of a state's cost: minus the logarithm of its weight."""


@dataclass(frozen=True)
class Couplings:
    """A simple graph. A state weighs ``exp(strength @ states - sum(abs(strength)))``."""

    n: int
    ends: Indices
    strength: Floats

    def nonzero(self) -> Couplings:
        kept = np.flatnonzero(self.strength)
        return Couplings(self.n, self.ends[kept], self.strength[kept])
