"""Writing a file whole or not at all."""

import logging
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

logger = logging.getLogger(__name__)


def why_unwritable(path: str | os.PathLike[str], *, in_place: bool = False) -> str | None:
    """Found by trying, before the work whose result goes there. Nothing is changed.

    A file that is written ``in_place`` needs no new entry in its folder.
    """
    try:
        with suppress(FileNotFoundError):
            mode = Path(path).stat().st_mode
            if stat.S_ISDIR(mode):
                return "it is a folder"
            if in_place or not stat.S_ISREG(mode):  # to open a pipe would wait for its reader
                return None if os.access(path, os.W_OK) else "it is read-only"
        if not (target := Path(path).resolve()).parent.is_dir():
            return "its folder does not exist"
        with _beside(target, b"\n"):
            return None
    except OSError as error:
        return error.strerror or str(error)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    data = content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or a pipe must stay one
            Path(path).write_bytes(data)
            return
        with _beside(target := Path(path).resolve(), data) as scratch:
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None


class Attempt:
    failure: str | None = None


@contextmanager
def attempt_to_write(path: str | os.PathLike[str]) -> Iterator[Attempt]:
    """For a file that is not worth the result: a failure is logged as an error, and not raised."""
    attempt = Attempt()
    try:
        yield attempt
    except OSError as error:
        attempt.failure = f"cannot write {os.fspath(path)}: {error.strerror or error}"
        logger.error("%s", attempt.failure)


@contextmanager
def _beside(target: Path, data: bytes) -> Iterator[Path]:
    """A scratch file. Its name fits 255 bytes, at four to a character."""
    scratch = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        yield scratch
    finally:
        with suppress(OSError):
            scratch.unlink()
