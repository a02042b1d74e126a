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
_SECONDS_PER_EDGE = 2e-7  # to set that solve up; with less time it would find nothing


@dataclass(frozen=True)
class Cluster:
    """Flipping these variables lowers the sample's energy by ``gain``."""

    variables: list[Hashable]
    gain: float


def wrong_clusters(graph: Graph, spins: Signs, best: Signs, seconds: float) -> list[Indices]:
    """The nodes of each cluster that gains. The last node is the apex, and is in no cluster.

    No edge joins two clusters, so their gains add up.
    """
    if not graph.weight.all():
        graph = graph.subgraph(graph.weight != 0)
    differs = spins != _nearest(graph, spins, best, min(seconds, _SECONDS_FOR_NEAREST))
    # A part of the graph without fields is free to flip, so take the smaller of its two halves.
    part = components(graph.n, graph.ends)
    flip = 2 * np.bincount(part, differs, graph.n) > np.bincount(part, minlength=graph.n)
    flip[part[-1]] = differs[-1]
    differs ^= flip[part]

    u, v = graph.ends.T
    has_u, has_v = differs[u], differs[v]
    cluster = components(graph.n, graph.ends.compress(has_u & has_v, axis=0))
    border = np.flatnonzero(has_u != has_v)
    u, v, gains = u[border], v[border], np.zeros(graph.n, np.int64)
    terms = 2 * graph.weight[border] * (spins[u] * spins[v])
    np.add.at(gains, cluster[np.where(has_u[border], u, v)], terms)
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
    u, v = terms.ends.T
    drop = before[u] * before[v] - after[u] * after[v]
    changed = np.flatnonzero(drop)
    owners = np.concatenate([cluster, np.maximum(cluster[u[changed]], cluster[v[changed]])])
    drops = np.concatenate(
        [terms.linear * (before - after), terms.quadratic[changed] * drop[changed]]
    )
    gains: list[float] = np.bincount(owners, drops.astype(float), len(clusters) + 1)[1:].tolist()
    return gains


def _nearest(graph: Graph, spins: Signs, best: Signs, seconds: float) -> Signs:
    """Of the states as low as ``best``, one that shares many edge states with ``spins``.

    Among degenerate ground states an arbitrary one differs from the sample nearly everywhere.
    """
    if seconds < _SECONDS_PER_EDGE * graph.m:
        return best
    scale = 1 << (2 * graph.m).bit_length()
    if not fits(graph.magnitude() * scale, PRESOLVE_BITS):  # weights this fine have no ties
        return best
    drawn = replace(graph, weight=graph.weight * scale - graph.states(spins))
    run = (
        Run(rng=np.random.default_rng(0)).for_seconds(seconds).allowing(solves=_SOLVES_FOR_NEAREST)
    )
    return ground_state(Task(drawn, hint=best), run).spins
