"""gzip, xz and bzip2: told by their first bytes when read, and by the suffix when written."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
CHUNK = 2**22  # bytes that are read or unpacked at a time
_PIECE = 2**16  # packed bytes at a time, as what follows a stream in them is copied


class Compression(NamedTuple):
    name: str
    suffix: str
    magic: re.Pattern[bytes]
    unpack: Callable[[bytes], Iterator[bytes]]  # all of it, or it raises one of DAMAGE
    compress: Callable[[bytes], bytes]


def _gunzip(data: bytes) -> Iterator[bytes]:
    with gzip.open(io.BytesIO(data)) as stream:
        yield from iter(partial(stream.read, CHUNK), b"")


def _streams(
    start: Callable[[], bz2.BZ2Decompressor | lzma.LZMADecompressor], data: bytes
) -> Iterator[bytes]:
    """``lzma.open`` and ``bz2.open`` stop in silence at padding, or at a damaged later stream."""
    at, content = 0, re.compile(b"[^\0]")
    while following := content.search(data, at):
        at, stream = following.start(), start()
        while not stream.eof:
            piece = data[at : at + _PIECE] if stream.needs_input else b""
            if stream.needs_input and not piece:
                raise EOFError("it ends inside a stream")
            at += len(piece)
            yield stream.decompress(piece, CHUNK)
        at -= len(stream.unused_data)


_KINDS = (
    Compression(
        "gzip", ".gz", re.compile(b"\x1f\x8b"), _gunzip, lambda d: gzip.compress(d, 6, mtime=0)
    ),
    Compression(
        "xz",
        ".xz",
        re.compile(b"\xfd7zXZ"),
        partial(_streams, partial(lzma.LZMADecompressor, lzma.FORMAT_XZ)),
        lzma.compress,
    ),
    Compression(
        "bzip2",
        ".bz2",
        re.compile(b"BZh[1-9](1AY&SY|\x17rE8P\x90)"),  # a block, or the end of an empty stream
        partial(_streams, bz2.BZ2Decompressor),
        bz2.compress,
    ),
)


def of_data(data: bytes) -> Compression | None:
    return next((kind for kind in _KINDS if kind.magic.match(data)), None)


def of_name(name: str) -> Compression | None:
    return next((kind for kind in _KINDS if name.endswith(kind.suffix)), None)
