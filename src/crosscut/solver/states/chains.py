"""Annealing by chains of flips that keep the rows satisfied."""

from __future__ import annotations

import math

import numpy as np

from crosscut.graph import Signs
from crosscut.solver.engine import Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.states.heuristic import Heuristic, random_state
from crosscut.solver.states.slack import dust_of, slack_of

# A run's length, in sweeps over the model. Beyond the longest, more runs gain more.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 300, 1.2, 30_000
_LEAST_HEAT, _MOST_HEAT = 0.05, 0.8  # models differ, so each run draws its own
_FROM_THE_BEST = 0.5  # the share of the runs that start there
_SECONDS_PER_VISIT = 2e-9


def anneal_by_chains(
    piece: Piece, incumbent: Incumbent, start: Signs, heat: float, sweeps: float, run: Run
) -> None:
    """One run, whose state is adopted."""
    assert piece.rows is not None
    slack, hub = slack_of(piece, run), piece.rows.hub
    graph = piece.graph.subgraph(abs(piece.graph.weight) > dust_of(piece.rows))
    size, odd = graph.n + graph.m + 4 * len(slack.rows.nodes), piece.rows.upper > piece.rows.lower
    model = odd.astype(np.int8), graph.ends, graph.weight, hub
    spins, visits = slack.rows.kernel(graph.n).anneal(
        *model, start * start[hub], heat, int(sweeps * size), run.seed(), run.clock
    )
    run.tally.count(visits * _SECONDS_PER_VISIT + 1e-4)
    incumbent.adopt(slack.filled(spins), "chains")


class Chains(Heuristic):
    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(site)
        self._sweeps = float(_FIRST_SWEEPS)

    def _try(self, run: Run) -> None:
        sweeps, self._sweeps = self._sweeps, min(self._sweeps * _GROWTH, _MOST_SWEEPS)
        heat = math.exp(run.rng.uniform(math.log(_LEAST_HEAT), math.log(_MOST_HEAT)))
        start = self.incumbent.spins
        if run.rng.random() > _FROM_THE_BEST:
            start = random_state(len(start), run)
        anneal_by_chains(self._piece, self.incumbent, start, heat, sweeps, run)
