"""Results of D-Wave's annealers on Amazon Braket, and of Fujitsu's Digital Annealer."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np

from crosscut.adapters.samples.columns import from_list
from crosscut.adapters.samples.layout import Layout, Record, Samples, as_values
from crosscut.errors import CrosscutError


def from_braket(record: Record, layout: Layout) -> Samples:
    """Qubit i is in column i, and is 3 if it is unused."""
    if not record.get("solutions"):
        raise CrosscutError("the task has no solutions")
    values = as_values(record["solutions"])
    rows, width = values.shape
    counts = np.array(record.get("solutionCounts") or [1] * rows, np.float64).reshape(rows)
    vectors = {"num_occurrences": counts}
    if record.get("values"):
        vectors["energy"] = np.array(record["values"], np.float64).reshape(rows)
    dwave = (record.get("additionalMetadata") or {}).get("dwaveMetadata") or {}
    timing = {  # under Ocean's names
        re.sub("(?=[A-Z])", "_", name).lower(): time
        for name, time in dwave.get("timing", {}).items()
        if time is not None
    }
    shots, notes = record["taskMetadata"]["shots"], []
    if counts.sum() != shots:
        notes.append(f"The task took {shots} shots, but its result has {counts.sum():.0f}.")
    return Samples(values, range(width), vectors, {"timing": timing}, notes=notes)


def from_braket_object(result: Any, layout: Layout) -> Samples:
    record = {
        "solutions": result.record_array["solution"].tolist(),
        "solutionCounts": result.record_array["solution_count"].tolist(),
        "values": result.record_array["value"].tolist(),
        "taskMetadata": result.task_metadata.dict(),
        "additionalMetadata": result.additional_metadata.dict(),
    }
    return from_braket(record, layout)


def from_fujitsu(record: Record, layout: Layout) -> Samples:
    """The ``qubo_solution`` of its web API."""
    if record["result_status"] is not True:
        raise CrosscutError(f"the job's result_status is {record['result_status']!r}")
    solutions = record["solutions"]
    samples = from_list([{**solution["configuration"]} for solution in solutions], layout)
    vectors = {
        name: np.array([solution[key] for solution in solutions], np.float64).reshape(
            len(solutions)
        )
        for name, key in (("energy", "energy"), ("num_occurrences", "frequency"))
    }
    notes = ["The Digital Annealer returns its best solutions, which need not be all of its runs."]
    if penalised := sum(bool(solution.get("penalty_energy")) for solution in solutions):
        notes.append(f"{penalised} solutions have a penalty_energy, which is not in their energy.")
    return replace(samples, vectors=vectors, notes=notes)
