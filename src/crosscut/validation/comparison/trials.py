"""One sampler's reads on one instance, as the few numbers that a comparison needs."""

from __future__ import annotations

from dataclasses import dataclass

from crosscut.validation import rates


@dataclass(frozen=True)
class Trial:
    """One sampler on one instance. Reads are counted with their occurrences."""

    sampler: str
    instance: str
    size: float
    ground_energy: float  # the lowest known, among all samplers and the solver
    lower_bound: float
    proved: bool
    reads: int
    optimal: int
    undecided: int
    residual: float  # the reads' mean, above ``ground_energy``
    residual_error: float | None  # its standard error, if there are several reads
    time_per_read: float | None
    mismatch: str | None  # how the reported energies differ from the model's, if they do

    @property
    def success(self) -> float:
        return self.optimal / self.reads

    @property
    def time_to_solution(self) -> float | None:
        """None if a read is undecided, or none is timed."""
        if self.time_per_read is None or self.undecided:
            return None
        return rates.time_to_solution(self.success, self.time_per_read)
