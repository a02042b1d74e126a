"""Graphs that come apart at two nodes: a *side* hangs on two *poles*."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Signs, find_pairs, merge_parallel, pairs, where
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.engine import Deferred, Engine, EngineFor, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Reason, Step, columns, leaving
from crosscut.solver.reductions.reduction import Reduced, Reduction
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.scheduler import Parts


@dataclass(frozen=True)
class Separation:
    graph: Graph
    inside: Indices  # the edges of all sides
    side: Indices  # of each of those
    poles: Indices  # of each side

    def apart(self) -> tuple[Graph, Indices]:
        """The sides alone, each with poles of its own."""
        sides = self.graph.subgraph(self.inside)
        own_poles = pairs(sides.n + np.arange(self.poles.size))
        ends = sides.ends.copy()
        for which in (0, 1):
            is_pole = sides.ends == self.poles[self.side, which, None]
            ends = np.where(is_pole, own_poles[self.side, which, None], ends)
        return Graph(sides.n + self.poles.size, ends, sides.weight), own_poles

    def reason(self, spins: list[Signs], reasons: list[Reason]) -> Step:
        """From the lowest states of the sides apart, with their poles equal and opposite."""
        sides, own_poles = self.apart()
        nodes, side = np.append(np.arange(self.graph.n), self.poles), np.zeros(sides.n, np.int32)
        side[sides.ends] = self.side[:, None]
        side[own_poles] = np.arange(len(own_poles))[:, None]
        term = {"nodes": nodes, "sides": side, "poles": own_poles.T, "spins": spins}
        term["edges"] = columns(sides.ends, sides.weight)
        return Step("add_terms", {"scale": 1, "sides": [term]}, reasons)

    def reduction(
        self, piece: Piece, if_equal: Signs, if_opposite: Signs, reason: Reason
    ) -> Reduction:
        """Given the best states of the inside edges either way, each side becomes one edge."""
        graph, inside, side, poles = self.graph, self.inside, self.side, self.poles
        energies = np.zeros((2, len(poles)), np.int64)
        for total, states in zip(energies, (if_equal, if_opposite), strict=True):
            np.add.at(total, side, graph.weight[inside] * states)
        coupling = (energies[0] - energies[1]) // 2
        ends = pairs(np.concatenate([np.delete(graph.ends, inside, axis=0), poles]))
        weight = np.concatenate([np.delete(graph.weight, inside), coupling])
        rest = Graph(graph.n, *merge_parallel(ends, weight))
        rest = rest.subgraph(rest.weight != 0)

        def restore(spins: Signs) -> Signs:
            states, between = graph.states(spins), spins[poles].prod(axis=1, dtype=np.int8)
            states[inside] = np.where(between[side] > 0, if_equal, if_opposite)
            ties = pairs(np.concatenate([graph.ends, poles]))
            return _kernels.spin_classes(graph.n, ties, np.concatenate([states, between]))[1]

        kept = find_pairs(rest.ends, graph.ends[piece.kept]) >= 0
        small = Piece(rest, kept, piece.hint)
        return Reduction(
            small,
            int((energies[0] - coupling).sum()),
            restore,
            partial(leaving, reason, {"rest": True}),
        )


def engine(site: Site, run: Run) -> Engine:
    """A few poles are tried now, and many if the other engines take long."""
    graph, incumbent = site.piece.graph, site.incumbent

    def attempt(poles: int, run: Run) -> Engine | None:
        separation, piece = find_sides(graph, poles, run), replace(site.piece, hint=incumbent.spins)
        return Sides(incumbent, piece, separation, site.engine_for) if separation else None

    late = partial(attempt, policy.POLE_SEARCH_EDGES // graph.m)
    due = policy.LATE * seconds_per_solve(graph)
    return attempt(policy.FEW_POLES, run) or Deferred(incumbent, due, late)


def find_sides(graph: Graph, patience: int, run: Run) -> Separation | None:
    """Gives up after so many poles tried in vain."""
    side_of_node, poles = _kernels.two_node_sides(graph.n, graph.ends, patience, run.clock)
    if not len(poles):
        return None
    side = side_of_node[graph.ends].max(axis=1)
    inside = where(side >= 0)
    return Separation(graph, inside, side[inside], poles)


class Sides(Engine):
    """Solves the sides with their poles equal and opposite, and then leaves the rest to another."""

    def __init__(
        self, incumbent: Incumbent, piece: Piece, separation: Separation, engine_for: EngineFor
    ) -> None:
        super().__init__(incumbent)
        self._piece, self._separation, self._engine_for = piece, separation, engine_for
        self._sides, poles = separation.apart()
        self._tied = [
            contract(self._sides, poles, np.full(len(poles), state, np.int8)) for state in (1, -1)
        ]
        self._parts = Parts([engine_for(Piece.bare(tied.graph)) for tied in self._tied])

    def _estimate(self, run: Run) -> float:
        return self._parts.estimate() / policy.SIDES_PREFERENCE

    def _work(self, run: Run) -> None:
        self._parts.work(run)
        if not any(part.gap for part in self._parts.incumbents):
            both = list(zip(self._tied, self._parts.incumbents, strict=True))
            spins = [tied.restore(part.spins) for tied, part in both]
            reasons = [tied.because(part.solution.reason) for tied, part in both]
            if_equal, if_opposite = map(self._sides.states, spins)
            reason = partial(self._separation.reason, spins, reasons)
            reduction = self._separation.reduction(self._piece, if_equal, if_opposite, reason)
            self.successor = Reduced(self.incumbent, reduction, self._engine_for)
