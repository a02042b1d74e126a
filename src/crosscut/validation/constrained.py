"""Judges the samples of a program. Its energy is the objective, negated if that is maximised."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut.adapters.exact import as_float, float_below
from crosscut.adapters.programs.program import Exact, Program, evaluate
from crosscut.adapters.programs.solving import Outcome, solve_program
from crosscut.graph import Floats, Mask
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError
from crosscut.validation.effort import Effort
from crosscut.validation.feasibility import feasibility_of
from crosscut.validation.mismatch import Mismatch, find_mismatch
from crosscut.validation.reads import Reads
from crosscut.validation.report import Report
from crosscut.validation.states import States, conditions

_NO_CLUSTERS = "There are no clusters, as flipping one could break a constraint."
_SLACKS = (
    "The reported energies are not compared, as the other columns may be slacks with penalties."
)


def judge_program(
    program: Program,
    spins: Collection[Hashable],
    reads: Reads,
    effort: Effort,
    run: Run,
    **options: Any,
) -> Report:
    """``spins`` are the labels of a CQM's spins. The options are those of `solve_program`."""
    sign, labels, values = -1 if program.maximise else 1, program.labels, reads.spins
    states, rows = States(values), conditions(program)
    exact = [sign * value for value in states.values_of(program.objective)]
    energies = np.array([as_float(energy, "a state's energy") for energy in exact])
    feasibility = feasibility_of(
        states.breaking(rows), lambda i: rows[i].name, reads.occurrences, effort.missing
    )
    is_feasible = np.array(feasibility.is_feasible)
    outcome = solve_program(program, run, **options)

    known: list[list[Exact]] = [] if outcome.values is None else [outcome.values]
    if is_feasible.any():
        lowest = min(np.flatnonzero(is_feasible).tolist(), key=exact.__getitem__)
        known.append([*map(Fraction, values[lowest].tolist())])
    state = min(known, key=lambda own: sign * evaluate(program.objective, own), default=None)
    best = math.inf if state is None else sign * evaluate(program.objective, state)
    bound, tolerance = sign * outcome.bound + 0.0, Fraction(outcome.tolerance)
    if best < bound:
        # A continuous variable can use a constraint's leeway, which the solver does not.
        if bound == math.inf or all(domain.is_integer for domain in program.domains):
            raise ProofError("a feasible sample is below the bound")
        bound = float_below(Fraction(best), "the bound")
    optimal = _is_proved(outcome, best, bound)
    is_worse = np.array([energy > best + tolerance for energy in exact])
    status = np.select(
        [~is_feasible, is_worse],
        ["infeasible", "suboptimal"],
        "optimal" if optimal else "undecided",
    )

    notes = [_NO_CLUSTERS] + [_SLACKS] * (reads.has_other_columns and reads.reported is not None)
    if unwritten := outcome.statistics.get("certificate_error"):
        notes.append(f"No certificate was written: {unwritten}.")
    is_spin = np.array([label in spins for label in labels], bool)
    shown = {
        v: _plain(2 * x - 1 if v in spins else x) for v, x in zip(labels, state or (), strict=False)
    }
    table = np.where(is_spin, 2 * values - 1, values)
    return Report(
        ground_energy=math.inf if state is None else as_float(best, "the energy"),
        lower_bound=bound,
        optimal=optimal,
        tolerance=outcome.tolerance,
        ground_state=shown,
        energies=energies,
        num_occurrences=reads.occurrences,
        status=status,
        distinct_ground_states=len(
            {row.tobytes() for row in values[(status == "optimal") & (reads.occurrences > 0)] + 0}
        ),
        mismatch=_mismatch(program, reads, energies, is_feasible),
        time_per_read=effort.time_per_read,
        chain_breaks=reads.chain_breaks,
        example=None,
        example_clusters=[],
        positions=None,
        notes=notes,
        feasibility=replace(feasibility, constraints=len(program.constraints)),
        missing_reads=effort.missing,
        _table=(labels, table if (table % 1).any() else table.astype(np.int64)),
    )


def _is_proved(outcome: Outcome, best: Exact | float, bound: float) -> bool:
    """A sample may meet a bound that the solver found no state for."""
    if outcome.status == "optimal":
        return True
    is_finite = best < math.inf and bound > -math.inf
    return is_finite and best <= Fraction(bound) + Fraction(outcome.tolerance)


def _mismatch(program: Program, reads: Reads, energies: Floats, rows: Mask) -> Mismatch | None:
    """Of the feasible samples, as the others' energies may hold penalties."""
    if reads.reported is None or reads.has_other_columns or not rows.any():
        return None
    sign, reported, own = -1 if program.maximise else 1, reads.reported[rows], energies[rows]
    offset = as_float(sign * program.objective.get((), 0), "the offset")
    size = as_float(
        sum(max(w, -w) for w in program.objective.values()), "the objective's magnitude"
    )
    size = max(size, float(abs(own).max()))
    if program.maximise and not find_mismatch(-reported, own, offset, size):
        return None  # solvers report the maximum itself
    found = find_mismatch(reported, own, offset, size)
    return found and replace(found, rows=np.flatnonzero(rows)[found.rows].tolist())


def _plain(value: Exact) -> Any:
    return float(value) if value % 1 else int(value)
