"""Parses the arguments, runs a command, and turns its errors into messages."""

from __future__ import annotations

import argparse
import logging
import os
import sys
from collections.abc import Sequence

import crosscut
from crosscut.adapters.files.limits import free_memory, size_text
from crosscut.cli import check, draw, solve, study, validate
from crosscut.cli.exits import Exit
from crosscut.cli.output import printable
from crosscut.cli.paths import check_paths

_EPILOG = """\
examples:
  crosscut solve G11.txt --as maxcut
  crosscut validate model.json samples.csv -o report.html

exit codes:
  0 proved, or done    2 bad input    3 stopped at the time limit
  4 mismatch           130 stopped by Ctrl-C
"""


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="crosscut",
        description=crosscut.__doc__,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"crosscut {crosscut.__version__}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for module in (solve, check, draw, validate, study):
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = commands.add_parser(
            module.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    options = parser.parse_args(arguments)

    logger, handler = logging.getLogger("crosscut"), logging.StreamHandler()
    handler.setFormatter(logging.Formatter("crosscut: warning: %(message)s"))
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        check_paths(options)
        code = int(options.run(options))
        sys.stdout.flush()
    except BrokenPipeError:  # the reader has what it wanted, as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.DONE
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (crosscut.CrosscutError, ImportError) as error:
        return _fail(str(error))
    except MemoryError as error:
        error.__traceback__ = None  # lets go of what the command held
        return _fail(f"out of memory; the limit is {size_text(free_memory())}")
    except KeyboardInterrupt:
        print("crosscut: interrupted", file=sys.stderr)
        return Exit.INTERRUPTED
    finally:
        logger.removeHandler(handler)
    return code


def _fail(message: str) -> int:
    print(f"crosscut: error: {printable(message)}", file=sys.stderr)
    return Exit.BAD_INPUT
