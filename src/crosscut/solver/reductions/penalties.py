"""Pairwise penalties, seen as the constraints that they stand for.

Call a node *on* if it goes against its edge to the hub. In those 0/1 variables, a coupling is a
*conflict* if it costs more than one of its ends can ever gain by being on. Then switching that end
off lowers any state that has both on, so no optimum has.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Signs, Weights, indices, pairs, where
from crosscut.headroom import fits
from crosscut.solver import policy
from crosscut.solver.contraction import contract
from crosscut.solver.energy_step import energy_step
from crosscut.solver.piece import Piece
from crosscut.solver.reasons import Reason, Step, leaving
from crosscut.solver.reductions.reduction import Reduction
from crosscut.solver.terms import CycleTerms, SumOfTerms

_LEAST_HUB_SHARE = 0.25  # of the nodes; penalties give a field to every node that they touch
_MOST_ROUNDS = 30  # of domination; each uncovers more, and unit-disk graphs take a dozen
_MOST_DEGREE = 100  # at a conflict's end, on average; the work goes with its square


@dataclass(frozen=True)
class Penalties:
    """The energy is a constant plus twice ``linear @ x + 2 * coupling @ (x_u * x_v)``."""

    graph: Graph
    spokes: Indices  # each node's edge to the hub, or -1
    on: Signs  # each node's spin when on, times the hub's; 0 without a spoke
    linear: Weights
    gain: Weights  # the most that being on can save each node, in those units
    coupling: Weights  # of each edge; 0 unless both ends have spokes
    needed: Weights  # what twice the coupling must exceed to be a conflict

    @classmethod
    def of(cls, graph: Graph, hub: int) -> Penalties:
        u, v = graph.ends.T
        at_hub = where((u == hub) | (v == hub))
        spokes, on = np.full(graph.n, -1, np.int32), np.zeros(graph.n, np.int8)
        spokes[u[at_hub] + v[at_hub] - hub] = at_hub
        on[spokes >= 0] = np.sign(graph.weight[spokes[spokes >= 0]])
        coupling = graph.weight * graph.states(on)
        linear = graph.weight[spokes] * on - graph.at_nodes(coupling)
        # A neighbour without a spoke has no on and off, and may help either way.
        is_loose = (coupling == 0) & (u != hub) & (v != hub)
        helps = np.where(is_loose, abs(graph.weight), -2 * np.minimum(coupling, 0))
        gain = graph.at_nodes(helps) - linear
        return cls(
            graph, spokes, on, linear, gain, coupling, np.maximum(np.minimum(gain[u], gain[v]), 0)
        )

    @property
    def is_conflict(self) -> Mask:
        return 2 * self.coupling > self.needed

    def conflicts(self) -> Signs:
        """For each edge, the spins of its ends that no optimum has; 0 if it is no conflict."""
        return self.on[self.graph.ends] * self.is_conflict[:, None]


def reduce_penalties(piece: Piece) -> Reduction | None:
    """Switch dominated nodes off, or else lower the penalties. None if neither gains much."""
    graph = piece.graph
    if graph.hub_share() < _LEAST_HUB_SHARE or not fits(graph.magnitude()):
        return None
    model = Penalties.of(graph, hub := graph.hub)
    if not model.is_conflict.any():
        return None
    is_mostly = 2 * np.count_nonzero(model.is_conflict) > graph.m - graph.degrees()[hub]
    return (_without_dominated(piece, model, hub) if is_mostly else None) or _lowered(piece, model)


def _without_dominated(piece: Piece, model: Penalties, hub: int) -> Reduction | None:
    """Node v need not be on if a conflicting u gains as much, and has no other neighbours than v's
    conflicts: u can take its place. Nodes go in order of gain, degree and number, so of two that
    dominate each other one stays.
    """
    import scipy.sparse as sp

    graph, is_conflict = piece.graph, model.is_conflict
    others = graph.ends[~is_conflict & (graph.ends != hub).all(axis=1)]
    is_pure = np.bincount(others.ravel(), minlength=graph.n) == 0
    ends, is_off = graph.ends[is_conflict], np.zeros(graph.n, bool)
    rounds = []
    for _ in range(_MOST_ROUNDS):
        u, v = np.concatenate([ends, ends[:, ::-1]]).T
        degree = np.bincount(u, minlength=graph.n)
        if not len(u) or degree[u].mean() > _MOST_DEGREE:
            break
        adjacent = sp.csr_array((np.ones(len(u), np.int32), (u, v)), (graph.n, graph.n))
        rank = np.argsort(np.lexsort((degree, -model.gain)))
        is_within = (adjacent @ adjacent)[u, v] == degree[u] - 1
        (arcs,) = np.nonzero(is_pure[u] & is_within & (rank[u] < rank[v]))
        if not len(arcs):
            break
        arcs = arcs[np.unique(-rank[v[arcs]], return_index=True)[1]]  # v goes before its u does
        rounds.append((v[arcs], u[arcs], adjacent))
        is_off[v[arcs]] = True
        ends = ends[~is_off[ends].any(axis=1)]
    if len(off := where(is_off)) <= policy.WORTH_FIXING * graph.n:
        return None
    tied = contract(graph, pairs(np.column_stack([off, np.full(len(off), hub)])), -model.on[off])
    kept = tied.images(graph.ends[piece.kept & ~is_off[graph.ends].any(axis=1)])
    hint = None if piece.hint is None else tied.project(piece.hint)

    def because(rest: Reason) -> Step:
        """If v is on, then u and all of u's neighbours are off, and the two can change places."""
        moves, gone = [], set[int]()
        for dominated, takers, adjacent in rounds:
            for v, u in zip(dominated.tolist(), takers.tolist(), strict=True):
                gone.add(v)
                around = adjacent.indices[adjacent.indptr[u] : adjacent.indptr[u + 1]].tolist()
                moves.append([v, hub, -int(model.on[v]), u, *(w for w in around if w not in gone)])
        return Step("reduce", {"scale": 1, "moves": moves}, [tied.because(rest)])

    return Reduction(Piece(tied.graph, kept, hint), tied.constant, tied.restore, because)


def _lowered(piece: Piece, model: Penalties) -> Reduction | None:
    """To the least that is still a conflict, and a multiple of what divides all other terms.

    Smaller weights make narrower tables, and a larger common divisor a larger energy step.
    """
    graph, is_conflict = piece.graph, model.is_conflict
    others = np.concatenate([model.linear, 2 * model.coupling[~is_conflict]])
    unit = math.lcm(int(np.gcd.reduce(others)) or 2, 2)
    enough = (model.needed // unit + 1) * unit // 2
    drop = np.maximum(model.coupling - enough, 0).astype(np.int64) * is_conflict
    weight, sites = graph.weight - drop * graph.states(model.on), where(model.spokes >= 0)
    weight[model.spokes[sites]] -= (graph.at_nodes(drop) * model.on)[sites]
    lowered = replace(graph, weight=weight).subgraph(weight != 0)
    if lowered.magnitude() > policy.WORTH_LOWERING * graph.magnitude() and (
        energy_step(lowered) <= energy_step(graph) or not drop.any()
    ):
        return None
    small = Piece(lowered, piece.kept[weight != 0], piece.hint)

    def because(rest: Reason) -> Step:
        """What is dropped is a term on the triangle of a conflict and the hub."""
        edges = where(drop > 0)
        ends = graph.ends[edges]
        signs = np.column_stack([-model.on[ends], -graph.states(model.on)[edges]]).ravel()
        sides, start = (
            np.column_stack([model.spokes[ends], edges]).ravel(),
            np.arange(len(edges) + 1),
        )
        triangles = CycleTerms(indices(3 * start), sides, signs, drop[edges])
        return leaving(SumOfTerms(graph, 1, (triangles,)).reason, {"rest": True}, rest)

    return Reduction(small, -int(drop.sum()), lambda spins: spins, because)
