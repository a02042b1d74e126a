"""A study's file: one JSON line for its parameters, then one for each sample, as they arrive.

A line counts once its line end is written, so a kill at any moment loses at most a torn line.
"""

from __future__ import annotations

import fcntl
import json
import logging
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

from crosscut.adapters.files.limits import MEMORY_PER_BYTE, require_memory
from crosscut.adapters.files.stored import StoredFormat
from crosscut.errors import CrosscutError, FormatError
from crosscut.output.atomic import attempt_to_write

logger = logging.getLogger(__name__)

# The versions differ in the definitions of the measurements, which docs/physics.md gives.
FORMAT = StoredFormat("study", 2, FormatError, older=(1,))
KEYS = ("size", "index", "proved", "failed")  # the table's own columns


@dataclass(frozen=True)
class Row:
    size: int
    index: int
    proved: bool
    values: dict[str, float]
    error: str | None = None


class Journal:
    def __init__(self, file: IO[bytes], rows: list[Row], version: int) -> None:
        self._file, self.rows, self.version = file, rows, version
        self._is_whole = True

    def append(self, rows: list[Row]) -> None:
        """After a failure nothing more is written, so that a torn line stays the last."""
        if self._is_whole:
            with attempt_to_write(self._file.name) as attempt:
                _write(self._file, b"".join(map(_line, rows)))
            self._is_whole = not attempt.failure


def read_journal(path: str | os.PathLike[str]) -> tuple[dict[str, Any], list[Row], int]:
    """The parameters, the rows and the version."""
    with open(path, "rb") as file:
        return _parse(_read(file), os.fspath(path))


@contextmanager
def open_journal(path: str | os.PathLike[str], parameters: dict[str, Any]) -> Iterator[Journal]:
    """A new file, or one of a study with the same parameters. One process can have it at a time."""
    name = os.fspath(path)
    headers = [
        (json.dumps(FORMAT.header() | {"version": v, "parameters": parameters}) + "\n").encode()
        for v in (FORMAT.version, *FORMAT.older)
    ]
    with open(path, "a+b", buffering=0) as file:
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise CrosscutError(f"{name} is in use by another study") from None
        except OSError as error:  # some cluster file systems have no locks
            logger.warning("%s cannot be locked (%s); run one study on it at a time", name, error)
        file.seek(0)
        data, rows, version = _read(file), list[Row](), FORMAT.version
        if any(header.startswith(data) for header in headers):
            file.truncate(0)
            _write(file, headers[0])
        else:
            stored, rows, version = _parse(data, name)
            for key in {**stored, **parameters}:
                if stored.get(key) != parameters.get(key):
                    raise CrosscutError(
                        f"{name} is from another study: its {key} is {stored.get(key)!r}, not "
                        f"{parameters.get(key)!r}"
                    )
            file.truncate(data.rindex(b"\n") + 1)
        try:
            yield Journal(file, rows, version)
        finally:
            with attempt_to_write(path):
                os.fsync(file.fileno())


def _write(file: IO[bytes], data: bytes) -> None:
    """Without a buffer, which would fail again when the file is closed."""
    while data:
        data = data[file.write(data) :]


def _read(file: IO[bytes]) -> bytes:
    require_memory(MEMORY_PER_BYTE * os.fstat(file.fileno()).st_size, f"reading {file.name}")
    return file.read()


def _line(row: Row) -> bytes:
    # JSON has no NaN or infinity, so those are written as text.
    values = {key: v if math.isfinite(v) else str(v) for key, v in row.values.items()}
    return (json.dumps(vars(row) | {"values": values}) + "\n").encode()


def _parse(data: bytes, name: str) -> tuple[dict[str, Any], list[Row], int]:
    *lines, torn = data.split(b"\n")
    try:
        header = FORMAT.parse(lines[0] if lines else b"")
    except FormatError as error:
        raise FormatError(f"{name}: {error}") from None
    if not isinstance(header.get("parameters"), dict):
        raise FormatError(f"{name}: the study is damaged: it has no parameters")
    if torn:
        logger.warning("%s ends in an unfinished line, whose sample counts as not done", name)
    rows: dict[tuple[int, int], Row] = {}
    for number, line in enumerate(lines[1:], 2):
        if not line.strip():
            continue
        try:
            record = json.loads(line)
            values = {key: float(value) for key, value in record["values"].items()}
            row = Row(**record | {"values": values})
            if (type(row.size), type(row.index), type(row.proved)) != (int, int, bool):
                raise ValueError("its size, index or verdict has the wrong type")
            if not (0 < row.size < 2**31 and 0 <= row.index < 2**62):
                raise ValueError("its size or index is out of range")
            if not all(name and name not in KEYS for name in values):
                raise ValueError("a column's name is empty or taken")
        except (
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
            OverflowError,
            RecursionError,
        ) as error:
            raise FormatError(f"{name}, line {number}: the row is damaged: {error}") from None
        if rows.setdefault((row.size, row.index), row) is not row:
            raise FormatError(
                f"{name}, line {number}: sample {row.index} of size {row.size} is repeated"
            )
    return header["parameters"], list(rows.values()), int(header["version"])
