"""The k lowest states, exactly. A state and its flipped twin count once here.

Low states differ from the ground state in few places. So prove that most edges keep their state
in all of them, contract those edges, and enumerate what is left.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Mask, Signs, Weights, indices, pair_keys, pairs
from crosscut.solver import elimination
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.elimination import Plan, plan_elimination
from crosscut.solver.energy_step import energy_step
from crosscut.solver.ground_state import Method, Task, ground_state, require_plan
from crosscut.solver.planar import first_guess
from crosscut.solver.run import Run

_CHEAP_WIDTH, _CHEAP_SECONDS = 22, 0.3
_MOST_FREED = 400
_MOST_TOTAL = 2**60


@dataclass(frozen=True)
class LowStates:
    """Distinct states in order of energy. If ``proved``, no other state is below the last."""

    spins: Signs
    energies: Weights
    bound: int  # on the lowest
    proved: bool


def low_states(task: Task, count: int, run: Run) -> LowStates:
    graph = task.graph
    count = min(count, 2 ** min(graph.n - 1, 62))
    if count == 1:
        best = ground_state(task, run)
        return LowStates(best.spins[None], np.array([best.energy]), best.bound, best.gap == 0)

    forced = task.method == "elimination"
    if task.method != "crossings":
        plan = require_plan(graph, run, count) if forced else _cheap_plan(graph, count, run)
        if plan and (found := elimination.lowest_states(graph, plan, count, run)):
            return LowStates(*found, int(found[1][0]), True)

    best = first_guess(graph) if forced else ground_state(task, run)
    spins, energies = _nearby_states(graph, best.spins, count, run)
    if best.gap or energies[-1] == best.energy:
        return LowStates(spins, energies, best.bound, bool(energies[-1] == best.bound))
    quiet = replace(run, report=None)
    others = _enumerate(
        graph, task.method, best.spins, int(energies[-1]) - best.energy, count, quiet
    )
    if others is not None:
        spins = np.concatenate([spins, others])
        spins = spins[np.unique(spins * spins[:, :1], axis=0, return_index=True)[1]]
        energies = np.array([graph.energy(row) for row in spins])
    lowest = np.argsort(energies, kind="stable")[:count]
    return LowStates(spins[lowest], energies[lowest], best.bound, others is not None)


def _cheap_plan(graph: Graph, count: int, run: Run, seconds: float = _CHEAP_SECONDS) -> Plan | None:
    widest = elimination.WIDEST if graph.n <= elimination.WIDEST else _CHEAP_WIDTH
    plan = plan_elimination(graph, run, count=count, widest=widest)
    return plan if plan and plan.seconds < seconds + count * graph.n * 1e-7 else None


def _nearby_states(graph: Graph, spins: Signs, count: int, run: Run) -> tuple[Signs, Weights]:
    """The lowest states in which only the loosest spins move. Quick, so it ignores the clock."""
    held = np.zeros(graph.n, np.int64)
    np.subtract.at(held, graph.ends.ravel(), (graph.weight * graph.states(spins)).repeat(2))
    loosest, least = np.argsort(held, kind="stable"), (count - 1).bit_length()
    freed = max(min(count, _MOST_FREED), least + 4)
    untimed = Run(rng=run.rng)
    while True:
        rest = loosest[min(freed, graph.n - 1) :]
        ties = pairs(np.column_stack([rest, np.full(len(rest), rest[0])]))
        tied = contract(graph, ties, spins[ties].prod(axis=1, dtype=np.int8))
        plan = _cheap_plan(tied.graph, count, untimed, 0.02 if freed > least else np.inf)
        if plan and (found := elimination.lowest_states(tied.graph, plan, count, untimed)):
            return tied.restore(found[0]), found[1] + tied.constant
        freed = max(freed // 2, least)


def _enumerate(
    graph: Graph, method: Method, ground: Signs, excess: int, count: int, run: Run
) -> Signs | None:
    """The lowest states among those less than ``excess`` above the ground, and maybe others."""
    chain: list[Contraction] = []
    half_reward = (excess - energy_step(graph)) // 2 + 1
    parts = 1
    while not (plan := _cheap_plan(graph, count, run)) and parts <= graph.m:
        # With fewer candidates at a time, a droplet collects fewer rewards and more edges hold.
        waiting = graph.ends[run.rng.permutation(graph.m)]
        for batch in np.array_split(np.arange(len(waiting)), parts):
            candidates = np.isin(pair_keys(graph.ends), pair_keys(waiting[batch]))
            firm = _firm_edges(graph, method, ground, candidates, half_reward, run)
            if firm is None:
                return None
            tied = contract(graph, graph.ends[firm], graph.states(ground)[firm])
            chain.append(tied)
            graph, ground, waiting = tied.graph, tied.project(ground), tied.node[waiting]
        parts *= 4

    plan = plan or _cheap_plan(graph, count, run, count * graph.n * 1e-2)
    if plan:
        found = elimination.lowest_states(graph, plan, count, run)
        spins = None if found is None else found[0]
    else:
        spins = np.array(list(itertools.islice(_in_order(graph, method, ground, run), count)))
    if spins is None or run.clock.expired():
        return None
    for tied in reversed(chain):
        spins = tied.restore(spins)
    return spins


def _firm_edges(
    graph: Graph, method: Method, ground: Signs, candidates: Mask, half_reward: int, run: Run
) -> Mask | None:
    """Candidates that cost the reward or more to flip. None if the run stopped.

    Reward each candidate for flipping. If the ground state is still optimal, all are firm; if
    not, withdraw those that flipped and try again.
    """
    states = graph.states(ground)
    if int(abs(graph.weight).sum()) + half_reward * int(candidates.sum()) > _MOST_TOTAL // 4:
        return np.zeros(graph.m, bool)
    while candidates.any():
        lured = replace(graph, weight=graph.weight + np.int64(half_reward) * (states * candidates))
        found = ground_state(Task(lured.subgraph(lured.weight != 0), method, hint=ground), run)
        if found.gap:
            return None
        if found.energy == lured.energy(ground):
            break
        candidates = candidates & (graph.states(found.spins) == states)
    return candidates


def _in_order(graph: Graph, method: Method, ground: Signs, run: Run) -> Iterator[Signs]:
    """Lawler's method: the states left after one differ from it first at some edge of a tree."""
    tree = _spanning_tree(graph)
    ticket = itertools.count()
    waiting = [(graph.energy(ground), next(ticket), 0, ground)]
    while waiting:
        _, _, held, spins = heapq.heappop(waiting)
        yield spins
        states = spins[tree].prod(axis=1, dtype=np.int8)
        for edge in range(held, len(tree)):
            if run.clock.expired():
                return
            tied = contract(graph, tree[: edge + 1], np.append(states[:edge], -states[edge]))
            found = ground_state(Task(tied.graph, method), run)
            entry = found.energy + tied.constant, next(ticket), edge + 1, tied.restore(found.spins)
            heapq.heappush(waiting, entry)


def _spanning_tree(graph: Graph) -> Indices:
    """Each node with an earlier neighbour, or with the first node if it has none."""
    order = _kernels.breadth_first_order(graph.n, graph.ends)
    rank = np.argsort(order)
    earlier = np.zeros(graph.n, np.intp)
    ends = np.sort(rank[graph.ends], axis=1)
    earlier[ends[:, 1]] = ends[:, 0]
    return indices(np.column_stack([order, order[earlier]])[1:])
