"""A bundle method for the multipliers of windows, with one cut for each domain wall.

A *wall* is a cut of a window's graph. The bound meets the incumbent when no wall gains by being
turned. Each gets a step of its own size, so distant places converge at once.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from crosscut import _kernels
from crosscut.graph import Floats, Graph, Indices, Signs, components, indices, pair_keys, where
from crosscut.solver.run import Run

if TYPE_CHECKING:
    import scipy.sparse as sp
_REACH = 0.05  # in typical weights: how far one wall can move a multiplier in a step
# In typical weights: what a wall should cost. Ties cannot pay it, so it is small; and the cheapest
# wall among m edges costs about this number over m.
_MARGIN, _CHEAPEST = 0.002, 5
_FOLLOW = 0.6  # the share of a step that the centre of the next one follows, which damps swings
_IDLE_STEPS = 10  # after which a wall that has not pushed is forgotten
_ITERATIONS = 40  # of the accelerated gradient method, for one step
_SECONDS_PER_ITERATION, _SECONDS_PER_ENTRY = 5e-5, 3e-9


def walls_between(graph: Graph, states: Signs, other: Signs) -> tuple[Indices, Indices]:
    """The edges of the walls by which ``other`` gains, and the number of each one's wall.

    The edges that differ join clusters of nodes. Each block of the clusters' graph is a wall.
    """
    edges = where(states != other)
    if not len(edges):
        return edges, edges
    between = components(graph.n, graph.ends[states == other])[graph.ends[edges]]
    _, first, pair = np.unique(pair_keys(between), return_index=True, return_inverse=True)
    wall = _kernels.blocks(graph.n, between[first])[pair]
    gains = np.bincount(wall, graph.weight[edges] * states[edges])[wall] > 0
    return edges[gains], indices(np.unique(wall[gains], return_inverse=True)[1])


class Walls:
    """The weights are ``fixed + moving @ multipliers``. The first ``prices`` are not negative."""

    def __init__(self, fixed: Floats, moving: sp.csr_array, prices: int, typical: float) -> None:
        import scipy.sparse as sp

        self._fixed, self._moving, self._prices = fixed, moving, prices
        self._margin = min(_MARGIN, _CHEAPEST / len(fixed)) * typical
        self._reach = _REACH * typical / np.maximum(abs(moving).sum(axis=0) / 2, 1)
        self._walls = sp.csr_array((0, len(fixed)))
        self._centre: Floats | None = None
        self._new: list[sp.csr_array] = []
        self._force, self._idle = np.zeros(0), np.zeros(0)

    def add(self, edges: Indices, wall: Indices) -> None:
        import scipy.sparse as sp

        shape = int(wall.max(initial=-1)) + 1, len(self._fixed)
        self._new.append(sp.csr_array((np.ones(len(edges)), (wall, edges)), shape))

    def fit(self, multipliers: Floats, states: Signs, slack: Floats, run: Run) -> Floats:
        """Nearby multipliers with less gain on the walls, and less price on the cycles' ``slack``.

        It solves the dual problem, in which each wall has a *force*. Walls that share an edge
        cannot both turn, so the forces on an edge add up to 1 at most.
        """
        import scipy.sparse as sp

        walls, self._new = sp.vstack([self._walls, *self._new], format="csr"), []
        added = np.zeros(walls.shape[0] - len(self._force))
        force, idle = np.append(self._force, added), np.append(self._idle, added)
        turned = walls @ sp.diags_array(2.0 * states)
        gain, slope = turned @ self._fixed + self._margin, (turned @ self._moving).tocsr()
        push = (sp.diags_array(self._reach) @ slope.T).tocsr()
        curvature = np.maximum(abs(slope) @ abs(push).sum(axis=1), self._margin)
        entries = slope.nnz + walls.nnz
        run.tally.count(_ITERATIONS * (_SECONDS_PER_ITERATION + _SECONDS_PER_ENTRY * entries))
        last = multipliers if self._centre is None else self._centre
        self._centre = last + _FOLLOW * (multipliers - last)
        centre = self._centre.copy()
        centre[: self._prices] -= self._reach[: self._prices] * slack

        def moved(force: Floats) -> Floats:
            found: Floats = centre - push @ force
            found[: self._prices].clip(0, out=found[: self._prices])
            return found

        ahead, across = force, walls.T
        for i in range(_ITERATIONS):
            last, force = force, (ahead + (gain + slope @ moved(ahead)) / curvature).clip(0, 1)
            load = np.maximum.reduceat((across @ force)[walls.indices], walls.indptr[:-1])
            force = force / np.maximum(load, 1)
            ahead = force + i / (i + 3) * (force - last)
        idle = np.where(force > 0, 0, idle + 1)
        kept = idle < _IDLE_STEPS
        self._walls, self._force, self._idle = walls[kept], force[kept], idle[kept]
        return moved(force)
