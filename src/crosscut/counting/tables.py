"""Sums by elimination: an order, what it costs, and the ensemble of its tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from crosscut._kernels import Heuristic, MomentSum, PlainSum, WideSum
from crosscut.counting.ensemble import Couplings, Request
from crosscut.errors import OutOfReachError
from crosscut.graph import Floats, Graph, Indices, Signs, merge_parallel, pairs
from crosscut.solver.elimination.orders import WIDEST, Order, OrderSearch, greedy_order

_GREEDY_WIDEST = 32  # no table beyond it fits, and the search starts better from nothing
_FEW_ENTRIES = 5_000  # for each node; another order would cost more than it saves
_SEARCH_SHARE = 0.2  # of an order's work, what may go into finding a better one
_MOST_SEARCH, _IDLE_ROUNDS = 2.0, 6  # work, and rounds without a gain
_HOPE = 8  # nodes; no search narrows its first order by more
_SECONDS_PER_NODE, _SECONDS_PER_DRAW = 2e-6, 1e-7
_ENTRIES_PER_CALL = 2e7  # about a tenth of a second
_MOST_LOG_RANGE = 600  # doubles reach from e^-708 to e^709


@dataclass(frozen=True)
class Entry:
    """What one entry of a table takes."""

    size: int  # bytes
    work: float


PLAIN, WIDE, GROUND = Entry(8, 3e-9), Entry(16, 1.5e-8), Entry(48, 5e-8)
MOMENTS = Entry(32, 3e-8)


class Route:
    """The best order so far. It has the request's pairs as edges, after those of the graph."""

    def __init__(self, n: int, ends: Indices, entry: Entry, request: Request) -> None:
        self.n, self.ends = n, pairs(np.concatenate([ends, request.pairs]))
        self.entry, self.request = entry, request
        self._shape = Graph(n, *merge_parallel(self.ends, np.ones(len(self.ends), np.int64)))
        self._pinned = int(self._shape.degrees().argmax())
        self.order: Order | None = None
        for heuristic in (Heuristic.LEAST_DEGREE, Heuristic.SWEEP):
            found = greedy_order(self._shape, self._pinned, heuristic, _GREEDY_WIDEST, request.run)
            if found and (not self.order or found.entries < self.order.entries):
                self.order = found
                if found.entries < _FEW_ENTRIES * n:
                    break

    @property
    def work(self) -> float:
        """Infinite if the tables do not fit."""
        if not self.order or self._bytes(self.order) > self.request.run.memory:
            return np.inf
        passes = 3 if len(self.request.pairs) else 1
        per_node = _SECONDS_PER_NODE + self.request.reads * _SECONDS_PER_DRAW
        return passes * self.order.entries * self.entry.work + self.n * per_node

    def improve(self, rival: float = np.inf) -> None:
        """Search for as long as that pays, given the work of a rival method."""
        if self._shape.m > WIDEST * self.n:
            return
        widest = int(np.log2(self.request.run.memory / (2 * self.entry.size)))
        search = OrderSearch(self._shape, self._pinned, widest, self.order)
        while search.idle_rounds < _IDLE_ROUNDS:
            budget = min(_SEARCH_SHARE * min(self.work, rival), _MOST_SEARCH)
            if search.spent + search.next_work() > budget:
                return
            self.request.say("looking for a narrow order")
            search.improve(self.request.run)
            self.order = search.best
            if not self.order or self.order.width > widest + _HOPE:
                return

    def obstacle(self) -> str:
        if not self.order:
            return f"no elimination order of width {_GREEDY_WIDEST} or less was found"
        return (
            f"the best elimination order found has width {self.order.width}, and needs "
            f"{self._bytes(self.order) / 2**30:.3g} GiB where memory_limit is "
            f"{self.request.run.memory / 2**30:.3g} GiB"
        )

    def required(self) -> Order:
        if not self.order or np.isinf(self.work):
            raise OutOfReachError(self.obstacle())
        self.request.require_time(self.work, f"elimination of width {self.order.width}")
        return self.order

    def complete(self, tables: Any, stage: str = "elimination") -> None:
        while (share := tables.advance(_ENTRIES_PER_CALL, self.request.run.clock)) < 1:
            self.request.say(f"{stage} {share:.0%}")

    def _bytes(self, order: Order) -> float:
        if self.request.needs_states:
            chances = 8 * 2.0 ** (order.width + 1) * bool(len(self.request.pairs))
            return order.entries * self.entry.size + chances
        sizes, parent = np.exp2(order.widths), _parents(order, self.n)
        freed = np.bincount(parent, sizes, self.n)[:-1]
        return float((np.cumsum(sizes - freed) + freed).max(initial=0)) * self.entry.size


class Tables:
    """The part of an ensemble that is the same for all kinds of entries."""

    method = "elimination"

    def __init__(self, route: Route, tables: Any) -> None:
        self._route, self._request, self._tables = route, route.request, tables
        route.complete(tables)

    def sample(self) -> Signs:
        run = self._request.run
        sizes = self._request.batches(self._request.reads, self._route.n * _SECONDS_PER_DRAW)
        return np.concatenate([self._tables.sample(size, run.seed(), run.clock) for size in sizes])

    def correlations(self) -> Floats:
        if not (count := len(self._request.pairs)):
            return np.zeros(0)
        self._request.say("correlations")
        means: Floats = self._tables.correlations(self._request.run.clock)[-count:]
        return means


class ThermalRoute(Route):
    """In doubles, unless a table could leave their range."""

    def __init__(self, couplings: Couplings, request: Request) -> None:
        super().__init__(
            couplings.n, couplings.ends, MOMENTS if request.moments else PLAIN, request
        )
        self.strength = np.append(couplings.strength, np.zeros(len(request.pairs)))
        self._choose_entry()

    def improve(self, rival: float = np.inf) -> None:
        super().improve(rival)
        self._choose_entry()

    def _choose_entry(self) -> None:
        """A table's entries differ by no more than the edges from its subtree to its scope can."""
        if not self.order or self.entry is MOMENTS:
            return
        early, late = np.sort(_turns(self.order, self.n)[self.ends]).T
        swing = 2 * abs(self.strength)
        inner = swing * (late < self.n - 1)
        reach = (np.bincount(early, inner, self.n) - np.bincount(late, inner, self.n)).tolist()
        for turn, parent in enumerate(_parents(self.order, self.n).tolist()):
            reach[parent] += reach[turn]
        # Each child's table begins with a number below 2, which the 1 covers.
        own = np.bincount(early, swing, self.n) + np.bincount(late, swing + 1, self.n)
        self.entry = PLAIN if (own + reach)[:-1].max(initial=0) < _MOST_LOG_RANGE else WIDE


class ThermalTables(Tables):
    def __init__(self, route: ThermalRoute) -> None:
        kind = {PLAIN: PlainSum, WIDE: WideSum, MOMENTS: MomentSum}[route.entry]
        order, keep = route.required().nodes, route.request.needs_states
        super().__init__(route, kind(route.n, route.ends, route.strength, order, keep))

    def log_total(self) -> float:
        return float(self._tables.log())

    def moments(self) -> tuple[float, float]:
        mean, variance = self._tables.moments()
        return mean, variance


def _turns(order: Order, n: int) -> Indices:
    """The pinned node's is the last."""
    turn = np.full(n, n - 1, np.int32)
    turn[order.nodes] = np.arange(n - 1)
    return turn


def _parents(order: Order, n: int) -> Indices:
    """By turns. A root's is the pinned node."""
    parent, inner = np.full(n - 1, n - 1, np.int32), order.widths > 0
    parent[inner] = _turns(order, n)[order.scopes[order.start[:-1][inner]]]
    return parent
