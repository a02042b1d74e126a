"""An energy that a read must reach to be a success, in place of the proven optimum."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Mask, Weights

_ROUNDING = 1e-12  # of an energy; sums of one state's terms in two orders differ by less
_MOST_ROUNDING = 0.25  # so that large whole energies stay apart


@dataclass(frozen=True)
class Target:
    goal: str  # "energy", "best", or a distance such as "1%"
    energy: float  # what that comes to on this instance
    hits: int  # the reads at that energy or below


def checked_target(given: Any) -> float | str | None:
    advice = f"target must be an energy, 'best' or a distance such as '1%', not {given!r}"
    if isinstance(given, str):
        if not re.fullmatch(r"best|([0-9]+\.?[0-9]*|\.[0-9]+)%", given):
            raise CrosscutError(advice)
        return given
    if given is None:
        return None
    if isinstance(given, bool) or not isinstance(given, Real):
        raise TypeError(advice)
    if not math.isfinite(given):
        raise CrosscutError(advice)
    return float(given)


def target_of(
    given: float | str, best: float, energies: Floats, status: NDArray[np.str_], counts: Weights
) -> Target:
    """``best`` is the lowest energy known, which is infinite if no state is feasible."""
    if isinstance(given, str) and best == math.inf:
        goal, energy = given, best
    elif isinstance(given, str):
        goal, energy = given, best + (0 if given == "best" else abs(best) * float(given[:-1]) / 100)
        if not math.isfinite(energy):
            raise CrosscutError(f"the target {given} is beyond the range of floats")
    else:
        goal, energy = "energy", given
    return Target(goal, energy, int(counts[reaching(energy, best, energies, status)].sum()))


def reaching(target: float, best: float, energies: Floats, status: NDArray[np.str_]) -> Mask:
    """Ties with the best state are taken from the status, which integers have decided."""
    slack = min(_ROUNDING * max(abs(target), abs(best)), _MOST_ROUNDING)
    ties: Mask = (status != "suboptimal") & (best <= target + slack)
    hits = ties | (energies <= target + slack) if target > best + slack else ties
    return np.asarray(hits & (status != "infeasible"))


def goal_in_words(goal: str, proved: bool) -> str:
    best = "the ground energy" if proved else "the best known energy"
    return {"energy": "the given energy", "best": best}.get(goal, f"within {goal} of {best}")
