"""Low states differ from the ground state in few places. So find some nearby, which limits the
energy, prove that most edges keep their state below that limit, and enumerate what is left.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from crosscut._kernels import Landscape
from crosscut.clock import OutOfTime
from crosscut.graph import Graph, Signs, Weights, pairs
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.planning import require_plan
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.lowest.narrowing import cheap_plan, states_within
from crosscut.solver.reasons import Reason
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError, first_guess


@dataclass(frozen=True)
class LowStates:
    """Distinct states in order of energy. If ``proved``, no other state is below the last."""

    spins: Signs
    energies: Weights
    bound: int  # on the lowest
    proved: bool
    reason: Reason  # of the bound

    def __post_init__(self) -> None:
        if self.bound > self.energies[0] or (self.proved and self.bound < self.energies[0]):
            raise ProofError(f"the bound {self.bound} contradicts the energy {self.energies[0]}")


def low_states(task: Task, count: int, run: Run) -> LowStates:
    graph = task.graph
    count = min(count, 2 ** min(graph.n - 1, 62))
    if count == 1:
        best = ground_state(task, run)
        return LowStates(
            best.spins[None], np.array([best.energy]), best.bound, best.gap == 0, best.reason
        )

    best, nearby, quiet = first_guess(graph), None, replace(run.aside(), certifies=False)
    fewest = (count - 1).bit_length()
    with suppress(OutOfTime):
        plan = require_plan(graph, run, count) if task.method == "elimination" else None
        best = ground_state(task, run)  # first, so that a time-out still has its bound
        if best.gap:
            raise OutOfTime
        if task.method == "auto":
            plan = cheap_plan(graph, count, run)
        if plan:
            return LowStates(*lowest_states(graph, plan, count, run), best.bound, True, best.reason)
        freed = max(min(count, policy.MOST_FREED), fewest + policy.SPARE_FREED)
        spins, energies = nearby = _nearby_states(graph, best.spins, count, freed, run)
        if (excess := int(energies[-1]) - best.energy) > 0:
            lower, below = states_within(graph, task.method, best.spins, excess, count, quiet)
            spins, energies = _with_last_level(lower, below + best.energy, spins, energies)
        return LowStates(spins, energies, best.bound, True, best.reason)
    unhurried = Run(rng=run.rng, disabled=run.disabled)
    spins, energies = nearby or _nearby_states(graph, best.spins, count, fewest, unhurried)
    return LowStates(spins, energies, best.bound, bool(energies[-1] == best.bound), best.reason)


def _with_last_level(
    lower: Signs, lower_energies: Weights, spins: Signs, energies: Weights
) -> tuple[Signs, Weights]:
    """``lower`` are the lowest states below the last of ``spins``. Fill them up to as many."""
    last = slice(len(lower), None)  # no fewer states are below that level than ``spins`` has
    return np.concatenate([lower, spins[last]]), np.concatenate([lower_energies, energies[last]])


def _nearby_states(
    graph: Graph, spins: Signs, count: int, freed: int, run: Run
) -> tuple[Signs, Weights]:
    """The lowest states in which only the loosest spins move: ``freed``, or fewer if slow."""
    held = -graph.at_nodes(graph.weight * graph.states(spins))
    loosest, fewest = np.argsort(held, kind="stable"), (count - 1).bit_length()
    while True:
        rest = loosest[min(freed, graph.n - 1) :]
        ties = pairs(np.column_stack([rest, np.full(len(rest), rest[0])]))
        tied = contract(graph, ties, spins[ties].prod(axis=1, dtype=np.int8))
        work = policy.NEARBY_WORK if freed > fewest else np.inf
        if plan := cheap_plan(tied.graph, count, run, work):
            found, energies = lowest_states(tied.graph, plan, count, run)
            return tied.restore(found), energies + tied.constant
        if freed == fewest:  # elimination is off
            found, energies = _all_states(tied.graph)
            return tied.restore(found[:count]), energies[:count] + tied.constant
        freed = max(freed // 2, fewest)


def _all_states(graph: Graph) -> tuple[Signs, Weights]:
    """In order of energy, with the last spin at +1."""
    bits = np.arange(2 ** (graph.n - 1))[:, None] >> np.arange(graph.n) & 1
    spins = (1 - 2 * bits).astype(np.int8)
    energies = Landscape(graph.n, graph.ends, graph.weight).energies(spins)
    order = np.argsort(energies, kind="stable")
    return spins[order], energies[order]
