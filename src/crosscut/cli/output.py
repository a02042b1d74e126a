"""Results as text or JSON."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
from collections.abc import Mapping
from typing import Any

from crosscut.adapters.files.models import ModelFile, ProgramFile
from crosscut.output.atomic import attempt_to_write, write_atomically
from crosscut.output.text import printable


def in_file_terms(model: ModelFile | ProgramFile, energy: float) -> float | int:
    """The file's objective: the energy, or its negative if that is maximised."""
    maximise = model.program.maximise if isinstance(model, ProgramFile) else model.maximise
    value = float(-energy if maximise else energy)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def describe(model: ModelFile | ProgramFile) -> dict[str, Any]:
    if isinstance(model, ProgramFile):
        return {
            "convention": "qubo",
            "maximise": model.program.maximise,
            "format": model.format,
            "variables": len(model.program.domains),
            "constraints": len(model.program.constraints),
            "notes": model.notes,
        }
    return {
        "convention": model.convention,
        "maximise": model.maximise,
        "format": model.format,
        "variables": model.bqm.num_variables,
        "interactions": model.bqm.num_interactions,
        "notes": model.notes,
    }


def model_rows(model: ModelFile | ProgramFile) -> list[tuple[str, Any]]:
    notes = [("note", note) for note in model.notes]
    if isinstance(model, ProgramFile):
        size = "{variables} variables, {constraints} constraints".format(**describe(model))
        return [("model", size), *notes]
    size = f"{model.bqm.num_variables} variables, {model.bqm.num_interactions} interactions"
    meaning = f"{model.convention}: {model.meaning}"
    return [("model", size), ("convention", meaning), *notes]


def found_rows(info: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The constraints that were recognised in the couplings."""
    if "rows" not in info:
        return []
    kinds = ", ".join(f"{count} {kind}" for kind, count in info["rows"].items())
    return [("rows found", f"{kinds}; the state breaks {info['broken_rows'] or 'none'}")]


def value_rows(value: float | None, bound: float, tolerance: float) -> list[tuple[str, Any]]:
    return [
        *([] if value is None or math.isinf(value) else [("value", f"{value:.15g}")]),
        ("bound", f"{bound:.15g}"),
        *([("tolerance", f"{tolerance:.2g}")] if tolerance else []),
    ]


def work_row(seconds: float, info: Mapping[str, Any]) -> tuple[str, Any]:
    methods = ", ".join(info["methods"]) or "no search"
    return "work", f"{seconds:.3f} s, {info['planar_solves']} planar solves ({methods})"


def why_unproved(value: float, bound: float, gap: float | None, stopped: str) -> str:
    return "within the gap" if gap and abs(value - bound) <= gap * abs(value) else stopped


def headline(name: str, value: float, optimal: bool, stopped: str) -> str:
    shown = value if isinstance(value, int) else format(value, "g")
    return f"{name} {shown}: {'optimal' if optimal else f'not proved, {stopped}'}"


def table(rows: list[tuple[str, Any]], width: int = 11) -> str:
    return "\n".join(f"{name:{width}} {value}" for name, value in rows)


def to_json(record: Mapping[str, Any]) -> str:
    """Strict JSON, which has null for a number that is not finite."""
    try:
        return json.dumps(record, allow_nan=False)
    except ValueError:
        return json.dumps(json.loads(json.dumps(record), parse_constant=lambda _: None))


def emit(
    options: argparse.Namespace, text: str, record: Mapping[str, Any], saved_text: str | None = None
) -> None:
    """The result on standard output; with --output, in that file too.

    ``saved_text`` is the file's longer text, which is shown if no file gets it.
    """
    as_json = to_json(record)
    if options.output == "-":
        text = saved_text or text
    elif options.output:
        wants_json = options.json or options.output.lower().endswith(".json")
        with attempt_to_write(options.output) as attempt:
            write_atomically(options.output, (as_json if wants_json else saved_text or text) + "\n")
        if attempt.failure:
            text = saved_text or text
    show(as_json if options.json else text)


def show(text: str) -> None:
    """A reader that leaves early, as `| head` does, must not change the exit code."""
    try:
        print(printable(text), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
