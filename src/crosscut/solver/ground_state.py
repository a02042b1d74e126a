"""The lowest state of a graph, by the method asked for."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from crosscut.clock import OutOfTime
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.subgraph import loss, planar_subgraph, uncrossed_subgraph
from crosscut.graph import Graph, Mask, Signs
from crosscut.solver.crossings.planar import solve_planar
from crosscut.solver.crossings.theorem import WithinTheorem, quick_drawing
from crosscut.solver.elimination.engine import Elimination
from crosscut.solver.elimination.planning import TINY, require_plan
from crosscut.solver.engine import Deferred, Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.portfolio import planar_search, presolved
from crosscut.solver.reductions.local import Rule, reduce_locally
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.solution import ProofError, Solution, first_guess

Method = Literal["auto", "crossings", "elimination"]
METHODS: tuple[Method, ...] = get_args(Method)
_LEAST_EDGES_TO_LOCALISE = 5_000  # a smaller graph stays in the cache whatever its numbering


@dataclass(frozen=True)
class Task:
    graph: Graph  # simple, without zero weights
    method: Method = "auto"
    configuration: Configuration | None = None  # it draws every edge
    hint: Signs | None = None  # a good state
    kept: Mask | None = None  # a planar subgraph, if one is known and the graph is not planar


def ground_state(task: Task, run: Run) -> Solution:
    """It has a gap only if the run's time or budget ran out."""
    graph = task.graph
    if graph.m < _LEAST_EDGES_TO_LOCALISE or task.kept is not None or not run.clock.remaining():
        found = _solve(task, run)
    else:
        local, number = graph.localised()
        drawn = task.configuration and task.configuration.renumbered(number, graph.n)
        hint = None if task.hint is None else task.hint[np.argsort(number)]
        found = _solve(Task(local, task.method, drawn, hint), run)
        found = replace(found, spins=found.spins[number])
    if found.energy != graph.energy(found.spins):
        raise ProofError("the state does not have the energy that was proved")
    if task.hint is not None and (energy := graph.energy(task.hint)) <= found.energy:
        return Solution(task.hint, energy, found.bound)
    return found


def proved_ground_state(task: Task, run: Run) -> Solution:
    """For a step of a larger proof, which a time-out must end too."""
    if (found := ground_state(task, run)).gap:
        raise OutOfTime
    return found


def _solve(task: Task, run: Run) -> Solution:
    graph = task.graph
    with suppress(OutOfTime):
        if task.method != "elimination":
            with run.preparing(graph):
                rotation = graph.embed()
            if rotation is not None:
                run.tally.drawn(0)
                return solve_planar(graph, rotation, run)
        incumbent = Incumbent(graph, task.hint)
        if task.method == "elimination" or (task.method == "auto" and graph.n <= TINY):
            return drive(Elimination(incumbent, plan=require_plan(graph, run)), run)
        build = partial(_engine, task, incumbent)
        return drive(Rivals(incumbent, [Deferred(incumbent, 0, build)]), run)
    return first_guess(graph)


def _engine(task: Task, incumbent: Incumbent, run: Run) -> Engine:
    graph, configuration, is_auto = task.graph, task.configuration, task.method == "auto"
    if is_auto and not configuration and task.kept is None and _is_stringy(graph):
        # Chains and trees hide the short cycles, and removing them needs no planar subgraph.
        reduction = reduce_locally(Piece.bare(graph, hint=task.hint), run.clock, Rule.SERIES)
        return Reduced(incumbent, reduction, lambda piece: presolved(_flattened(piece, None, run)))
    if task.kept is None:
        piece = _flattened(Piece.bare(graph, hint=task.hint), configuration, run)
    else:
        piece = Piece(graph, task.kept, hint=task.hint)
    if not (is_auto or configuration):
        configuration = quick_drawing(graph, piece.kept, run)
    engine = presolved(piece, incumbent) if is_auto else planar_search(piece, incumbent)
    return WithinTheorem(engine, configuration) if configuration else engine


def _is_stringy(graph: Graph) -> bool:
    degree = graph.degrees()
    return bool(2 * np.count_nonzero(degree > 2) < np.count_nonzero(degree))


def _flattened(piece: Piece, configuration: Configuration | None, run: Run) -> Piece:
    """With a planar subgraph."""
    graph = piece.graph
    with run.preparing(graph):
        choices = [planar_subgraph(graph, run.rng, run.clock)]
        if configuration:
            choices.append(uncrossed_subgraph(graph, configuration))
    return replace(piece, kept=min(choices, key=partial(loss, graph)))
