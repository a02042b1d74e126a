"""What the parts of one call share, and what each returns."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from crosscut._kernels import Clock, set_strict_clock
from crosscut.graph import Graph, Signs

_LARGE = 50_000  # edges


@dataclass(frozen=True)
class Solution:
    """A state, its energy, and a proven lower bound on every state's."""

    spins: Signs
    energy: int
    bound: int

    @property
    def gap(self) -> int:
        return self.energy - self.bound

    def best(self, other: Solution) -> Solution:
        """The better state and the better bound of two for one graph."""
        lower = other if other.energy <= self.energy else self
        return replace(lower, bound=max(self.bound, other.bound))


@dataclass
class Tally:
    """The work done so far."""

    nodes: int = 0
    planar_solves: int = 0
    crossings: int | None = None
    methods: set[str] = field(default_factory=set)
    warned: bool = False
    _lock: threading.Lock = field(default_factory=threading.Lock)

    def drawn(self, crossings: int) -> None:
        """Of several drawings, the one with the most crossings counts."""
        self.crossings = max(self.crossings or 0, crossings)

    def count(self, *, nodes: int = 0, planar_solves: int = 0) -> None:
        with self._lock:
            self.nodes += nodes
            self.planar_solves += planar_solves


@dataclass(frozen=True)
class Run:
    clock: Clock = field(default_factory=lambda: Clock(math.inf))
    rng: np.random.Generator = field(default_factory=np.random.default_rng)
    threads: int = 1
    tally: Tally = field(default_factory=Tally)
    report: Callable[[int, int], None] | None = None  # gets the incumbent's energy and the bound
    most_solves: float = math.inf
    executor: Executor | None = None  # it takes the subtrees, ``threads`` at a time

    def stopped(self) -> bool:
        return self.tally.planar_solves >= self.most_solves or self.clock.expired()

    def allowing(self, solves: float) -> Run:
        """The same run, which stops after so many more planar solves."""
        return replace(self, most_solves=min(self.most_solves, self.tally.planar_solves + solves))

    def for_seconds(self, seconds: float) -> Run:
        return replace(self, clock=self.clock.within(seconds))

    def for_share(self, share: float) -> Run:
        """The same run, with a share of the time that is left."""
        return self if share >= 1 else self.for_seconds(share * self.clock.remaining())

    def beside(self, energy: int, bound: int, scale: int = 1) -> Run:
        """The run for one part of a problem, whose other parts add this much."""
        if (report := self.report) is None:
            return self
        return replace(
            self, report=lambda e, b: report((e + energy) // scale, (b + bound) // scale)
        )

    def knowing(self, known: Solution) -> Run:
        """The run for the states that may still beat ``known``."""
        if (report := self.report) is None:
            return self
        lowest, highest = known.bound, known.energy
        return replace(
            self, report=lambda e, b: report(min(e, highest), min(max(b, lowest), highest))
        )

    @contextmanager
    def preparing(self, graph: Graph) -> Iterator[None]:
        """Raises OutOfTime from within long kernels. Only for steps that leave nothing to save:
        it is caught where the graph or block was taken up.

        A small graph is always prepared, so that even a short limit gets a good state.
        """
        before = set_strict_clock(self.clock if graph.m > _LARGE else None)
        try:
            yield
        finally:
            set_strict_clock(before)

    def seed(self) -> int:
        return int(self.rng.integers(2**63))


def trivial_bound(graph: Graph) -> int:
    """The energy if every edge were satisfied."""
    return -int(abs(graph.weight).sum())


def seconds_per_solve(graph: Graph) -> float:
    """A guess at a planar solve and its share of the rest. Measuring would defeat the seed."""
    return 5e-5 + 5e-7 * graph.m
