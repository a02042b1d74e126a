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
from crosscut.solver.lowest.pooled import pooled
from crosscut.solver.reasons import Reason
from crosscut.solver.run import Run
from crosscut.solver.solution import ProofError, first_guess


@dataclass(frozen=True)
class LowStates:
    """Distinct states in order of energy. No other state is below any of the first ``settled``."""

    spins: Signs
    energies: Weights
    bound: int  # on the lowest
    settled: int
    reason: Reason  # of the bound

    def __post_init__(self) -> None:
        if self.bound > self.energies[0] or (self.settled and self.bound < self.energies[0]):
            raise ProofError(f"the bound {self.bound} contradicts the energy {self.energies[0]}")

    @property
    def proved(self) -> bool:
        return self.settled == len(self.energies)


def low_states(task: Task, count: int, run: Run) -> LowStates:
    graph = task.graph
    count = min(count, 2 ** min(graph.n - 1, 62))
    if count == 1:
        best = ground_state(task, run)
        energies = np.array([best.energy])
        return LowStates(best.spins[None], energies, best.bound, int(not best.gap), best.reason)

    best, known, quiet = first_guess(graph), None, replace(run.aside(), certifies=False)
    fewest, others = (count - 1).bit_length(), best.bound  # no other state is below the latter
    suits_pool = task.method == "auto" and graph.n <= policy.MOST_FOR_POOL
    with suppress(OutOfTime):
        plan = require_plan(graph, run, count) if task.method == "elimination" else None
        first = run.for_seconds(policy.GROUND_SHARE * run.clock.remaining()) if suits_pool else run
        best = ground_state(task, first)  # so that a time-out still has its bound
        others = best.bound
        if task.method == "auto" and not best.gap:
            plan = cheap_plan(graph, count, run)
        if plan and not best.gap:
            states = lowest_states(graph, plan, count, run)
            return LowStates(*states, best.bound, count, best.reason)
        if best.gap and not (suits_pool and first.clock.expired()):
            raise OutOfTime  # or the caller has what it wanted
        freed = max(min(count, policy.MOST_FREED), fewest + policy.SPARE_FREED)
        spins, energies = known = _nearby_states(graph, best.spins, count, freed, run)
        if energies[-1] > others and (suits_pool or run.tally.rows) and task.method == "auto":
            spins, bound = pooled(graph, task.apex, spins, quiet)
            energies, others = (
                Landscape(graph.n, graph.ends, graph.weight).energies(spins),
                max(others, bound),
            )
            known = spins, energies
        if energies[-1] > others and not best.gap:
            excess = int(energies[-1]) - best.energy
            lower, below = states_within(graph, task.method, best.spins, excess, count, quiet)
            known = _with_last_level(lower, below + best.energy, spins, energies)
            others = int(known[1][-1])
    unhurried = Run(rng=run.rng, disabled=run.disabled)
    spins, energies = known or _nearby_states(graph, best.spins, count, fewest, unhurried)
    settled = int(np.count_nonzero(energies <= others) * (best.bound == energies[0]))
    return LowStates(spins, energies, best.bound, settled, best.reason)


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
