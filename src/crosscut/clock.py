"""The deadline that all threads of one call watch."""

from collections.abc import Iterator
from contextlib import contextmanager

from crosscut._kernels import Clock, OutOfTime

__all__ = ["Clock", "OutOfTime", "stop_on_error"]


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
