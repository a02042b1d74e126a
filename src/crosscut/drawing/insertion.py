"""Drawings with few crossings: insert edges into a planar subgraph, then reroute."""

import math

import numpy as np

from crosscut._kernels import Planarization
from crosscut.clock import Clock, OutOfTime, strictly
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.straight import MOST_CROSSINGS
from crosscut.drawing.subgraph import THOROUGH, greedy_subgraph, planar_subgraph
from crosscut.graph import Graph, Indices, Mask, find_pairs, indices, where

# Work counts the darts that searches visit. Budgets in work, not time, keep seeded runs repeatable.
FULL_EFFORT = 12_000_000
_UNLIMITED = 2**62
_ROUND_COST = 3_000  # Python's share of one round of rerouting
_PATIENCE = 40  # shakes without gain before a fresh start
_SMALL = 400  # edges; a random planar subgraph of a larger graph is a poor start
_MOST_REGROWN = 1_000  # degree; regrowing is quadratic in it
_NO_NODES = indices([])


def find_configuration(
    graph: Graph,
    rng: np.random.Generator,
    clock: Clock,
    *,
    splittable: Indices = _NO_NODES,
    kept: Mask | None = None,
    effort: int = FULL_EFFORT,
    first_clock: Clock | None = None,
) -> Configuration | None:
    """A drawing of a simple graph, or None if not even a first one is done on ``first_clock``.

    ``kept`` is a planar subgraph to start from.
    """
    if graph.embed() is not None:
        return Configuration.uncrossed(graph.n, graph.ends)
    first_clock = first_clock or clock
    if kept is None:
        try:
            with strictly(first_clock, graph.m):
                kept = planar_subgraph(graph, rng, first_clock, THOROUGH)
        except OutOfTime:
            return None
    router = _Router(graph, rng, clock, effort // 2 if len(splittable) else effort)
    start = Configuration.uncrossed(graph.n, graph.ends[kept])
    best = router.complete(start, _NO_NODES, first_clock)
    if best is None:
        return None
    best = router.improve(best)
    if len(splittable):
        best = _Router(graph, rng, clock, 2 * effort).split(best, splittable)
    return Configuration(graph.n, *best.curves())


def completed(
    configuration: Configuration, graph: Graph, splittable: Indices, clock: Clock
) -> Configuration | None:
    """The drawing of exactly this graph: other edges erased, missing ones routed."""
    part = configuration.restricted_to(graph.ends)
    if (~part.is_split_edge).sum() == graph.m:
        return part
    router = _Router(graph, np.random.default_rng(0), clock, FULL_EFFORT // 10)
    drawn = router.complete(part, splittable, clock)
    if drawn is None:
        return None
    router.settle(drawn, find_pairs(graph.ends, part.edges) < 0)
    return Configuration(graph.n, *drawn.curves())


class _Router:
    """Decides what to reroute next, within one budget."""

    def __init__(self, graph: Graph, rng: np.random.Generator, clock: Clock, effort: int) -> None:
        self.graph, self.rng, self.clock, self.left = graph, rng, clock, effort

    def complete(
        self, part: Configuration, splittable: Indices, clock: Clock
    ) -> Planarization | None:
        graph = self.graph
        part, rotation = part.without_touches()
        _, segments, curve = part.segments()
        edge = find_pairs(part.edges, graph.ends)
        label = np.where(edge >= 0, edge, ~part.edges[:, 0])[curve]
        owner = indices(np.concatenate([part.owner, np.full(part.count, -1)]))
        drawing = Planarization(graph.n, graph.ends, owner, segments, label, rotation)
        drawing.seed(int(self.rng.integers(2**63)))
        drawing.allow_splits(splittable)
        missing = self.rng.permutation(np.setdiff1d(np.arange(graph.m), edge))
        while len(missing):
            if clock.expired() or drawing.crossings > MOST_CROSSINGS:
                return None
            missing = missing[drawing.reroute(indices(missing), FULL_EFFORT, clock) :]
        self.left -= min(drawing.work, self.left // 2)
        return drawing

    def improve(self, drawing: Planarization) -> Planarization:
        """Iterated local search, with fresh starts on small graphs."""
        graph = self.graph
        used = int(np.count_nonzero(graph.degrees()))
        least = max(1, graph.m - 3 * used + 6)  # by Euler's formula
        self.left = min(self.left, 3 * graph.m**2 * _ROUND_COST // 10)
        best = drawing = self.descend(drawing)
        stale = 0
        while best.crossings > least and not self.spent():
            if stale >= _PATIENCE and graph.m <= _SMALL:
                order = indices(self.rng.permutation(graph.m))
                kept = greedy_subgraph(graph, order, _UNLIMITED, self.clock)
                self.left -= 3 * graph.m**2
                start = Configuration.uncrossed(graph.n, graph.ends[kept])
                drawing = self.descend(self.complete(start, _NO_NODES, self.clock) or best.copy())
                stale = 0
            else:
                trial = self.descend(self.shaken(drawing))
                stale = 0 if trial.crossings < drawing.crossings else stale + 1
                if trial.crossings <= drawing.crossings:
                    drawing = trial
            if drawing.crossings < best.crossings:
                best = drawing
        return best

    def split(self, unsplit: Planarization, nodes: Indices) -> Planarization:
        """Split these nodes where that saves crossings."""
        best = unsplit.copy()
        best.allow_splits(nodes)
        degree = self.graph.degrees()
        regrown = nodes[degree[nodes] <= _MOST_REGROWN]
        everything = np.ones(self.graph.m, bool)
        self.settle(best, everything)
        stale = 0
        while stale < 5 * _PATIENCE and best.crossings > 1 and not self.spent():
            load = self.load(best)[regrown] ** 2
            trial = best.copy()
            trial.seed(int(self.rng.integers(2**63)))
            if load.any():
                node = self.rng.choice(regrown, 1, p=load / load.sum())
                trial.regrow(node, _UNLIMITED, self.clock)
                trial.rejoin(node.repeat(min(degree[node[0]] // 4, 30)), _UNLIMITED, self.clock)
                self.left -= trial.work - best.work + _ROUND_COST + self.graph.m
            if stale % 20 == 10:
                self.settle(trial, everything)
            stale = 0 if trial.crossings < best.crossings else stale + 1
            if trial.crossings <= best.crossings:
                best = trial
        return best if best.crossings < unsplit.crossings else unsplit

    def settle(self, drawing: Planarization, edges: Mask) -> None:
        """Reroute these edges until that gains nothing."""
        count = math.inf
        while drawing.crossings < count and not self.spent():
            count, work = drawing.crossings, drawing.work
            crossed = where(edges & (drawing.crossings_per_edge() > 0))
            drawing.reroute(self.rng.permutation(crossed), self.left, self.clock)
            self.left -= drawing.work - work + _ROUND_COST + self.graph.m

    def descend(self, drawing: Planarization) -> Planarization:
        """Reroute edges and move nodes until neither gains."""
        everything = np.ones(self.graph.m, bool)
        self.settle(drawing, everything)
        while not self.spent():
            trial = drawing.copy()
            nodes = self.rng.permutation(where(self.load(trial) > 0))
            trial.move_nodes(nodes, False, self.left, self.clock)
            self.left -= trial.work - drawing.work + _ROUND_COST
            if trial.crossings >= drawing.crossings:  # moving a cut node can lose
                return trial if trial.crossings == drawing.crossings else drawing
            drawing = trial
        return drawing

    def shaken(self, drawing: Planarization) -> Planarization:
        trial = drawing.copy()
        trial.seed(int(self.rng.integers(2**63)))
        nodes = self.rng.choice(where(self.load(trial) > 0), self.rng.integers(1, 4))
        trial.move_nodes(nodes, True, self.left, self.clock)
        self.left -= trial.work - drawing.work
        return trial

    def load(self, drawing: Planarization) -> np.ndarray:
        """The crossings on each node's edges."""
        crossings = np.repeat(drawing.crossings_per_edge(), 2)
        return np.bincount(self.graph.ends.ravel(), crossings, self.graph.n)

    def spent(self) -> bool:
        return self.left <= 0 or self.clock.expired()
