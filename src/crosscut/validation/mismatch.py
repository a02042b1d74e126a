"""Reported energies that disagree with the model, and why they might."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crosscut.graph import Floats, Mask

_FLOAT_NOISE = 1e-12  # of the sum of the model's magnitudes
_ROUNDING = 1e-5  # of the energy


@dataclass(frozen=True)
class Mismatch:
    """``cause`` is "sign", "offset", "scale", "scale and offset", "rounding" or "unknown"."""

    rows: list[int]
    largest: float | None
    cause: str
    explanation: str


@np.errstate(all="ignore")  # a guess that overflows does not fit
def find_mismatch(
    reported: Floats, energies: Floats, offset: float, magnitude: float
) -> Mismatch | None:
    noise = _FLOAT_NOISE * magnitude + _FLOAT_NOISE * abs(offset)
    wrong: Mask = ~(abs(reported - energies) <= noise)
    if not wrong.any():
        return None
    rows = np.flatnonzero(wrong).tolist()
    if not np.isfinite(reported - energies).all():
        return Mismatch(rows, None, "unknown", "some reported energies are not finite")
    return Mismatch(
        rows, float(abs(reported - energies).max()), *_explain(reported, energies, offset, noise)
    )


def _explain(reported: Floats, energies: Floats, offset: float, noise: float) -> tuple[str, str]:
    def fits(guess: Floats) -> bool:
        return bool((abs(reported - guess) - 1e-7 * abs(guess) <= noise).all())

    if fits(-energies):
        return "sign", "they have the opposite sign"
    if offset and fits(energies - offset) and not fits(energies):
        return "offset", f"they lack the model's offset, {offset:.10g}"
    if offset and fits(offset - energies):
        return "sign", "they have the opposite sign, and lack the model's offset"
    shift = float((reported - energies).mean())
    is_small = bool((abs(reported - energies) <= _ROUNDING * abs(energies)).all())
    if any(fits(np.round(energies, digits)) for digits in range(10)) or (
        is_small and np.ptp(reported - energies) > noise
    ):
        return "rounding", "they look rounded"
    varied = np.ptp(energies) > noise
    if fits(energies + shift):
        doubt = "" if varied else " (with one energy only, a scale would look the same)"
        return "offset", f"they are shifted by {shift:.10g}{doubt}"
    if energies.any() and fits(
        energies * (scale := float(reported @ energies / (energies @ energies)))
    ):
        return "scale", f"they are scaled by {scale:.10g}"
    if varied and len(np.unique(energies)) > 2:  # a line fits any two points
        centred = energies - energies.mean()
        scale = float(reported @ centred / (centred @ centred))
        shift = float(reported.mean() - scale * energies.mean())
        if fits(scale * energies + shift):
            return "scale and offset", f"they are {scale:.10g} times the energy, plus {shift:.10g}"
    return "unknown", "no sign, offset or scale explains them; are the samples another model's?"
