"""The bytes and the text of an input, and the errors and notes about it."""

from __future__ import annotations

import codecs
import gzip
import io
import json
import logging
import os
import re
import sys
import zlib
from functools import cached_property
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from crosscut.errors import FormatError

logger = logging.getLogger(__name__)

MOST_VARIABLES = 20_000_000
MOST_ID = 1_000_000_000
MOST_BYTES = 2**31
_SIGNATURE_CHARACTERS = 100_000

Input = str | os.PathLike[str] | IO[Any]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"BZh91AY": "compressed with bzip2; unpack it, or use gzip",
    b"\xfd7zXZ": "compressed with xz; unpack it, or use gzip",
    b"version https://git-lfs": "a Git LFS pointer, not the data; run `git lfs pull`",
}


class Source:
    """A path, "-" for standard input, or an open file. It may be gzipped."""

    def __init__(self, file: Input) -> None:
        self.notes: list[str] = []
        if isinstance(file, str) and file == "-":
            self.name, data = "<stdin>", sys.stdin.buffer.read()
        elif isinstance(file, str | os.PathLike):
            self.name, data = os.fspath(file), Path(file).read_bytes()
        elif hasattr(file, "read"):
            self.name, data = str(getattr(file, "name", "<stream>")), file.read()
        else:
            raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
        self.data: bytes = data.encode() if isinstance(data, str) else data
        if self.data.startswith(b"\x1f\x8b"):
            self.data = self._unzipped()
        for mark, kind in _FOREIGN.items():
            if self.data.startswith(mark):
                raise self.error(f"this is {kind}")

    def error(self, cause: str, line: int | None = None) -> FormatError:
        return FormatError(self._located(cause, line))

    def note(self, text: str, line: int | None = None, *, warn: bool = False) -> None:
        """Records a choice that the reader made. It is a warning if it may change the answer."""
        self.notes.append(self._located(text, line))
        logger.log(logging.WARNING if warn else logging.INFO, "%s", self.notes[-1])

    @cached_property
    def text(self) -> str:
        """With "\\n" for every line end. Bytes that are not UTF-8 become surrogates."""
        data = self.data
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
        """A view of the bytes, so that no header can ask for memory."""
        stream, reader = io.BytesIO(self.data), np.lib.format
        try:
            first = reader.read_magic(stream) == (1, 0)
            read_header = reader.read_array_header_1_0 if first else reader.read_array_header_2_0
            shape, fortran, dtype = read_header(stream)
            if dtype.kind not in "fiub":
                raise ValueError(f"it holds {dtype}, not real numbers")
            flat = np.frombuffer(self.data, dtype, offset=stream.tell())
            return flat.reshape(shape, order="F" if fortran else "C")
        except Exception as error:  # numpy's header parser raises many kinds
            raise self.error(f"bad .npy file: {error}") from None

    def check_count(self, count: int, line: int | None = None) -> None:
        if count > MOST_VARIABLES:
            raise self.error(
                f"{count} variables are more than the limit of {MOST_VARIABLES:,}", line
            )

    def _located(self, text: str, line: int | None) -> str:
        return f"{self.name}: {text}" if line is None else f"{self.name}, line {line}: {text}"

    def _unzipped(self) -> bytes:
        chunks, size = [], 0
        try:
            with gzip.open(io.BytesIO(self.data)) as stream:
                while size <= MOST_BYTES and (chunk := stream.read(2**24)):
                    chunks.append(chunk)
                    size += len(chunk)
        except (OSError, EOFError, zlib.error) as error:
            raise self.error(f"the gzip data is cut off or damaged: {error}") from None
        if size > MOST_BYTES:
            raise self.error(f"it unpacks to more than the limit of {MOST_BYTES // 2**30} GiB")
        return b"".join(chunks)
