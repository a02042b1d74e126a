"""Tables as an engine: cool them, sweep, and if that takes long, cool larger ones more slowly."""

from __future__ import annotations

import logging
import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from crosscut import _kernels
from crosscut.graph import Indices, indices
from crosscut.solver import policy
from crosscut.solver.energy_step import Ladder
from crosscut.solver.engine import Engine, Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece, fact
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.annealing import anneal
from crosscut.solver.tables.bags import BYTES_PER_ROW, first_bags, grown, with_hub
from crosscut.solver.tables.bound import Cover, TableBound
from crosscut.solver.tables.dolls import Dolls
from crosscut.solver.tables.groups import is_triangulated
from crosscut.solver.tables.layout import Layout
from crosscut.solver.tree.search import Search

logger = logging.getLogger(__name__)

_MOST_EDGES = 8  # for each node; the bags of a denser graph would be too many
_STEPS_TO_BUILD = 6  # the bags and their tables take as long as so many stages


@fact
def layout_of(piece: Piece, run: Run) -> Layout:
    return Layout.of(piece.graph)


def applies(piece: Piece, run: Run) -> bool:
    return piece.graph.m <= _MOST_EDGES * piece.graph.n


@fact
def suits(piece: Piece, run: Run) -> bool:
    """Whether they see a structure that cycles do not. A lattice without fields has none."""
    if not (run.allows("tables") and applies(piece, run)):
        return False
    is_lattice = piece.kept.any() and piece.graph.hub_share() < 0.5
    return not is_lattice and layout_of(piece, run).has_structure


def due(piece: Piece, run: Run) -> float:
    return policy.EARLY if suits(piece, run) else policy.LAST


def engine(site: Site, run: Run) -> Engine | None:
    layout = layout_of(site.piece, run)
    if not (layout.has_structure or is_triangulated(layout.graph)):
        return None  # bags of squares or cubes bound no better than cycles do
    if suits(site.piece, run) and run.allows("annealing"):
        anneal(site.piece, site.incumbent, run)  # tables give no state until they have cooled
    return TableSweep(site.incumbent, site.piece, layout, run)


class TableSweep(Engine):
    """Where the sweep cannot hold its states, a search with the tables takes over."""

    def __init__(self, incumbent: Incumbent, piece: Piece, layout: Layout, run: Run) -> None:
        super().__init__(incumbent)
        self._piece = Piece.bare(piece.graph)
        self._has_structure = layout.has_structure
        self._rounds = _Rounds(incumbent, self._piece, layout.ordered(run))
        self._steps = self._rounds.steps(run)

    def _estimate(self, run: Run) -> float:
        first, incumbent = (
            policy.TABLES_FIRST * seconds_per_solve(self._piece.graph),
            self.incumbent,
        )
        if (bound := self._rounds.bound) is None:
            return first + policy.TABLES_LEADING * self.spent
        lag = min(max(incumbent.lag(bound) - policy.AS_GOOD, 0), 1)
        is_far = incumbent.gap > incumbent.far_gap
        leading = policy.TABLES_LEADING if self._has_structure else policy.TABLES_ON_PLAIN
        return first + self.spent * (
            policy.TABLES_LAGGING if is_far else leading + policy.TABLES_BEHIND * lag
        )

    def _work(self, run: Run) -> None:
        run.tally.methods.add(TableBound.method)
        while self.incumbent.gap and not run.spent():
            if next(self._steps, True) and self.incumbent.gap:
                bound_for = partial(
                    TableBound, replace(self._rounds.cover, stages=policy.FIRST_STAGES)
                )
                self.successor = Search(self.incumbent, self._piece, bound_for, run)
                return


class _Rounds:
    def __init__(self, incumbent: Incumbent, piece: Piece, layout: Layout) -> None:
        self._incumbent, self._piece = incumbent, piece
        self._ladder = Ladder(incumbent.energy, piece.step)
        self._first_bags = first_bags(layout.graph, layout.group)
        self.cover = Cover(layout, self._first_bags, policy.FIRST_STAGES)
        self._dolls: Dolls | None = None  # of the last cold tables
        self._earlier = -piece.graph.magnitude()  # the best bound before those

    @property
    def bound(self) -> int | None:
        """The best that the tables have proved, once they have been cold."""
        return max(self._dolls.bound, self._earlier) if self._dolls else None

    def steps(self, run: Run) -> Iterator[None]:
        """Yields after each piece of work."""
        incumbent, before = self._incumbent, -math.inf
        has_conflicts = self.cover.layout.has_structure and self.cover.layout.group is None
        while True:
            cover, bound = self.cover, self._built(run)
            run.tally.count(_STEPS_TO_BUILD * bound.seconds_per_step)
            work = yield from _metered(self._cool(bound, run), run)
            self._earlier = self.bound or self._earlier
            dolls = self._dolls = Dolls(bound, incumbent, self._ladder, run)
            front = cover.layout.front
            if not self._may_sweep(run):
                return
            yield from dolls.beam(policy.BEAM * cover.stages, run)
            cold = bound.coarse.bound(bound.tables.bound())
            logger.debug("%d bags, front %d: bound %d", len(cover.bags), front, cold)
            has_gained = incumbent.energy - cold < policy.ROUND_GAIN * (incumbent.energy - before)
            will_grow = has_conflicts and cover.stages < policy.GROWN_STAGES
            is_last, before = (
                cover.stages >= policy.MOST_STAGES or not (has_gained or will_grow),
                cold,
            )
            if cover.stages > policy.FIRST_STAGES and cover.layout.group is None:
                slabs = max(front // policy.SLAB_FRONT, 2)
                cuts = (np.arange(1, slabs) / slabs).tolist()
                yield from _metered(dolls.solve_slabs(cuts, run), run, work)
            yield from _metered(
                dolls.solve(run), run, math.inf if is_last else policy.SWEEP_SHARE * work
            )
            if is_last:
                return
            self._turn(self._grown(bound), run)

    def _built(self, run: Run) -> TableBound:
        layout, graph = self.cover.layout, self.cover.layout.graph
        most = 2**_kernels.LARGEST_BAG
        rows = _kernels.count_rows(graph.n, graph.ends, layout.conflicts, self.cover.bags, most)
        if BYTES_PER_ROW * int(rows.sum()) > run.memory:
            raise MemoryError("its tables exceed memory_limit")
        with run.preparing(graph):
            return TableBound(self.cover, self._piece, self._incumbent)

    def _may_sweep(self, run: Run) -> bool:
        return run.allows("sweep") and self.cover.layout.front <= policy.WIDEST_FRONT

    def _cool(self, bound: TableBound, run: Run) -> Iterator[None]:
        """A beam runs on the way: warm tables weigh the ways to go on, where cold ones see ties."""
        stages = self.cover.stages
        ascent = bound.ascend(indices([]), np.zeros(0, np.int8), None, run)
        for stage, step in enumerate(islice(ascent, stages)):
            if (lifted := self._ladder.lift(step.bound)) > self._earlier:
                self._earlier = lifted
                self._incumbent.prove(lifted, bound.reason() if run.certifies else UNRECORDED)
            yield
            if stage == int(policy.BEAM_STAGE * stages) and self._may_sweep(run):
                warm = Dolls(bound, self._incumbent, self._ladder, run)
                yield from warm.beam(policy.BEAM * stages, run)

    def _grown(self, bound: TableBound) -> Indices:
        cover = self.cover
        if cover.layout.group is not None:
            return cover.bags  # they are as large as they can be
        seeds = self._first_bags if cover.stages > policy.FIRST_STAGES else self._first_bags[:0]
        return grown(cover.layout, cover.bags, bound.slack_at_nodes(), seeds)

    def _turn(self, bags: Indices, run: Run) -> None:
        """The next round's cover. Its sweep may go another way, and meet the hard places better."""
        old = self.cover.layout
        new = old.ordered(run, policy.LATER_ORDERS if old.has_structure else policy.PLAIN_ORDERS)
        place = np.append(np.zeros(old.graph.n, np.int32), np.int32(-1))
        place[old.number] = new.number
        self._first_bags = place[self._first_bags]
        self.cover = Cover(new, with_hub(new.graph, [place[bags]]), 2 * self.cover.stages)


def _metered(
    steps: Iterator[None], run: Run, most: float = math.inf
) -> Generator[None, None, float]:
    """Passes the steps on until they have done so much work, and returns their work."""
    work, before = 0.0, run.tally.work
    for _ in steps:
        if (work := work + run.tally.work - before) > most:
            break
        yield
        before = run.tally.work
    return work
