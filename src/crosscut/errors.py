"""The errors that crosscut raises for bad input. Each is also a ValueError."""

from collections.abc import Sequence
from typing import Any


class CrosscutError(ValueError):
    """A model, drawing, file or argument cannot be used. The message names the cause."""


class CertificateError(CrosscutError):
    """A certificate is damaged, belongs to another model, or has a step that fails."""


class DrawingError(CrosscutError):
    """A drawing is inconsistent, cannot be realised, or belongs to another graph."""


class ExecutorLostError(CrosscutError):
    """An executor takes no more tasks. For a study, ``results`` has the samples that were done."""

    results: Any = None


class FormatError(CrosscutError):
    """A file cannot be read."""


class OutOfReachError(CrosscutError):
    """No exact count, sum, sample or verdict can be had for this model. The message says why."""


class InfeasibleError(CrosscutError):
    """The fixed edges contradict each other: an odd number of those on ``cycle`` must be cut."""

    def __init__(self, cycle: Sequence[Any]) -> None:
        super().__init__(list(cycle))
        self.cycle = list(cycle)

    def __str__(self) -> str:
        walk = " - ".join(repr(node) for node in [*self.cycle, self.cycle[0]])
        return f"the fixed edges ask for an odd number of cut edges on the cycle {walk}"
