"""The states below an energy: contract the edges that all of them share, and list the rest."""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from crosscut.graph import Graph, Mask, Signs, Weights, pair_keys
from crosscut.headroom import fits
from crosscut.solver import policy
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.plan import Plan
from crosscut.solver.elimination.planning import plan_within
from crosscut.solver.energy_step import energy_step
from crosscut.solver.ground_state import Method, Task, proved_ground_state
from crosscut.solver.lowest.lawler import in_order
from crosscut.solver.run import Run

# Work for each spin of each state: to write it out, and to find it by Lawler's method.
_WORK_PER_SPIN, _LAWLERS_WORK_PER_SPIN = 1e-7, 1e-2
_MORE_BATCHES = 4  # times, in each round; a round costs as much as all before it


def cheap_plan(graph: Graph, count: int, run: Run, work: float | None = None) -> Plan | None:
    if not run.allows("elimination"):
        return None
    work = policy.CHEAP_WORK if work is None else work
    return plan_within(graph, work + count * graph.n * _WORK_PER_SPIN, run, count)


def states_within(
    graph: Graph, method: Method, ground: Signs, excess: int, count: int, run: Run
) -> tuple[Signs, Weights]:
    """Of the states less than ``excess`` above the ground, the lowest, and how far above it."""
    chain: list[Contraction] = []
    half_reward = (excess - energy_step(graph)) // 2 + 1
    batches = 1
    while not (plan := cheap_plan(graph, count, run)) and batches <= graph.m:
        # With fewer candidates at a time, a droplet collects fewer rewards and more edges hold.
        waiting = graph.ends[run.rng.permutation(graph.m)]
        for batch in np.array_split(np.arange(len(waiting)), batches):
            candidates = np.isin(pair_keys(graph.ends), pair_keys(waiting[batch]))
            firm = firm_edges(graph, method, ground, candidates, half_reward, run)
            tied = contract(graph, graph.ends[firm], graph.states(ground)[firm])
            chain.append(tied)
            graph, ground, waiting = tied.graph, tied.project(ground), tied.node[waiting]
        batches *= _MORE_BATCHES

    if plan := plan or cheap_plan(graph, count, run, count * graph.n * _LAWLERS_WORK_PER_SPIN):
        spins, energies = lowest_states(graph, plan, count, run)
    else:
        spins = np.array(list(itertools.islice(in_order(graph, method, ground, run), count)))
        energies = np.array([graph.energy(row) for row in spins])
    above = energies - graph.energy(ground)
    spins, above = spins[above < excess], above[above < excess]
    for tied in reversed(chain):
        run.clock.check()
        spins = tied.restore(spins)
    return spins, above


def firm_edges(
    graph: Graph, method: Method, ground: Signs, candidates: Mask, half_reward: int, run: Run
) -> Mask:
    """Candidates that cost the reward or more to flip.

    Reward each candidate for flipping. If the ground state is still optimal, all are firm; if
    not, withdraw those that flipped and try again.
    """
    states = graph.states(ground)
    if not fits(graph.magnitude() + half_reward * int(candidates.sum())):
        return np.zeros(graph.m, bool)
    while candidates.any():
        run.clock.check()
        lured = replace(graph, weight=graph.weight + np.int64(half_reward) * (states * candidates))
        task = Task(lured.subgraph(lured.weight != 0), method, hint=ground)
        found = proved_ground_state(task, run)
        if found.energy == lured.energy(ground):
            break
        candidates = candidates & (graph.states(found.spins) == states)
    return candidates
