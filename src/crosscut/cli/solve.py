"""Find a proven optimum.

examples:
  crosscut solve graph.txt --as maxcut
  crosscut solve model.json --time-limit 60 --json
  crosscut solve program.lp
  gunzip -c bonds.txt.gz | crosscut solve - --as spinglass -o state.txt
"""

from __future__ import annotations

import argparse

from crosscut.adapters.files.label_codec import encode_label
from crosscut.adapters.files.models import ProgramFile
from crosscut.adapters.ocean.sampler import CrossingSampler
from crosscut.cli import constrained, inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.solver.ground_state import METHODS
from crosscut.solver.registry import NAMES


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_model_arguments(parser, "also write the result, with the state, to this file")
    inputs.add_certificate_argument(parser)
    parser.add_argument(
        "--gap",
        type=float,
        metavar="SHARE",
        help="stop this near the bound: 0.01 is 1%% of the value",
    )
    parser.add_argument(
        "--method", choices=METHODS, default="auto", help="default: the cheapest for each block"
    )
    parser.add_argument(
        "--disable",
        action="extend",
        nargs="+",
        default=[],
        metavar="NAME",
        help=f"switch these methods off: {', '.join(NAMES)}",
    )
    parser.add_argument(
        "--log",
        nargs="?",
        const="-",
        metavar="FILE",
        help="say which method found each state and bound; by default on standard error",
    )


def run(options: argparse.Namespace) -> Exit:
    options.disable = [name for names in options.disable for name in names.split(",")]
    options.log = options.log == "-" or options.log
    model = inputs.load_model_or_program(options)
    if isinstance(model, ProgramFile):
        return constrained.solve(options, model)
    arguments = inputs.solver_options(options, model.bqm.variables)
    arguments |= {key: vars(options)[key] for key in ("certificate", "disable", "log", "gap")}
    with stop_on_ctrl_c() as interruption:
        sampleset = CrossingSampler().sample(model.bqm, method=options.method, **arguments)
    info = dict(sampleset.info)
    value = output.in_file_terms(model, sampleset.record.energy[0])
    bound = output.in_file_terms(model, info.pop("lower_bound"))
    seconds = sum(info.pop("timing").values()) / 1e9
    labels, state = list(sampleset.variables), sampleset.record.sample[0].tolist()

    name = "cut" if model.convention == "maxcut" else "maximum" if model.maximise else "energy"
    why = output.why_unproved(value, bound, options.gap, interruption.why_stopped)
    headline = output.headline(name, value, info["optimal"], why)
    rows = [
        *output.value_rows(value, bound, info["tolerance"]),
        *output.model_rows(model),
        *output.found_rows(info),
        output.work_row(seconds, info),
    ]
    record = {"value": value, "bound": bound, **info, "seconds": seconds, **output.describe(model)}
    record |= {"labels": [encode_label(label) for label in labels], "sample": state}
    text = f"{headline}\n\n{output.table(rows)}"
    listing = "\n".join(f"{label} {spin}" for label, spin in zip(labels, state, strict=True))
    output.emit(options, text, record, f"{text}\n\n{listing}" if options.output else None)
    return interruption.exit_code(info["optimal"])
