"""The bytes and the text of an input, and the errors and notes about it."""

from __future__ import annotations

import codecs
import io
import json
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files import compression
from crosscut.adapters.files.limits import (
    MEMORY_PER_BYTE,
    MEMORY_PER_CHARACTER,
    MEMORY_PER_VARIABLE,
    MOST_BYTES,
    MOST_VARIABLES,
    free_memory,
    lack_of_memory,
    size_text,
)
from crosscut.errors import FormatError

logger = logging.getLogger(__name__)

_SIGNATURE_CHARACTERS = 100_000

Input = str | os.PathLike[str] | IO[Any]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {  # patterns of the first bytes
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\\(\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip or xz",
    b"7z\xbc\xaf": "a 7z archive; unpack it",
    b"(?s:.{257})ustar[ \0]{1,2}[0\0]": "a tar archive; unpack it",
    b"version https://git-lfs": "a Git LFS pointer, not the data; run `git lfs pull`",
    b"DIMOD[CD]?QM": "a dimod model that is no BinaryQuadraticModel",
    b"\x80[\x02-\x05]": "a pickle, which could run any code; save it as JSON",
    b"\x89HDF": "HDF5, which crosscut does not read",
    b"MATLAB [57]": "MATLAB's .mat, which crosscut does not read; save it as Matrix Market",
    b"PAR1\x15": "Parquet, which crosscut does not read; save it as CSV",
}
_RECENT_NOTES = 100  # among which none is repeated
_MOST_KEPT = 2**28  # bytes; a stream that unpacks to more is measured before it is held


class Source:
    """A path, "-" for standard input, or an open file. It may be compressed."""

    def __init__(self, file: Input, dialect: str | None = None, maximise: bool = False) -> None:
        self.dialect, self.maximise = dialect, maximise  # what the user says of the file
        self.notes: list[str] = []
        self.table: Any = None  # kept for `table_of`
        self._most_bytes = min(MOST_BYTES, free_memory() // MEMORY_PER_BYTE)
        if isinstance(file, str) and file == "-":
            self.name = "<stdin>"
            self.data = self._read(sys.stdin.buffer)
        elif isinstance(file, str | os.PathLike):
            self.name = os.fspath(file)
            with open(file, "rb") as stream:
                self.check_size(os.fstat(stream.fileno()).st_size)
                self.data = self._read(stream)
        elif hasattr(file, "read"):
            self.name = str(getattr(file, "name", "<stream>"))
            self.data = self._read(file)
        else:
            raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
        if packing := compression.of_data(self.data):
            self.data = self._unpacked(packing)

    def error(self, cause: str, line: int | None = None) -> FormatError:
        return FormatError(self._located(cause, line))

    def as_error(self, error: Exception, cause: str) -> FormatError:
        """``error`` if it already names this file, and else one with ``cause``."""
        return error if isinstance(error, FormatError) else self.error(cause)

    def note(self, text: str, line: int | None = None, *, warn: bool = False) -> None:
        """Records a choice that the reader made. It is a warning if it may change the answer."""
        if self._located(text, line) in self.notes[-_RECENT_NOTES:]:
            return
        self.notes.append(self._located(text, line))
        logger.log(logging.WARNING if warn else logging.INFO, "%s", self.notes[-1])

    @cached_property
    def text(self) -> str:
        """With "\\n" for every line end. Bytes that are not UTF-8 become surrogates."""
        data = self.data
        for mark, kind in _NOT_TEXT.items():
            if re.match(mark, data):
                raise self.error(f"this is {kind}")
        self.check_memory(MEMORY_PER_CHARACTER * len(data), f"{size_text(len(data))} of text")
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
        if encoding == "utf-8" and len(data) >= 4 and data[:4].count(0) == 2:
            encoding = "utf-16-le" if data[1] == 0 else "utf-16-be"
        try:
            text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
        except UnicodeDecodeError as error:
            raise self.error(f"the text is not valid {encoding}: {error.reason}") from None
        text = text.replace("\ufeff", "").removesuffix("\x1a")
        if "\r" in text:
            text = re.sub("\r*\n|\r", "\n", text)
        if "\0" in text:
            raise self.error("this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
        return text

    @cached_property
    def start(self) -> str:
        """Enough of the text to show a format's signature."""
        return self.text[:_SIGNATURE_CHARACTERS]

    def json(self) -> Any:
        def unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
            if len(record := dict(items)) < len(items):
                keys = [key for key, _ in items]
                raise self.error(f"the key {max(record, key=keys.count)!r} is repeated")
            return record

        try:
            return json.loads(self.text, object_pairs_hook=unique)
        except json.JSONDecodeError as error:
            raise self.error(f"bad JSON: {error.msg}", error.lineno) from None
        except FormatError:
            raise
        except (RecursionError, ValueError) as error:
            raise self.error(f"bad JSON: {error}") from None

    @property
    def is_npy(self) -> bool:
        return self.data.startswith(b"\x93NUMPY")

    def array(self) -> NDArray[Any]:
        try:
            return npy_array(self.data)
        except ValueError as error:
            raise self.error(f"bad .npy file: {error}") from None

    def check_count(self, count: int, line: int | None = None) -> None:
        if count > MOST_VARIABLES:
            raise self.error(
                f"{count} variables are more than the limit of {MOST_VARIABLES:,}", line
            )
        self.check_memory(MEMORY_PER_VARIABLE * count, f"{count} variables", line)

    def check_size(self, size: int, verb: str = "has") -> None:
        if size > self._most_bytes:
            reason = "" if self._most_bytes == MOST_BYTES else ", which the free memory sets"
            raise self.error(
                f"it {verb} more than the limit of {size_text(self._most_bytes)}{reason}"
            )

    def check_memory(self, needed: int, what: str, line: int | None = None) -> None:
        if lack := lack_of_memory(needed):
            raise self.error(f"{what} {lack}", line)

    def _located(self, text: str, line: int | None) -> str:
        return f"{self.name}: {text}" if line is None else f"{self.name}, line {line}: {text}"

    def _limited(self, chunks: Iterable[bytes], verb: str) -> Iterator[bytes]:
        size = 0
        for chunk in chunks:
            self.check_size(size := size + len(chunk), verb)
            yield chunk

    def _read(self, stream: IO[Any]) -> bytes:
        return b"".join(self._limited(_chunks(stream), "has"))

    def _unpacked(self, packing: compression.Compression) -> bytes:
        try:
            kept, size = [], 0
            for chunk in self._limited(packing.unpack(self.data), "unpacks to"):
                if (size := size + len(chunk)) <= _MOST_KEPT:
                    kept.append(chunk)
            if size <= _MOST_KEPT:
                return b"".join(kept)
            kept.clear()
            return b"".join(packing.unpack(self.data))
        except compression.DAMAGE as error:
            raise self.error(f"the {packing.name} data is cut off or damaged: {error}") from None


def _chunks(stream: IO[Any]) -> Iterator[bytes]:
    while chunk := stream.read(compression.CHUNK):
        yield chunk.encode("utf-8", "surrogateescape") if isinstance(chunk, str) else chunk


def npy_array(data: bytes, kinds: str = "fiub") -> NDArray[Any]:
    """A view of the bytes, so that no header can ask for memory. Raises ValueError."""
    stream, reader = io.BytesIO(data), np.lib.format
    try:
        first = reader.read_magic(stream) == (1, 0)
        read_header = reader.read_array_header_1_0 if first else reader.read_array_header_2_0
        shape, fortran, dtype = read_header(stream)
        if dtype.kind not in kinds:
            raise ValueError(f"it holds {dtype}, not real numbers")
        flat = np.frombuffer(data, dtype, offset=stream.tell())
        return flat.reshape(shape, order="F" if fortran else "C")
    except Exception as error:  # numpy's header parser raises many kinds
        raise ValueError(str(error)) from None
