"""An order, cut into slices that fit the memory, and what it costs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from crosscut._kernels import Eliminator
from crosscut.graph import Graph, Indices
from crosscut.solver.elimination.orders import Order, with_scopes
from crosscut.solver.reasons import Reason, Step
from crosscut.solver.run import Run

SECONDS_PER_BYTE = 4e-11  # the work of a byte of a table in the cache, through one operation
_SECONDS_PER_STEP, _SECONDS_PER_SLICE = 1e-6, 5e-5  # to set up, apart from the tables

_CHECKERS_MEMORY = 2**27  # bytes of our tables; the checker's entries are wider, and come thrice
_SMALL_BYTES = 2**20  # a narrow order's tables, which need no closer look
_CACHED_BYTES = 2**23  # larger tables are sliced if that is nearly free, to stay in the cache
_NEARLY_ALL = 0.95  # the share of the entries that a node must be in for that


@dataclass(frozen=True)
class Plan:
    """The first pinned node is +1 by symmetry. Each choice for the others is one *slice*."""

    order: Indices
    pinned: tuple[int, ...]
    seconds: float  # work

    @property
    def slices(self) -> int:
        return 1 << len(self.pinned) - 1

    def eliminator(self, graph: Graph, number: int, count: int, memory: float) -> Eliminator:
        """For the slice of that number."""
        spins = np.zeros(graph.n, np.int8)
        for bit, node in enumerate(self.pinned):
            spins[node] = -1 if 2 * number >> bit & 1 else 1
        return Eliminator(graph.n, graph.ends, graph.weight, self.order, spins, count, memory)


def enumeration(graph: Graph) -> Plan:
    """For a graph so small that any order will do."""
    seconds = _narrow_seconds(graph.n, 2.0 ** (graph.n - 1))
    return Plan(np.arange(graph.n - 1, dtype=np.int32), (graph.n - 1,), seconds)


def plan_along(graph: Graph, order: Order, count: int, most_work: float, run: Run) -> Plan | None:
    """For the ``count`` lowest states. None if it would take more than ``most_work``.

    The order may leave out one node.
    """
    if order.entries * SECONDS_PER_BYTE > most_work:
        return None
    pins = _Pins(graph, order)
    largest = 8 * (2.0**order.width if count == 1 else order.entries)
    if largest <= min(_SMALL_BYTES, run.memory / 64):
        return pins.plan(_narrow_seconds(graph.n, float(pins.entries.sum())))
    while len(pins.nodes) < graph.n:
        plan = pins.plan(0)
        one = plan.eliminator(graph, 0, count, run.memory)
        seconds = one.work_left * SECONDS_PER_BYTE + setup_seconds(graph)
        if plan.slices > 1 and count == 1:  # only the best slice needs its state
            seconds += plan.slices * slice_seconds(graph, plan, 0)
        elif plan.slices > 1:
            seconds = plan.slices * slice_seconds(graph, plan, count)
        if one.needed_bytes > _CACHED_BYTES and (shares := pins.shares()).max() > _NEARLY_ALL:
            pins.add(shares.argmax())
        elif seconds > most_work:
            return None
        elif one.needed_bytes > run.memory:
            pins.add(pins.shares(power=2).argmax())  # from the widest tables
        else:
            return pins.plan(seconds)
    return None


def along(graph: Graph, nodes: Indices) -> Reason:
    """The reason of the least energy: the checker eliminates again, in slices that it can hold."""

    def steps() -> Step:
        order = with_scopes(graph, nodes)
        assert order is not None
        plan = plan_along(graph, order, 1, math.inf, Run(memory=_CHECKERS_MEMORY))
        assert plan is not None
        first, *others = plan.pinned
        step = Step("eliminate", {"order": np.append(plan.order, min(plan.pinned))})
        for node in others:
            step = Step("split", {"nodes": [first, node]}, [step, step])
        return step

    return steps


def slice_seconds(graph: Graph, plan: Plan, count: int) -> float:
    tables = plan.eliminator(graph, 0, count, 0).work_left * SECONDS_PER_BYTE
    return tables + setup_seconds(graph)


def setup_seconds(graph: Graph) -> float:
    return _SECONDS_PER_SLICE + _SECONDS_PER_STEP * graph.n


def widest_in_memory(graph: Graph, hub: int, run: Run) -> int:
    """The widest scope that leaves room for a second table beside it."""
    around = np.append(graph.at_nodes(abs(graph.weight)), 0)  # the last stands for no hub
    around[hub] = 0
    bits = int(around.max() / max(np.gcd.reduce(graph.weight), 1)).bit_length() + 1
    entry_bytes = next((size for size in (1, 2, 4) if bits <= 8 * size), 8)
    return max(int(math.log2(min(run.memory, 2**60) / (2 * entry_bytes))), 0)


def _narrow_seconds(steps: int, entries: float) -> float:
    """With entries of 4 bytes, each computed twice."""
    return _SECONDS_PER_SLICE + _SECONDS_PER_STEP * steps + 8 * SECONDS_PER_BYTE * entries


class _Pins:
    """The nodes to pin, and the entries that they leave in each table."""

    def __init__(self, graph: Graph, order: Order) -> None:
        self._order, self._n = order, graph.n
        self.entries = np.exp2(order.widths)
        self._is_free = np.zeros(graph.n, bool)
        self._is_free[order.nodes] = True
        self.nodes: list[int] = np.flatnonzero(~self._is_free).tolist()
        if not self.nodes:
            self.add(self.shares().argmax())

    def shares(self, power: int = 1) -> np.ndarray:
        """For each free node, the share of the tables that it is in, by a power of their sizes."""
        sizes = self.entries**power
        total = np.bincount(self._order.scopes, sizes.repeat(self._order.widths), self._n)
        return np.where(self._is_free, total / sizes.sum(), -1)

    def add(self, node: np.intp) -> None:
        self.nodes.append(int(node))
        self._is_free[node] = False
        places = np.flatnonzero(self._order.scopes == node)
        self.entries[self._order.start.searchsorted(places, "right") - 1] /= 2

    def plan(self, seconds: float) -> Plan:
        order = self._order.nodes
        return Plan(order[self._is_free[order]], tuple(self.nodes), seconds)
