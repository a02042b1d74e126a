"""Weighted equations, met in the middle: no flip of a few bits gets near their solutions."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from crosscut.solver.engine import Site
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.states.heuristic import Heuristic
from crosscut.solver.states.slack import slack_of

_FIRST_HALF, _MOST_HALF = 10, 22  # bits; the last takes 100 MB and most of a second
_BYTES_PER_SUM, _SECONDS_PER_SUM = 40, 1e-7
_MOST_MATCHES = 20  # that are looked at
_LARGE_WEIGHT = 8  # annealing meets equations with smaller ones


def applies(piece: Piece, run: Run) -> bool:
    rows = slack_of(piece, run).rows
    return bool(
        (abs(rows.weights[(rows.upper - rows.lower <= 1)[rows.owner]]) >= _LARGE_WEIGHT).any()
    )


class Sums(Heuristic):
    """All equations are hashed into one. Two halves of some bits flip in every way, and where their
    changes add up to what the best state lacks, it is mended.
    """

    def __init__(self, site: Site, run: Run) -> None:
        super().__init__(site)
        self._slack, self._half = slack_of(site.piece, run), _FIRST_HALF
        self._rows = self._slack.rows.take(self._slack.rows.upper - self._slack.rows.lower <= 1)

    def _try(self, run: Run) -> None:
        rows, spins = self._rows, self.incumbent.spins * self.incumbent.spins[self._rows.hub]
        half, most = self._half, int(np.log2(run.memory / run.threads / _BYTES_PER_SUM))
        self._half = min(half + 1, _MOST_HALF, most)
        factors = run.rng.integers(2**62, size=len(rows)) | 1  # the sums wrap around
        change = np.zeros(len(spins), np.int64)
        np.add.at(change, rows.nodes, -factors[rows.owner] * rows.weights * spins[rows.nodes])
        halves = np.array_split(run.rng.permutation(np.unique(rows.nodes))[: 2 * half], 2)
        left, right = (_subset_sums(change[nodes]) for nodes in halves)
        wanted = factors @ (rows.lower - rows.sums(spins)) - right
        run.tally.count(_SECONDS_PER_SUM * len(left) + 1e-4)
        both = np.sort(np.concatenate([left << 1, wanted << 1 | 1]))
        matches = both[:-1][(both[:-1] ^ 1) == both[1:]]
        for match in run.rng.permutation(matches)[:_MOST_MATCHES]:
            run.clock.check()
            mended = spins.copy()
            for nodes, sums in zip(halves, (left, wanted), strict=True):
                subset = int((sums << 1 == match).argmax())
                mended[nodes[subset >> np.arange(len(nodes)) & 1 > 0]] *= -1
            self.incumbent.adopt(self._slack.filled(mended))
            if not self.incumbent.gap:
                break


def _subset_sums(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    sums = np.zeros(1, np.int64)
    for number in numbers:
        sums = np.concatenate([sums, sums + number])
    return sums
