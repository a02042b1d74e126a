"""Solve a small model twice: by crosscut, and as a MILP with PuLP and HiGHS.

examples:
  crosscut check small.txt --as qubo
  crosscut check small.json --time-limit 30 --json
"""

from __future__ import annotations

import argparse
from typing import Any

import numpy as np

from crosscut.adapters.milp import MilpSampler
from crosscut.adapters.model import model_of_bqm
from crosscut.adapters.ocean.sampler import CrossingSampler
from crosscut.adapters.options import start_run
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.fixed_point import to_fixed_point
from crosscut.solver.constraints.finding import kinds
from crosscut.validation.penalties import rows_in


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_model_arguments(parser, "also write the result to this file")


def run(options: argparse.Namespace) -> Exit:
    model = inputs.load_model(options)
    arguments = inputs.solver_options(options, model.bqm.variables)
    with stop_on_ctrl_c() as interruption:
        results = {"crosscut": CrossingSampler().sample(model.bqm, **arguments)}
        recognised = _found_rows(model.bqm, results["crosscut"], options)
        results["milp"] = MilpSampler().sample(model.bqm, time_limit=options.time_limit)

    lowest = min(float(result.record.energy[0]) for result in results.values())
    slack = sum(result.info["tolerance"] for result in results.values()) + 1e-14 * abs(lowest)
    consistent = all(result.info["lower_bound"] <= lowest + slack for result in results.values())
    proved = all(result.info["optimal"] for result in results.values())
    verdict = "mismatch" if not consistent else "agree" if proved else "undecided"
    found = {
        name: {
            "value": output.in_file_terms(model, result.record.energy[0]),
            "bound": output.in_file_terms(model, result.info["lower_bound"]),
            "optimal": result.info["optimal"],
        }
        for name, result in results.items()
    }
    rows = [
        (
            name,
            f"{r['value']:.13g}, "
            + ("optimal" if r["optimal"] else f"not proved, bound {r['bound']:.13g}"),
        )
        for name, r in found.items()
    ]
    text = output.table(
        [*output.model_rows(model), *output.found_rows(recognised), *rows, ("verdict", verdict)]
    )
    record = {"verdict": verdict, **found["crosscut"], **recognised, "milp": found["milp"]}
    output.emit(options, text, record | output.describe(model))
    return interruption.exit_code(proved) if consistent else Exit.MISMATCH


def _found_rows(bqm: Any, result: Any, options: argparse.Namespace) -> dict[str, Any]:
    """As the sampler's ``info`` has them, but for a model of any size."""
    graph = to_fixed_point(model_of_bqm(bqm).terms).graph
    if not (rows := rows_in(graph, start_run(options.time_limit, 1, 0))):
        return {}
    state = np.append(np.where(result.record.sample[0] > 0, 1, -1), 1).astype(np.int8)
    return {"rows": kinds(rows), "broken_rows": int(rows.broken(state).sum())}
