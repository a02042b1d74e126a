"""A claim of the checker's, in the solver's arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, components, find_pairs, indices, where
from crosscut.solver.contraction import contract
from crosscut.solver.energy_step import Ladder, energy_step


@dataclass(frozen=True)
class Claim:
    """No state of the graph is below ``target``."""

    graph: Graph  # simple, without zero weights
    names: Indices  # the certificate's number for each node; they ascend
    target: int
    spins: Signs  # a good state
    is_true: bool  # whether the solver has proved it already
    kept: Mask | None = None  # a planar subgraph, if one is known

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(int(self.graph.weight.sum()), energy_step(self.graph))

    def part(self, edges: Indices) -> Claim:
        """On these edges, without isolated nodes, and with the same target."""
        used, ends = np.unique(self.graph.ends[edges], return_inverse=True)
        graph = Graph(len(used), indices(ends).reshape(-1, 2), self.graph.weight[edges])
        kept = None if self.kept is None else self.kept[edges]
        return replace(self, graph=graph, names=self.names[used], spins=self.spins[used], kept=kept)

    def contracted(self, ties: Indices, states: Signs) -> Claim:
        """As the checker does it: tied nodes take the name and the spin of the lowest."""
        graph = self.graph
        tied = contract(graph, ties, states)
        lowest = np.unique(tied.node, return_index=True)[1]
        order, sign = np.argsort(lowest), tied.sign[lowest]
        small = tied.graph
        ends = indices(np.argsort(order))[small.ends]
        quotient = Graph(small.n, ends, small.weight * small.states(sign))
        kept = None if self.kept is None else tied.images(graph.ends[self._still_planar(ties)])
        names, spins = self.names[lowest[order]], self.spins[lowest[order]]
        whole = Claim(quotient, names, self.target - tied.constant, spins, self.is_true, kept)
        return whole.part(indices(np.arange(small.m)))

    def _still_planar(self, ties: Indices) -> Indices:
        """The kept edges that keep clear of ties across the plane. They contract to a minor."""
        assert self.kept is not None
        graph = self.graph
        is_kept = np.append(self.kept, False)[find_pairs(ties, graph.ends)]
        root = components(graph.n, ties)
        is_torn = np.isin(root, root[ties[~is_kept]])
        return where(self.kept & ~is_torn[graph.ends].any(axis=1))
