"""Seeded graphs as (n, ends), and brute force on them."""

import networkx as nx
import numpy as np
from scipy.spatial import Delaunay


def as_ends(edges):
    return np.array(list(edges), np.int32).reshape(-1, 2)


def arrays(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    return len(graph), as_ends(graph.edges())


def shuffled(n, ends, rng):
    ends = rng.permuted(rng.permutation(n)[ends][rng.permutation(len(ends))], axis=1)
    return n, np.ascontiguousarray(ends, np.int32)


def grid(rows, columns=None, periodic=False):
    site = np.arange(rows * (columns or rows)).reshape(rows, -1)
    if periodic:
        pairs = [(site, np.roll(site, 1, axis)) for axis in (0, 1)]
    else:
        pairs = [(site[1:], site[:-1]), (site[:, 1:], site[:, :-1])]
    return site.size, as_ends(np.vstack([np.c_[a.ravel(), b.ravel()] for a, b in pairs]))


def crossed_grid(side, cells):
    """A grid with both diagonals in the given cells, which are numbered row by row."""
    n, ends = grid(side)
    corner = np.array([cell + cell // (side - 1) for cell in cells])
    diagonals = np.r_[np.c_[corner, corner + side + 1], np.c_[corner + 1, corner + side]]
    return n, as_ends(np.r_[ends, diagonals])


def triangulation(n, rng):
    triangles = np.sort(Delaunay(rng.random((n, 2))).simplices)
    return n, as_ends(np.unique(triangles[:, [0, 1, 0, 2, 1, 2]].reshape(-1, 2), axis=0))


def planar_multigraph(n, rng):
    """Often with bridges, several components, parallel edges and loops."""
    n, ends = triangulation(n, rng)
    ends = ends[rng.random(len(ends)) < rng.uniform(0.4, 1.2)]
    loops = np.repeat(rng.integers(n, size=rng.integers(2)), 2).reshape(-1, 2)
    return shuffled(n, np.r_[ends, ends[rng.random(len(ends)) < 0.1], loops], rng)


def random_graph(n, m, rng):
    return shuffled(*arrays(nx.gnm_random_graph(n, m, seed=int(rng.integers(2**31)))), rng)


def random_weights(count, rng):
    """Integers that are all tied, often tied or zero, or never tied."""
    top = rng.choice([1, 3, 10**6])
    weights = rng.choice([-1, 1], count) if top == 1 else rng.integers(-top, top + 1, count)
    return weights.astype(np.int64)


def all_spins(n):
    return (1 - 2 * (np.arange(2**n)[:, None] >> np.arange(n) & 1)).astype(np.int8)


def all_energies(n, ends, weight, fixed=None):
    """The sorted energies of all states that obey the fixed edges."""
    states = all_spins(n)[:, ends].prod(axis=2)
    if fixed is not None:
        states = states[(states * fixed >= 0).all(axis=1)]
    return np.sort(states @ weight)
