"""One solve of a model, and by it the verdict on each sample."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.exact import float_below
from crosscut.adapters.model import Model
from crosscut.adapters.ocean.samplesets import energies_of
from crosscut.adapters.solving import solve_model
from crosscut.fixed_point import FixedPoint
from crosscut.graph import Floats, Signs
from crosscut.rows import Rows
from crosscut.solver.run import Run
from crosscut.validation.energies import graph_energies, model_energies

_PASSES_AFTER_SOLVE = 3  # over the reads and the model, each about as long as the one before it


@dataclass(frozen=True)
class Verdicts:
    """The fields that `Findings` has too mean the same."""

    ground_energy: float
    lower_bound: float
    optimal: bool
    energies: Floats
    status: NDArray[np.str_]
    example: int | None
    best: Signs  # the lowest state known, with the apex
    fixed: FixedPoint
    notes: list[str]
    rows: Rows | None  # those that the solver found


def judge(bqm: Any, model: Model, samples: Signs, run: Run, **options: Any) -> Verdicts:
    """``samples`` are spins. The options are those of `solve_model`."""
    started = time.perf_counter()
    energies = model_energies(bqm, model, values_of(model, samples))
    left, needed = run.clock.remaining(), _PASSES_AFTER_SOLVE * (time.perf_counter() - started)
    solving = run.for_seconds(max(left - needed, left / 2))
    answer = solve_model(model, solving, hint=samples[energies.argmin()], **options)

    # The verdicts compare the solver's integers, where no rounding of a sum can blur them.
    fixed, graph = answer.fixed, answer.fixed.graph
    spins = with_apex(np.concatenate([samples, answer.spins]))
    exact = graph_energies(graph, spins)
    best = len(exact) - 1 - int(exact[::-1].argmin())
    slack = math.floor(2 * fixed.error / fixed.unit)
    optimal = bool(exact[best] == answer.bound)
    is_optimal = optimal & (exact[:-1] <= answer.bound + slack)
    is_worse = exact[:-1] > exact[best] + slack
    best_energy = float(energies_of(bqm, model, values_of(model, spins[[best], :-1]))[0])
    if not optimal:  # states that break lowered hard bonds are not in the model's order
        is_worse &= energies >= best_energy

    ground_energy = min(best_energy, float(energies.min()))
    worse = np.flatnonzero(is_worse)
    unwritten = answer.statistics.get("certificate_error")
    return Verdicts(
        ground_energy=ground_energy,
        lower_bound=min(float_below(answer.lower_bound, "the lower bound"), ground_energy),
        optimal=optimal,
        energies=energies,
        status=np.select([is_optimal, is_worse], ["optimal", "suboptimal"], "undecided"),
        example=int(worse[exact[worse].argmin()]) if len(worse) else None,
        best=spins[best].copy(),
        fixed=fixed,
        notes=[f"No certificate was written: {unwritten}."] if unwritten else [],
        rows=answer.rows,
    )


def values_of(model: Model, spins: Signs) -> Signs:
    """In the model's vartype."""
    return (spins > 0).astype(np.int8) if model.terms.binary else spins


def with_apex(spins: Signs) -> Signs:
    return np.pad(spins, ((0, 0), (0, 1)), constant_values=1)
