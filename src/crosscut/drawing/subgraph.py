"""A large, heavy planar subgraph of a bare graph."""

from dataclasses import dataclass

import numpy as np

from crosscut import _kernels
from crosscut._kernels import Clock
from crosscut.drawing.configuration import Configuration
from crosscut.graph import Graph, Indices, Mask, components, find_pairs, indices, where

# A hub, such as the apex, closes short cycles everywhere and would hide the faces.
_LEAST_HUB_DEGREE, _MOST_LATTICE_DEGREE = 10, 24
# Planarity tests may read this many edges, and as many again as a few tests of the whole graph.
QUICK, THOROUGH, _WHOLE_TESTS = 6_000, 80_000, 10
_PATIENCE = 4


@dataclass(frozen=True)
class Unrolled:
    """The surface that short cycles tile, cut open. Its edges are numbered among the plain ones."""

    plain: Indices  # the edges that have no hub for an end
    kept: Indices
    crossed: Indices  # one of the two diagonals of a face
    seams: Indices
    flat: Indices | None  # a plane rotation of the kept edges
    closed: Indices | None  # the rotation of all plain edges, if they lie on the uncut surface

    def explains(self, graph: Graph) -> bool:
        """Whether each edge is kept, or left out for a crossing or a handle."""
        count = len(self.kept) + len(self.crossed) + len(self.seams)
        return self.flat is not None and count == graph.m


def unroll(graph: Graph, rng: np.random.Generator, clock: Clock) -> Unrolled:
    degree = graph.degrees()
    limit = np.clip(3 * np.median(degree), _LEAST_HUB_DEGREE, _MOST_LATTICE_DEGREE)
    is_hub = degree > limit
    plain = where(~(is_hub.take(graph.ends[:, 0]) | is_hub.take(graph.ends[:, 1])))
    lattice, seed = graph.subgraph(plain), int(rng.integers(2**63))
    most_handles = int(np.clip(10**6 // (lattice.m + 1), 8, 64))
    return Unrolled(
        plain,
        *_kernels.unroll_surface(
            lattice.n, lattice.ends, lattice.weight, most_handles, seed, clock
        ),
    )


def planar_subgraph(
    graph: Graph,
    rng: np.random.Generator,
    clock: Clock,
    effort: int = QUICK,
    unrolled: Unrolled | None = None,
) -> Mask:
    """The edges to keep, of a simple graph. They connect whatever the graph connects.

    Lattices give their faces away by their short cycles; other graphs are left to greed.
    """
    budget = effort + _WHOLE_TESTS * graph.m
    shuffled = indices(rng.permutation(graph.m))
    heavy_first = shuffled[heaviest_first(graph.subgraph(shuffled))]
    kept, tiled = _by_faces(
        graph, unrolled or unroll(graph, rng, clock), heavy_first, budget, clock
    )
    if not tiled or graph.m**2 < budget:
        greedy = greedy_subgraph(graph, heavy_first, budget, clock)
        return min(kept, greedy, key=lambda edges: loss(graph, edges))
    return kept


def heaviest_first(graph: Graph) -> Indices:
    return indices(np.argsort(-abs(graph.weight), kind="stable"))


def heaviest_forest(graph: Graph) -> Indices:
    """The edges of a spanning forest, for when there is no time for more."""
    import scipy.sparse as sp
    from scipy.sparse.csgraph import minimum_spanning_tree

    order = heaviest_first(graph)
    ranks = sp.csr_array((np.arange(1, graph.m + 1), graph.ends[order].T), (graph.n, graph.n))
    return order[indices(minimum_spanning_tree(ranks).data) - 1]


def greedy_subgraph(graph: Graph, order: Indices, budget: int, clock: Clock) -> Mask:
    """Each edge in turn if it fits: exactly while the budget lasts, then in one embedding."""
    kept = _kernels.extend_by_tests(graph.n, graph.ends, order[:0], order, budget, graph.m, clock)
    return filled(graph, kept, order)


def filled(graph: Graph, kept: Indices, order: Indices) -> Mask:
    """The planar edges ``kept``, and those of ``order`` that fit into their faces."""
    mask = np.zeros(graph.m, bool)
    mask[kept] = True
    # A node that waited for its best face in vain is joined anywhere in a later pass.
    for _ in range(graph.n):
        kept = _kernels.extend_in_faces(graph.n, graph.ends, kept, order[~mask[order]])
        mask[kept] = True
        root = components(graph.n, graph.ends[kept])
        if (root[graph.ends[:, 0]] == root[graph.ends[:, 1]]).all():
            break
    return mask


def uncrossed_subgraph(graph: Graph, configuration: Configuration) -> Mask:
    """A planar subgraph from a drawing. At each crossing the more crossed or lighter edge goes."""
    edge = find_pairs(configuration.edges, graph.ends)
    rivals = configuration.curve_of_pass()[configuration.passes()]
    magnitude = np.append(abs(graph.weight), 0)[edge]
    rank = np.argsort(np.lexsort((-magnitude, np.diff(configuration.start), edge < 0)))
    loser = np.where(rank[rivals[:, 0]] > rank[rivals[:, 1]], rivals[:, 0], rivals[:, 1])
    kept = np.ones(graph.m, bool)
    kept[edge[loser][edge[loser] >= 0]] = False
    # A tree that loses a branch loses all its edges.
    broken = configuration.edges[loser[edge[loser] < 0], 0]
    kept &= ~np.isin(graph.ends, broken).any(axis=1)
    return filled(graph, where(kept), heaviest_first(graph))


def loss(graph: Graph, kept: Mask) -> tuple[int, int]:
    """Fewer edges left out is better, and then lighter ones."""
    return int((~kept).sum()), int(abs(graph.weight[~kept]).sum())


def _by_faces(
    graph: Graph, unrolled: Unrolled, heavy_first: Indices, budget: int, clock: Clock
) -> tuple[Mask, bool]:
    """The subgraph, and whether faces decided most of it."""
    plain, surface, lattice = unrolled.plain, unrolled.kept, graph.subgraph(unrolled.plain)
    flat = unrolled.flat is not None or lattice.subgraph(surface).embed() is not None
    kept = surface if flat else surface[:0]

    # An edge on a short cycle is more likely to belong. A long bond, taken early, twists the rest.
    loose = np.ones(lattice.m, bool)
    loose[kept] = loose[unrolled.crossed] = loose[unrolled.seams] = False
    order = where(loose)
    length = _kernels.shortest_cycles(lattice.n, lattice.ends, order)
    order = order[np.lexsort((-abs(lattice.weight[order]), length))]
    kept = _kernels.extend_by_tests(lattice.n, lattice.ends, kept, order, budget, _PATIENCE, clock)

    loose[kept] = False
    near = plain[order[loose[order]]]
    rest = np.concatenate([near, heavy_first[~np.isin(heavy_first, near, kind="table")]])
    return filled(graph, plain[kept], rest), flat and 2 * len(surface) > lattice.m > 0
