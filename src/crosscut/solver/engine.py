"""What every method looks like to the scheduler."""

from __future__ import annotations

import logging
import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from crosscut.clock import OutOfTime
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.solution import Solution

logger = logging.getLogger(__name__)


class Engine(ABC):
    """A method at work on one graph. It hands each state and bound that it finds to the incumbent.

    A time-out or a MemoryError may end `_work` anywhere, so a bound is handed over only by code
    that comes after its proof.
    """

    exclusive = False  # whether it makes all rivals needless, as a smaller problem does
    name = ""  # in the registry; a successor without one inherits it

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.spent = 0.0  # work
        self.successor: Engine | None = None  # once set, it takes this engine's place
        self._has_retired = False

    @abstractmethod
    def _estimate(self, run: Run) -> float:
        """The work still expected before the proof; infinite once there is nothing left to try.

        The least estimate gets the turn. So an engine that cannot know, and answers k times what it
        has spent, gets 1 / k of the work that a rival is sure to need.
        """

    @abstractmethod
    def _work(self, run: Run) -> None:
        """Go on until the proof, a successor or ``run.spent()``, and count the work."""

    def estimate(self, run: Run) -> float:
        return math.inf if self._has_retired else self._estimate(run)

    def advance(self, run: Run) -> Solution:
        """Work within the run's budget. The next call goes on from there."""
        before = run.tally.work
        try:
            with run.turn_of(self.name):
                self._work(run)
        except OutOfTime:
            pass  # the caller's next look at the clock raises it again
        except MemoryError as error:
            self._has_retired = True
            warn_of_memory(self.name or "presolve", error)
        if self.successor and not self.successor.name:
            self.successor.name = self.name
        self.spent += run.tally.work - before
        return self.incumbent.solution


def warn_of_memory(name: str, error: MemoryError) -> None:
    cause = f" ({error})" if str(error) else ""
    logger.warning("The method %r ran out of memory%s, and is given up.", name, cause)


EngineFor = Callable[[Piece], Engine]


@dataclass(frozen=True)
class Site:
    """Where an engine is to work."""

    piece: Piece
    incumbent: Incumbent
    engine_for: EngineFor  # all methods, for a smaller piece


class Deferred(Engine):
    """An engine that is built when no rival expects to need less than ``work``, if it applies."""

    def __init__(
        self,
        incumbent: Incumbent,
        work: float,
        build: Callable[[Run], Engine | None],
        name: str = "",
    ) -> None:
        super().__init__(incumbent)
        self._due, self._build, self.name = work, build, name

    def _estimate(self, run: Run) -> float:
        return self._due

    def _work(self, run: Run) -> None:
        self.successor, self._due = self._build(run), math.inf
