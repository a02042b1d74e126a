"""Judges the samples of a program. Its energy is the objective, negated if that is maximised."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut.adapters.exact import as_float, float_below
from crosscut.adapters.programs.program import Exact, Program
from crosscut.adapters.programs.program import exact as exact_number
from crosscut.adapters.programs.solving import Outcome, solve_program
from crosscut.graph import Floats, Mask
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError
from crosscut.validation.effort import Effort
from crosscut.validation.feasibility import feasibility_of
from crosscut.validation.mismatch import Mismatch, find_mismatch
from crosscut.validation.reads import Reads
from crosscut.validation.report import Report
from crosscut.validation.states import States, conditions, objective_values, with_spins

_NO_CLUSTERS = "Clusters are left out, as they are for binary quadratic models."
_SLACKS = (
    "The reported energies are not compared, as the other columns may be slacks with penalties."
)


def judge_program(
    program: Program, reads: Reads, effort: Effort, run: Run, **options: Any
) -> Report:
    """The options are those of `solve_program`."""
    sign, labels, values = -1 if program.maximise else 1, program.labels, reads.spins
    exact, rows = [sign * value for value in objective_values(program, values)], conditions(program)
    energies = np.array([as_float(energy, "a state's energy") for energy in exact])
    feasibility = feasibility_of(
        States(values).breaking(rows), lambda i: rows[i].name, reads.occurrences, effort.missing
    )
    is_feasible = np.array(feasibility.is_feasible)
    lowest = sorted(np.flatnonzero(is_feasible).tolist(), key=exact.__getitem__)[:1]
    starts = [[exact_number(x, "a sample") for x in values[row].tolist()] for row in lowest]
    outcome = solve_program(program, run, starts=starts, **options)

    best = math.inf if outcome.value is None else sign * outcome.value
    bound, tolerance = sign * outcome.bound + 0.0, Fraction(outcome.tolerance)
    if best < bound:
        # A continuous variable can use a constraint's leeway, which the solver does not.
        if all(domain.is_integer for domain in program.domains):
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
    state = map(_plain, program.with_spins(outcome.values or []))
    table = with_spins(program, values)
    return Report(
        ground_energy=math.inf if outcome.value is None else as_float(best, "the energy"),
        lower_bound=bound,
        optimal=optimal,
        tolerance=outcome.tolerance,
        ground_state=dict(zip(labels, state, strict=False)),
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
        feasibility=replace(
            feasibility, constraints=sum(not r.weight for r in program.constraints)
        ),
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
