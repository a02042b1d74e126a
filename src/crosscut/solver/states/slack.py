"""The bits that only fill up a row. A search leaves them out, and sets them last."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crosscut.graph import Mask, Signs
from crosscut.headroom import MODEL_BITS
from crosscut.rows import Rows
from crosscut.solver.piece import Piece, fact
from crosscut.solver.run import Run

_DUST = 2.0**-40  # of a penalty's largest field; what floats lose in summing it is less
_ROUNDED = 2.0 ** (MODEL_BITS - 5)  # a model of floats fills its bits, and its rows take most


def dust_of(rows: Rows) -> float:
    """Smaller weights are what rounding has left of the rows' squares."""
    if rows.load() < _ROUNDED:
        return 0
    size = rows.totals(abs(rows.weights)) + abs(rows.centres.astype(float))
    return _DUST * float(((rows.penalty * size)[rows.owner] * abs(rows.weights)).max(initial=0))


class Slack:
    """A slack bit costs nothing, lies in one row, and leaves no hole above the smaller ones."""

    def __init__(self, piece: Piece) -> None:
        assert piece.rows is not None
        graph, rows = piece.graph, piece.rows
        is_free = graph.subgraph(abs(graph.weight) > dust_of(rows)).degrees() == 0
        is_free &= np.bincount(rows.nodes, minlength=graph.n) == 1
        entries = np.flatnonzero(is_free[rows.nodes])
        entries = entries[np.lexsort((abs(rows.weights[entries]), rows.owner[entries]))]
        rank = np.arange(len(entries)) - np.searchsorted(rows.owner[entries], rows.owner[entries])
        covered, chosen = rows.upper - rows.lower + 1, np.zeros(len(rows.nodes), bool)
        self._ranks = []  # each has one entry of a row at most, and the last the largest
        for own in np.split(entries[np.argsort(rank, kind="stable")], np.cumsum(np.bincount(rank))):
            if not len(own := own[abs(rows.weights[own]) <= covered[rows.owner[own]]]):
                break
            covered[rows.owner[own]] += abs(rows.weights[own])
            chosen[own] = True
            self._ranks.append(own)
        self._given, everyone = rows, np.ones(len(rows), bool)
        least, most = rows.take(everyone, chosen).reach
        self.bits: Mask = np.bincount(rows.nodes[chosen], minlength=graph.n) > 0
        self.rows = replace(
            rows.take(everyone, ~chosen), lower=rows.lower - most, upper=rows.upper - least
        )

    def filled(self, spins: Signs) -> Signs:
        """With the slack that suits the other bits best. The hub's spin must be +1."""
        rows, spins = self._given, spins.copy()
        room = self.rows.upper - self.rows.sums(spins) if self._ranks else rows.upper
        for entries in reversed(self._ranks):
            owner, weight = rows.owner[entries], rows.weights[entries]
            is_taken = abs(weight) <= room[owner]
            room[owner] -= abs(weight) * is_taken
            spins[rows.nodes[entries]] = np.where(is_taken == (weight > 0), 1, -1)
        return spins


@fact
def slack_of(piece: Piece, run: Run) -> Slack:
    return Slack(piece)
