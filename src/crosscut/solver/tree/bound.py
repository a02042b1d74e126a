"""What a search tree asks of a lower bound."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Protocol

from crosscut.graph import Indices, Signs
from crosscut.solver import policy
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Because, Reason, columns, leaving
from crosscut.solver.run import Run
from crosscut.solver.terms import Prices, SumOfTerms


class Step(NamedTuple):
    bound: int  # the best so far
    gap: float  # from that to the incumbent, before rounding
    is_last: bool = False


@dataclass(frozen=True)
class Patience:
    """An ascent has stalled when ``steps`` steps have left more than ``share`` of its gap."""

    steps: int
    share: float

    def is_over(self, gaps: list[float]) -> bool:
        steps = round(self.steps * policy.PATIENCE)
        return len(gaps) > steps and gaps[-1] > self.share * gaps[-1 - steps]


class Multipliers(Protocol):
    """Where an ascent starts. They are true at every node, and never change."""

    @property
    def nbytes(self) -> int: ...


class Bound(ABC):
    """One thread's copy. It offers the states that it comes across to the incumbent."""

    method: str  # its name in ``info["methods"]``
    seconds_per_step: float  # work
    root_patience: Patience
    child_patience: Patience
    narrowing_patience = Patience(0, 0)  # firm edges are collected while it is over
    # Such a bound solves each node to the end. It gets the firm edges with those of the splits, and
    # holds only for the states that beat the incumbent.
    is_exact = False

    @abstractmethod
    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        """Ever better bounds on the spins that give these edges these states.

        It counts its work, and may use the run's threads. The methods below speak of its last step.
        """

    @abstractmethod
    def reason(self) -> Reason:
        """Asked only after a step that gained. It must outlast the later steps."""

    @abstractmethod
    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """The best of these edges to split on, and its likelier state."""

    @abstractmethod
    def multipliers(self) -> Multipliers: ...

    def firm_states(self, energy: int) -> Signs:
        """Each edge's state in all of those spins up to ``energy``; 0 where it is not known.

        They and their reason are asked for if the search narrows or the bound is exact.
        """
        raise NotImplementedError

    def fixing(self, edges: Indices, states: Signs) -> Because:
        """The step that gives some of the firm edges their states."""
        raise NotImplementedError

    def second_start(self, run: Run) -> Multipliers | None:
        """Multipliers made from the incumbent alone, for a root that has stalled."""
        return None


class BoundOnCycles(Bound):
    """Its terms leave a weight on each edge, which is firm if that is more than the gap."""

    @abstractmethod
    def terms(self) -> SumOfTerms: ...

    @abstractmethod
    def multipliers(self) -> Prices: ...

    def reason(self) -> Reason:
        return self.terms().reason

    def fixing(self, edges: Indices, states: Signs) -> Because:
        terms = self.terms()
        return partial(leaving, terms.reason, {"fix": columns(terms.graph.ends[edges], states)})


BoundFor = Callable[[Piece, Incumbent], Bound]  # it must pickle, to reach an executor's workers
