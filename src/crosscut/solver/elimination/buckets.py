"""Carries out a plan, slice by slice, here or on the executor."""

from __future__ import annotations

import logging
import math
from concurrent.futures import Executor, wait

import numpy as np

from crosscut._kernels import Eliminator
from crosscut.clock import OutOfTime
from crosscut.graph import Graph, Signs, Weights, pairs
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.elimination.plan import (
    SECONDS_PER_BYTE,
    Plan,
    along,
    setup_seconds,
    slice_seconds,
)
from crosscut.solver.elimination.planning import plan_within
from crosscut.solver.run import Run

logger = logging.getLogger(__name__)

_JOB_SECONDS = 2.0  # work; long against a task's overhead, and short against a user's patience
_LEAST_REMOTE = 0.2  # work; less is done sooner here
# What is left of a state may be narrower than the whole. A new plan is sought when recovery has so
# much work left, and whenever the unknown nodes fall to a share; it must need a share of that.
_LONG_RECOVERY, _FEWER_UNKNOWN, _LESS_WORK = 0.5, 0.8, 0.3
_WAIT_SECONDS = 0.05  # between looks at the clock
_MOST_FAILURES = 3  # of one job


class Buckets:
    """The least energy of a graph and then a state that has it, in resumable steps.

    Slices give their energies alone, and the best one is then done again for its state.
    """

    def __init__(self, graph: Graph, plan: Plan) -> None:
        self._graph, self._plan = graph, plan
        self.reason = along(graph, plan.order)
        self.least: int | None = None  # set once it is proved
        self.spins: Signs | None = None
        self._spent = 0.0
        self._open = range(plan.slices if plan.slices > 1 else 0)
        self._slice_seconds = slice_seconds(graph, plan, 0) if self._open else 0.0
        self._best: tuple[float, int] = (math.inf, 0)  # the least energy so far, and its slice
        self._kernel: Eliminator | None = None
        self._unknown = graph.n
        self._rest: tuple[Contraction, Buckets] | None = None

    def seconds_left(self) -> float:
        if self._rest:
            return self._rest[1].seconds_left()
        if self._kernel and not self._open:
            return self._kernel.work_left * SECONDS_PER_BYTE
        return max(self._plan.seconds - self._spent, self._slice_seconds)

    def share_done(self) -> float:
        return self._spent / (self._spent + self.seconds_left()) if self._spent else 0

    def step(self, run: Run) -> None:
        """Work until the run's budget ends, at most."""
        run.tally.methods.add("elimination")
        if self._rest:
            self._step_rest(*self._rest, run)
        elif run.executor and len(self._open) * self._slice_seconds > _LEAST_REMOTE:
            self._spread(run.executor, run)
        elif not self._open:
            kernel = self._advance(self._best[1], 1, run)
            self.least = kernel.least if self.least is None else self.least
            if kernel.done:
                self.spins = kernel.known_spins()
            elif kernel.least is not None and self.seconds_left() > _LONG_RECOVERY:
                self._plan_rest(kernel.known_spins(), run)
        elif (least := self._advance(self._open[0], 0, run).least) is not None:
            self._close(1, (least, self._open[0]))

    def _plan_rest(self, spins: Signs, run: Run) -> None:
        """``spins`` are those of a lowest state, or 0 where they are not known yet."""
        known = np.flatnonzero(spins)
        if len(spins) - len(known) > _FEWER_UNKNOWN * self._unknown:
            return
        self._unknown = len(spins) - len(known)
        ties = pairs(np.column_stack([known, np.full(len(known), known[0])]))
        tied = contract(self._graph, ties, spins[known] * spins[known[0]])
        if plan := plan_within(tied.graph, _LESS_WORK * self.seconds_left(), run):
            self._kernel, self._rest = None, (tied, Buckets(tied.graph, plan))

    def _step_rest(self, tied: Contraction, rest: Buckets, run: Run) -> None:
        before = run.tally.work
        rest.step(run)
        self._spent += run.tally.work - before
        if rest.spins is not None:
            self.spins = tied.restore(rest.spins)

    def _advance(self, number: int, count: int, run: Run) -> Eliminator:
        kernel, self._kernel = self._kernel, None  # an interrupted one is lost
        if not kernel:
            kernel = self._plan.eliminator(self._graph, number, count, run.memory)
            self._count(setup_seconds(self._graph), run)
        budget = max(min(run.most_work - run.tally.work, _LONG_RECOVERY) / SECONDS_PER_BYTE, 1)
        self._count(kernel.advance(budget, run.local_threads, run.clock) * SECONDS_PER_BYTE, run)
        self._kernel = None if kernel.done else kernel
        return kernel

    def _spread(self, executor: Executor, run: Run) -> None:
        """One job for each worker. They are equally long, so little is lost by waiting for all."""
        size = math.ceil(min(_JOB_SECONDS / self._slice_seconds, len(self._open) / run.threads))
        wave = self._open[: size * run.threads]
        jobs = [wave[first : first + size] for first in range(0, len(wave), size)]
        found = _least_of_jobs(self._graph, self._plan, jobs, executor, run)
        self._kernel = None
        self._count(len(wave) * self._slice_seconds, run)
        self._close(len(wave), found)

    def _close(self, slices: int, best: tuple[int, int]) -> None:
        self._open, self._best = self._open[slices:], min(self._best, best)
        if not self._open:
            self.least = int(self._best[0])

    def _count(self, work: float, run: Run) -> None:
        self._spent += work
        run.tally.count(work)


def lowest_states(graph: Graph, plan: Plan, count: int, run: Run) -> tuple[Signs, Weights]:
    """Of each state and its flipped twin, one. It heeds the run's clock, and not its budget."""
    run.tally.methods.add("elimination")
    run.tally.count(plan.seconds)
    numbers = range(plan.slices)
    if count == 1 and plan.slices > 1:
        numbers = numbers[_least_of_slices(graph, plan, numbers, run)[1] :][:1]
    spins, energies = _finished(graph, plan, numbers[0], count, run).lowest(run.clock)
    for number in numbers[1:]:
        more = _finished(graph, plan, number, count, run).lowest(run.clock)
        spins, energies = np.concatenate([spins, more[0]]), np.concatenate([energies, more[1]])
        lowest = np.argsort(energies, kind="stable")[:count]
        spins, energies = spins[lowest], energies[lowest]
    return spins, energies


def _finished(graph: Graph, plan: Plan, number: int, count: int, run: Run) -> Eliminator:
    kernel = plan.eliminator(graph, number, count, run.memory)
    while not kernel.done:
        run.clock.check()
        kernel.advance(math.inf, run.local_threads, run.clock)
    return kernel


def _least_of_slices(graph: Graph, plan: Plan, numbers: range, run: Run) -> tuple[int, int]:
    """The least energy, and the number of its slice."""
    energies = ((_finished(graph, plan, number, 0, run).least, number) for number in numbers)
    return min((energy, number) for energy, number in energies if energy is not None)


def _job(graph: Graph, plan: Plan, numbers: range, seconds: float) -> tuple[int, int] | None:
    """None stands for a time-out, which need not survive the way back from another process."""
    try:
        return _least_of_slices(graph, plan, numbers, Run().for_seconds(seconds))
    except OutOfTime:
        return None


def _least_of_jobs(
    graph: Graph, plan: Plan, jobs: list[range], executor: Executor, run: Run
) -> tuple[int, int]:
    found: list[tuple[int, int]] = []
    for attempt in range(1, _MOST_FAILURES + 1):
        flying = {
            executor.submit(_job, graph, plan, job, run.clock.remaining()): job for job in jobs
        }
        try:
            while wait(flying, _WAIT_SECONDS).not_done:
                run.clock.check()
        finally:
            for future in flying:
                future.cancel()
        jobs = []
        for future, job in flying.items():
            if (error := future.exception()) and attempt == _MOST_FAILURES:
                raise error
            if error:
                logger.warning("A slice's task failed, and is tried again: %r", error)
                jobs.append(job)
            elif result := future.result():
                found.append(result)
            else:
                raise OutOfTime
    return min(found)
