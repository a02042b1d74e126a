"""The lowest state of a graph, by the method asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from crosscut._kernels import OutOfTime
from crosscut.drawing.configuration import Configuration
from crosscut.drawing.subgraph import loss, planar_subgraph, uncrossed_subgraph
from crosscut.errors import CrosscutError
from crosscut.graph import Graph, Mask, Signs
from crosscut.solver import elimination
from crosscut.solver.auto import solve_auto
from crosscut.solver.crossings import finish, quick_drawing, within_theorem
from crosscut.solver.elimination import Plan, plan_elimination, solve_narrow
from crosscut.solver.piece import Piece
from crosscut.solver.planar import first_guess, solve_planar
from crosscut.solver.presolve import Rule, reduce_locally
from crosscut.solver.run import Run, Solution
from crosscut.solver.search import Search

Method = Literal["auto", "crossings", "elimination"]
METHODS: tuple[Method, ...] = get_args(Method)
_LEAST_EDGES_TO_LOCALISE = 5_000


@dataclass(frozen=True)
class Task:
    graph: Graph  # simple, without zero weights
    method: Method = "auto"
    configuration: Configuration | None = None  # it draws every edge
    hint: Signs | None = None  # a good state
    kept: Mask | None = None  # a planar subgraph, if one is known and the graph is not planar


def ground_state(task: Task, run: Run) -> Solution:
    if task.graph.m < _LEAST_EDGES_TO_LOCALISE or task.kept is not None or run.stopped():
        found = _dispatch(task, run)
    else:
        graph, number = task.graph.localised()
        drawn = task.configuration and task.configuration.renumbered(number, graph.n)
        hint = None if task.hint is None else task.hint[np.argsort(number)]
        local = _dispatch(Task(graph, task.method, drawn, hint), run)
        found = replace(local, spins=local.spins[number])
    if task.hint is not None:
        found = found.best(Solution(task.hint, task.graph.energy(task.hint), found.bound))
    # The last line of defence against a false proof.
    assert found.bound <= found.energy == task.graph.energy(found.spins)
    return found


def require_plan(graph: Graph, run: Run, count: int = 1) -> Plan | None:
    """The plan of a forced elimination. None only if the clock ran out."""
    plan = plan_elimination(graph, run, count=count)
    if plan is None and not run.clock.expired():
        raise CrosscutError(
            "method='elimination' cannot fit this model: every order that was tried needs a table "
            f"over more than {elimination.WIDEST} variables, or more than "
            f"{elimination.MEMORY_BUDGET / 2**30:g} GiB of memory. Use method='auto'."
        )
    return plan


def _dispatch(task: Task, run: Run) -> Solution:
    try:
        return _by_method(task, run)
    except OutOfTime:
        return first_guess(task.graph)


def _by_method(task: Task, run: Run) -> Solution:
    graph, configuration = task.graph, task.configuration
    if task.method == "elimination":
        plan = require_plan(graph, run)
        return solve_narrow(graph, plan, first_guess(graph), run) if plan else first_guess(graph)
    with run.preparing(graph):
        rotation = graph.embed()
    if rotation is not None:
        run.tally.drawn(0)
        return solve_planar(graph, rotation, run)
    known = first_guess(graph)
    if task.method == "auto" and graph.n <= elimination.TINY and (plan := require_plan(graph, run)):
        return solve_narrow(graph, plan, known, run)
    if (known.gap == 0 and task.method == "auto") or run.stopped():
        return known
    if task.method == "auto" and not configuration and task.kept is None and _is_stringy(graph):
        return known.best(_without_chains(task, run))
    with run.preparing(graph):
        kept = _planar_part(task, run) if task.kept is None else task.kept
    if not configuration and task.method == "crossings":
        configuration = quick_drawing(graph, kept, run)
    piece = Piece(graph, kept, hint=task.hint)

    def attempt(own: Run) -> Solution:
        if task.method == "auto":
            return solve_auto(piece, own)
        with own.preparing(graph):
            search = Search(graph, kept, piece.full_step(), task.hint)
        search.run_root(own)
        return finish(search, own)

    if configuration:
        return within_theorem(graph, configuration, attempt, run)
    return known.best(attempt(run))


def _is_stringy(graph: Graph) -> bool:
    degree = graph.degrees()
    return bool(2 * np.count_nonzero(degree > 2) < np.count_nonzero(degree))


def _without_chains(task: Task, run: Run) -> Solution:
    """Chains and trees hide the short cycles, and removing them needs no planar subgraph."""

    def solve(piece: Piece, own: Run) -> Solution:
        with own.preparing(piece.graph):
            kept = planar_subgraph(piece.graph, own.rng, own.clock)
        return solve_auto(replace(piece, kept=kept), own)

    bare = Piece(task.graph, np.zeros(task.graph.m, bool), hint=task.hint)
    return reduce_locally(bare, run.clock, Rule.SERIES).solve(solve, run)


def _planar_part(task: Task, run: Run) -> Mask:
    graph = task.graph
    choices = [planar_subgraph(graph, run.rng, run.clock)]
    if task.configuration:
        choices.append(uncrossed_subgraph(graph, task.configuration))
    return min(choices, key=lambda kept: loss(graph, kept))
