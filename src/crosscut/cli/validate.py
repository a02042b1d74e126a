"""Judge an annealer's samples against the proven optimum.

examples:
  crosscut validate model.json samples.json
  crosscut validate bonds.txt samples.csv --as ising --pos sites.txt -o report.html
  crosscut validate logical.json physical.json --embedding chains.json --json
  crosscut validate program.lp samples.csv
  crosscut validate model.json counts.json --bit-order qiskit
  crosscut validate model.json kept.json --num-reads 1000 --target 1% --time-limit 10
"""

from __future__ import annotations

import argparse
import json
import math
from dataclasses import replace

from crosscut.adapters.files.layouts import read_embedding
from crosscut.adapters.files.models import ProgramFile
from crosscut.adapters.samples.files import read_samples
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.output.atomic import attempt_to_write
from crosscut.validation.reads import layout_of
from crosscut.validation.validate import validate


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_model_arguments(parser, "also write the report: .html, .json, .csv, or else text")
    parser.add_argument(
        "samples",
        metavar="SAMPLES",
        help="JSON of dimod, OpenJij, Leap, bqpjson or Qiskit; CSV; .npy; or rows of spins or bits",
    )
    inputs.add_certificate_argument(parser)
    parser.add_argument("--sampler", metavar="NAME", help="what the report calls the sampler")
    parser.add_argument("--embedding", metavar="FILE", help="a JSON object of variable: [qubits]")
    inputs.add_bit_order(parser)
    parser.add_argument(
        "--time-per-read", type=float, metavar="SECONDS", help="default: as the samples' info says"
    )
    parser.add_argument(
        "--num-reads", type=int, metavar="N", help="the reads taken; missing ones are failures"
    )
    parser.add_argument(
        "--target", help="what counts as a success: an energy, best, or a distance such as 1%%"
    )
    parser.add_argument(
        "--fairness",
        action="store_true",
        help="also count the ground states, test uniformity and fit a temperature",
    )


def run(options: argparse.Namespace) -> Exit:
    model = inputs.load_model_or_program(options)
    judged = model.program if isinstance(model, ProgramFile) else model.bqm
    variables = model.program.labels if isinstance(model, ProgramFile) else [*model.bqm.variables]
    embedding = read_embedding(options.embedding, variables) if options.embedding else None
    samples = read_samples(options.samples, layout_of(variables, embedding, options.bit_order))
    arguments = inputs.solver_options(options, variables)
    with stop_on_ctrl_c() as interruption:
        report = validate(
            judged,
            samples,
            embedding=embedding,
            time_per_read=options.time_per_read,
            bit_order=options.bit_order,
            name=inputs.short_name(options.file),
            sampler=options.sampler,
            fairness=options.fairness,
            certificate=options.certificate,
            num_reads=options.num_reads,
            target=inputs.target_of(options.target, model),
            **arguments,
        )

    notes = [
        inputs.convention_note(model),
        f"The samples are from {inputs.short_name(options.samples)}.",
        *model.notes,
    ]
    report = replace(report, notes=notes + report.notes)
    if options.output and options.output != "-":
        with attempt_to_write(options.output):
            report.save(options.output)
    if options.json:
        value, bound = (
            output.in_file_terms(model, e) for e in (report.ground_energy, report.lower_bound)
        )
        record = {
            "value": value,
            "bound": bound,
            "convention": output.describe(model)["convention"],
            "time_to_solution_interval": report.time_to_solution_interval,
        }
        output.show(output.to_json(record | json.loads(report.to_json())))
    else:
        output.show(report.summary())
    if report.lower_bound == math.inf:
        return Exit.INFEASIBLE
    return Exit.MISMATCH if report.mismatch else interruption.exit_code(report.optimal)
