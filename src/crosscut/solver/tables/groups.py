"""Groups of nodes with like neighbourhoods, such as one side of a Chimera cell."""

from __future__ import annotations

from typing import Any

import numpy as np

from crosscut.graph import Graph, Indices, Mask, Weights, indices, merge_parallel, pair_keys

_LARGEST_GROUP = 4  # nodes; a bag of three groups then has 4,096 rows
_MOST_DEGREE = 12  # at an edge's end, on average; a denser graph has too many cycles of groups
_LEAST_SHARED = 3  # neighbours of like nodes; two are shared on any square lattice


def plain_edges(graph: Graph) -> Indices:
    """The ends of the edges that do not touch the hub, which is node 0."""
    return graph.ends.compress(graph.ends.min(axis=1) > 0, axis=0)


def adjacency(graph: Graph) -> Any:
    """Without the hub."""
    import scipy.sparse as sp

    plain = plain_edges(graph)
    both_ways = np.concatenate([plain, plain[:, ::-1]]).T
    return sp.csr_array((np.ones(2 * len(plain), np.int32), both_ways), (graph.n, graph.n))


def between_groups(ends: Indices, group: Indices) -> Indices:
    """The pairs of groups that these edges join."""
    between = group[ends][group[ends[:, 0]] != group[ends[:, 1]]]
    return merge_parallel(between, np.ones(len(between)))[0]


def _shared_neighbours(graph: Graph) -> tuple[Weights, Weights, Mask]:
    """The `pair_keys` of the nodes that share neighbours, how many, and whether they are adjacent.

    The hub does not count, and a dense graph has no pairs.
    """
    ends = plain_edges(graph)
    if np.square(np.bincount(ends.ravel()), dtype=float).sum() > _MOST_DEGREE * ends.size:
        ends = ends[:0]
    degree = np.bincount(ends.ravel())
    heads = ends[:, ::-1].ravel()[np.argsort(ends.ravel(), kind="stable")]
    later = np.cumsum(degree).repeat(degree) - np.arange(len(heads)) - 1  # at the same tail
    first = np.arange(len(heads)).repeat(later)
    second = first + 1 + np.arange(len(first)) - (np.cumsum(later) - later).repeat(later)
    paths = pair_keys(np.column_stack([heads[first], heads[second]]))
    keys, shared = np.unique(paths, return_counts=True)
    return keys, shared, np.isin(keys, pair_keys(ends))


def is_triangulated(graph: Graph) -> bool:
    """Whether most edges lie in triangles."""
    return bool(2 * _shared_neighbours(graph)[2].sum() > len(plain_edges(graph)))


def like_groups(graph: Graph) -> Indices | None:
    """A group for each node. None unless most nodes have mates.

    Like nodes are not adjacent, and share most of their neighbours.
    """
    plain = plain_edges(graph)
    degree = np.bincount(plain.ravel(), minlength=graph.n)
    keys, shared, is_adjacent = _shared_neighbours(graph)
    if 2 * np.count_nonzero(is_adjacent) > len(plain):
        return None  # cliques make the better bags
    (u, v), shared = np.divmod(keys[~is_adjacent], 2**32), shared[~is_adjacent]
    likeness = shared / np.minimum(degree[u], degree[v])
    sure = (likeness > 0.5) & (shared >= _LEAST_SHARED)
    if 2 * len(np.union1d(u[sure], v[sure])) <= np.count_nonzero(degree):
        return None
    members = {node: [node] for node in range(graph.n)}
    order = np.lexsort((degree[u] + degree[v], -shared))
    order = order[(shared[order] > 1) & (likeness[order] >= 0.5)]
    for a, b in zip(u[order].tolist(), v[order].tolist(), strict=True):
        if members[a] is not members[b] and len(members[a] + members[b]) <= _LARGEST_GROUP:
            members.update(dict.fromkeys(both := members[a] + members[b], both))
    return indices(np.unique([nodes[0] for nodes in members.values()], return_inverse=True)[1])
