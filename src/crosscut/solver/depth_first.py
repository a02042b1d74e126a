"""An engine for searches whose nodes are too quick for Python: it deals out whole subtrees."""

from __future__ import annotations

import threading
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from crosscut.graph import Indices, Signs
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, Site
from crosscut.solver.reasons import Reason
from crosscut.solver.run import Run

if TYPE_CHECKING:
    from crosscut._kernels import _DepthFirst

_Part = TypeVar("_Part")
_STRETCH = 0.01  # seconds between looks at the clock, the budget and the incumbent
_SECONDS_PER_CALL = 5e-5


@dataclass
class Subtree:
    """A solution of the kernel has an energy of ``constant + cost * 2^shift`` at least."""

    kernel: _DepthFirst
    constant: int
    shift: int
    spins: Callable[[Indices], Signs]
    work: float = 0

    def most(self, energy: int) -> int:
        """The highest cost of a solution of this energy."""
        above = energy - self.constant
        cost = above >> self.shift if self.shift > 0 else above << -self.shift
        return max(-(2**62), min(cost, 2**62))

    def least(self, cost: int) -> int:
        return self.constant + (cost << self.shift if self.shift > 0 else -(-cost >> -self.shift))


class DepthFirst(Engine, Generic[_Part]):
    """Some lowest state lies in one of the parts. The later ones are expected to take longer."""

    method: str  # its name in ``info["methods"]``
    seconds_per_visit: float  # work

    def __init__(self, site: Site, parts: Sequence[_Part], reason: Reason) -> None:
        super().__init__(site.incumbent)
        self._step, self._reason = site.piece.step, reason
        self._waiting, self._open = list(reversed(parts)), len(parts)
        self._begun: dict[int, Subtree] = {}  # by thread
        self._recent, self._lock = 0.0, threading.Lock()  # the work of a part, of late

    @abstractmethod
    def _subtree(self, part: _Part | None) -> Subtree:
        """None stands for all parts."""

    def _estimate(self, run: Run) -> float:
        return min(self._work_left() / run.local_threads, policy.SEARCH_FAR * self.spent)

    def _work_left(self) -> float:
        return self._open * max([self._recent, *(own.work for own in self._begun.values())])

    def _work(self, run: Run) -> None:
        run.tally.methods.add(self.method)
        incumbent = self.incumbent
        if not self.spent:
            whole, energy = self._subtree(None), incumbent.energy
            bound = whole.least(whole.kernel.bound(whole.most(energy - self._step), run.clock))
            incumbent.prove(min(Ladder(energy, self._step).lift(bound), energy), self._reason)
            run.tally.count(_SECONDS_PER_CALL)
        run.in_threads(lambda thread: self._search(thread, run))
        incumbent.to_proof = self._work_left()
        if not self._open:
            incumbent.prove(incumbent.energy, self._reason)

    def _search(self, thread: int, run: Run) -> None:
        while self.incumbent.gap and not run.spent():
            if thread not in self._begun:
                with self._lock:
                    if not self._waiting:
                        return
                    part = self._waiting.pop()
                self._begun[thread] = self._subtree(part)
                run.tally.count(nodes=1)
            subtree, visits = self._begun[thread], int(_STRETCH / self.seconds_per_visit)
            most = subtree.most(self.incumbent.energy - self._step)
            is_over, found, visits = subtree.kernel.resume(most, visits, run.clock)
            run.tally.count(work := visits * self.seconds_per_visit + _SECONDS_PER_CALL)
            subtree.work += work
            if found is not None:
                self.incumbent.offer(subtree.spins(found))
            if is_over:
                with self._lock:
                    self._open -= 1
                    self._recent += policy.RECENT * (self._begun.pop(thread).work - self._recent)
