"""The arguments, the output and the Ctrl-C handling that the commands share."""

from __future__ import annotations

import argparse
import enum
import io
import json
import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from crosscut.adapters.drawing import Drawing
from crosscut.adapters.files.atomic import write_atomically
from crosscut.adapters.files.conventions import CONVENTIONS
from crosscut.adapters.files.models import FORMATS, ModelFile, load
from crosscut.adapters.files.samples import read_positions
from crosscut.adapters.options import stoppable
from crosscut.errors import CrosscutError


class Exit(enum.IntEnum):
    DONE = 0
    BAD_INPUT = 2
    STOPPED = 3
    MISMATCH = 4
    INTERRUPTED = 130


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


def in_file_terms(model: ModelFile, energy: float) -> float | int:
    """A cut for maxcut, and else the energy."""
    value = float(-energy if model.convention == "maxcut" else energy)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def describe(model: ModelFile) -> dict[str, Any]:
    return {
        "convention": model.convention,
        "format": model.format,
        "variables": model.bqm.num_variables,
        "interactions": model.bqm.num_interactions,
        "notes": model.notes,
    }


def model_rows(model: ModelFile) -> list[tuple[str, Any]]:
    size = f"{model.bqm.num_variables} variables, {model.bqm.num_interactions} interactions"
    meaning = f"{model.convention}: {CONVENTIONS[model.convention].meaning}"
    return [("model", size), ("convention", meaning), *(("note", note) for note in model.notes)]


def table(rows: list[tuple[str, Any]], width: int = 11) -> str:
    return "\n".join(f"{name:{width}} {value}" for name, value in rows)


def emit(
    options: argparse.Namespace, text: str, record: Mapping[str, Any], saved_text: str | None = None
) -> None:
    """The result on standard output; with --output, in that file too."""
    as_json = json.dumps(record)
    if options.output == "-":
        text = saved_text or text
    elif options.output:
        wants_json = options.json or options.output.lower().endswith(".json")
        write_atomically(options.output, (as_json if wants_json else saved_text or text) + "\n")
    print(as_json if options.json else printable(text))


def picture_format(path: str, option: str) -> str:
    if (kind := Path(path).suffix.lower()[1:]) not in ("svg", "png", "pdf"):
        raise CrosscutError(f"{option} {path} is no picture: it must end in .svg, .png or .pdf")
    return kind


def save_picture(ax: Any, path: str, kind: str) -> None:
    import matplotlib

    stream = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):  # labels stay text
        ax.figure.savefig(stream, format=kind, dpi=150)
    write_atomically(path, stream.getvalue())


def printable(text: str) -> str:
    """Safe for a terminal of any encoding."""
    text = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


class Interruption:
    happened = False

    def exit_code(self, proved: bool) -> Exit:
        return Exit.DONE if proved else Exit.INTERRUPTED if self.happened else Exit.STOPPED


@contextmanager
def stop_on_ctrl_c() -> Iterator[Interruption]:
    """The first Ctrl-C acts as the time limit would. A second one ends the program."""
    interruption = Interruption()
    if threading.current_thread() is not threading.main_thread():
        yield interruption
        return
    with stoppable() as clock:

        def stop(*_: object) -> None:
            interruption.happened = True
            clock.stop()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield interruption
        finally:
            signal.signal(signal.SIGINT, previous)
