"""Ctrl-C that ends a solve as its time limit would, and is then raised with the result."""

from __future__ import annotations

import functools
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

from crosscut.adapters.options import start_clock, stoppable

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_held: ContextVar[list[KeyboardInterrupt]] = ContextVar("held")


def result_on_interrupt(solve: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The first KeyboardInterrupt waits for ``solve`` to return, and gets that as ``result``."""

    @functools.wraps(solve)
    def guarded(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        held: list[KeyboardInterrupt] = []
        token = _held.set(held)
        try:
            with stoppable(), _holding_signal():
                result = solve(*arguments, **options)
        except KeyboardInterrupt as second:
            vars(second).setdefault("result", None)
            raise
        except Exception as error:
            if not held:
                raise
            vars(held[0])["result"] = None
            raise held[0] from error
        finally:
            _held.reset(token)
        if held:
            vars(held[0])["result"] = result
            raise held[0]
        return result

    return guarded


@contextmanager
def holding_interrupt() -> Iterator[None]:
    """Inside `result_on_interrupt`, the first KeyboardInterrupt only stops the clock."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        if (held := _held.get(None)) is None or held:
            raise
        held.append(interrupt)
        start_clock(None).stop()


@contextmanager
def _holding_signal() -> Iterator[None]:
    """The program's own handler still runs, and decides whether the signal interrupts."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(previous):
        yield
        return

    def handle(number: int, frame: Any) -> None:
        with holding_interrupt():
            previous(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGINT) is handle:
            signal.signal(signal.SIGINT, previous)
