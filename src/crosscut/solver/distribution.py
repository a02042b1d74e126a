"""One search's subtrees on an executor."""

from __future__ import annotations

import logging
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, replace

import numpy as np

from crosscut.graph import Graph, Signs
from crosscut.solver.frontier import Node
from crosscut.solver.run import Run, Solution
from crosscut.solver.search import Search

logger = logging.getLogger(__name__)

# A task hands back what it has not finished. That spreads the work, and the incumbent.
_FIRST_SECONDS, _MOST_SECONDS = 0.2, 10.0
_SOLVES_BETWEEN_LOOKS = 50
_MOST_FAILURES = 3


@dataclass(frozen=True)
class _Job:
    graph: Graph
    planar: int
    step: int
    spins: Signs
    eliminates: bool
    nodes: list[Node]
    seconds: float
    solves: float
    seed: int


@dataclass(frozen=True)
class _Result:
    spins: Signs
    still_open: list[Node]
    nodes: int
    planar_solves: int


def explore(search: Search, run: Run) -> Solution:
    """Go on with the search, on the run's executor if it has one."""
    if run.executor is None:
        return search.run(run)
    alone = replace(run, threads=1)
    while search.open_nodes() < 2 * run.threads and search.solution().gap and not run.stopped():
        solves = run.tally.planar_solves
        search.run(alone.allowing(max(_SOLVES_BETWEEN_LOOKS, solves // 4)))
    _spread(search, run.executor, run)
    return search.solution()


def _spread(search: Search, executor: Executor, run: Run) -> None:
    flying: dict[Future[_Result], list[Node]] = {}
    seconds, failures = _FIRST_SECONDS, 0
    try:
        while search.solution().gap and not run.stopped():
            while len(flying) < run.threads and search.open_nodes():
                if nodes := search.lend(min(-(-search.open_nodes() // run.threads), 1000)):
                    job = _Job(
                        search.graph,
                        search.planar,
                        search.step,
                        search.incumbent.spins,
                        search.eliminates,
                        _without_prices(nodes),
                        min(seconds, 0.8 * run.clock.remaining()),
                        run.most_solves - run.tally.planar_solves,
                        run.seed(),
                    )
                    flying[executor.submit(_work, job)] = nodes
                    seconds = min(seconds * (1 + 0.3 / run.threads), _MOST_SECONDS)
            for future in wait(flying, 0.05, FIRST_COMPLETED).done:
                try:
                    result = future.result()
                except Exception as error:
                    if (failures := failures + 1) > _MOST_FAILURES * run.threads:
                        raise
                    logger.warning("A subtree's task failed, and is tried again: %r", error)
                    result = _Result(search.incumbent.spins, flying[future], 0, 0)
                else:
                    failures = 0
                search.incumbent.offer(result.spins)
                search.settle(flying.pop(future), [replace(node) for node in result.still_open])
                run.tally.count(nodes=result.nodes, planar_solves=result.planar_solves)
            if run.report:
                now = search.solution()
                run.report(now.energy, now.bound)
    finally:
        for future, nodes in flying.items():
            future.cancel()
            search.settle(nodes, nodes)


def _work(job: _Job) -> _Result:
    search = Search(
        job.graph, np.arange(job.graph.m) < job.planar, job.step, job.spins, job.eliminates
    )
    search.settle(search.lend(1), job.nodes)
    run = Run(rng=np.random.default_rng(job.seed)).for_seconds(job.seconds).allowing(job.solves)
    spins = search.run_tree(run).spins
    still_open = _without_prices(search.lend(search.open_nodes()))
    return _Result(spins, still_open, run.tally.nodes, run.tally.planar_solves)


def _without_prices(nodes: list[Node]) -> list[Node]:
    return [replace(node, prices=None, firm=None) for node in nodes]
