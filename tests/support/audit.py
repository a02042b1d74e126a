"""Checks each step of a solve against the optimal states, which brute force knows.

A false prune does not show in the answer once a heuristic holds the optimum. Here it does.
"""

from contextlib import closing, contextmanager
from functools import lru_cache
from unittest import mock

import numpy as np

from crosscut.solver.constraints.ways import _Bounding
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.linear.bound import LinearBound
from crosscut.solver.reductions.reduction import Reduced
from crosscut.solver.tree.bound import Bound
from crosscut.solver.tree.visit import Visit
from support.rows import all_states

MOST_NODES, MOST_OPTIMA = 24, 50


def optima(graph, rows=None):
    """The least energy, and the edges' states in some of the states that have it."""
    if rows:
        key = graph.ends.tobytes(), graph.weight.tobytes()
        if (known := vars(rows).setdefault("optima", {})).get(key) is None:
            spins, energies = all_states(graph, rows)
            least = int(energies.min()) if len(spins) else Incumbent(graph, None, rows).wall
            known[key] = least, spins[energies == least][:, graph.ends].prod(axis=2)
        return known[key]
    return _optima(graph.ends.tobytes(), graph.weight.tobytes())


@lru_cache(64)
def _optima(ends, weight):
    used, ends = np.unique(np.frombuffer(ends, np.int32), return_inverse=True)
    n, ends = len(used), np.sort(ends.reshape(-1, 2))
    matrix, energies = np.zeros((n, n), np.int64), np.zeros(1, np.int64)
    matrix[*ends.T] = np.frombuffer(weight, np.int64)
    for v in range(1, n):  # node 0 is +1, and node v is bit v - 1
        field = matrix[0, v, None]
        for bond in matrix[1:v, v]:
            field = np.concatenate([field + bond, field - bond])
        energies = np.concatenate([energies + field, energies - field])
    numbers = 2 * np.flatnonzero(energies == energies.min())[:MOST_OPTIMA]
    spins = 1 - 2 * (numbers[:, None] >> np.arange(n) & 1)
    return int(energies.min()), spins[:, ends].prod(axis=2)


def _is_small(graph):
    """Sides have poles of their own, and so may be larger than the model."""
    return np.count_nonzero(graph.degrees()) <= MOST_NODES


def _inside(visit):
    """The least energy, and the optimal states that the visit's node holds."""
    piece, graph, node = visit._setting.piece, visit._setting.piece.graph, visit.node
    least, states = optima(graph, piece.rows) if _is_small(graph) else (0, np.zeros((0, graph.m)))
    if isinstance(visit._bound, LinearBound):  # its root keeps one of several twins
        domain = visit._bound._shared.domain[graph.ends[: graph.n - 1, 0]]
        states = states[(states[:, : graph.n - 1] * domain >= 0).all(axis=1)]
        assert len(states) or visit._incumbent.energy == least
    return least, states[(states[:, list(node.edges)] == node.states).all(axis=1)]


@contextmanager
def audited():
    prove, reduce, begin, step = Incumbent.prove, Reduced.__init__, Visit.__init__, Visit.step

    def checked_prove(self, bound, *rest, **options):
        assert not _is_small(self.graph) or bound <= optima(self.graph, self.rows)[0]
        prove(self, bound, *rest, **options)

    def checked_reduce(self, incumbent, reduction, *rest):
        if _is_small(incumbent.graph) and not isinstance(self, _Bounding):
            piece = reduction.piece
            least, reduced = (
                optima(incumbent.graph, incumbent.rows)[0],
                optima(piece.graph, piece.rows)[0],
            )
            exact = reduced + reduction.constant == least * reduction.scale
            assert exact or (reduction.cutoff is not None and reduction.cutoff <= least)
        reduce(self, incumbent, reduction, *rest)

    def checked_ascent(ascent, bound, least, states):
        with closing(ascent):
            for found in ascent:
                assert found.bound <= least
                is_beaten = not bound.is_exact or bound._incumbent.energy > least
                if type(bound).firm_states is not Bound.firm_states and is_beaten:
                    assert (states * bound.firm_states(least) >= 0).all()
                yield found

    def checked_begin(self, *arguments):
        begin(self, *arguments)
        least, states = _inside(self)
        if len(states):
            self._ascent = checked_ascent(self._ascent, self._bound, least, states)

    def checked_step(self, *arguments):
        children, (least, states) = step(self, *arguments), _inside(self)
        assert children != [] or not len(states) or self._incumbent.energy == least
        return children

    with (
        mock.patch.object(Incumbent, "prove", checked_prove),
        mock.patch.object(Reduced, "__init__", checked_reduce),
        mock.patch.multiple(Visit, __init__=checked_begin, step=checked_step),
    ):
        yield
