"""Orders that fit the memory, and the lowest states along them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crosscut import _kernels
from crosscut._kernels import Heuristic
from crosscut.clock import OutOfTime
from crosscut.errors import CrosscutError
from crosscut.graph import Graph, Indices, Signs, Weights, indices
from crosscut.solver.run import Run

MEMORY_BUDGET = 2**30
WIDEST = 34  # with conditioning; 2^34 entries take about a minute
TINY = 15  # so few nodes need no order
_SECONDS_PER_ENTRY = 4e-9
QUICK: tuple[Heuristic, ...] = (Heuristic.SWEEP, Heuristic.LEAST_DEGREE)
QUICK_FOR_DENSE = (Heuristic.LEAST_DEGREE,) * 6 + (Heuristic.SWEEP,)
THOROUGH = (Heuristic.SWEEP, Heuristic.LEAST_DEGREE, Heuristic.LEAST_FILL) * 3


@dataclass(frozen=True)
class Plan:
    """The first pinned node is +1 by symmetry. The others are tried both ways."""

    order: Indices
    pinned: tuple[int, ...]
    entries: float

    @property
    def seconds(self) -> float:
        return self.entries * _SECONDS_PER_ENTRY


def widest_within(seconds: float) -> int:
    """The tables that follow the widest one add as much again."""
    return max(TINY, int(math.log2(seconds / _SECONDS_PER_ENTRY)) - 1)


def plan_elimination(
    graph: Graph,
    run: Run,
    *,
    count: int = 1,
    widest: int = WIDEST,
    heuristics: Sequence[Heuristic] = THOROUGH,
) -> Plan | None:
    """The cheapest plan for the ``count`` lowest states within the memory budget, if any."""
    if graph.n <= TINY:
        return Plan(np.arange(graph.n - 1, dtype=np.int32), (graph.n - 1,), 2.0**graph.n)
    degree, best = graph.degrees(), None
    hubs = np.flatnonzero(degree == degree.max())
    for heuristic in heuristics:
        hub = int(run.rng.choice(hubs))
        found = _kernels.order_nodes(
            graph.n, graph.ends, hub, heuristic, widest, run.seed(), run.clock
        )
        if found is None:
            run.clock.check()
            continue
        plan = _within_memory(graph.n, hub, *found, count)
        if plan and (best is None or plan.entries < best.entries):
            best, widest = plan, min(widest, int(np.diff(found[1]).max()) + 1)
        if best and best.entries < 2_000 * graph.n:  # another order would cost more than it saves
            break
    return best


def lowest_states(graph: Graph, plan: Plan, count: int, run: Run) -> tuple[Signs, Weights]:
    """Of each state and its flipped twin, one."""
    run.tally.methods.add("elimination")
    run.tally.count(plan.seconds)
    pinned = np.zeros(graph.n, np.int8)
    spins, energies = np.zeros((0, graph.n), np.int8), np.zeros(0, np.int64)
    for signs in itertools.product((1, -1), repeat=len(plan.pinned) - 1):
        pinned[list(plan.pinned)] = (1, *signs)
        found = _kernels.eliminate(
            graph.n, graph.ends, graph.weight, plan.order, pinned, count, run.clock
        )
        if found is None:
            raise OutOfTime
        if not signs:
            return found
        spins, energies = np.concatenate([spins, found[0]]), np.concatenate([energies, found[1]])
        lowest = np.argsort(energies, kind="stable")[:count]
        spins, energies = spins[lowest], energies[lowest]
    return spins, energies


def require_plan(graph: Graph, run: Run, count: int = 1) -> Plan:
    """The plan of a forced elimination."""
    if plan := plan_elimination(graph, run, count=count):
        return plan
    raise CrosscutError(
        "method='elimination' cannot fit this model: every order that was tried needs a table "
        f"over more than {WIDEST} variables, or more than "
        f"{MEMORY_BUDGET / 2**30:g} GiB of memory. Use method='auto'."
    )


def _within_memory(
    n: int, hub: int, order: Indices, start: Indices, scopes: Indices, count: int
) -> Plan | None:
    """Pin the nodes of the widest tables until the rest fits."""
    table = np.repeat(np.arange(n - 1), np.diff(start))
    place = np.zeros(n, np.intp)
    place[order] = np.arange(n - 1)
    consumer = np.full(n - 1, n - 1)
    np.minimum.at(consumer, table, place[scopes])
    entries = 2.0 ** np.diff(start)
    pinned = [hub]
    while True:
        freed = np.cumsum(np.bincount(consumer, entries, n))
        messages = 8 * (np.cumsum(entries) - np.append(0, freed[:-2])).max()
        decisions = entries.sum() * (8 if count > 1 else 1 / 8)
        if messages + decisions <= MEMORY_BUDGET:
            break
        if len(pinned) > 10:
            return None
        share = np.bincount(scopes, entries[table], n)
        share[pinned] = 0
        pinned.append(int(share.argmax()))
        entries[table[scopes == pinned[-1]]] /= 2
    free = indices(order[~np.isin(order, pinned)])
    # An entry reads one entry of each table below it, and the usual few are in its price.
    reads = np.maximum(np.bincount(consumer, minlength=n)[:-1] / 6, 1)
    return Plan(free, tuple(pinned), float(entries @ reads) * 2 ** (len(pinned) - 1))
