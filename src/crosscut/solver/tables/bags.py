"""Bags from a bare graph: cliques, groups of like nodes, and short cycles of such groups.

Node 0 is the hub, which every bag gets. A set of bags is a matrix whose rows are padded with -1.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from crosscut import _kernels
from crosscut._kernels import LARGEST_BAG
from crosscut.graph import Floats, Graph, Indices, indices
from crosscut.solver.tables.groups import adjacency, between_groups, plain_edges
from crosscut.solver.tables.layout import Layout
from crosscut.solver.tables.polygons import short_cycles, triangles

_WHOLE_CYCLE = 6  # nodes; a larger cycle has fewer rows when it is cut into triangles
_NEARLY_ALL = 0.9  # a share; the rest is mostly the noise of the cooling
BYTES_PER_ROW = 30
_MOST_ROWS, _MOST_TOTAL_ROWS = 4096, 2**23  # of a neighbourhood and of all; more cool too slowly
_CLIQUE_STEPS = 50  # for each edge; unit-disk graphs take a few


def first_bags(graph: Graph, group: Indices | None) -> Indices:
    """Every edge lies in one."""
    plain = plain_edges(graph)
    if group is not None:
        return with_hub(graph, [graph.ends, _of_cycles(plain, group)])
    cliques = _kernels.maximal_cliques(graph.n, plain, _CLIQUE_STEPS * graph.m)
    sets = [graph.ends, cliques[cliques[:, -1] < 0]]  # with room for the hub
    if 2 * np.count_nonzero(cliques[:, 2] < 0) > len(plain):  # most edges are in no triangle
        sets.append(_of_cycles(plain, indices(np.arange(graph.n))))
    return with_hub(graph, sets)


def grown(layout: Layout, bags: Indices, slack: Floats, seeds: Indices) -> Indices:
    """With the neighbourhoods of the nodes where the gap sits, and of the seeds that hold those."""
    nodes = _holding_most(slack)
    return with_neighbourhoods(
        layout, bags, [nodes[:, None], seeds[np.isin(seeds, nodes).any(axis=1)]]
    )


def _holding_most(slack: Floats) -> Indices:
    """The fewest nodes that have nearly all of the slack."""
    order = np.argsort(-slack)
    count = np.searchsorted(np.cumsum(slack[order]), _NEARLY_ALL * slack.sum()) + 1
    return indices(order[:count])


def with_neighbourhoods(layout: Layout, bags: Indices, seeds: Sequence[Indices]) -> Indices:
    """Add each set of seeds with all its neighbours, as far as the rows allow."""
    graph = layout.graph
    grown = np.concatenate([_neighbourhoods(graph, sets) for sets in seeds])
    rows = _kernels.count_rows(graph.n, graph.ends, layout.conflicts, grown, _MOST_ROWS)
    fits = (rows <= _MOST_ROWS) & (np.cumsum(np.minimum(rows, _MOST_ROWS)) <= _MOST_TOTAL_ROWS)
    return with_hub(graph, [bags, grown[fits]])


def _neighbourhoods(graph: Graph, seeds: Indices) -> Indices:
    """Each set of nodes with all its neighbours, where that fits a bag."""
    import scipy.sparse as sp

    row, place = np.nonzero(seeds > 0)
    chosen = sp.csr_array((np.ones(len(row)), (row, seeds[row, place])), (len(seeds), graph.n))
    reached = chosen + chosen @ adjacency(graph)
    sizes = np.diff(reached.indptr)
    reached = reached[np.flatnonzero((sizes > 1) & (sizes < LARGEST_BAG))]
    bags = np.full((reached.shape[0], LARGEST_BAG - 1), -1, np.int32)
    bags[np.arange(LARGEST_BAG - 1) < np.diff(reached.indptr)[:, None]] = reached.indices
    return with_hub(graph, [bags])


def with_hub(graph: Graph, sets: Sequence[Indices]) -> Indices:
    """Those that lie in no other. Each must have the hub, or room for it."""
    bags = np.full((sum(map(len, sets)), LARGEST_BAG + 1), -1, np.int32)
    for rows, start in zip(sets, np.cumsum([0, *map(len, sets)]), strict=False):
        bags[start : start + len(rows), : rows.shape[1]] = rows
    if not graph.ends.all():
        bags[:, -1] = 0
    return _kernels.maximal_bags(graph.n, bags)


def _of_cycles(ends: Indices, group: Indices) -> Indices:
    """The pairs of adjacent groups, and the short cycles of groups, cut into triangles if large."""
    members: list[list[int]] = [[] for _ in range(group.max() + 1)]
    for node, number in enumerate(group.tolist()):
        members[number].append(node)
    links = between_groups(ends, group).tolist()
    chosen: list[Sequence[int]] = list(links)
    large: list[Sequence[int]] = []
    for cycle in short_cycles(len(members), links):
        is_small = sum(len(members[number]) for number in cycle) <= _WHOLE_CYCLE
        (chosen if is_small else large).append(cycle)
    chosen.extend(sorted(triangles(large)))
    bags = np.full((len(chosen), LARGEST_BAG - 1), -1, np.int32)
    for bag, numbers in zip(bags, chosen, strict=True):
        nodes = [node for number in numbers for node in members[number]]
        bag[: len(nodes)] = nodes
    return bags
