"""Small graphs like those of annealers, as the solver sees them."""

import dwave.graphs
import numpy as np
from scipy.spatial import KDTree

from crosscut.graph import Graph
from support import graphs


def with_fields(n, ends, couplings, fields):
    """The apex is the last node."""
    ends = graphs.as_ends(np.r_[ends, np.c_[np.arange(n), np.full(n, n)]])
    graph = Graph(n + 1, ends, np.r_[couplings, fields].astype(np.int64))
    return graph.subgraph(graph.weight != 0)


def independent_set(sites, reach, values, penalty):
    """Four times ``penalty * sum(x x) - values @ x``, but for a constant."""
    ends = graphs.as_ends(sorted(KDTree(sites).query_pairs(reach)))
    fields = penalty * np.bincount(ends.ravel(), minlength=len(sites)) - 2 * values
    return with_fields(len(sites), ends, np.full(len(ends), penalty), fields)


def rydberg(rows, columns, rng, top=1, penalty=2):
    sites = np.argwhere(rng.random((rows, columns)) < 0.85)
    return independent_set(sites, 1.5, rng.integers(1, top + 1, len(sites)), penalty * top)


def chimera(rows, columns, rng, side=4, top=1, fields=0):
    graph = dwave.graphs.chimera_graph(rows, columns, side)
    ends = graphs.as_ends(graph.edges)
    couplings = rng.integers(1, top + 1, len(ends)) * rng.choice([-1, 1], len(ends))
    return with_fields(len(graph), ends, couplings, rng.integers(-fields, fields + 1, len(graph)))
