"""The arguments that the commands share."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path
from typing import Any

from crosscut.adapters.drawing.drawing import Drawing
from crosscut.adapters.files.conventions import CONVENTIONS
from crosscut.adapters.files.layouts import read_positions
from crosscut.adapters.files.models import FORMATS, ModelFile, load
from crosscut.errors import CrosscutError


def add_model_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the model; it may be gzipped, and - is standard input")
    add(
        "--as",
        dest="convention",
        choices=list(CONVENTIONS),
        metavar="CONVENTION",
        help="what lines 'i j w' mean: " + ", ".join(CONVENTIONS),
    )
    add(
        "--format",
        choices=FORMATS,
        metavar="FORMAT",
        help="only if the content leaves it open: " + ", ".join(FORMATS),
    )
    layout = parser.add_mutually_exclusive_group()
    layout.add_argument("--pos", metavar="FILE", help="rows 'label x y', or a JSON object")
    layout.add_argument("--drawing", metavar="FILE", help="a drawing saved as JSON")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--seed", type=int)
    add("--threads", type=int, metavar="N", help="default: every core, up to 8")
    add("--json", action="store_true", help="give the result as JSON")
    add("-o", "--output", metavar="FILE", help=output)


def load_model(options: argparse.Namespace) -> ModelFile:
    check_output(options.output)
    return load(options.file, options.convention, options.format)


def check_output(path: str | None) -> None:
    """Before the work, not after it."""
    if path is not None and path != "-" and (Path(path).is_dir() or not Path(path).parent.is_dir()):
        cause = "it is a folder" if Path(path).is_dir() else "its folder does not exist"
        raise CrosscutError(f"cannot write {path}: {cause}")


def solver_options(options: argparse.Namespace, model: ModelFile) -> dict[str, Any]:
    return {
        "pos": options.pos and read_positions(options.pos, model.bqm.variables),
        "drawing": options.drawing and Drawing.load(options.drawing),
        "time_limit": options.time_limit,
        "num_threads": options.threads,
        "seed": options.seed,
        "progress": sys.stderr.isatty(),
    }


def picture_format(path: str, option: str) -> str:
    if (kind := Path(path).suffix.lower()[1:]) not in ("svg", "png", "pdf"):
        raise CrosscutError(f"{option} {path} is no picture: it must end in .svg, .png or .pdf")
    return kind
