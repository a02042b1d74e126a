"""The options that the sampler and `max_cut` share."""

from __future__ import annotations

import math
import numbers
import os
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import timedelta
from typing import Any

import numpy as np

from crosscut._kernels import Clock
from crosscut.adapters.dask_executor import DaskExecutor
from crosscut.errors import CrosscutError
from crosscut.solver.ground_state import METHODS, Method
from crosscut.solver.run import Run

_MOST_THREADS = 256
_outer_clock: ContextVar[Clock | None] = ContextVar("outer_clock", default=None)


def start_run(time_limit: Any, num_threads: Any, seed: Any, executor: Any = None) -> Run:
    clock, rng = start_clock(time_limit), generator(seed)
    if executor is None:
        return Run(clock, rng, _threads(num_threads))
    pool, workers = as_executor(executor)
    return Run(clock, rng, workers if num_threads is None else _threads(num_threads), executor=pool)


def as_executor(executor: Any) -> tuple[Executor, int]:
    """Of an Executor or a Dask client, with the number of tasks that it can run at once."""
    if hasattr(executor, "get_executor"):
        workers = sum(executor.nthreads().values()) or available_cores()
        return DaskExecutor(executor), workers
    if not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor or a Dask client, not "
            f"{type(executor).__name__}"
        )
    return executor, getattr(executor, "_max_workers", None) or available_cores()


def start_clock(time_limit: Any) -> Clock:
    outer = _outer_clock.get()
    return outer.within(seconds(time_limit)) if outer else Clock(seconds(time_limit))


@contextmanager
def stoppable() -> Iterator[Clock]:
    """Stopping this clock ends every solve begun inside as if its time were up."""
    clock = Clock(math.inf)
    token = _outer_clock.set(clock)
    try:
        yield clock
    finally:
        _outer_clock.reset(token)


def seconds(time: Any, name: str = "time_limit") -> float:
    if time is None:
        return math.inf
    value = time.total_seconds() if isinstance(time, timedelta) else time
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be seconds, a timedelta or None, not {time!r}")
    if not float(value) >= 0:
        raise CrosscutError(f"{name} must be zero or more, not {time!r}")
    return float(value)


def generator(seed: Any) -> np.random.Generator:
    if not (seed is None or isinstance(seed, np.random.Generator)):
        seed = whole_number(seed, "seed", 0)
    return np.random.default_rng(seed)


def whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise CrosscutError(f"{name} must be at least {least}, not {value!r}")
    return int(value)


def checked_method(method: Any) -> Method:
    for known in METHODS:
        if isinstance(method, str) and method == known:
            return known
    raise CrosscutError(f"unknown method {method!r}; choose one of {', '.join(map(repr, METHODS))}")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _threads(num_threads: Any) -> int:
    if num_threads is None:
        return min(available_cores(), 8)  # more would mostly wait for the interpreter's lock
    return min(whole_number(num_threads, "num_threads", 1), _MOST_THREADS)
