"""Orders in which to eliminate nodes, and their scopes. Weights play no part.

A node's *scope* is its neighbours when its turn comes, and its table has 2^scope entries.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crosscut import _kernels
from crosscut._kernels import Heuristic
from crosscut.graph import NO_HUB, Graph, Indices
from crosscut.solver.run import Run

WIDEST = 62  # the widest scope that the kernels describe

# Work: for each node of a greedy order and each pair or triple in its scope; for each dart of a
# spectral order; for a move of a node and each path of two edges from it; for a rotation.
_PER_NODE, _PER_PAIR, _PER_TRIPLE = 1e-6, 1.5e-8, 3e-9
_PER_DART, _PER_MOVE, _PER_PATH, _PER_ROTATION = 2e-6, 5e-7, 1.5e-9, 3e-7

# Moves of each node in one annealing. New starts gain more than long ones, so it grows slowly.
_FIRST_MOVES, _MORE_MOVES, _MOST_MOVES = 8, 3, 150
_ROTATIONS_PER_MOVE = 4  # they are cheaper, and go less far
_PASSES_PER_NEW_TABLE = 16  # what the system takes to hand over its memory
_WORTH_POLISHING = 4  # times the best cost; polishing seldom gains more
_GAIN = 0.9  # of the cost; less is within the error of the estimates
_ROUNDS_PER_LEAST_FILL = 6  # it costs as much as several rounds, and wins on clumpy graphs


@dataclass(frozen=True)
class Order:
    """The scope of ``nodes[i]`` is ``scopes[start[i] : start[i + 1]]``, in the order's sequence.

    The first of a scope is the node's parent in the elimination tree, and ``nodes`` is a postorder
    of that tree. Nodes that it leaves out count as pinned.
    """

    nodes: Indices
    start: Indices
    scopes: Indices

    @cached_property
    def widths(self) -> Indices:
        return self.start[1:] - self.start[:-1]

    @cached_property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    @cached_property
    def entries(self) -> float:
        return float(np.exp2(self.widths).sum())


def with_scopes(graph: Graph, nodes: Indices) -> Order | None:
    """None if the order is wider than WIDEST."""
    found = _kernels.elimination_scopes(graph.n, graph.ends, nodes)
    return Order(*found) if found else None


def greedy_order(
    graph: Graph, hub: int, heuristic: Heuristic, widest: int, run: Run
) -> Order | None:
    """Of all nodes but the hub. None if it would be wider than ``widest``."""
    nodes = _kernels.greedy_order(
        graph.n, graph.ends, hub, heuristic, widest, run.seed(), run.clock
    )
    order = None if nodes is None else with_scopes(graph, nodes)
    typical = (order.width if order else widest) / 2
    per_pair = _PER_PAIR + _PER_TRIPLE * 2 * typical * (heuristic == Heuristic.LEAST_FILL)
    run.tally.count(graph.n * (_PER_NODE + per_pair * typical**2))
    return order


class OrderSearch:
    """Better and better orders for a simple graph, of all nodes but the hub.

    An order's cost is its entries and its memory, doubled for each node by which it is wider than
    ``widest``.
    """

    def __init__(
        self, graph: Graph, hub: int = NO_HUB, widest: int = WIDEST, best: Order | None = None
    ) -> None:
        self._graph, self._hub = graph, hub
        self.widest = widest
        self.best = best
        self.rounds = self.idle_rounds = 0  # in all, and since the last gain worth the name
        self.spent = 0.0  # work
        degree = graph.degrees()
        paths = float(np.square(np.delete(degree, hub) if hub != NO_HUB else degree).sum())
        self._per_sweep = graph.n * _PER_MOVE + paths * _PER_PATH

    def next_work(self) -> float:
        """About what `improve` will take."""
        graph = self._graph
        per_move = 3 * self._per_sweep + _ROTATIONS_PER_MOVE * _PER_ROTATION * graph.n
        return 2 * graph.m * _PER_DART + self._moves() * per_move

    def improve(self, run: Run) -> None:
        """One more round, from a new start."""
        graph, before, cost = self._graph, run.tally.work, self._cost(self.best)
        nodes = _kernels.spectral_order(graph.n, graph.ends, self._hub, run.seed(), run.clock)
        run.tally.count(2 * graph.m * _PER_DART)
        nodes = self._anneal(_kernels.anneal_fronts, nodes, run)
        if swept := with_scopes(graph, nodes):
            nodes = self._anneal(_kernels.layered_order, nodes, run)
            layered = with_scopes(graph, nodes)  # it may have subtrees, which fronts do not show
            freed = with_scopes(graph, self._anneal(_kernels.anneal_fronts, nodes, run))
            self._polish(min(swept, layered, freed, key=self._cost), run)
        if self.rounds % _ROUNDS_PER_LEAST_FILL == 1:
            widest = min(self.best.width + 1, WIDEST) if self.best else self.widest
            self._polish(greedy_order(graph, self._hub, Heuristic.LEAST_FILL, widest, run), run)
        self.rounds += 1
        self.idle_rounds = 0 if self._cost(self.best) < _GAIN * cost else self.idle_rounds + 1
        self.spent += run.tally.work - before

    def _moves(self) -> int:
        return min(_FIRST_MOVES + _MORE_MOVES * self.rounds, _MOST_MOVES)

    def _cost(self, order: Order | None) -> float:
        if order is None:
            return math.inf
        entries = order.entries + _PASSES_PER_NEW_TABLE * 2.0**order.width
        return entries * 2.0 ** max(order.width - self.widest, 0)

    def _anneal(self, kernel: Callable[..., Indices], nodes: Indices, run: Run) -> Indices:
        graph, moves = self._graph, self._moves()
        run.tally.count(moves * self._per_sweep)
        return kernel(graph.n, graph.ends, nodes, moves, self.widest, run.seed(), run.clock)

    def _polish(self, order: Order | None, run: Run) -> None:
        if order is None or self._cost(order) > _WORTH_POLISHING * self._cost(self.best):
            return
        graph, rounds = self._graph, _ROTATIONS_PER_MOVE * self._moves()
        run.tally.count(rounds * graph.n * _PER_ROTATION)
        nodes = _kernels.anneal_tree(
            graph.n, graph.ends, order.nodes, rounds, self.widest, run.seed(), run.clock
        )
        self.best = min(self.best, with_scopes(graph, nodes), key=self._cost)
