"""What the parts of one call share: the clock, the random numbers and the count of work.

*Work* is in nominal seconds: counted steps, times what a step takes on a typical core. It is never
measured, so a seeded run makes the same choices on every machine.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from crosscut.clock import Clock, OutOfTime, stop_on_error, strictly
from crosscut.graph import Graph
from crosscut.rows import Rows

DEFAULT_MEMORY = 3 * 2**29  # bytes; a table of 1 GiB fits, and the process stays within 2 GB
# A planar solve with its share of the separation, as measured on lattices.
_SECONDS_PER_SOLVE, _SECONDS_PER_EDGE = 5e-5, 5e-7


# It gets the name of the method that gained, or "" for the engine that has the turn; then the best
# energy and the best bound.
Listener = Callable[[str, int, int], None]


class Log(Protocol):
    def note(self, text: str) -> None:
        """A line about the engine that has the turn."""

    def turn_of(self, name: str) -> AbstractContextManager[None]:
        """Turns nest, and the innermost one counts."""

    def listener(self, describe: Callable[[int, int], str]) -> Listener:
        """For one graph. ``describe`` puts an energy and a bound into the user's terms."""


@dataclass
class Tally:
    """What has been done so far."""

    work: float = 0
    work_on_states: float = 0  # the heuristics' part of that
    nodes: int = 0
    planar_solves: int = 0
    crossings: int | None = None
    rows: Rows | None = None  # those found in the call's own graph
    methods: set[str] = field(default_factory=set)
    warned: bool = False
    share_done: float | None = None  # of the elimination that is under way
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def drawn(self, crossings: int) -> None:
        """Of several drawings, the one with the most crossings counts."""
        self.crossings = max(self.crossings or 0, crossings)

    def count(self, work: float = 0, *, nodes: int = 0, planar_solves: int = 0) -> None:
        with self._lock:
            self.work += work
            self.nodes += nodes
            self.planar_solves += planar_solves


@dataclass(frozen=True)
class Run:
    clock: Clock = field(default_factory=lambda: Clock(math.inf))
    rng: np.random.Generator = field(default_factory=np.random.default_rng)
    threads: int = 1
    tally: Tally = field(default_factory=Tally)
    # It gets the incumbent's energy and the bound, and may end the search with OutOfTime.
    report: Callable[[int, int], None] | None = None
    most_work: float = math.inf
    most_solves: float = math.inf
    time_limit: float = math.inf  # seconds, of the whole call
    executor: Executor | None = None  # it takes the long jobs, ``threads`` at a time
    memory: float = DEFAULT_MEMORY  # bytes for one engine, beyond what is linear in the model
    disabled: frozenset[str] = frozenset()  # names of the registry
    certifies: bool = False  # whether the reasons that take work or memory to keep are wanted
    log: Log | None = None
    listener: Listener | None = None  # on the graph of the call's own task

    def allows(self, name: str) -> bool:
        return name not in self.disabled

    def aside(self) -> Run:
        """For a solve of another graph, whose figures are not the call's."""
        return replace(self, report=None, listener=None)

    def turn_of(self, name: str) -> AbstractContextManager[None]:
        return self.log.turn_of(name) if self.log and name else nullcontext()

    def spent(self) -> bool:
        """Whether the budget is used up. Raises OutOfTime if the time is."""
        self.clock.check()
        return self.tally.work >= self.most_work or self.tally.planar_solves >= self.most_solves

    def allowing(self, work: float = math.inf, *, solves: float = math.inf) -> Run:
        """The same run, with a budget of at most so much more work and so many planar solves."""
        return replace(
            self,
            most_work=min(self.most_work, self.tally.work + work),
            most_solves=min(self.most_solves, self.tally.planar_solves + solves),
        )

    def for_seconds(self, seconds: float) -> Run:
        return replace(self, clock=self.clock.within(seconds))

    @property
    def local_threads(self) -> int:
        return 1 if self.executor else self.threads

    def in_threads(self, job: Callable[[int], None]) -> None:
        """Call ``job`` on each local thread, with its number, and wait for all."""
        if self.local_threads == 1:
            job(0)
            return

        def guarded(thread: int) -> BaseException | None:
            """Any other error stops the clock. The time-outs that follow must not hide it."""
            with stop_on_error(self.clock):
                try:
                    job(thread)
                except OutOfTime as late:
                    return late
                except MemoryError as error:  # it ends the turn of all threads, but not the call
                    if math.isinf(self.most_work):
                        raise
                    self.tally.count(max(self.most_work - self.tally.work, 0) + _SECONDS_PER_SOLVE)
                    return error
            return None

        with ThreadPoolExecutor(self.threads) as pool, stop_on_error(self.clock):
            others = [pool.submit(guarded, thread) for thread in range(1, self.threads)]
            outcomes = [guarded(0), *(other.result() for other in others)]
        for error in filter(None, outcomes):
            raise error

    def preparing(self, graph: Graph) -> AbstractContextManager[None]:
        return strictly(self.clock, graph.m)

    def seed(self) -> int:
        return int(self.rng.integers(2**63))


def seconds_per_solve(graph: Graph) -> float:
    """The work of one planar solve. It is also the yardstick for other work on that graph."""
    return _SECONDS_PER_SOLVE + _SECONDS_PER_EDGE * graph.m
