"""A graph on its way through the solver, with what is known about it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, indices
from crosscut.solver.energy_step import energy_step
from crosscut.solver.run import Run

_Fact = TypeVar("_Fact")


@dataclass(frozen=True)
class Piece:
    """What takes work to know is found on first use, and once."""

    graph: Graph  # simple, without zero weights; it carries the hub
    kept: Mask  # a planar subgraph; it may be far from maximal
    hint: Signs | None = None  # a good state
    facts: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @classmethod
    def bare(cls, graph: Graph, hint: Signs | None = None) -> Piece:
        """Without a planar subgraph to protect."""
        return cls(graph, np.zeros(graph.m, bool), hint)

    @cached_property
    def step(self) -> int:
        """All energies differ by multiples of this."""
        return energy_step(self.graph)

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
