"""One search's subtrees on an executor."""

from __future__ import annotations

import logging
import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crosscut.clock import OutOfTime
from crosscut.graph import Signs
from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.tree import Tree
from crosscut.solver.tree.visit import Setting
from crosscut.solver.tree.workers import Workers

logger = logging.getLogger(__name__)

_GROWTH = 0.3  # of a job's work, in each round of all workers
_MOST_NODES = 1000  # in a job; it could not even look at more
_TIME_SHARE = 0.8  # of the time left, so that a job is back before the deadline
_MOST_FAILURES = 3  # in a row, for each worker; a lost worker costs one
_SECONDS_BETWEEN_LOOKS, _SECONDS_OF_SILENCE = 0.05, 60


@dataclass(frozen=True)
class _Job:
    setting: Setting
    spins: Signs
    nodes: list[Node]
    work: float
    solves: float
    seconds: float
    seed: int
    memory: float
    disabled: frozenset[str]
    certifies: bool


@dataclass(frozen=True)
class _Result:
    spins: Signs
    still_open: list[Node]
    work: float = 0
    nodes: int = 0
    planar_solves: int = 0
    history: Sequence[Node] = ()


class Subtrees:
    """An executor that keeps failing is given up, and the search goes on without it."""

    def __init__(self, setting: Setting, incumbent: Incumbent) -> None:
        self._setting, self._incumbent = setting, incumbent
        self._out: dict[Future[_Result], tuple[float, list[Node]]] = {}  # work, and nodes lent
        self._work, self._failures = policy.LEAST_JOB, 0

    @property
    def are_out(self) -> bool:
        return bool(self._out)

    def would_take(self, tree: Tree, turn: float, run: Run) -> bool:
        """Whether the tree and its turn are large enough to share."""
        is_large = tree.waiting >= 2 * run.threads and turn >= policy.LEAST_JOB * run.threads
        return self.are_out or (is_large and self._is_usable(run))

    def local_turn(self, turn: float, run: Run) -> float:
        """How long to work without the executor before asking again."""
        return min(turn, policy.LEAST_JOB) if self._is_usable(run) else turn

    def grow(self, tree: Tree, turn: float, run: Run) -> None:
        """Send out jobs within the turn, and wait for one to come back."""
        try:
            while run.executor and self._is_usable(run) and len(self._out) < run.threads:
                left = turn - sum(work for work, _ in self._out.values())
                count = min(-(-tree.waiting // (run.threads - len(self._out))), _MOST_NODES)
                if left < policy.LEAST_JOB or not (nodes := tree.lend(count)):
                    break
                work = max(min(self._work, turn / run.threads), policy.LEAST_JOB)
                self._send(run.executor, nodes, work, run)
            for future in self._finished(run):
                self._receive(future, tree, run)
        except BaseException:
            for future in self._out:
                future.cancel()
            raise

    def _is_usable(self, run: Run) -> bool:
        return run.executor is not None and self._failures < _MOST_FAILURES * run.threads

    def _send(self, executor: Executor, nodes: list[Node], work: float, run: Run) -> None:
        job = _Job(
            self._setting,
            self._incumbent.spins,
            _for_travel(nodes),
            work,
            (run.most_solves - run.tally.planar_solves) / run.threads,
            _TIME_SHARE * run.clock.remaining(),
            run.seed(),
            run.memory,
            run.disabled,
            run.certifies,
        )
        try:
            future = executor.submit(_work, job)
        except Exception as error:
            future = Future()
            future.set_exception(error)
        self._out[future] = work, nodes
        self._work = min(self._work * (1 + _GROWTH / run.threads), policy.MOST_JOB)

    def _finished(self, run: Run) -> list[Future[_Result]]:
        """`wait` alone would miss a job that was cancelled from outside."""
        silent_until = time.monotonic() + _SECONDS_OF_SILENCE
        while self._out and not any(future.done() for future in self._out):
            run.clock.check()
            wait(self._out, _SECONDS_BETWEEN_LOOKS, FIRST_COMPLETED)
            if time.monotonic() > silent_until:
                logger.warning("The executor has returned nothing for a while. Has it workers?")
                silent_until = float("inf")
        return [future for future in self._out if future.done()]

    def _receive(self, future: Future[_Result], tree: Tree, run: Run) -> None:
        _, lent = self._out.pop(future)
        try:
            result = future.result()
            self._failures = 0
        except Exception as error:
            result = _Result(self._incumbent.spins, [replace(node) for node in lent])
            self._failures += 1
            then = "It is tried again" if self._is_usable(run) else "The search goes on locally"
            logger.warning("A job on the executor failed: %r. %s.", error, then)
        self._incumbent.offer(result.spins)
        if tree.history is not None:
            tree.history.note(result.history)
        tree.settle(lent, result.still_open)
        run.tally.count(result.work, nodes=result.nodes, planar_solves=result.planar_solves)


def _work(job: _Job) -> _Result:
    incumbent = Incumbent(job.setting.piece.graph, job.spins, job.setting.piece.rows)
    run = Run(rng=np.random.default_rng(job.seed), memory=job.memory, disabled=job.disabled)
    run = replace(run, certifies=job.certifies).for_seconds(job.seconds)
    tree, workers = Tree(incumbent, job.nodes, run), Workers(job.setting, incumbent)
    with suppress(OutOfTime):
        workers.grow(tree, run.allowing(job.work, solves=job.solves))
    still_open, tally = _for_travel(tree.open_nodes()), run.tally
    history = () if tree.history is None else tree.history.for_travel()
    return _Result(
        incumbent.spins, still_open, tally.work, tally.nodes, tally.planar_solves, history
    )


def _for_travel(nodes: list[Node]) -> list[Node]:
    return [Node(node.bound, node.edges, node.states) for node in nodes]
