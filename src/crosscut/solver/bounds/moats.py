"""The dual solution of a T-join, as a packing of frustrated cycles."""

from __future__ import annotations

import numpy as np

from crosscut.graph import Indices, Signs, Weights, indices
from crosscut.solver.bounds.terms import CycleTerms


def moat_terms(faces: Indices, parent: Indices, width: Weights, wanted: Signs) -> CycleTerms:
    """One term for each blossom of positive width, on the edges that leave it, at that price.

    An edge leaves the blossoms that lie between its two faces, in the forest of all blossoms.
    """
    depth = _depths(parent)
    edge, (a, b) = np.arange(len(faces)), faces.T
    blossoms, edges = [edge[:0]], [edge[:0]]
    while (apart := a != b).any():
        edge, a, b = edge[apart], a[apart], b[apart]
        a, b = np.where(depth[a] >= depth[b], (a, b), (b, a))
        blossoms.append(a[width[a] > 0])
        edges.append(edge[width[a] > 0])
        a = parent[a]
    blossom = np.concatenate(blossoms)
    order = np.argsort(blossom, kind="stable")
    priced, first = np.unique(blossom[order], return_index=True)
    leaving = indices(np.concatenate(edges)[order])
    return CycleTerms(indices([*first, len(order)]), leaving, wanted[leaving], width[priced])


def _depths(parent: Indices) -> Weights:
    """By pointer jumping. One more entry, of depth 0, stands for the parent -1."""
    above = np.append(parent, -1)
    depth = np.append(np.ones(len(parent), np.int64), 0)
    while (above >= 0).any():
        depth, above = depth + depth[above], above[above]
    return depth
