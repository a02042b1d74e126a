"""Groups of nodes with like neighbourhoods, such as one side of a Chimera cell."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.graph import Graph, Indices, Weights, indices, merge_parallel, pair_keys

_LARGEST_GROUP = 4  # nodes; a bag of three groups then has 4,096 rows
_MOST_DEGREE = 12  # at an edge's end, on average; a denser graph has too many cycles of groups
_LEAST_SHARED = 3  # neighbours of like nodes; two are shared on any square lattice


def adjacency(graph: Graph) -> Any:
    """Without the hub, which is node 0."""
    import scipy.sparse as sp

    plain = graph.ends[graph.ends.min(axis=1) > 0]
    both_ways = np.concatenate([plain, plain[:, ::-1]]).T
    return sp.csr_array((np.ones(2 * len(plain), np.int32), both_ways), (graph.n, graph.n))


def between_groups(ends: Indices, group: Indices) -> Indices:
    """The pairs of groups that these edges join."""
    between = group[ends][group[ends[:, 0]] != group[ends[:, 1]]]
    return merge_parallel(between, np.ones(len(between)))[0]


def _shared_neighbours(ends: Indices, degree: NDArray[np.intp]) -> tuple[Weights, Weights]:
    """The `pair_keys` of the nodes that share neighbours, and how many they share."""
    heads = ends[:, ::-1].ravel()[np.argsort(ends.ravel(), kind="stable")]
    later = np.cumsum(degree).repeat(degree) - np.arange(len(heads)) - 1  # at the same tail
    first = np.arange(len(heads)).repeat(later)
    second = first + 1 + np.arange(len(first)) - (np.cumsum(later) - later).repeat(later)
    return np.unique(pair_keys(np.column_stack([heads[first], heads[second]])), return_counts=True)


def like_groups(graph: Graph) -> Indices | None:
    """A group for each node. None unless most nodes have mates.

    Like nodes are not adjacent, and share most of their neighbours.
    """
    plain = graph.ends[graph.ends.min(axis=1) > 0]
    degree = np.bincount(plain.ravel(), minlength=graph.n)
    if np.square(degree, dtype=float).sum() > _MOST_DEGREE * plain.size:
        return None
    keys, shared = _shared_neighbours(plain, degree)
    is_apart = ~np.isin(keys, pair_keys(plain))
    if 2 * np.count_nonzero(~is_apart) > len(plain):
        return None  # most edges lie in triangles, and cliques make the better bags
    (u, v), shared = np.divmod(keys[is_apart], 2**32), shared[is_apart]
    likeness = shared / np.minimum(degree[u], degree[v])
    sure = (likeness > 0.5) & (shared >= _LEAST_SHARED)
    if 2 * len(np.union1d(u[sure], v[sure])) < np.count_nonzero(degree):
        return None
    members = {node: [node] for node in range(graph.n)}
    order = np.lexsort((degree[u] + degree[v], -shared))
    order = order[(shared[order] > 1) & (likeness[order] >= 0.5)]
    for a, b in zip(u[order].tolist(), v[order].tolist(), strict=True):
        if members[a] is not members[b] and len(members[a] + members[b]) <= _LARGEST_GROUP:
            members.update(dict.fromkeys(both := members[a] + members[b], both))
    return indices(np.unique([nodes[0] for nodes in members.values()], return_inverse=True)[1])
