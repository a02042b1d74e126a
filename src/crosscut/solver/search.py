"""Branch and bound on the priced planar bound."""

from __future__ import annotations

import logging
import math
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace

import numpy as np

from crosscut.graph import Graph, Mask, Signs, indices, where
from crosscut.solver.ascent import Ascent, Prices
from crosscut.solver.energy_step import Ladder
from crosscut.solver.frontier import Frontier, Node
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.run import Run, Solution, trivial_bound

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Patience:
    """A node is split when ``steps`` steps have left more than ``share`` of its gap."""

    steps: int
    share: float

    def is_over(self, gaps: list[float]) -> bool:
        return len(gaps) > self.steps and gaps[-1] > self.share * gaps[-1 - self.steps]


ROOT, CHILD = Patience(40, 0.9), Patience(10, 0.7)
# The tree's turn, in planar solves: at first, and then for each solve of the root's last turn.
_FIRST_TURN, _SHORT_TURN, _LONG_TURN = 60, 0.5, 8
_SIDE_PER_PATIENCE = 70
_WORTHWHILE = 0.25  # the share of its gap that the root must close to get a short wait
_LEAST_EDGES_FOR_HELPER = 2_000  # below this, handing work to a thread costs more than it saves
# Annealing sweeps for each planar solve: little where a proof is near, most of the time elsewhere.
_SWEEPS_NEAR, _SWEEPS_FAR, _FAR = 10, 400, 0.03
_STEPS_BEFORE_ANNEALING = 60
_FIRST_SWEEPS, _MOST_SWEEPS = 100, 20_000


def seconds_per_solve(graph: Graph) -> float:
    """A rough guess, with its share of the rest. A measurement would not repeat with the seed."""
    return 5e-5 + 5e-7 * graph.m


class Search:
    """Splits on the most undecided edge. It can be stopped and run again."""

    def __init__(self, graph: Graph, kept: Mask, step: int, spins: Signs | None = None) -> None:
        """``kept`` is a planar subgraph, and all energies differ by multiples of ``step``."""
        rotation = graph.subgraph(kept).embed()
        assert rotation is not None
        self.graph = graph.subgraph(np.concatenate([where(kept), where(~kept)]))
        self.incumbent = Incumbent(self.graph, spins)
        self.planar, self.step = int(kept.sum()), step
        self._rotation = rotation
        self._ladder = Ladder(self.incumbent.energy, step)
        magnitude = abs(self.graph.weight).astype(np.float32)
        self._importance = magnitude / max(magnitude.mean(), 1) + 0.1
        self._far_gap = -_FAR * trivial_bound(graph)
        self._frontier = Frontier()
        self._root = self._rival = Node(self._ladder.lift(trivial_bound(graph)))
        self._frontier.push(replace(self._root))
        self._tree_turn: float = _FIRST_TURN
        self._returns, self._packed_for = 0, math.inf
        self._active: dict[int, Node] = {}
        self._changed = threading.Condition()
        self._ascents: dict[int, Ascent] = {}
        self._sweeps, self._sweeps_owed = _FIRST_SWEEPS, 0

    def solution(self) -> Solution:
        with self._changed:
            bound = min([self._frontier.bound(), *(n.bound for n in self._active.values())])
            spins, energy = self.incumbent.best()
        return Solution(spins, energy, int(min(max(bound, self._rival.bound), energy)))

    def open_nodes(self) -> int:
        return len(self._frontier)

    def lend(self, count: int) -> list[Node]:
        """Hand out open nodes. They hold the bound down until `settle` is called."""
        nodes = [self._frontier.pop() for _ in range(min(count, len(self._frontier)))]
        nodes = [node for node in nodes if node.bound < self.incumbent.energy]
        self._active.update((id(node), node) for node in nodes)
        return nodes

    def settle(self, done: list[Node], still_open: list[Node]) -> None:
        """Replace nodes that were being worked on by what is left of them."""
        with self._changed:
            for node in still_open:
                self._frontier.push(node)
            for node in done:
                del self._active[id(node)]
            self._changed.notify_all()

    def is_far(self) -> bool:
        """Whether the gap is such that a proof may never come."""
        return self.solution().gap > self._far_gap

    def run_root(self, run: Run) -> Solution:
        """Bound the whole graph, and split it once if that is not enough. Call this first."""
        run.tally.methods.add("crossings")
        self._bound_root(run, None, self._root_patience())
        return self.solution()

    def run(self, run: Run) -> Solution:
        """Go on until the optimum is proved or the run stops.

        A stall does not show whether the root needs a split or more patience. So the tree and
        ever longer returns to the root take turns, and the root's turns are rare unless they gain.
        """
        while self.solution().gap and not run.stopped():
            before = run.tally.planar_solves
            self.run_tree(run.allowing(self._tree_turn))
            self._tree_turn -= run.tally.planar_solves - before
            if self._tree_turn <= 0 and self.solution().gap:
                self._return_to_root(run)
        return self.solution()

    def run_tree(self, run: Run) -> Solution:
        if self.solution().gap == 0 or run.stopped():
            return self.solution()

        def work(thread: int) -> None:
            with _stop_all_on_error(run):
                self._work(self._ascent(thread), run)

        with ThreadPoolExecutor(run.threads) as pool, _stop_all_on_error(run):
            others = [pool.submit(work, thread) for thread in range(1, run.threads)]
            work(0)
        for other in others:
            other.result()
        return self.solution()

    def _ascent(self, thread: int) -> Ascent:
        if thread not in self._ascents:
            self._ascents[thread] = Ascent(self.graph, self._rotation, self.incumbent)
        return self._ascents[thread]

    def _root_patience(self) -> Patience:
        """Longer with each return, and on a large graph, where the bound rises in fits."""
        size = max(1, math.isqrt(self.graph.n) // _SIDE_PER_PATIENCE)
        return Patience(ROOT.steps * size << self._returns, ROOT.share)

    def _return_to_root(self, run: Run) -> None:
        before, bound = run.tally.planar_solves, self._root.bound
        self._returns += 1
        if self._packed_for != self.incumbent.energy and not run.stopped():
            self._packed_for = self.incumbent.energy
            self._bound_root(run, self._ascent(0).packed_prices(run), CHILD)
        self._bound_root(run, self._root.prices, self._root_patience())
        gained = self._root.bound - bound > _WORTHWHILE * (self.incumbent.energy - bound)
        self._tree_turn = (run.tally.planar_solves - before) * (
            _SHORT_TURN if gained else _LONG_TURN
        )

    def _bound_root(self, run: Run, start: Prices | None, patience: Patience) -> None:
        """If the root's bound overtakes the tree's, the tree starts again from it."""
        if self.solution().gap == 0 or run.stopped():
            return
        root = self._rival = Node(self._root.bound, prices=start)
        with ExitStack() as stack:
            helper = None
            if run.threads > 1 and self.graph.m >= _LEAST_EDGES_FOR_HELPER:
                helper = stack.enter_context(ThreadPoolExecutor(1))
            children = self._process(root, self._ascent(0), run, patience, helper)
        if root.bound > self._root.bound or self._root.prices is None:
            self._root = root
            if root.bound > self._frontier.bound() or start is None:
                self._frontier = Frontier()
                self.settle([], children)

    def _work(self, ascent: Ascent, run: Run) -> None:
        while node := self._take(run):
            # Cycles hold everywhere, so a node that lost its prices takes the last node's.
            patience = CHILD if node.edges and node.prices else ROOT
            node.prices = node.prices or (ascent.prices() if node.edges else None)
            self.settle([node], self._process(node, ascent, run, patience))

    def _take(self, run: Run) -> Node | None:
        with self._changed:
            while not run.stopped() and (self._frontier or self._active):
                if not self._frontier:
                    self._changed.wait(0.05)
                elif (node := self._frontier.pop()).bound < self.incumbent.energy:
                    self._active[id(node)] = node
                    return node
        return None

    def _process(
        self,
        node: Node,
        ascent: Ascent,
        run: Run,
        patience: Patience,
        helper: Executor | None = None,
    ) -> list[Node]:
        """Bound a node, and return what takes its place among the open ones."""
        run.tally.count(nodes=1)
        ascent.core.fix(indices(node.edges), np.array(node.states, np.int8))
        free, gaps = ascent.core.fixed() == 0, []
        # With no edge free, one solve at no prices is exact.
        with closing(ascent.bounds(node.prices if free.any() else None, run, helper)) as bounds:
            for bound, gap in bounds:
                node.bound = max(node.bound, self._ladder.lift(bound))
                if run.report:
                    now = self.solution()
                    run.report(now.energy, now.bound)
                if node.bound >= self.incumbent.energy:
                    return []
                gaps.append(gap - (self._ladder.step - 1))
                if node.edges or len(gaps) > _STEPS_BEFORE_ANNEALING:
                    self._anneal(run)
                if run.stopped() or patience.is_over(gaps):
                    break
        node.prices = prices = ascent.prices()
        if run.stopped():
            return [replace(node)]
        assert free.any()
        edge = int(np.argmax((1.001 - abs(prices.mean)) * self._importance * free))
        likely = 1 if prices.mean[edge] > 0 else -1
        logger.debug("depth %d: bound %d of %d", len(node.edges), node.bound, self.incumbent.energy)
        return [
            Node(node.bound, (*node.edges, edge), (*node.states, state), prices)
            for state in (-likely, likely)
        ]

    def _anneal(self, run: Run) -> None:
        """Spend the sweeps that one solve earns, in ever longer runs."""
        self._sweeps_owed += _SWEEPS_FAR if self.is_far() else _SWEEPS_NEAR
        while self._sweeps_owed >= (sweeps := self._sweeps) and not run.clock.expired():
            self._sweeps_owed -= sweeps
            self._sweeps = min(sweeps * 5 // 4, _MOST_SWEEPS)
            self.incumbent.anneal(sweeps, run.seed(), run.clock)


@contextmanager
def _stop_all_on_error(run: Run) -> Iterator[None]:
    """Ctrl-C reaches one thread only, which would then wait for the others for ever."""
    try:
        yield
    except BaseException:
        run.clock.stop()
        raise
