"""One line that rewrites itself, in a terminal or a notebook."""

import math
import sys
import time

_SECONDS_BETWEEN = 0.2


class StatusLine:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._shown, self._width = -math.inf, 0

    def due(self) -> bool:
        return time.monotonic() - self._shown >= _SECONDS_BETWEEN

    def show(self, text: str) -> None:
        self._shown = time.monotonic()
        line = f"{text}  {self._shown - self._started:.1f} s"
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def close(self) -> None:
        if self._width:
            print(file=sys.stderr, flush=True)
