"""A graph whose couplings are all conflicts asks for the heaviest independent set."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from crosscut._kernels import IndependentSets, spin_classes
from crosscut.graph import NO_HUB, Indices, Mask, Signs, Weights, indices
from crosscut.solver import policy
from crosscut.solver.depth_first import DepthFirst, Subtree
from crosscut.solver.engine import Site
from crosscut.solver.piece import Piece, fact
from crosscut.solver.reasons import Step
from crosscut.solver.run import Run


@dataclass(frozen=True)
class Conflicts:
    """Some lowest state has no two nodes *on* that conflict, and no other nodes on at all."""

    hub: int
    on: Signs  # each node's spin when on, with the hub at +1
    nodes: Indices
    gains: Weights  # half of what each saves by being on
    matrix: Mask


@fact
def conflicts_of(piece: Piece, run: Run) -> Conflicts | None:
    """Of two nodes that are on, one can go off for free if their coupling costs what it gains."""
    graph, hub = piece.graph, piece.graph.hub
    if hub == NO_HUB or graph.n > policy.MOST_FOR_BIT_SETS:
        return None
    at_hub = (graph.ends[:, 0] == hub) | (graph.ends[:, 1] == hub)
    bonds, fields = graph.subgraph(~at_hub), np.zeros(graph.n, np.int64)
    fields[graph.ends[at_hub].sum(axis=1) - hub] = graph.weight[at_hub]
    root, on, clash = spin_classes(graph.n, bonds.ends, np.sign(bonds.weight).astype(np.int8))
    if clash >= 0:
        return None
    # Every coupling is now a cost of being on. Of a component's two ways, the fields tell which.
    on *= np.where(np.bincount(root, fields * on.astype(float), graph.n) < 0, -1, 1)[root].astype(
        np.int8
    )
    gains, (u, v) = bonds.at_nodes(abs(bonds.weight)) - fields * on, bonds.ends.T
    if (2 * abs(bonds.weight) < np.minimum(gains[u], gains[v])).any():
        return None
    on[hub], matrix = 1, np.zeros((graph.n, graph.n), bool)
    matrix[u, v] = matrix[v, u] = True
    nodes = _ordered(matrix, gains)
    return Conflicts(hub, on, nodes, gains[nodes], matrix[np.ix_(nodes, nodes)])


def _ordered(matrix: Mask, gains: Weights) -> Indices:
    """The gainful nodes. The one that shuts out the most gain comes last, and so on."""
    is_left, order = gains > 0, []
    shut_out = matrix @ np.maximum(gains, 0).astype(float)
    shut_out += 1e-6 * (matrix @ shut_out) / max(len(gains), 1)  # for ties
    for _ in range(np.count_nonzero(is_left)):
        order.append(node := int(np.where(is_left, shut_out, -np.inf).argmax()))
        is_left[node] = False
        shut_out -= matrix[node] * float(gains[node])
    return indices(order[::-1])


def applies(piece: Piece, run: Run) -> bool:
    return conflicts_of(piece, run) is not None


class Cliques(DepthFirst[int]):
    """A part is the sets whose last node is a given one."""

    method, seconds_per_visit = "cliques", 1.5e-9

    def __init__(self, site: Site, run: Run) -> None:
        model = conflicts_of(site.piece, run)
        assert model is not None
        reason = Step("independent", {"hub": model.hub, "on": model.on, "order": model.nodes})
        super().__init__(site, range(len(model.nodes)), reason)
        self._model, self._off = model, -model.on
        self._off[model.hub] = 1
        self._empty = site.piece.graph.energy(self._off)
        site.incumbent.offer(self._off)

    def _subtree(self, part: int | None) -> Subtree:
        model = self._model
        last = [] if part is None else [part]
        free = (
            np.arange(len(model.nodes))
            if part is None
            else np.flatnonzero(~model.matrix[part, :part])
        )
        kernel = IndependentSets(model.gains[free], model.matrix[np.ix_(free, free)])

        def spins(chosen: Indices) -> Signs:
            state = self._off.copy()
            state[model.nodes[[*free[chosen], *last]]] *= -1
            return state

        return Subtree(kernel, self._empty - 2 * int(model.gains[last].sum()), 1, spins)
