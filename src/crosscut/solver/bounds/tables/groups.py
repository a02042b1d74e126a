"""Groups of nodes with like neighbourhoods, such as one side of a Chimera cell."""

from __future__ import annotations

from typing import Any

import numpy as np

from crosscut.graph import Graph, Indices, indices, merge_parallel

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


def like_groups(graph: Graph) -> Indices | None:
    """A group for each node. None unless most nodes have mates.

    Like nodes are not adjacent, and share most of their neighbours.
    """
    import scipy.sparse as sp

    adjacent = adjacency(graph)
    degree = np.diff(adjacent.indptr)
    if np.square(degree, dtype=float).sum() > _MOST_DEGREE * adjacent.nnz:
        return None
    paths = sp.triu(adjacent @ adjacent, 1).tocsr()
    on_edges = paths.multiply(adjacent)
    if 2 * on_edges.count_nonzero() > adjacent.nnz / 2:
        return None  # most edges lie in triangles, and cliques make the better bags
    apart = (paths - on_edges).tocoo()
    u, v, shared = apart.row, apart.col, apart.data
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
