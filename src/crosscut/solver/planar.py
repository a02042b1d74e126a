"""A planar graph takes one T-join."""

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Signs
from crosscut.solver.run import Run, Solution, trivial_bound


def solve_planar(graph: Graph, rotation: Indices, run: Run) -> Solution:
    run.tally.methods.add("planar")
    run.tally.count(nodes=1, planar_solves=1)
    try:
        with run.preparing(graph):
            core = _kernels.PlanarIsing(graph.n, graph.ends, rotation)
    except _kernels.OutOfTime:
        return first_guess(graph)
    core.set_all(graph.weight, np.zeros(graph.m, np.int8))
    if core.solve(run.clock) is not _kernels.Status.OPTIMAL:
        guess = first_guess(graph)
        return Solution(guess.spins, guess.energy, core.bound())
    spins = _kernels.spin_classes(graph.n, graph.ends, core.states())[1]
    return Solution(spins, graph.energy(spins), core.bound())


def wanted_states(graph: Graph) -> Signs:
    return np.where(graph.weight > 0, np.int8(-1), np.int8(1))


def first_guess(graph: Graph) -> Solution:
    """Satisfies a spanning forest, which is optimal if nothing is frustrated."""
    spins = _kernels.spin_classes(graph.n, graph.ends, wanted_states(graph))[1]
    return Solution(spins, graph.energy(spins), trivial_bound(graph))
