"""How long to look for a plan: as long as that pays."""

from __future__ import annotations

import math
from collections.abc import Sequence

from crosscut._kernels import Heuristic
from crosscut.errors import CrosscutError
from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.elimination.orders import (
    WIDEST,
    Order,
    OrderSearch,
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

GREEDY = (Heuristic.SWEEP, Heuristic.LEAST_DEGREE)
# For each node: another order would cost more than it saves. For k states, all tables are kept.
_FEW_ENTRIES, _FEW_KEPT_ENTRIES = 20_000, 1_000
_LONGEST = 3e4  # work for each thread; nobody waits longer for a method that gives nothing before
_ENTRY_BYTES = 4  # a guess, before there is a plan
_HOPE_BITS = 8  # the first round may be off by so many doublings, and the k-th by this / sqrt(k)
_ROUNDS_WITHOUT_ORDER = 2  # after which none is likely to come
_IDLE_ROUNDS, _IDLE = 12, 0.1  # after so many rounds without gain, this much of the share remains
_GREEDY_WIDEST = 30  # beyond it, greedy orders are slow to find and far from the best
_LEAST_SEARCH = 2e-5  # work for each node; no round takes less
_WORTH_LEAST_FILL = 5e-5  # a plan's work for each node; about twice what that order takes
_MOST_SEARCHED = 50_000  # nodes; a larger graph is narrow only as a strip or a tree


def widest_within(work: float) -> int:
    """For a greedy order. The tables before and after the widest one add several times as much."""
    bits = math.log2(1 + work / (_ENTRY_BYTES * SECONDS_PER_BYTE))
    return max(policy.TINY, int(min(bits - 3, _GREEDY_WIDEST)))


class Planner:
    """Holds the best plan so far for the ``count`` lowest states of a simple graph."""

    def __init__(self, graph: Graph, count: int = 1, most_work: float = math.inf) -> None:
        self._graph, self._count, self._most_work = graph, count, most_work
        self.plan = enumeration(graph) if graph.n <= policy.TINY else None
        self._order: Order | None = None
        self._search: OrderSearch | None = None

    def try_greedy(self, heuristics: Sequence[Heuristic], widest: int, run: Run) -> None:
        graph, few = self._graph, _FEW_ENTRIES if self._count == 1 else _FEW_KEPT_ENTRIES
        if self._order:
            widest = min(widest, self._order.width + 1)
        for heuristic in heuristics if graph.n > policy.TINY else ():
            order = greedy_order(graph, self._graph.hub, heuristic, widest, run)
            if order and (not self._order or order.entries < self._order.entries):
                self._order, widest = order, min(widest, order.width + 1)
                if order.entries < few * graph.n:
                    break
        self._consider(self._order, run)

    def pays(self, run: Run) -> bool:
        """Whether a round of `improve` is likely to save more than it costs."""
        graph = self._graph
        if not policy.TINY < graph.n <= _MOST_SEARCHED or graph.m > WIDEST * graph.n:
            return False
        budget = (
            policy.ORDERS_SHARE * self.plan.seconds
            if self.plan
            else policy.BLIND_SHARE * self._most_work
        )
        if budget < _LEAST_SEARCH * graph.n or self.search_work(run) >= budget:
            return False
        search = self._searching(run)
        if not self._order:
            return search.rounds < _ROUNDS_WITHOUT_ORDER
        if search.idle_rounds >= _IDLE_ROUNDS and (not self.plan or search.spent > _IDLE * budget):
            return False
        return self.hope() < min(self._most_work, _LONGEST * run.threads)

    def hope(self) -> float:
        """The least work to which more rounds might bring the plan."""
        if not (self._order and self._search and self._search.rounds):
            return 0
        work = self.plan.seconds if self.plan else self._order.entries * SECONDS_PER_BYTE
        return work / math.exp2(_HOPE_BITS / math.sqrt(self._search.rounds))

    def search_work(self, run: Run) -> float:
        """All that `improve` will have taken after one more round."""
        search = self._searching(run)
        return search.spent + search.next_work()

    def improve(self, run: Run) -> None:
        search = self._searching(run)
        search.improve(run)
        if (order := search.best) and order is not self._order:
            self._order, plan = order, self._consider(order, run)
            if plan and plan.slices > 1 and order.width == search.widest:
                search.widest = max(order.width - 1, 0)  # several tables of that width meet

    def _searching(self, run: Run) -> OrderSearch:
        if not self._search:
            widest = widest_in_memory(self._graph, self._graph.hub, run)
            self._search = OrderSearch(self._graph, self._graph.hub, widest, self._order)
        return self._search

    def _consider(self, order: Order | None, run: Run) -> Plan | None:
        most = min(self._most_work, _LONGEST * run.threads)
        plan = plan_along(self._graph, order, self._count, most, run) if order else None
        if plan and (not self.plan or plan.seconds < self.plan.seconds):
            self.plan = plan
        return plan


def plan_within(graph: Graph, work: float, run: Run, count: int = 1) -> Plan | None:
    """A plan that takes no more than ``work``, if a share of that is enough to find one."""
    degree = graph.degrees()
    if graph.m and degree[degree > 0].min() > widest_within(work):  # no order is narrower
        return None
    planner = Planner(graph, count, work)
    planner.try_greedy(GREEDY, widest_within(work), run)
    if planner.plan and planner.plan.seconds > _WORTH_LEAST_FILL * graph.n:
        planner.try_greedy([Heuristic.LEAST_FILL], widest_within(work), run)
    while planner.pays(run):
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
