"""A graph on an orientable surface with few handles."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, Mask, components, indices, pairs, where
from crosscut.solver.run import Run

_MOST_INSERTION_WORK = 2e7  # edges left out times all edges; about a second


def faces_of(rotation: Indices) -> Indices:
    """For each dart, one dart that stands for its face."""
    darts = np.arange(len(rotation))
    return components(len(rotation), pairs(np.column_stack([darts, rotation[darts ^ 1]])))


def rotations(graph: Graph, planar: Mask, most_handles: int, run: Run) -> Iterator[Indices]:
    """From the faces that short cycles suggest, and from a planar subgraph."""
    flat = graph.subgraph(planar).embed()
    assert flat is not None
    for edges, rotation in (_kernels.tiled_surface(graph.n, graph.ends), (where(planar), flat)):
        if (whole := _completed(graph, edges, rotation, most_handles, run)) is not None:
            yield whole


def handles(graph: Graph, rotation: Indices) -> int:
    """By Euler's formula."""
    parts = len(np.unique(components(graph.n, graph.ends)))
    faces = len(np.unique(faces_of(rotation))) + int((graph.degrees() == 0).sum())
    return (2 * parts - graph.n + graph.m - faces) // 2


def _completed(
    graph: Graph, edges: Indices, rotation: Indices, most_handles: int, run: Run
) -> Indices | None:
    """Each missing edge goes into a face that has both its ends, or else joins two large faces."""
    missing = np.setdiff1d(np.arange(graph.m), edges)
    if len(missing) * graph.m > _MOST_INSERTION_WORK:
        return None
    order = np.concatenate([edges, missing])
    grown = graph.subgraph(order)
    tail, spare = grown.ends.ravel(), most_handles - handles(graph.subgraph(edges), rotation)
    for edge in range(len(edges), graph.m):
        run.clock.check()
        if spare < 0:
            return None
        face = faces_of(rotation)
        corners = [where(tail[: 2 * edge] == end) for end in grown.ends[edge]]
        if len(shared := np.intersect1d(face[corners[0]], face[corners[1]])):
            corners = [darts[face[darts] == shared[0]] for darts in corners]
        else:
            part = components(graph.n, grown.ends[:edge])[grown.ends[edge]]
            spare -= int(part[0] == part[1])
        size = np.bincount(face)
        rotation = np.append(rotation, indices([2 * edge, 2 * edge + 1]))
        for new, darts in enumerate(corners, 2 * edge):
            if len(darts):
                after = darts[size[face[darts]].argmax()]
                rotation[rotation == after], rotation[new] = new, after
    if spare < 0:
        return None
    dart = (2 * order[:, None] + [0, 1]).ravel()
    return indices(dart[rotation][np.argsort(dart)])
