"""What every method looks like to the scheduler."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from crosscut.clock import OutOfTime
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run
from crosscut.solver.solution import Solution


class Engine(ABC):
    """A method at work on one graph. It hands each state and bound that it finds to the incumbent.

    A time-out may end `_work` at any look at the clock, so a bound is handed over only by code
    that comes after its proof.
    """

    exclusive = False  # whether it makes all rivals needless, as a smaller problem does

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.spent = 0.0  # work
        self.successor: Engine | None = None  # once set, it takes this engine's place

    @abstractmethod
    def estimate(self, run: Run) -> float:
        """The work still expected before the proof; infinite if there is nothing left to try.

        The least estimate gets the turn. So an engine that cannot know, and answers k times what it
        has spent, gets 1 / k of the work that a rival is sure to need.
        """

    @abstractmethod
    def _work(self, run: Run) -> None:
        """Go on until the proof, a successor or ``run.spent()``, and count the work."""

    def advance(self, run: Run) -> Solution:
        """Work within the run's budget. The next call goes on from there."""
        before = run.tally.work
        with suppress(OutOfTime):  # the caller's next look at the clock raises it again
            self._work(run)
        self.spent += run.tally.work - before
        return self.incumbent.solution


class Deferred(Engine):
    """An engine that is built when no rival expects to need less than ``work``, if it applies."""

    def __init__(
        self, incumbent: Incumbent, work: float, build: Callable[[Run], Engine | None]
    ) -> None:
        super().__init__(incumbent)
        self._due, self._build = work, build

    def estimate(self, run: Run) -> float:
        return self._due

    def _work(self, run: Run) -> None:
        self.successor, self._due = self._build(run), math.inf
