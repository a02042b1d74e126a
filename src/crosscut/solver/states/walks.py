"""Tabu search, and the single walker that it shares with the annealing of dense graphs."""

from __future__ import annotations

from crosscut._kernels import Walker
from crosscut.solver import policy
from crosscut.solver.engine import Site
from crosscut.solver.piece import Piece, fact
from crosscut.solver.run import Run
from crosscut.solver.states.heuristic import Heuristic, random_state

SECONDS_PER_REGISTER = 1e-9
_FULL = 1 / 30  # edges over the square of the nodes; a row then takes fewer registers than bonds
_BYTES_PER_PAIR = 4
# Most runs take the first tenure. Cliques want less and lattices more, so the others draw one,
# up to this share of the nodes.
_USUAL_TENURE, _MOST_TENURE, _USUAL_RUNS = 15, 0.15, 0.6
_FIRST_STEPS, _GROWTH, _MOST_STEPS = 40, 1.2, 400  # for each node
_FROM_THE_BEST = 0.6  # the share of the runs that start there


def is_dense(piece: Piece, run: Run) -> bool:
    n, m = piece.graph.n, piece.graph.m
    return m > max(_FULL * n**2, policy.DENSE * n) and _BYTES_PER_PAIR * n**2 <= run.memory


@fact
def walker_of(piece: Piece, run: Run) -> Walker:
    return Walker(piece.graph.n, piece.graph.ends, piece.graph.weight, is_dense(piece, run))


def tabu_applies(piece: Piece, run: Run) -> bool:
    """It beats annealing on dense graphs and with penalties, and loses on lattices."""
    suits = is_dense(piece, run) or piece.graph.hub_share() > policy.MANY_FIELDS
    return suits and piece.graph.n <= policy.MOST_FOR_TABU


class Tabu(Heuristic):
    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(site, policy.TABU_DUE)
        self._patience = 0  # it has its best early
        self._steps = float(_FIRST_STEPS)

    def _try(self, run: Run) -> None:
        n, steps = self._piece.graph.n, self._steps
        self._steps = min(steps * _GROWTH, _MOST_STEPS)
        is_warm, tenure = run.rng.random() < _FROM_THE_BEST, min(_USUAL_TENURE, n // 8)
        if run.rng.random() > _USUAL_RUNS:
            tenure = int((_MOST_TENURE * n + 1) ** run.rng.random()) - 1
        start = self.incumbent.spins if is_warm else random_state(n, run)
        registers = int(steps * n * (60 + n / 3))  # about those of a step
        walker = walker_of(self._piece, run)
        spins, work = walker.tabu(start, tenure, registers, run.seed(), run.clock)
        run.tally.count(work * SECONDS_PER_REGISTER + 1e-4)
        self.incumbent.offer(spins)
