"""How long to look for a plan: as long as that pays."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crosscut._kernels import Heuristic
from crosscut.errors import CrosscutError
from crosscut.graph import Graph
from crosscut.solver.elimination.orders import (
    WIDEST,
    Order,
    OrderSearch,
    find_hub,
    greedy_order,
)
from crosscut.solver.elimination.plan import (
    SECONDS_PER_BYTE,
    Plan,
    enumeration,
    plan_along,
    widest_in_memory,
)
from crosscut.solver.run import Run

TINY = 15  # so few nodes need no order
GREEDY = (Heuristic.SWEEP, Heuristic.LEAST_DEGREE)
_FEW_ENTRIES = 20_000  # for each node; another greedy order would cost more than it saves
_ENTRY_BYTES = 4  # a guess, before there is a plan
_SEARCH_SHARE = 0.25  # of a plan's work, what may go into finding a better one
_HOPE_BITS = 8  # the first round may be off by so many doublings, and the k-th by this / sqrt(k)
_ROUNDS_WITHOUT_PLAN = 2
_GREEDY_WIDEST = 30  # beyond it, greedy orders are slow to find and far from the best
_LEAST_SEARCH = 2e-5  # work for each node; no round takes less
_MOST_SEARCHED = 50_000  # nodes; a larger graph is narrow only as a strip or a tree


def widest_within(work: float) -> int:
    """For a greedy order. The tables before and after the widest one add several times as much."""
    bits = math.log2(1 + work / (_ENTRY_BYTES * SECONDS_PER_BYTE))
    return max(TINY, int(min(bits - 3, _GREEDY_WIDEST)))


class Planner:
    """Holds the best plan so far for the ``count`` lowest states of a simple graph."""

    def __init__(self, graph: Graph, count: int = 1) -> None:
        self._graph, self._count = graph, count
        self.plan = enumeration(graph) if graph.n <= TINY else None
        self._hub = find_hub(graph) if graph.n > TINY else 0
        self._order: Order | None = None
        self._search: OrderSearch | None = None

    def try_greedy(self, heuristics: Sequence[Heuristic], widest: int, run: Run) -> None:
        graph = self._graph
        for heuristic in heuristics if graph.n > TINY else ():
            order = greedy_order(graph, self._hub, heuristic, widest, run)
            if order and (not self._order or order.entries < self._order.entries):
                self._order, widest = order, min(widest, order.width + 1)
                if order.entries < _FEW_ENTRIES * graph.n:
                    break
        self._consider(self._order, run)

    def pays(self, run: Run) -> bool:
        """Whether a round of `improve` is likely to save more than it costs."""
        graph = self._graph
        if not TINY < graph.n <= _MOST_SEARCHED or graph.m > WIDEST * graph.n:
            return False
        search = self._searching(run)
        if self.plan:
            return search.spent + search.next_work() < _SEARCH_SHARE * self.plan.seconds
        return search.rounds < _ROUNDS_WITHOUT_PLAN

    def hope(self) -> float:
        """The least work to which more rounds might bring the plan."""
        if not (self.plan and self._search and self._search.rounds):
            return 0
        return self.plan.seconds / math.exp2(_HOPE_BITS / math.sqrt(self._search.rounds))

    def search_work(self, run: Run) -> float:
        """All that `improve` will have taken after one more round."""
        search = self._searching(run)
        return search.spent + search.next_work()

    def improve(self, run: Run) -> None:
        search = self._searching(run)
        search.improve(run)
        if search.best is not self._order:
            self._order = search.best
            self._consider(search.best, run)

    def _searching(self, run: Run) -> OrderSearch:
        if not self._search:
            widest = widest_in_memory(self._graph, self._hub, run)
            self._search = OrderSearch(self._graph, self._hub, widest, self._order)
        return self._search

    def _consider(self, order: Order | None, run: Run) -> None:
        plan = plan_along(self._graph, order, self._count, run) if order else None
        if plan and (not self.plan or plan.seconds < self.plan.seconds):
            self.plan = plan


def plan_within(graph: Graph, work: float, run: Run, count: int = 1) -> Plan | None:
    """A plan that takes no more than ``work``, if a share of that is enough to find one."""
    planner = Planner(graph, count)
    planner.try_greedy(GREEDY, widest_within(work), run)
    while (
        _SEARCH_SHARE * work > _LEAST_SEARCH * graph.n
        and planner.pays(run)
        and planner.hope() < work
        and planner.search_work(run) < _SEARCH_SHARE * work
    ):
        planner.improve(run)
    return planner.plan if planner.plan and planner.plan.seconds <= work else None


def require_plan(graph: Graph, run: Run, count: int = 1) -> Plan:
    """The plan of a forced elimination."""
    if plan := plan_within(graph, math.inf, run, count):
        return plan
    raise CrosscutError(
        "method='elimination' cannot fit this model: with every order that was found, tables "
        f"within the memory limit of {run.memory / 2**30:.3g} GiB would take many hours. "
        "Use method='auto'."
    )
