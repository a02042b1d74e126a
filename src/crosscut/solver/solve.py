"""The solver's entry point."""

from __future__ import annotations

from dataclasses import replace

from crosscut.graph import Indices, Signs
from crosscut.solver.contraction import contract
from crosscut.solver.ground_state import Task
from crosscut.solver.lowest.low_states import LowStates, low_states
from crosscut.solver.run import Run


def solve(
    task: Task, run: Run, count: int = 1, ties: tuple[Indices, Signs] | None = None
) -> LowStates:
    """The lowest states of a simple graph, among those that give the ``ties`` their states.

    A configuration must draw the ties too. Raises InfeasibleError if they contradict each other.
    """
    graph = task.graph
    if task.configuration:
        run.tally.drawn(task.configuration.count)
    if ties is None:
        if not graph.weight.all():
            nonzero = graph.weight != 0
            kept = None if task.kept is None else task.kept[nonzero]
            task = replace(task, graph=graph.subgraph(nonzero), kept=kept)
        return low_states(task, count, run)

    tied = contract(graph, *ties)
    drawn = task.configuration and task.configuration.renumbered(tied.node, tied.graph.n)
    hint = None if task.hint is None else tied.project(task.hint)
    constant = tied.constant
    if report := run.report:
        run = replace(run, report=lambda energy, bound: report(energy + constant, bound + constant))
    if hear := run.listener:
        run = replace(run, listener=lambda by, *both: hear(by, *(x + constant for x in both)))
    found = low_states(Task(tied.graph, task.method, drawn, hint), count, run)
    spins, reason = tied.restore(found.spins), tied.because(found.reason)
    return LowStates(
        spins, found.energies + constant, found.bound + constant, found.settled, reason
    )
