"""The lowest state of a graph, by the method asked for."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, get_args

import numpy as np

from crosscut._kernels import Landscape
from crosscut.clock import OutOfTime
from crosscut.drawing.configuration import Configuration
from crosscut.graph import Graph, Mask, Signs, indices
from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.cliques.engine import conflicts_of
from crosscut.solver.constraints.finding import described, find_rows
from crosscut.solver.constraints.ways import found_rows, told_rows
from crosscut.solver.crossings.engine import splits
from crosscut.solver.crossings.theorem import WithinTheorem, quick_drawing
from crosscut.solver.elimination.engine import Elimination
from crosscut.solver.elimination.planning import require_plan
from crosscut.solver.engine import Deferred, Engine, Site, warn_of_memory
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.planar.matching import solve_planar
from crosscut.solver.planar.subgraph import flattened
from crosscut.solver.portfolio import every_method, lattice, nearly_planar, presolved
from crosscut.solver.reasons import renaming
from crosscut.solver.reductions.local import Rule, reduce_locally
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.registry import NAMES
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.solution import ProofError, Solution, first_guess
from crosscut.solver.states.annealing import head_start, is_out_of_reach

Method = Literal["auto", "crossings", "elimination", "splits"]
METHODS: tuple[Method, ...] = get_args(Method)
# What that method uses; the last two for a program alone.
_OF_CROSSINGS = {"planar", "crossings", "leaves", "annealing", "crossover", "squares", "linear"}


@dataclass(frozen=True)
class Task:
    graph: Graph  # simple, without zero weights
    method: Method = "auto"
    configuration: Configuration | None = None  # it draws every edge
    hint: Signs | None = None  # a good state
    kept: Mask | None = None  # a planar subgraph, if one is known and the graph is not planar
    rows: Rows | None = None  # walls; a state that breaks one has an energy above the magnitude
    apex: int | None = None  # with it, the graph is searched for squared rows


def ground_state(task: Task, run: Run) -> Solution:
    """It has a gap only if the run's time or budget ran out, or no method was left to try."""
    graph = task.graph
    if task.method == "crossings":
        run = replace(run, disabled=run.disabled | {*NAMES} - _OF_CROSSINGS)
    if task.rows:
        return _solve_program(task, task.rows, run)
    if graph.m < policy.LOCALISED_EDGES or task.kept is not None or not run.clock.remaining():
        found = _solve(task, run)
    else:
        local, number = graph.localised()
        drawn = task.configuration and task.configuration.renumbered(number, graph.n)
        hint = None if task.hint is None else task.hint[np.argsort(number)]
        apex = None if task.apex is None else int(number[task.apex])
        found = _solve(Task(local, task.method, drawn, hint, apex=apex), run)
        if apex is not None and run.tally.rows:
            run.tally.rows = run.tally.rows.renumbered(indices(np.argsort(number)))
        found = replace(
            found, spins=found.spins[number], reason=renaming(number, None, found.reason)
        )
    if found.energy != graph.energy(found.spins):
        raise ProofError("the state does not have the energy that was proved")
    if task.hint is not None and (energy := graph.energy(task.hint)) <= found.energy:
        found = replace(found, spins=task.hint, energy=energy)
    return found


def proved_ground_state(task: Task, run: Run) -> Solution:
    """For a step of a larger proof, which a time-out must end too."""
    if (found := ground_state(task, run)).gap:
        raise OutOfTime
    return found


def _solve_program(task: Task, rows: Rows, run: Run) -> Solution:
    piece = Piece.with_rows(task.graph, rows)
    incumbent = Incumbent(piece.graph, task.hint, rows)
    on_graph = partial(_squares_engine, task.method)
    return drive(told_rows(piece, incumbent, on_graph, every_method, task.method == "auto"), run)


def _squares_engine(method: Method, graph: Graph, run: Run) -> Engine:
    """The squares of pairs often leave a planar graph."""
    task, incumbent = Task(graph, method), Incumbent(graph)
    if found := _planar(task, run):
        incumbent.merge(found)
        return Rivals(incumbent, [])
    return _engine(task, run)


def _solve(task: Task, run: Run) -> Solution:
    graph = task.graph
    try:
        found = _planar(task, run) or drive(_engine(task, run), run)
    except OutOfTime:
        found = first_guess(graph)
    except MemoryError as error:
        warn_of_memory(task.method, error)
        found = first_guess(graph)
    if found.gap:  # however early the time ran out, no single flip improves the state
        spins = Landscape(graph.n, graph.ends, graph.weight).descend(found.spins)
        found = replace(found, spins=spins, energy=graph.energy(spins))
        if run.listener:
            run.listener("descent", found.energy, found.bound)
    return found


def _planar(task: Task, run: Run) -> Solution | None:
    """Before anything else is set up."""
    graph = task.graph
    if task.method == "elimination" or not run.allows("planar"):
        return None
    with run.turn_of("planar"):
        with run.preparing(graph):
            rotation = graph.embed()
        if rotation is None:
            return None
        run.tally.drawn(0)
        found = solve_planar(graph, rotation, run)
        if run.listener:
            run.listener("", found.energy, found.bound)
    return found


def _engine(task: Task, run: Run) -> Engine:
    graph, incumbent = task.graph, Incumbent(task.graph, task.hint)
    is_tiny = graph.n <= policy.TINY and run.allows("elimination")
    if task.method == "elimination" or (task.method == "auto" and is_tiny):
        with run.turn_of("elimination"):
            return Elimination(incumbent, plan=require_plan(graph, run))
    if task.method == "splits":
        build = partial(splits, incumbent, task.configuration)
    else:
        build = partial(_with_found_rows, task, incumbent)
    return Rivals(incumbent, [Deferred(incumbent, 0, build, "presolve")])


def _with_found_rows(task: Task, incumbent: Incumbent, run: Run) -> Engine:
    found = None
    if task.apex is not None and task.method == "auto" and run.allows("rows"):
        with run.turn_of("rows"):
            found = find_rows(task.graph, task.apex, run)
    if not found:
        return _portfolio(task, incumbent, run)
    run.tally.rows = found.rows
    if run.log:
        with run.turn_of("rows"):
            run.log.note(f"finds {described(found.rows)}")

    def on_graph(graph: Graph, run: Run) -> Engine:
        return _engine(replace(task, apex=None) if graph is task.graph else Task(graph), run)

    # Cliques of an independent set's graph can pass for rows.
    is_stable = conflicts_of(Piece.bare(task.graph), run) is not None
    is_partial = found.rest.magnitude() > policy.UNEXPLAINED * task.graph.magnitude()
    return found_rows(incumbent, found, on_graph, every_method, is_stable or is_partial)


def _portfolio(task: Task, incumbent: Incumbent, run: Run) -> Engine:
    graph, configuration, is_auto = task.graph, task.configuration, task.method == "auto"
    piece = (
        Piece.bare(graph, task.hint) if task.kept is None else Piece(graph, task.kept, task.hint)
    )
    if is_auto and not configuration and task.kept is None:
        if is_hopeless := is_out_of_reach(graph, run):
            head_start(Site(piece, incumbent, presolved), run)
        if is_hopeless or (1 - policy.FAR_FROM_PLANAR) * graph.m > 3 * graph.n:
            return presolved(piece, incumbent)  # it would drop any planar subgraph
        if _is_stringy(graph):
            # Chains and trees hide the short cycles, and removing them needs no planar subgraph.
            reduction = reduce_locally(piece, run, Rule.SERIES)
            return Reduced(incumbent, reduction, lambda small: presolved(flattened(small, run)))
        if engine := lattice(piece, incumbent, run):
            return engine
    if task.kept is None:
        piece = flattened(piece, run, configuration)
    if not (is_auto or configuration):
        configuration = quick_drawing(graph, piece.kept, run)
    if is_auto and not configuration and (engine := nearly_planar(piece, incumbent, run)):
        return engine
    engine = (presolved if is_auto else every_method)(piece, incumbent)
    return (
        WithinTheorem(engine, configuration) if configuration and run.allows("leaves") else engine
    )


def _is_stringy(graph: Graph) -> bool:
    degree = graph.degrees()
    return bool(2 * np.count_nonzero(degree > 2) < np.count_nonzero(degree))
