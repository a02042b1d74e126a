"""The linear search as an engine: its root, its tree, and a new start once many bits are fixed."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from crosscut.graph import Signs
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, Site
from crosscut.solver.linear.bound import LinearBound, Shared
from crosscut.solver.linear.program import Program
from crosscut.solver.linear.reasons import chained
from crosscut.solver.linear.root import Root
from crosscut.solver.linear.splits import Pseudocosts
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.slack import slack_of
from crosscut.solver.tree.search import Search

_BYTES_PER_ENTRY = 400  # of a row or a link, on each thread


def applies(piece: Piece, run: Run) -> bool:
    entries = 3 * piece.graph.m + (len(piece.rows.nodes) if piece.rows else 0)
    return _BYTES_PER_ENTRY * entries * run.local_threads <= run.memory


class Linear(Engine):
    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(site.incumbent)
        self._piece, self._slack = site.piece, slack_of(site.piece, run)
        program = Program.of(site.piece)
        if site.incumbent.count == 1:
            program = replace(program, domain=_without_twins(site.piece, program.domain, run))
        self._root = Root(site.piece, program, self._slack, site.incumbent)
        self._pseudocosts = Pseudocosts(program.n)
        self._search: Search | None = None

    def _estimate(self, run: Run) -> float:
        if self._search:
            return self._search.estimate(run)
        first = policy.CHAINS_FIRST * seconds_per_solve(self._piece.graph)
        is_long = self.spent > policy.LONG_ROOT * seconds_per_solve(self._piece.graph)
        return first + (policy.SEARCH_FAR if is_long else policy.SEARCH_CLOSING) * self.spent

    def _work(self, run: Run) -> None:
        run.tally.methods.add(LinearBound.method)
        root, incumbent = self._root, self.incumbent
        while incumbent.gap and not run.spent():
            if self._search:
                turn = policy.TURN_GROWTH * self._search.spent + root.simplex.work(
                    policy.RESTART_LOOK
                )
                self._search.advance(run.allowing(turn))
                if self._search.estimate(run) == np.inf:  # it has run out of memory
                    return
                if incumbent.gap and run.allows("restarts") and root.starts_anew(run):
                    self._search = None
                continue
            is_over = root.advance(run)
            incumbent.prove(
                Ladder(incumbent.energy, self._piece.step).lift(root.bound), root.reason
            )
            if is_over and incumbent.gap:
                shared = Shared(
                    root.program, root.domain, self._slack, self._pseudocosts, root.simplex
                )
                because = partial(chained, tuple(root.steps))
                bound_for = partial(LinearBound, shared)
                self._search = Search(incumbent, self._piece, bound_for, run, because=because)


def _without_twins(piece: Piece, domain: Signs, run: Run) -> Signs:
    """Of states that cost the same for a plain reason, one is enough."""
    assert piece.rows is not None
    graph, rows, domain = piece.graph, piece.rows, domain.copy()
    is_idle = graph.at_nodes(abs(graph.weight)) == 0
    is_idle[np.concatenate([rows.nodes, *(row[0] for row in rows.vast)])] = False
    domain[: graph.n][is_idle] = 1
    has_fields = rows.vast or rows.centres.any() or graph.weight[: graph.n - 1].any()
    if not (has_fields or run.certifies):  # a flip of all bits changes nothing
        around = graph.at_nodes(abs(graph.weight)) + 1
        domain[np.argmax(around * (domain[: graph.n] == 0))] = 1
    return domain
