"""The log of a solve: the model, each reduction and each gain, and a closing table by method."""

from __future__ import annotations

import os
import sys
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import TextIO

from crosscut.errors import CrosscutError
from crosscut.output.atomic import attempt_to_write
from crosscut.solver.run import Listener, Run

LogOption = bool | str | os.PathLike[str] | TextIO | None

_OUTSIDE = "setup"  # the turn when no engine has it


@contextmanager
def logged(run: Run, log: LogOption) -> Iterator[Run]:
    """``log`` is a path, a stream of text, or True for standard error."""
    if log is None or log is False:
        yield run
        return
    with ExitStack() as stack:
        if isinstance(log, str | os.PathLike):
            try:
                stream: TextIO = open(log, "w", encoding="utf-8")  # noqa: SIM115
            except OSError as error:
                raise CrosscutError(f"cannot write {os.fspath(log)}: {error.strerror}") from None
            stack.callback(_close, stream)
        elif log is True or hasattr(log, "write"):
            stream = sys.stderr if log is True else log
        else:
            raise TypeError(f"log must be a path, a stream or True, not {type(log).__name__}")
        stack.callback((text := TextLog(stream)).close)
        yield replace(run, log=text)


def _close(stream: TextIO) -> None:
    with suppress(OSError):  # the write that failed has been reported
        stream.close()


class TextLog:
    def __init__(self, stream: TextIO) -> None:
        self._stream: TextIO | None = stream
        self._lock, self._turn = threading.RLock(), _OUTSIDE
        self._started = self._since = time.perf_counter()
        self._seconds = defaultdict[str, float](float)
        self._states, self._bounds = Counter[str](), Counter[str]()

    def note(self, text: str, by: str = "") -> None:
        self._write(f"{time.perf_counter() - self._started:9.3f}s  {by or self._turn:13} {text}")

    @contextmanager
    def turn_of(self, name: str) -> Iterator[None]:
        outer = self._pass_turn(name)
        try:
            yield
        finally:
            self._pass_turn(outer)

    def listener(self, describe: Callable[[int, int], str]) -> Listener:
        best: tuple[int, int] | None = None

        def hear(by: str, energy: int, bound: int) -> None:
            nonlocal best
            with self._lock:
                lowest, highest = best or (energy + 1, bound - 1)
                by, best = by or self._turn, (min(energy, lowest), max(bound, highest))
                self._states[by] += energy < lowest
                self._bounds[by] += bound > highest
                if gains := ["state"] * (energy < lowest) + ["bound"] * (bound > highest):
                    self.note(f"{'+'.join(gains):12} {describe(*best)}", by)

        return hear

    def close(self) -> None:
        """A method that works inside another has no time of its own."""
        self._pass_turn(_OUTSIDE)
        self._write(f"\n{'method':13} {'seconds':>9} {'states':>7} {'bounds':>7}")
        for name in sorted({*self._seconds, *self._states}, key=lambda n: -self._seconds.get(n, 0)):
            seconds = f"{self._seconds[name]:.3f}" if name in self._seconds else "-"
            self._write(f"{name:13} {seconds:>9} {self._states[name]:7} {self._bounds[name]:7}")

    def _pass_turn(self, name: str) -> str:
        last, now = self._turn, time.perf_counter()
        self._seconds[last] += now - self._since
        self._turn, self._since = name, now
        return last

    def _write(self, line: str) -> None:
        """A log that fails must not cost the solve."""
        with self._lock:
            if stream := self._stream:
                with attempt_to_write("the log") as attempt:
                    print(line, file=stream, flush=hasattr(stream, "flush"))
                self._stream = None if attempt.failure else stream
