"""gzip, xz and bzip2: told by their first bytes when read, and by the suffix when written."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from typing import IO, Any, NamedTuple

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)


class Compression(NamedTuple):
    name: str
    suffix: str
    magic: re.Pattern[bytes]
    open: Callable[[IO[bytes]], Any]
    compress: Callable[[bytes], bytes]


_KINDS = (
    Compression(
        "gzip", ".gz", re.compile(b"\x1f\x8b"), gzip.open, lambda d: gzip.compress(d, 6, mtime=0)
    ),
    Compression("xz", ".xz", re.compile(b"\xfd7zXZ"), lzma.open, lzma.compress),
    Compression("bzip2", ".bz2", re.compile(rb"BZh[1-9]1AY&SY"), bz2.open, bz2.compress),
)


def of_data(data: bytes) -> Compression | None:
    return next((kind for kind in _KINDS if kind.magic.match(data)), None)


def of_name(name: str) -> Compression | None:
    return next((kind for kind in _KINDS if name.endswith(kind.suffix)), None)
