"""The clusters of spins whose flip lowers a state."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, replace

import numpy as np

from crosscut.fixed_point import Terms
from crosscut.graph import Graph, Indices, Signs, components, where
from crosscut.headroom import PRESOLVE_BITS, fits
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.run import Run

_SECONDS_FOR_NEAREST, _SOLVES_FOR_NEAREST = 2, 300  # a near state will do, and needs no proof


@dataclass(frozen=True)
class Cluster:
    """Flipping these variables lowers the sample's energy by ``gain``."""

    variables: list[Hashable]
    gain: float


def wrong_clusters(graph: Graph, spins: Signs, best: Signs, seconds: float) -> list[Indices]:
    """The nodes of each cluster that gains. The last node is the apex, and is in no cluster.

    No edge joins two clusters, so their gains add up.
    """
    graph = graph.subgraph(graph.weight != 0)
    differs = spins != _nearest(graph, spins, best, min(seconds, _SECONDS_FOR_NEAREST))
    # A part of the graph without fields is free to flip, so take the smaller of its two halves.
    part = components(graph.n, graph.ends)
    flip = 2 * np.bincount(part, differs, graph.n) > np.bincount(part, minlength=graph.n)
    flip[part[-1]] = differs[-1]
    differs ^= flip[part]

    inside = differs[graph.ends]
    cluster = components(graph.n, graph.ends[inside.all(axis=1)])
    border = inside[:, 0] != inside[:, 1]
    gains = np.zeros(graph.n, np.int64)
    terms = 2 * graph.weight * graph.states(spins)
    np.add.at(gains, cluster[graph.ends[border][inside[border]]], terms[border])
    members = where(differs & (gains[cluster] > 0))
    members = members[np.argsort(cluster[members], kind="stable")]
    return np.split(members, np.flatnonzero(np.diff(cluster[members])) + 1) if len(members) else []


def flip_gains(terms: Terms, spins: Signs, clusters: list[Indices]) -> list[float]:
    """In the user's own numbers: the solver's may have lowered the hardest bonds."""
    cluster = np.zeros(len(spins), np.intp)
    for number, nodes in enumerate(clusters, 1):
        cluster[nodes] = number
    before, after = spins, np.where(cluster > 0, -spins, spins)
    if terms.binary:
        before, after = (before + 1) // 2, (after + 1) // 2
    drop = before[terms.ends].prod(axis=1) - after[terms.ends].prod(axis=1)
    owners = np.concatenate([cluster, cluster[terms.ends].max(axis=1)])
    drops = np.concatenate([terms.linear * (before - after), terms.quadratic * drop])
    gains: list[float] = np.bincount(owners, drops.astype(float), len(clusters) + 1)[1:].tolist()
    return gains


def _nearest(graph: Graph, spins: Signs, best: Signs, seconds: float) -> Signs:
    """Of the states as low as ``best``, one that shares many edge states with ``spins``.

    Among degenerate ground states an arbitrary one differs from the sample nearly everywhere.
    """
    scale = 1 << (2 * graph.m).bit_length()
    if not fits(graph.magnitude() * scale, PRESOLVE_BITS):  # weights this fine have no ties
        return best
    drawn = replace(graph, weight=graph.weight * scale - graph.states(spins))
    run = (
        Run(rng=np.random.default_rng(0)).for_seconds(seconds).allowing(solves=_SOLVES_FOR_NEAREST)
    )
    return ground_state(Task(drawn, hint=best), run).spins
