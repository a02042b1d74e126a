"""The right-hand sides of found rows: those that leave the least of the fields to the objective."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from crosscut.graph import Floats, Graph, Mask
from crosscut.rows import Rows

_STEPS, _CONVERGED = (
    200,
    1e-12,
)  # of conjugate gradients, which take few on rows that hardly overlap
_ROUNDS = 6  # of rounding; dependent rows leave a choice, and the others must follow it
_NEARLY_WHOLE = 0.2
_MUCH_BETTER = 0.5  # the share of the fields' excess that spins must leave to be preferred to bits


def centred(rows: Rows, graph: Graph, rest: Graph) -> Rows:
    """``rest`` has the couplings that the rows leave.

    The objective was written in bits, where its couplings bring fields of their own, or in spins.
    """
    hub, fields = rows.hub, np.zeros(graph.n)
    spokes = graph.subgraph((graph.ends[:, 0] == hub) | (graph.ends[:, 1] == hub))
    fields[spokes.ends.sum(axis=1) - hub] = spokes.weight
    centres = np.zeros(len(rows))
    if spokes.m:
        centres, excess = _fit(rows, fields - rest.at_nodes(rest.weight))
        in_spins, less = _fit(rows, fields)
        centres = in_spins if less < _MUCH_BETTER * excess else centres
    total, (least, most) = rows.totals(rows.weights), rows.reach
    twice = np.clip(total - centres, 2 * least, 2 * most).astype(np.int64)
    # A row and its negative cost the same, and users write the one with the positive weights.
    sign = np.where(total < 0, -1, 1)
    twice *= sign
    lower, weights = twice // 2, rows.weights * sign[rows.owner]
    return replace(rows, weights=weights, lower=lower, upper=twice - lower)


def _fit(rows: Rows, fields: Floats) -> tuple[Floats, float]:
    """Whole centres, and the length of what they leave of the fields on the rows' nodes."""
    entries = rows.penalty[rows.owner] * rows.weights.astype(float)
    sizes = np.sqrt(rows.totals(entries**2))

    def spread(centres: Floats) -> Floats:
        return np.bincount(rows.nodes, entries * centres[rows.owner], len(fields)).astype(float)

    def correction(excess: Floats, free: Mask) -> Floats:
        """The least squares, by conjugate gradients on rows of unit length."""
        change, direction, last = np.zeros(len(rows)), np.zeros(len(rows)), np.inf
        enough = _CONVERGED**2 * float(fields @ fields)
        for _ in range(_STEPS):
            slope = rows.totals(entries * excess[rows.nodes]) * free / sizes
            if (square := float(slope @ slope)) <= enough:
                break
            direction, last = slope + square / last * direction, square
            moved = spread(direction / sizes)
            length = square / float(moved @ moved)
            change, excess = change + length * direction, excess - length * moved
        change /= sizes
        return change

    total = rows.totals(rows.weights)
    centres, free = total - 2.0 * np.sign(total), np.ones(len(rows), bool)  # one-hot, at first
    for _ in range(_ROUNDS):
        centres = centres + correction(fields - spread(centres), free)
        slip = abs(centres - np.rint(centres))
        settled = free & (slip < _NEARLY_WHOLE)
        settled[np.where(free, slip, 1).argmin()] = True
        centres, free = np.where(settled, np.rint(centres), centres), free & ~settled
        if not free.any():
            break
    centres = np.rint(centres)
    return centres, float(np.linalg.norm((fields - spread(centres))[np.unique(rows.nodes)]))
