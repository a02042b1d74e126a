"""A graph on its way through the solver, with what is known about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, indices, pairs
from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.energy_step import energy_step
from crosscut.solver.run import Run

_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Piece:
    """What takes work to know is found on first use, and once."""

    graph: Graph  # simple, without zero weights; it carries the hub
    kept: Mask  # a planar subgraph; it may be far from maximal
    hint: Signs | None = None  # a good state
    rows: Rows | None = None  # see `with_rows`
    facts: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def bare(cls, graph: Graph, hint: Signs | None = None) -> Piece:
        """Without a planar subgraph to protect."""
        return cls(graph, np.zeros(graph.m, bool), hint)

    @classmethod
    def with_rows(cls, graph: Graph, rows: Rows, step: int | None = None) -> Piece:
        """Edge v joins node v to the hub, or node v + 1 from the hub on, so that a search can split
        on any bit. Penalties need the ``step`` of the graph with their squares.
        """
        others = np.delete(np.arange(graph.n), rows.hub)
        at_hub = (graph.ends[:, 0] == rows.hub) | (graph.ends[:, 1] == rows.hub)
        fields = np.zeros(graph.n, np.int64)
        fields[graph.ends[at_hub].sum(axis=1) - rows.hub] = graph.weight[at_hub]
        spokes = pairs(np.column_stack([others, np.full(len(others), rows.hub)]))
        ends = np.concatenate([spokes, graph.ends[~at_hub]])
        spoked = Graph(graph.n, ends, np.append(fields[others], graph.weight[~at_hub]))
        piece = cls(spoked, np.zeros(spoked.m, bool), rows=rows)
        if step:
            piece.facts["step"] = step
        return piece

    @property
    def step(self) -> int:
        """All energies differ by multiples of this."""
        if "step" not in self.facts:
            self.facts["step"] = energy_step(self.graph)
        return cast(int, self.facts["step"])

    @cached_property
    def typical_weight(self) -> float:
        return float(np.median(abs(self.graph.weight)))

    @property
    def has_ties(self) -> bool:
        """Whether energies are so coarse that many states share one."""
        return self.step >= policy.TIED * self.typical_weight

    @cached_property
    def rotation(self) -> Indices | None:
        """The embedding, if the graph is planar."""
        return self.graph.embed()

    def part(self, edges: Indices, block: Indices) -> Piece:
        """These edges, without isolated nodes. Each edge's ``block`` gets nodes of its own."""
        keys = block[:, None].astype(np.int64) << 32 | self.graph.ends[edges]
        copies, ends = np.unique(keys, return_inverse=True)
        graph = Graph(len(copies), indices(ends).reshape(-1, 2), self.graph.weight[edges])
        hint = None if self.hint is None else self.hint[copies % 2**32]
        return Piece(graph, self.kept[edges], hint)


def fact(find: Callable[[Piece, Run], _Fact]) -> Callable[[Piece, Run], _Fact]:
    """For an engine's own facts about a piece. The run lends its clock and random numbers."""
    name = f"{find.__module__}.{find.__name__}"

    @wraps(find)
    def remembered(piece: Piece, run: Run) -> _Fact:
        if name not in piece.facts:
            piece.facts[name] = find(piece, run)
        return cast(_Fact, piece.facts[name])

    return remembered
