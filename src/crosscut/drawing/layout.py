"""Coordinates at which a planarization's segments, drawn straight, do not cross."""

from __future__ import annotations

import numpy as np

from crosscut.drawing.configuration import Configuration
from crosscut.graph import Floats, Indices

_SPREADING_WORK = 400_000  # darts, over all rounds
_MOST_ROUNDS = 25
_FAINT = 0.03  # the pull of the helper edges


def planar_layout(configuration: Configuration) -> Floats:
    """A point for each tree node, and then for each crossing. Components lie side by side."""
    n, segments, _ = configuration.segments()
    rotation = configuration.embed()
    assert rotation is not None
    component = _components(n, segments[:, 0], segments[:, 1])
    points = _tutte(n, segments, rotation, component) if len(segments) else np.zeros((n, 2))

    size = np.bincount(component)
    points -= np.column_stack([np.bincount(component, axis) / size for axis in points.T])[component]
    reach = np.full(len(size), 1e-9)
    np.maximum.at(reach, component, np.hypot(*points.T))
    points /= reach[component, None]

    radius = np.sqrt(size)
    width = 1.2 * np.sqrt((4 * radius**2).sum())
    centres, x, y, row = np.zeros((len(radius), 2)), 0.0, 0.0, 0.0
    for c in np.argsort(-radius, kind="stable"):
        if x + 2 * radius[c] > width and x > 0:
            x, y, row = 0.0, y - row, 0.0
        centres[c] = x + radius[c], y - radius[c]
        x, row = x + 2 * radius[c], max(row, 2 * radius[c])
    placed: Floats = centres[component] + 0.85 * radius[component, None] * points
    return placed


def _components(n: int, a: Indices, b: Indices) -> Indices:
    import scipy.sparse as sp
    from scipy.sparse.csgraph import connected_components

    links = sp.coo_array((np.ones(len(a)), (a, b)), (n, n))
    label: Indices = connected_components(links, directed=False)[1]
    return label


def _tutte(n: int, segments: Indices, rotation: Indices, component: Indices) -> Floats:
    """Each node at a weighted mean of its neighbours, which by Tutte's theorem crosses nothing.

    The theorem needs a triangulation, so each face gets a ring of helper nodes, one for each dart,
    around a centre. The ring of each component's largest face is nailed to the unit circle. Long
    edges then get more weight, round after round, which evens the lengths out.
    """
    import scipy.sparse as sp
    from scipy.sparse.linalg import splu

    darts = np.arange(len(rotation), dtype=np.int32)
    tail, following = segments.ravel(), rotation[darts ^ 1]
    face = _components(len(darts), darts, following)
    ring, centre = n + darts, n + len(darts) + face
    size = n + len(darts) + int(face.max()) + 1

    points, nailed = np.zeros((size, 2)), np.zeros(size, bool)
    nailed[:n] = np.bincount(tail, minlength=n) == 0
    by_size = np.argsort(-np.bincount(face)[face], kind="stable")
    for first in by_size[np.unique(component[tail[by_size]], return_index=True)[1]].tolist():
        walk = [first]
        while following[walk[-1]] != first:
            walk.append(following[walk[-1]])
        angle = 2 * np.pi * np.arange(len(walk)) / len(walk)
        points[ring[walk]] = np.column_stack([np.cos(angle), np.sin(angle)])
        nailed[ring[walk]] = nailed[centre[first]] = True

    a = np.concatenate([segments[:, 0], ring, ring, ring, ring])
    b = np.concatenate([segments[:, 1], tail, tail[following], ring[following], centre])
    pull = np.where(np.arange(len(a)) < len(segments), 1, np.where(nailed[a], 3, _FAINT))
    free = np.flatnonzero(~nailed)
    for _ in range(int(np.clip(_SPREADING_WORK // len(darts), 1, _MOST_ROUNDS))):
        links = sp.coo_array((pull, (a, b)), (size, size)).tocsr()
        links = links + links.T
        laplacian = (sp.diags_array(links.sum(axis=1)) - links).tocsr()[free]
        factors = splu(laplacian[:, free].tocsc(), permc_spec="MMD_AT_PLUS_A")
        points[free] = factors.solve(-laplacian[:, nailed] @ points[nailed])
        length = np.hypot(*(points[segments[:, 0]] - points[segments[:, 1]]).T)
        pull[: len(segments)] *= np.clip(length / max(length.mean(), 1e-12), 0.3, 3) ** 0.5
        pull[: len(segments)] = np.clip(pull[: len(segments)], _FAINT / 10, 30)
    return points[:n]
