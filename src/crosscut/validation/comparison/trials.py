"""One sampler's reads on one instance, as the few numbers that a comparison needs."""

from __future__ import annotations

from dataclasses import dataclass

from crosscut.validation import rates
from crosscut.validation.target import Target


@dataclass(frozen=True)
class Trial:
    """One sampler on one instance. Reads are counted with their occurrences."""

    sampler: str
    instance: str
    size: float
    ground_energy: float  # the lowest known, among all samplers and the solver
    lower_bound: float
    proved: bool
    reads: int  # that were taken
    optimal: int
    undecided: int
    residual: float  # the mean of the reads that are not missing, above ``ground_energy``
    residual_error: float | None  # its standard error, if there are several reads
    time_per_read: float | None
    mismatch: str | None  # how the reported energies differ from the model's, if they do
    missing_reads: int = 0  # they count as failures
    target: Target | None = None  # if there is one, success and time refer to it

    @property
    def outcomes(self) -> tuple[int, int]:
        """The reads that succeed, and those that may."""
        return (self.target.hits, 0) if self.target else (self.optimal, self.undecided)

    @property
    def success(self) -> float:
        return self.outcomes[0] / self.reads

    @property
    def time_to_solution(self) -> float | None:
        """None if a read is undecided, or none is timed."""
        if self.time_per_read is None or self.outcomes[1]:
            return None
        return rates.time_to_solution(self.success, self.time_per_read)
