"""The deadline that all threads of one call watch."""

from collections.abc import Iterator
from contextlib import contextmanager

from crosscut._kernels import Clock, OutOfTime, set_strict_clock

__all__ = ["Clock", "OutOfTime", "stop_on_error", "strictly"]

_LARGE = 50_000  # edges; a smaller graph is prepared in a few hundredths of a second


@contextmanager
def strictly(clock: Clock, edges: int) -> Iterator[None]:
    """Lets the kernels that take no clock raise OutOfTime too.

    A small graph is always prepared, so that even a short limit gets a good result.
    """
    before = set_strict_clock(clock if edges > _LARGE else None)
    try:
        yield
    finally:
        set_strict_clock(before)


@contextmanager
def stop_on_error(clock: Clock) -> Iterator[None]:
    """Ctrl-C reaches one thread only, which would then wait for the others for ever."""
    try:
        yield
    except OutOfTime:
        raise
    except BaseException:
        clock.stop()
        raise
