"""The sum of the tables' minima, raised by diffusion while it cools."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from crosscut import _kernels
from crosscut._kernels import FORBIDDEN, MOST_TABLE_WEIGHT, MOST_TOTAL_WEIGHT, Tables
from crosscut.graph import Floats, Indices, Signs, Weights, indices
from crosscut.solver import reasons
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.tables.layout import Coarse, Layout
from crosscut.solver.tables.reasons import table_term
from crosscut.solver.tree.bound import Bound, Multipliers, Patience, Step

# Temperatures, in typical weights. A hotter start gains nothing, and the bound falls short by about
# the last temperature times the entropy. A child has its parent's long-range shifts already.
_HOT, _WARM, _COLD = 0.35, 0.06, 0.002
# At each temperature, the rounds read about so many times all entries. Hot tables are costly and
# settle quickly. With more rounds, the rows that were left out of cold ones come into play.
_PASSES, _LEAST_ROUNDS, _MOST_ROUNDS = 3, 3, 12
_FEW_ENTRIES = 500_000  # small tables stay active when cold, and their rounds are cheap
_CHILD_STAGES = 8
_SECONDS_PER_ENTRY, _SECONDS_PER_STAGE = 4e-9, 1e-4
_ROUND_EVERY = 4  # stages; rounding costs about as much as one


@dataclass(frozen=True)
class Cover:
    layout: Layout
    bags: Indices
    stages: int  # of a root's cooling


@dataclass(frozen=True)
class Messages:
    values: Weights

    @property
    def nbytes(self) -> int:
        return self.values.nbytes


class TableBound(Bound):
    """It leaves out the states with a conflict, none of which is optimal."""

    method = "tables"
    child_patience = Patience(_CHILD_STAGES, 0)

    def __init__(self, cover: Cover, piece: Piece, incumbent: Incumbent) -> None:
        """The piece has the layout's edges, in their order."""
        self.cover, self._graph, self._incumbent = cover, piece.graph, incumbent
        self.coarse = Coarse.of(graph := cover.layout.graph)
        self.tables = Tables(
            graph.n, graph.ends, self.coarse.weight, cover.layout.conflicts, cover.bags
        )
        self.root_patience = Patience(cover.stages, 0)
        per_stage = (_PASSES + 1) * self.tables.entries() * _SECONDS_PER_ENTRY
        self.seconds_per_step = _SECONDS_PER_STAGE + per_stage

    def ascend(
        self, edges: Indices, states: Signs, start: Multipliers | None, run: Run
    ) -> Generator[Step, None, None]:
        graph, tables, coarse = self._graph, self.tables, self.coarse
        _, fixed = graph.implied(edges, states)
        tables.restart(fixed, start.values if isinstance(start, Messages) else None)
        is_child = len(edges) > 0 and start is not None
        cooling = (_WARM, _COLD, _CHILD_STAGES) if is_child else (_HOT, _COLD, self.cover.stages)
        least_rounds = _LEAST_ROUNDS if tables.entries() > _FEW_ENTRIES else _MOST_ROUNDS
        best, rounds, whole = -MOST_TOTAL_WEIGHT, least_rounds, tables.entries()
        while True:
            for stage, heat in enumerate(np.geomspace(*cooling).tolist(), 1):
                temperature = min(max(heat * coarse.typical, 1), MOST_TABLE_WEIGHT)
                active = tables.diffuse(temperature, rounds, run.clock)
                run.tally.count(_SECONDS_PER_STAGE + (rounds * active + whole) * _SECONDS_PER_ENTRY)
                rounds = min(max(_PASSES * whole // max(active, 1), least_rounds), _MOST_ROUNDS)
                best = max(best, tables.bound())
                if best != FORBIDDEN and heat < _WARM and stage % _ROUND_EVERY == 0:
                    self._incumbent.offer(self._rounded())
                yield self._step(best)
            cooling = _WARM, _COLD, self.cover.stages

    def split(self, free: Indices, run: Run) -> tuple[int, int]:
        """An undecided edge among the bags in which the incumbent has most of its slack."""
        graph, typical = self.cover.layout.graph, self.coarse.typical
        preference, load = self._preferences()[free], self.slack_at_nodes()
        score = (load[graph.ends[free]].sum(axis=1) + 1) / (abs(preference) + _WARM * typical)
        best = int(score.argmax())
        return int(free[best]), 1 if preference[best] > 0 else -1

    def multipliers(self) -> Messages:
        return Messages(self.tables.messages())

    def reason(self) -> reasons.Reason:
        cover, unit, messages = self.cover, self.coarse.unit, self.tables.messages()

        def step() -> reasons.Step:
            term = table_term(cover.layout, cover.bags, self.tables, messages, unit.numerator)
            return reasons.Step("add_terms", {"scale": unit.denominator, "tables": [term]})

        return step

    def slack_at_nodes(self) -> Floats:
        """Where the gap sits: the incumbent's slack in the bags at each of the layout's nodes."""
        layout, bags = self.cover.layout, self.cover.bags
        slack = self.tables.slacks_at(layout.inward(self._incumbent.spins))
        bag, place = np.nonzero(bags > 0)
        shares = np.minimum(slack, self.coarse.typical)[bag]
        return np.bincount(bags[bag, place], shares, layout.graph.n).astype(float)

    def _step(self, value: int) -> Step:
        """An incumbent with a conflict may be below a bound that leaves it out."""
        layout, best = self.cover.layout, self._incumbent.solution
        bound = best.energy if value == FORBIDDEN else self.coarse.bound(value)
        if bound > best.energy:
            spins = layout.inward(best.spins)
            if ((spins * spins[0])[layout.graph.ends] == layout.conflicts).all(axis=1).any():
                bound = best.energy
        return Step(bound, best.energy - bound)

    def _preferences(self) -> Weights:
        """By how much the tables would rather have each edge uncut."""
        slacks = self.tables.edge_slacks(max(int(_HOT * self.coarse.typical), 1))
        preference: Weights = slacks[:, 1] - slacks[:, 0]
        return preference

    def _rounded(self) -> Signs:
        """The surest edges first."""
        preference = self._preferences()
        order = indices(np.argsort(-abs(preference), kind="stable"))
        wanted = np.where(preference[order] > 0, np.int8(1), np.int8(-1))
        return _kernels.spin_classes(self._graph.n, self._graph.ends[order], wanted)[1]
