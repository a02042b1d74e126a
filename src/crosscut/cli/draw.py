"""Find a drawing with few crossings, and save it as a picture or as JSON.

examples:
  crosscut draw graph.txt --as maxcut -o graph.svg --cut
  crosscut draw model.json --split-nodes -o drawing.json
"""

from __future__ import annotations

import argparse
from typing import Any

from crosscut.adapters.drawing.drawing import Drawing, drawable, fit_drawing
from crosscut.adapters.drawing.finding import find_drawing
from crosscut.adapters.files.models import ModelFile
from crosscut.adapters.ocean.sampler import CrossingSampler
from crosscut.adapters.options import start_clock
from crosscut.adapters.samples.files import read_samples
from crosscut.adapters.samples.layout import Layout
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.output.atomic import attempt_to_write
from crosscut.output.canvas import new_axes, save_picture
from crosscut.validation.reads import collect_reads


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_model_arguments(parser, "a picture (.svg, .png, .pdf), or the drawing (.json)")
    parser.add_argument("--split-nodes", action="store_true", help="where that saves crossings")
    parser.add_argument(
        "--cut",
        nargs="?",
        const=True,
        metavar="FILE",
        help="show the first sample of this file; without one, solve and show the optimum",
    )


def run(options: argparse.Namespace) -> Exit:
    as_json = (options.output or "").lower().endswith(".json")
    picture = options.output and not as_json and inputs.picture_format(options.output, "--output")
    ax = new_axes(offscreen=True) if picture else None  # without matplotlib, fail before the work
    # A drawing does not depend on what the weights mean, but a cut does.
    model = inputs.load_model(options, None if options.cut is True else "ising")
    arguments = inputs.solver_options(options, model.bqm.variables)
    drawing = _drawing(options, model, arguments)

    cut, code = None, Exit.DONE
    rows = [*output.model_rows(model), ("crossings", drawing.num_crossings)]
    record = {"crossings": drawing.num_crossings, **output.describe(model)}
    if options.cut is True:
        with stop_on_ctrl_c() as interruption:
            arguments.update(pos=None, drawing=drawing)
            cut = CrossingSampler().sample(model.bqm, **arguments)
        record |= {
            "value": output.in_file_terms(model, cut.record.energy[0]),
            "optimal": cut.info["optimal"],
        }
        rows.append(
            ("value", f"{record['value']:.13g}, {'optimal' if record['optimal'] else 'not proved'}")
        )
        code = interruption.exit_code(record["optimal"])
    elif options.cut:
        variables = list(model.bqm.variables)
        reads = collect_reads(variables, read_samples(options.cut, Layout(variables)), None, None)
        cut = dict(zip(variables, reads.spins[0], strict=True))

    with attempt_to_write(options.output):
        if as_json:
            drawing.save(options.output)
        elif picture:
            save_picture(drawing.plot(cut, ax=ax), options.output, picture)
    output.show(output.to_json(record) if options.json else output.table(rows))
    return code


def _drawing(options: argparse.Namespace, model: ModelFile, arguments: dict[str, Any]) -> Drawing:
    if isinstance(drawing := arguments["drawing"], Drawing):
        own, graph = drawable(model.bqm)
        fit_drawing(drawing, own, graph, graph, start_clock(0))  # refuses another graph's
        return drawing
    if options.pos:
        return Drawing.from_positions(model.bqm, arguments["pos"])
    return find_drawing(model.bqm, options.split_nodes, options.seed, options.time_limit)
