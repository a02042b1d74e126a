"""Parses the arguments, runs a command, and turns its errors into messages."""

from __future__ import annotations

import argparse
import importlib
import logging
import sys
from collections.abc import Sequence

import crosscut
from crosscut.cli.exits import Exit
from crosscut.cli.paths import check_paths
from crosscut.output.text import printable

# Each is a module of this package. It takes a second to import, so only the chosen one is.
COMMANDS = {
    "solve": "find a proven optimum",
    "check": "solve a small model with the MILP too, and compare",
    "verify": "check a certificate",
    "draw": "find a drawing with few crossings",
    "validate": "judge an annealer's samples",
    "compare": "compare samplers on the same instances",
    "study": "average measurements over disorder samples",
}

_EPILOG = """\
examples:
  crosscut solve graph.txt --as maxcut
  crosscut validate model.json samples.csv -o report.html

exit codes:
  0 proved, or done           2 bad input    3 stopped at the time limit
  4 mismatch or false proof   5 infeasible   130 stopped by Ctrl-C
"""


class _Version(argparse.Action):
    """Looking it up takes as long as all the rest of --help, so it waits until it is asked for."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        print(f"crosscut {crosscut.__version__}")
        parser.exit()


class _Messages(logging.StreamHandler):  # type: ignore[type-arg]
    """An error that is logged did not end the command, but it decides the exit code."""

    has_error = False

    def emit(self, record: logging.LogRecord) -> None:
        self.has_error |= record.levelno >= logging.ERROR
        super().emit(record)

    def format(self, record: logging.LogRecord) -> str:
        return f"crosscut: {record.levelname.lower()}: {printable(record.getMessage())}"


def build_parser(chosen: str | None) -> argparse.ArgumentParser:
    """It knows the arguments of the chosen command only."""
    parser = argparse.ArgumentParser(
        prog="crosscut",
        description=crosscut.__doc__,
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, formatter_class=parser.formatter_class)
        if name == chosen:
            module = importlib.import_module(f"crosscut.cli.{name}")
            command.description, _, command.epilog = (module.__doc__ or "").partition("\n\n")
            module.add_arguments(command)
            command.set_defaults(run=module.run, command=name)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    chosen = next((word for word in words if not word.startswith("-")), None)
    logger, handler = logging.getLogger("crosscut"), _Messages()
    handler.setLevel(logging.WARNING)
    logger.addHandler(handler)
    try:
        options = build_parser(chosen).parse_args(words)
        check_paths(options)
        code = options.run(options)
        return int(Exit.BAD_INPUT if handler.has_error else code)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (crosscut.CrosscutError, ImportError) as error:
        return _fail(str(error))
    except MemoryError as error:
        error.__traceback__ = None  # lets go of what the command held
        from crosscut.adapters.files.limits import free_memory, size_text

        return _fail(f"out of memory; the limit is {size_text(free_memory())}")
    except KeyboardInterrupt:
        print("crosscut: interrupted", file=sys.stderr)
        return Exit.INTERRUPTED
    finally:
        logger.removeHandler(handler)


def _fail(message: str) -> int:
    print(f"crosscut: error: {printable(message)}", file=sys.stderr)
    return Exit.BAD_INPUT
