"""Narrow bands of breadth-first layers, which overlap and cover part of a lattice."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crosscut.graph import (
    NO_HUB,
    Floats,
    Graph,
    Indices,
    Weights,
    components,
    indices,
    pairs,
    where,
)
from crosscut.solver.elimination.orders import Order, OrderSearch
from crosscut.solver.run import Run

_THINNEST = 4  # layers; a thinner band is all border
_SHARED = 0.18  # of a band's layers, with the next band
_TRIES = 3  # of a band's thickness, before any that fits is taken
_NARROWER, _WIDER = 2, 1  # how far a band's width may be from the one wanted
_MOST_GROWTH = 1.6  # of the thickness from one try to the next; orders of wide bands take long
_RIM = 6  # steps from a centre that are still covered
_STARTS = 3  # random nodes from which layers are tried
_HUB, _OUTSIDE = -1, -2  # in place of a layer
_SECONDS_PER_EDGE = 2e-6  # to find the layers


@dataclass(frozen=True)
class Band:
    """All edges among some nodes. ``ends`` and ``order`` number the nodes by their places."""

    nodes: Indices
    edges: Indices
    ends: Indices
    order: Order

    def graph(self, weight: Weights) -> Graph:
        return Graph(len(self.nodes), self.ends, weight)


def bands(graph: Graph, centres: Indices, width: int, run: Run) -> Iterator[Band | None]:
    """Bands of about that width around these nodes. No edge is in more than two.

    The last is None if even a thin band is too wide.
    """
    hub = graph.hub
    layer = _layers(graph, hub, centres, run)
    at_ends = layer[graph.ends]
    outer = at_ends.max(axis=1)
    inner = np.where(at_ends.min(axis=1) == _HUB, outer, at_ends.min(axis=1))
    first, covered, thickness, count = 0, 0, max(width, _THINNEST), int(outer.max()) + 1
    while covered < count:
        best, tries, most = None, 0, count - first
        least = min(max(_THINNEST, covered - first + 2), most)
        while not best or tries < _TRIES:
            thickness, tries = min(max(thickness, least), most), tries + 1
            band = _band(graph, where((inner >= first) & (outer < first + thickness)), hub, run)
            found = max(band.order.width, 1) if band else 2 * (width + _WIDER)
            if band and found <= width + _WIDER:
                best, least = (band, thickness), thickness + 1
                if found >= width - _NARROWER:
                    break
            else:
                most = thickness - 1
            if least > most:
                break
            thickness = int(thickness * min(width / found, _MOST_GROWTH))
        if not best:
            yield None
            return
        band, thickness = best
        yield band
        end = first + thickness
        first, covered = max(end - max(round(_SHARED * thickness), 1), covered), end


def _layers(graph: Graph, hub: int, centres: Indices, run: Run) -> Indices:
    """Of the nodes near the centres. The hub has _HUB, and all others _OUTSIDE.

    Straight fronts make the thickest bands. They start from all the nodes that are farthest from
    some node, and are shorter than bent ones.
    """
    run.tally.count(_SECONDS_PER_EDGE * graph.m)
    ends = graph.ends[(graph.ends != hub).all(axis=1)]
    away = _distances(graph.n, ends, centres[centres != hub])
    core, near = (ends[(away[ends] <= reach).all(axis=1)] for reach in (1, _RIM))
    component, choices = components(graph.n, near), []
    nodes = where((away <= 1) & (np.arange(graph.n) != hub))
    for among in (core, near) * _STARTS:
        drawn = run.rng.permutation(nodes)
        far = _distances(graph.n, among, drawn[np.unique(component[drawn], return_index=True)[1]])
        farthest = np.zeros(graph.n)
        np.maximum.at(farthest, component, np.where(np.isfinite(far), far, 0))
        layer = _distances(graph.n, near, where(far == farthest[component]))
        choices.append(indices(np.where(np.isfinite(layer), layer, _OUTSIDE)))
    best = min(choices, key=lambda layer: np.square(np.bincount(layer[layer >= 0])).sum())
    if hub != NO_HUB:
        best[hub] = _HUB
    return best


def _distances(n: int, ends: Indices, sources: Indices) -> Floats:
    import scipy.sparse as sp
    from scipy.sparse.csgraph import dijkstra

    links = sp.csr_array((np.ones(len(ends)), (ends[:, 0], ends[:, 1])), (n, n))
    found: Floats = dijkstra(links, directed=False, indices=sources, min_only=True)
    return found


def _band(graph: Graph, edges: Indices, hub: int, run: Run) -> Band | None:
    nodes, places = np.unique(graph.ends[edges], return_inverse=True)
    part = Graph(len(nodes), pairs(places), graph.weight[edges])
    search = OrderSearch(part, int(nodes.searchsorted(hub)) if hub in nodes else NO_HUB)
    search.improve(run)
    return Band(nodes, edges, part.ends, search.best) if search.best else None
