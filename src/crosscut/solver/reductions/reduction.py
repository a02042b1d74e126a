"""A smaller piece that stands for a graph, and the engine that solves one by the other."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from crosscut.graph import Signs
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run

EngineFor = Callable[[Piece], Engine]


@dataclass(frozen=True)
class Reduction:
    """A state of ``piece`` restores to one of energy at most ``(energy + constant) / scale``.

    At the optimum the two are equal, unless the optimum is ``cutoff`` or more.
    """

    piece: Piece
    constant: int
    restore: Callable[[Signs], Signs]
    scale: int = 1
    cutoff: int | None = None


class Reduced(Engine):
    exclusive = True

    def __init__(self, incumbent: Incumbent, reduction: Reduction, engine_for: EngineFor) -> None:
        super().__init__(incumbent)
        self._reduction, self._engine = reduction, engine_for(reduction.piece)

    def estimate(self, run: Run) -> float:
        return self._engine.estimate(run)

    def _work(self, run: Run) -> None:
        reduction, found = self._reduction, self._engine.advance(run)
        self.incumbent.adopt(reduction.restore(found.spins))
        bound = -(-(found.bound + reduction.constant) // reduction.scale)
        self.incumbent.prove(bound if reduction.cutoff is None else min(bound, reduction.cutoff))
