"""Check a certificate against its model.

examples:
  crosscut solve graph.txt --as maxcut --certificate graph.proof.gz
  crosscut verify graph.txt graph.proof.gz --as maxcut
"""

from __future__ import annotations

import argparse
import math
import sys

from crosscut.adapters.certificates import verify
from crosscut.adapters.files.models import ProgramFile
from crosscut.cli import inputs, output
from crosscut.cli.exits import Exit
from crosscut.errors import CertificateError
from crosscut.output.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_file_arguments(parser)
    parser.add_argument("proof", metavar="CERTIFICATE", help="as `solve --certificate` wrote it")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="then stop, undecided")
    parser.add_argument("--memory-limit", metavar="SIZE", help="for one step; default: 4GiB")
    inputs.add_output_arguments(parser, "also write the result to this file")


def run(options: argparse.Namespace) -> Exit:
    model = inputs.load_model_or_program(options)
    proved = model.program if isinstance(model, ProgramFile) else model.bqm
    try:
        limits = {"time_limit": options.time_limit, "memory_limit": options.memory_limit}
        found = verify(proved, options.proof, progress=sys.stderr.isatty(), **limits)
    except TimeoutError as error:
        print(f"crosscut: {printable(str(error))}", file=sys.stderr)
        return Exit.STOPPED
    except CertificateError as error:
        print(f"crosscut: refused: {printable(str(error))}", file=sys.stderr)
        return Exit.MISMATCH
    value, bound = (output.in_file_terms(model, x) for x in (found.energy, found.lower_bound))
    rows = [*output.value_rows(value, bound, found.tolerance), *output.model_rows(model)]
    if found.lower_bound == math.inf:
        status, headline, code = "infeasible", "infeasible", Exit.INFEASIBLE
    elif found.energy == math.inf:
        status, headline, code = "unknown", "a bound, with no feasible state", Exit.STOPPED
    elif found.optimal:
        status, headline, code = "optimal", "optimal", Exit.DONE
    else:
        status, headline, code = "feasible", "a bound, short of the value", Exit.STOPPED
    record = {
        "value": value,
        "bound": bound,
        "tolerance": found.tolerance,
        "optimal": found.optimal,
        **({"status": status} if isinstance(model, ProgramFile) else {}),
    }
    text = f"verified: {headline}\n\n{output.table(rows)}"
    output.emit(options, text, record | output.describe(model))
    return code
