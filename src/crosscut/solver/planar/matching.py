"""A planar graph takes one T-join."""

from dataclasses import replace

import numpy as np

from crosscut import _kernels
from crosscut.clock import OutOfTime
from crosscut.graph import Graph, Indices
from crosscut.solver.engine import Site
from crosscut.solver.moats import MoatTerms
from crosscut.solver.reasons import UNRECORDED, Reason
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import Solution, first_guess
from crosscut.solver.terms import SumOfTerms


def engine(site: Site, run: Run) -> None:
    """It is done at once, if it applies."""
    with run.preparing(site.piece.graph):
        rotation = site.piece.rotation
    if rotation is not None:
        site.incumbent.merge(solve_planar(site.piece.graph, rotation, run))


def solve_planar(graph: Graph, rotation: Indices, run: Run) -> Solution:
    run.tally.methods.add("planar")
    return matched(graph, rotation, run)[0]


def matched(
    graph: Graph, rotation: Indices, run: Run, is_plane: bool = True
) -> tuple[Solution, _kernels.PlanarIsing | None]:
    """If the time runs out, there is no matching, but the dual solution so far is still a bound."""
    run.tally.count(seconds_per_solve(graph), nodes=1, planar_solves=1)
    core = None
    try:
        with run.preparing(graph):
            core = _kernels.PlanarIsing(graph.n, graph.ends, rotation, is_plane)
        core.set_all(graph.weight, np.zeros(graph.m, np.int8))
        core.solve(run.clock)
    except OutOfTime:
        guess = first_guess(graph)
        if core:
            guess = replace(guess, bound=core.bound(), reason=_reason(graph, core, run))
        return guess, None
    spins = _kernels.spin_classes(graph.n, graph.ends, core.states())[1]
    return Solution(spins, graph.energy(spins), core.bound(), _reason(graph, core, run)), core


def _reason(graph: Graph, core: _kernels.PlanarIsing, run: Run) -> Reason:
    """A moat's price is half its width, so everything is doubled."""
    if not run.certifies:
        return UNRECORDED
    moats = MoatTerms(*core.certificate(), -np.sign(graph.weight).astype(np.int8))
    return SumOfTerms(replace(graph, weight=2 * graph.weight), 2, (moats,)).reason
