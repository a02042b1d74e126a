"""Confirms a planar optimum from its dual solution, trusting neither embedding nor solver.

An even subgraph with an odd number of edges that want to be cut has a disappointed edge in every
state. So if such subgraphs get widths that sum to at most 2|w| on each free edge, every state
costs at least the sum of the widths more than satisfying all edges would.
"""

from collections import Counter

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components


def assert_realisable(n, ends, states):
    """Some spins give these states: no node meets its own twin in the double cover."""
    u, v, cut = ends[:, 0], ends[:, 1], states < 0
    pairs = np.r_[u, u + n], np.r_[v + n * cut, v + n * ~cut]
    _, label = connected_components(sp.coo_array((np.ones(2 * len(u)), pairs), (2 * n, 2 * n)))
    assert (label[:n] != label[n:]).all()


def assert_certified(n, ends, weight, fixed, states, certificate):
    sides, parent, width = (part.tolist() for part in certificate)
    assert set(np.abs(states)) <= {1}
    assert (states * fixed >= 0).all()
    assert_realisable(n, ends, states)
    assert min(width) >= 0

    # Each face is bounded by an even subgraph, and so is every set of faces.
    degree = Counter(
        (face, node)
        for faces, nodes in zip(sides, ends.tolist(), strict=True)
        for face in faces
        for node in nodes
    )
    assert all(count % 2 == 0 for count in degree.values())

    # An edge of weight zero may want either state; it carries no width.
    wanted = np.where(fixed != 0, fixed, np.where(weight > 0, -1, 1))
    children = [[] for _ in parent]
    order = [b for b, up in enumerate(parent) if up < 0]
    for b, up in enumerate(parent):
        if up >= 0:
            children[up].append(b)
    depth, around = [0] * len(parent), list(width)
    for b in order:
        for child in children[b]:
            depth[child], around[child] = depth[b] + 1, around[b] + width[child]
            order.append(child)
    assert len(order) == len(parent)

    odd = [False] * len(parent)
    for (a, b), w, state, held in zip(sides, weight.tolist(), wanted, fixed, strict=True):
        if state < 0:
            odd[a] ^= True
            odd[b] ^= True
        load = around[a] + around[b]
        while a != b and min(a, b) >= 0:
            a, b = (parent[a], b) if depth[a] > depth[b] else (a, parent[b])
        load -= 2 * around[a] if a == b and a >= 0 else 0
        assert held or load <= 2 * abs(w)
    for b in reversed(order):
        assert odd[b] or width[b] == 0
        if parent[b] >= 0:
            odd[parent[b]] ^= odd[b]

    assert int(weight @ states) == int(weight @ wanted) + sum(width)
