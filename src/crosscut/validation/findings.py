"""What a validation found, as plain data that can be stored and shown."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import NDArray

from crosscut.graph import Floats, Indices, Weights
from crosscut.validation import rates
from crosscut.validation.clusters import Cluster
from crosscut.validation.fairness import Fairness
from crosscut.validation.feasibility import Feasibility
from crosscut.validation.mismatch import Mismatch
from crosscut.validation.origin import Origin
from crosscut.validation.reads import ChainBreaks
from crosscut.validation.target import Target

STATUSES = ("optimal", "suboptimal", "undecided", "infeasible")  # the last is for programs


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """The arrays have one entry for each row of the samples, in their order."""

    ground_energy: float  # the lowest energy known; the proven one if ``optimal``; or infinite
    lower_bound: float  # infinite if a program is proved infeasible
    optimal: bool
    tolerance: float
    ground_state: dict[Hashable, int]  # empty if no feasible state is known
    energies: Floats  # recomputed from the model
    num_occurrences: Weights
    status: NDArray[np.str_]  # one of STATUSES
    distinct_ground_states: int
    mismatch: Mismatch | None
    time_per_read: float | None
    chain_breaks: ChainBreaks | None
    example: int | None  # the row of the best suboptimal sample
    example_clusters: list[Cluster]
    positions: Floats | None  # in the order of ``ground_state``
    notes: list[str]
    _: KW_ONLY
    origin: Origin | None = None  # a stored report may lack these two
    bonds: Indices | None = None  # for the map, as pairs of rows of ``positions``
    fairness: Fairness | None = None  # only if it was asked for
    target: Target | None = None  # if there is one, success and time refer to it
    missing_reads: int = 0  # taken, but not among the samples; they count as failures
    feasibility: Feasibility | None = None  # of a program, or of a BQM in which rows were found

    @property
    def is_of_program(self) -> bool:
        """Then only feasible reads can succeed."""
        return self.feasibility is not None and self.feasibility.found is None

    @property
    def num_reads(self) -> int:
        """Each row counts as often as it occurred, and the missing reads count too."""
        return int(self.num_occurrences.sum()) + self.missing_reads

    @property
    def counts(self) -> dict[str, int]:
        """The number of reads of each status."""
        statuses = STATUSES if self.is_of_program else STATUSES[:-1]
        return {s: int(self.num_occurrences[self.status == s].sum()) for s in statuses}

    @property
    def success_probability(self) -> float:
        """The share of reads that are proved optimal, or that reach the ``target``."""
        return self._outcomes()[0] / self.num_reads

    @property
    def confidence_interval(self) -> tuple[float, float]:
        """For the success probability, at 95%. It allows for the undecided reads either way."""
        return rates.success_interval(*self._outcomes(), self.num_reads)

    @property
    def residual_energies(self) -> Floats:
        """Above ``ground_energy``; NaN for an infeasible sample."""
        cases = [self.status == "optimal", self.status == "infeasible"]
        return np.select(cases, [0.0, np.nan], self.energies - self.ground_energy)

    @property
    def time_to_solution(self) -> float | None:
        """Seconds to a success at 99%. None if a read is undecided, or none is timed."""
        if self.time_per_read is None or self._outcomes()[1]:
            return None
        return rates.time_to_solution(self.success_probability, self.time_per_read)

    @property
    def time_to_solution_interval(self) -> tuple[float, float] | None:
        """At 95%, from that of the success probability. The time per read is taken as exact."""
        if self.time_per_read is None or self.time_to_solution is None:
            return None
        slow, fast = (
            rates.time_to_solution(p, self.time_per_read) for p in self.confidence_interval
        )
        return fast, slow

    def _outcomes(self) -> tuple[int, int]:
        """The reads that succeed, and those that may."""
        counts = self.counts
        return (self.target.hits, 0) if self.target else (counts["optimal"], counts["undecided"])
