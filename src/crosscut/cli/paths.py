"""The files that a command line names, checked before any work is done."""

from __future__ import annotations

import argparse
import os
import stat
import sys
from collections.abc import Hashable

from crosscut.errors import CrosscutError
from crosscut.output.atomic import why_unwritable

# Each option that names a file, in any command, and how the user knows it.
_INPUTS = {
    "file": "FILE",
    "samples": "SAMPLES",
    "pos": "--pos",
    "drawing": "--drawing",
    "embedding": "--embedding",
    "cut": "--cut",
    "proof": "CERTIFICATE",
}
_OUTPUTS = {name: f"--{name}" for name in ("output", "csv", "plot", "certificate", "log")}
_JOURNAL = "study", "--output"  # the one output that is appended to


def check_paths(options: argparse.Namespace, more_inputs: dict[str, str] | None = None) -> None:
    """No output may replace an input or another output, under any of a file's names."""
    inputs = _given(options, _INPUTS) | (more_inputs or {})
    if len(piped := [name for name, path in inputs.items() if path == "-"]) > 1:
        raise CrosscutError(f"only one of {' and '.join(piped)} can be standard input")
    taken = {_identity(path): name for name, path in inputs.items()}
    for name, path in _given(options, _OUTPUTS).items():
        if path == "-":
            continue
        if cause := why_unwritable(path, in_place=(options.command, name) == _JOURNAL):
            raise CrosscutError(f"cannot write {path}: {cause}")
        if (identity := _identity(path)) is not None and identity in taken:
            what = "the input" if taken[identity] in inputs else "the file of"
            raise CrosscutError(
                f"{name} {path} would overwrite {what} {taken[identity]}; name another file"
            )
        taken[identity] = name


def _given(options: argparse.Namespace, names: dict[str, str]) -> dict[str, str]:
    values = {name: getattr(options, key, None) for key, name in names.items()}
    return {name: value for name, value in values.items() if isinstance(value, str)}


def _identity(path: str) -> Hashable | None:
    """None for a device or a pipe, which writing does not destroy."""
    try:
        status = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
