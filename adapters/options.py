"""The options that the sampler and `max_cut` share."""

from __future__ import annotations

import math
import numbers
import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from crosscut._kernels import Clock
from crosscut.errors import CrosscutError
from crosscut.output.atomic import why_unwritable
from crosscut.solver.ground_state import METHODS, Method
from crosscut.solver.registry import with_parts
from crosscut.solver.run import DEFAULT_MEMORY, Run

PathOption = str | os.PathLike[str] | None

_MOST_THREADS = 256
_LEAST_MEMORY = 2**20  # bytes; a smaller number was meant in other units
_SIZE = re.compile(r"(\d+\.?\d*|\.\d+) ?(?:([kmgt])(i?b|i|)|b?)", re.ASCII)
_outer_clock: ContextVar[Clock | None] = ContextVar("outer_clock", default=None)


def start_run(
    time_limit: Any,
    num_threads: Any,
    seed: Any,
    executor: Any = None,
    memory_limit: Any = None,
    disable: Any = None,
) -> Run:
    clock, rng, memory = start_clock(time_limit), generator(seed), memory_bytes(memory_limit)
    run = Run(
        clock, rng, memory=memory, time_limit=seconds(time_limit), disabled=_disabled(disable)
    )
    if executor is None:
        return replace(run, threads=_threads(num_threads))
    pool, workers = as_executor(executor)
    threads = workers if num_threads is None else _threads(num_threads)
    return replace(run, threads=threads, executor=pool)


def _disabled(names: Any) -> frozenset[str]:
    if not isinstance(names, Iterable | None):
        raise TypeError(f"disable must be a list of the names of methods, not {names!r}")
    return with_parts([names] if isinstance(names, str) else () if names is None else names)


def as_executor(executor: Any) -> tuple[Executor, int]:
    """Of an Executor or a Dask client, with the number of tasks that it can run at once."""
    client = getattr(executor, "_client", executor)  # where `client.get_executor()` keeps it
    if hasattr(client, "get_executor"):
        from crosscut.adapters.dask_executor import DaskExecutor  # asyncio is slow to import

        pool = DaskExecutor(client, getattr(executor, "_kwargs", {}))
        return pool, pool.count_threads() or available_cores()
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
    clock = start_clock(None)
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


def memory_bytes(limit: Any) -> float:
    """Of a number of bytes, or of a text: 4GB is decimal, and 4GiB and 4G are binary."""
    if limit is None:
        return DEFAULT_MEMORY
    advice = "memory_limit must be bytes or a size such as '4GB'"
    if isinstance(limit, bool) or not isinstance(limit, numbers.Real | str):
        raise TypeError(f"{advice}, not {limit!r}")
    if not isinstance(limit, str):
        size = float(limit)
    elif match := _SIZE.fullmatch(limit.strip().lower()):
        number, prefix, unit = match.groups()
        size = float(number) * (1000 if unit == "b" else 1024) ** " kmgt".index(prefix or " ")
    else:
        raise CrosscutError(f"{advice}, not {limit!r}")
    if not _LEAST_MEMORY <= size < math.inf:
        raise CrosscutError(f"{advice}, finite and at least 1 MiB, not {limit!r}")
    return size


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


def checked_method(method: Any, run: Run) -> Method:
    for known in METHODS:
        if isinstance(method, str) and method == known:
            if not run.allows(known):
                raise CrosscutError(f"method={known!r} is the one that disable switches off")
            return known
    raise CrosscutError(f"unknown method {method!r}; choose one of {', '.join(map(repr, METHODS))}")


def checked_gap(gap: Any) -> float:
    if gap is None:
        return 0.0
    if isinstance(gap, bool) or not isinstance(gap, numbers.Real):
        raise TypeError(f"gap must be a number or None, not {gap!r}")
    if not 0 <= float(gap) < math.inf:
        raise CrosscutError(f"gap must be a finite share, such as 0.01 for 1%, not {gap!r}")
    return float(gap)


def check_certificate(path: Any, method: Method) -> None:
    """Before the work that would be lost."""
    if method == "splits":
        raise CrosscutError("method='splits' writes no certificate; the other methods do")
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"certificate must be a path, not {type(path).__name__}")
    if cause := why_unwritable(path):
        raise CrosscutError(f"cannot write the certificate {os.fspath(path)}: {cause}")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _threads(num_threads: Any) -> int:
    if num_threads is None:
        return min(available_cores(), 8)  # more would mostly wait for the interpreter's lock
    return min(whole_number(num_threads, "num_threads", 1), _MOST_THREADS)
