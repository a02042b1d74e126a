"""Branch and bound on the priced planar bound."""

from __future__ import annotations

import logging
import math
import threading
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

import numpy as np

from crosscut.clock import stop_on_error
from crosscut.graph import Graph, Mask, Signs, indices, where
from crosscut.solver.annealing import Annealing
from crosscut.solver.ascent import Ascent, Prices
from crosscut.solver.energy_step import Ladder
from crosscut.solver.frontier import Frontier, Node
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.remainder import Remainder
from crosscut.solver.run import Run, Solution, seconds_per_solve, trivial_bound

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Patience:
    """A node is split when ``steps`` steps have left more than ``share`` of its gap."""

    steps: int
    share: float

    def is_over(self, gaps: list[float]) -> bool:
        return len(gaps) > self.steps and gaps[-1] > self.share * gaps[-1 - self.steps]


ROOT, CHILD = Patience(40, 0.9), Patience(20, 0.7)
_HANDOVER = Patience(10, 0.6)  # for a root whose remainder is small enough to start anew on
_SMALL_REMAINDER = 0.2
# The tree's turn, in planar solves: at first, and then for each solve of the root's last turn.
_FIRST_TURN, _SHORT_TURN, _LONG_TURN = 60, 0.5, 8
_WORTHWHILE = 0.25  # the share of its gap that the root must close to get a short wait
_LEAST_EDGES_FOR_HELPER = 2_000  # below this, handing work to a thread costs more than it saves
_FAR = 0.03  # a gap, as a share of all magnitudes
_NEAR = 2  # a gap, in typical weights; a wider one leaves few edges firm
_STEPS_BEFORE_ANNEALING = 60
# What eliminating a remainder may cost, in planar solves: for each step, and to save a split.
_SOLVES_PER_STEP, _SOLVES_PER_SPLIT = 0.1, 60


class Search:
    """Splits on an undecided edge. It can be stopped and run again."""

    def __init__(
        self,
        graph: Graph,
        kept: Mask,
        step: int,
        spins: Signs | None = None,
        eliminates: bool = False,
    ) -> None:
        """``kept`` is a planar subgraph, and all energies differ by multiples of ``step``.

        If it ``eliminates``, a node ends as soon as its remainder is narrow.
        """
        rotation = graph.subgraph(kept).embed()
        assert rotation is not None
        self.graph = graph.subgraph(np.concatenate([where(kept), where(~kept)]))
        self.incumbent = Incumbent(self.graph, spins)
        self.planar, self.step = int(kept.sum()), step
        self.eliminates = eliminates
        self.remainder = Remainder(self.graph)  # the root's
        self._rotation = rotation
        self._ladder = Ladder(self.incumbent.energy, step)
        magnitude = abs(self.graph.weight).astype(np.float32)
        self._importance = magnitude / max(magnitude.mean(), 1) + 0.1
        self._near_gap = _NEAR * float(np.median(magnitude))
        self._far_gap = -_FAR * trivial_bound(graph)
        self._frontier = Frontier()
        self._root = self._rival = Node(self._ladder.lift(trivial_bound(graph)))
        self._frontier.push(replace(self._root))
        self._tree_turn: float = _FIRST_TURN
        self._returns, self._packed_for = 0, math.inf
        self._active: dict[int, Node] = {}
        self._changed = threading.Condition()
        self._ascents: dict[int, Ascent] = {}
        self._annealing = Annealing(self.incumbent)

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
            with stop_on_error(run.clock):
                self._work(self._ascent(thread), run)

        with ThreadPoolExecutor(run.threads) as pool, stop_on_error(run.clock):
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
        """Longer with each return."""
        return Patience(ROOT.steps << self._returns, ROOT.share)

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
        fixed, gaps = ascent.core.fixed(), []
        rest = Remainder(self.graph, fixed) if node.edges else self.remainder
        if node.firm is not None and not rest.restrict(node.firm):
            return []
        # With no edge free, one solve at no prices is exact.
        with closing(ascent.bounds(None if fixed.all() else node.prices, run, helper)) as bounds:
            for bound, gap in bounds:
                node.bound = max(node.bound, self._ladder.lift(bound))
                if run.report:
                    now = self.solution()
                    run.report(now.energy, now.bound)
                if node.bound >= self.incumbent.energy:
                    return []
                gaps.append(gap - (self._ladder.step - 1))
                stalled = patience.is_over(gaps) or self._should_start_anew(node, gaps)
                if self._ends_early(node, rest, ascent, gaps, stalled, run):
                    return []
                if node.edges or len(gaps) > _STEPS_BEFORE_ANNEALING:
                    self._annealing.take_turn(gap > self._far_gap, run)
                if stalled or run.stopped():
                    break
        node.prices, node.firm = ascent.prices(), rest.firm
        return [replace(node)] if run.stopped() else self._split(node, ascent)

    def _should_start_anew(self, node: Node, gaps: list[float]) -> bool:
        is_first = not node.edges and not self._returns
        return is_first and self.remainder.share < _SMALL_REMAINDER and _HANDOVER.is_over(gaps)

    def _ends_early(
        self, node: Node, rest: Remainder, ascent: Ascent, gaps: list[float], last: bool, run: Run
    ) -> bool:
        """Whether the node is done: its remainder is empty, or its best has been offered."""
        if not self.eliminates or gaps[-1] >= self._near_gap:
            return False
        if not rest.restrict(ascent.firm_states(self.incumbent.energy - self.step)):
            return True
        solves = _SOLVES_PER_STEP * len(gaps)
        if last and node.edges:  # a root has the cheaper way out of a new start
            solves += _SOLVES_PER_SPLIT
        seconds = solves * seconds_per_solve(self.graph)
        return rest.is_worth_a_try(last) and rest.eliminate(self.incumbent, seconds, run)

    def _split(self, node: Node, ascent: Ascent) -> list[Node]:
        """With many ground states most edges are undecided, so look where the gap comes from."""
        mean, free = ascent.core.mean(), ascent.core.fixed() == 0
        assert free.any()
        blame = ascent.core.slackness(self.graph.states(self.incumbent.spins))
        score = (1.001 - abs(mean)) * self._importance * (blame / max(blame.max(), 1) + 0.02) ** 1.5
        edge = int(np.argmax(score * free))
        likely = 1 if mean[edge] > 0 else -1
        logger.debug("depth %d: bound %d of %d", len(node.edges), node.bound, self.incumbent.energy)
        return [
            replace(node, edges=(*node.edges, edge), states=(*node.states, state))
            for state in (-likely, likely)
        ]
