"""A smaller piece that stands for a graph, and the engine that solves one by the other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from crosscut.graph import Graph, Signs
from crosscut.solver.engine import Engine, EngineFor
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Because
from crosscut.solver.run import Run


@dataclass(frozen=True)
class Reduction:
    """A state of ``piece`` restores to one of energy at most ``(energy + constant) / scale``.

    At the optimum the two are equal, unless the optimum is ``cutoff`` or more.
    """

    piece: Piece
    constant: int
    restore: Callable[[Signs], Signs]
    because: Because  # the reason of a bound, from that of the piece's
    scale: int = 1
    cutoff: int | None = None

    def bound(self, reduced: int) -> int:
        """On the graph, given one on the piece."""
        bound = -(-(reduced + self.constant) // self.scale)
        return bound if self.cutoff is None else min(bound, self.cutoff)


class Reduced(Engine):
    exclusive = True

    def __init__(
        self, incumbent: Incumbent, reduction: Reduction, engine_for: EngineFor, name: str = ""
    ) -> None:
        super().__init__(incumbent)
        self._reduction, self._engine, self.name = reduction, engine_for(reduction.piece), name

    def _estimate(self, run: Run) -> float:
        return self._engine.estimate(run)

    def _work(self, run: Run) -> None:
        reduction, inner = self._reduction, self._engine.incumbent
        if self.incumbent.listener and not inner.listener:
            if run.log:
                run.log.note(f"leaves {_size(inner.graph)} of {_size(self.incumbent.graph)}")
            inner.listen(self._pass_on)
        found = self._engine.advance(run)
        for state in inner.states:
            self.incumbent.adopt(reduction.restore(state))
        self.incumbent.prove(reduction.bound(found.bound), partial(reduction.because, found.reason))

    def _pass_on(self, by: str, energy: int, bound: int) -> None:
        """At once, where the state itself is restored only after the turn."""
        reduction, own = self._reduction, self.incumbent
        if own.listener:
            energy = min((energy + reduction.constant) // reduction.scale, own.energy)
            own.listener(by, energy, max(reduction.bound(bound), own.solution.bound))


def _size(graph: Graph) -> str:
    return f"{np.count_nonzero(graph.degrees()):,} nodes and {graph.m:,} edges"
