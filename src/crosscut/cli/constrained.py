"""What `crosscut solve` does with a file that has constraints."""

from __future__ import annotations

import argparse
import sys
import time

from crosscut.adapters.exact import as_float
from crosscut.adapters.files.label_codec import encode_label
from crosscut.adapters.files.models import ProgramFile
from crosscut.adapters.log import logged
from crosscut.adapters.options import start_run
from crosscut.adapters.programs.program import Limit
from crosscut.adapters.programs.solving import solve_program
from crosscut.cli import output
from crosscut.cli.exits import Exit, stop_on_ctrl_c
from crosscut.errors import CrosscutError


def solve(options: argparse.Namespace, file: ProgramFile) -> Exit:
    program, started = file.program, time.perf_counter()
    with stop_on_ctrl_c() as interruption:
        limits = options.time_limit, options.threads, options.seed, None, options.memory_limit
        with logged(start_run(*limits, options.disable), options.log) as run:
            try:
                outcome = solve_program(
                    program,
                    run,
                    options.method,
                    sys.stderr.isatty(),
                    options.certificate,
                    gap=options.gap,
                )
            except CrosscutError as error:
                raise CrosscutError(f"{file.name}: {error}") from None
    seconds, info = time.perf_counter() - started, outcome.info
    value = None if outcome.value is None else _plain(outcome.value)
    state = None if outcome.values is None else [*map(_plain, program.with_spins(outcome.values))]
    is_exact = info["optimal"] and not outcome.tolerance
    bound = value if value is not None and is_exact else _plain(outcome.bound)

    if value is not None:
        name = "maximum" if program.maximise else "minimum"
        why = output.why_unproved(value, bound, options.gap, interruption.why_stopped)
        headline = output.headline(name, value, info["optimal"], why)
    elif outcome.status == "infeasible":
        headline = "infeasible: proved"
    else:
        headline = f"no feasible state found, {interruption.why_stopped}"
    rows = [
        *output.value_rows(value, bound, outcome.tolerance),
        *output.model_rows(file),
        output.work_row(seconds, info),
    ]
    record = {"value": value, "bound": bound, **info, "seconds": seconds, **output.describe(file)}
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
