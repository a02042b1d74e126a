"""What `crosscut solve` does with a file that has constraints."""

from __future__ import annotations

import argparse
import sys
import time

from crosscut.adapters.exact import as_float
from crosscut.adapters.files.label_codec import encode_label
from crosscut.adapters.files.models import ProgramFile
from crosscut.adapters.options import start_run
from crosscut.adapters.programs.program import Limit
from crosscut.adapters.programs.solving import solve_program
from crosscut.cli import output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.errors import CrosscutError


def solve(options: argparse.Namespace, file: ProgramFile) -> Exit:
    if options.pos or options.drawing:
        raise CrosscutError("--pos and --drawing are for models without constraints")
    program, started = file.program, time.perf_counter()
    with stop_on_ctrl_c() as interruption:
        run = start_run(
            options.time_limit, options.threads, options.seed, memory_limit=options.memory_limit
        )
        try:
            outcome = solve_program(program, run, options.method, sys.stderr.isatty())
        except CrosscutError as error:
            raise CrosscutError(f"{file.name}: {error}") from None
    seconds, info = time.perf_counter() - started, outcome.info
    value = None if outcome.value is None else _plain(outcome.value)
    state = None if outcome.values is None else list(map(_plain, outcome.values))
    bound = value if info["optimal"] and not outcome.tolerance else _plain(outcome.bound)

    stopped = f"stopped by {'Ctrl-C' if interruption.happened else 'the time limit'}"
    if value is None:
        is_infeasible = outcome.status == "infeasible"
        headline = "infeasible: proved" if is_infeasible else f"no feasible state found, {stopped}"
    else:
        shown = value if isinstance(value, int) else format(value, "g")
        status = "optimal" if info["optimal"] else f"not proved, {stopped}"
        headline = f"{'maximum' if program.maximise else 'minimum'} {shown}: {status}"
    size = {"variables": len(program.domains), "constraints": len(program.constraints)}
    methods = ", ".join(info["methods"]) or "no search"
    rows = [
        *([] if value is None else [("value", f"{value:.15g}")]),
        ("bound", f"{bound:.15g}"),
        *([("tolerance", f"{outcome.tolerance:.2g}")] if outcome.tolerance else []),
        ("model", ", ".join(f"{count} {name}" for name, count in size.items())),
        *(("note", note) for note in file.notes),
        ("work", f"{seconds:.3f} s, {info['planar_solves']} planar solves ({methods})"),
    ]
    record = {"value": value, "bound": bound, **info, "seconds": seconds, "convention": "qubo"}
    record |= {"maximise": program.maximise, "format": file.format, **size, "notes": file.notes}
    record |= {"labels": [encode_label(label) for label in program.labels], "sample": state}
    text = f"{headline}\n\n{output.table(rows)}"
    listing = "\n".join(f"{v} {x}" for v, x in zip(program.labels, state or (), strict=False))
    output.emit(options, text, record, f"{text}\n\n{listing}".rstrip() if options.output else None)
    if outcome.status == "infeasible":
        return Exit.INFEASIBLE
    return interruption.exit_code(info["optimal"])


def _plain(number: Limit) -> int | float:
    if number % 1 == 0:
        return int(number)
    return number if isinstance(number, float) else as_float(number, "the value")
