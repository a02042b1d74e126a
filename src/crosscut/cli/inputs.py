"""The arguments that the commands share."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from crosscut.adapters.drawing.drawing import Drawing
from crosscut.adapters.files.conventions import CONVENTIONS
from crosscut.adapters.files.formats import registry
from crosscut.adapters.files.formats.dialects import DIALECTS
from crosscut.adapters.files.layouts import read_positions
from crosscut.adapters.files.models import ModelFile, ProgramFile, load, load_any
from crosscut.adapters.samples.layout import BIT_ORDERS
from crosscut.errors import CrosscutError

_ONLY_FOR_BQMS = "pos", "drawing", "embedding", "fairness"


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="the model; it may be compressed, and - is standard input"
    )
    add_reading_arguments(parser)


def add_model_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    add_file_arguments(parser)
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--pos", metavar="FILE", help="rows 'label x y', or a JSON object")
    layout.add_argument("--drawing", metavar="FILE", help="a drawing saved as JSON")
    add_run_arguments(parser, output)


def add_reading_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--as",
        dest="convention",
        choices=list(CONVENTIONS),
        metavar="CONVENTION",
        help="what lines 'i j w' mean: " + ", ".join(CONVENTIONS),
    )
    add(
        "--format",
        choices=list(registry.BY_NAME),
        metavar="FORMAT",
        help="only if the content leaves it open: " + ", ".join(registry.BY_NAME),
    )
    add("--maximise", "--maximize", action="store_true", help="maximise the file's objective")
    add("--instance", type=int, metavar="N", help="which model of a file with several, from 1")
    add(
        "--dialect",
        choices=DIALECTS,
        metavar="WRITER",
        help="whose LP, MPS or OPB it is, if the file does not tell: " + ", ".join(DIALECTS),
    )


def add_run_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="SECONDS", help="then stop, with what has been found")
    add("--seed", type=int, help="with --threads 1, a seed repeats its result")
    add("--threads", type=int, metavar="N", help="default: every core, up to 8")
    add("--memory-limit", metavar="SIZE", help="for each engine, such as 8GB; default: 1.5GiB")
    add_output_arguments(parser, output)


def add_output_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    parser.add_argument("--json", action="store_true", help="give the result as JSON")
    parser.add_argument("-o", "--output", metavar="FILE", help=output)


def add_certificate_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--certificate", metavar="FILE", help="write a proof, for `verify`")


def add_bit_order(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--bit-order",
        choices=BIT_ORDERS,
        help="in a bit string the first variable is on the right (qiskit) or left (plain); "
        "qiskit-z and plain-z also read 0 as 1, or the spin +1",
    )


def load_model(options: argparse.Namespace, assumed: str | None = None) -> ModelFile:
    return load(
        options.file,
        options.convention,
        options.format,
        assumed,
        maximise=options.maximise,
        instance=options.instance,
        dialect=options.dialect,
    )


def load_model_or_program(options: argparse.Namespace) -> ModelFile | ProgramFile:
    found = load_any(
        options.file,
        options.convention,
        options.format,
        maximise=options.maximise,
        instance=options.instance,
        dialect=options.dialect,
    )
    for name in _ONLY_FOR_BQMS:
        if isinstance(found, ProgramFile) and getattr(options, name, None):
            raise CrosscutError(f"--{name} is only for binary quadratic models")
    return found


def solver_options(options: argparse.Namespace, variables: Any) -> dict[str, Any]:
    return {
        "pos": options.pos and read_positions(options.pos, variables),
        "drawing": options.drawing and Drawing.load(options.drawing),
        "time_limit": options.time_limit,
        "num_threads": options.threads,
        "memory_limit": options.memory_limit,
        "seed": options.seed,
        "progress": sys.stderr.isatty(),
    }


def convention_note(model: ModelFile | ProgramFile) -> str:
    if isinstance(model, ProgramFile):
        return (
            f"The energy is {'minus the maximised' if model.program.maximise else 'the'} objective."
        )
    meaning = model.meaning
    if model.maximise:
        meaning += f"; energy = -{'cut' if model.convention == 'maxcut' else 'objective'}"
    return f"The convention is {model.convention}: {meaning}."


def target_of(text: str | None, model: ModelFile | ProgramFile) -> float | str | None:
    """An energy if it is a number. Any other text is for the library to check."""
    try:
        energy = float(text or "")
    except ValueError:
        return text
    if energy > 0 and isinstance(model, ModelFile) and model.convention == "maxcut":
        raise CrosscutError(f"--target is an energy, which is minus the cut: give -{energy:.12g}")
    return energy


def short_name(path: str) -> str:
    """For a page that is passed on, and need not tell the folders."""
    return "standard input" if path == "-" else Path(path).name


def picture_format(path: str, option: str) -> str:
    if (kind := Path(path).suffix.lower()[1:]) not in ("svg", "png", "pdf"):
        raise CrosscutError(f"{option} {path} is no picture: it must end in .svg, .png or .pdf")
    return kind
