"""The energies of many reads: edge by edge, or as a product of matrices if the model is dense."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut._kernels import Landscape
from crosscut.adapters.exact import as_float
from crosscut.adapters.model import Model
from crosscut.adapters.ocean.samplesets import energies_of
from crosscut.graph import Floats, Graph, Indices, Signs, Weights
from crosscut.headroom import KERNEL_BITS

_LEAST_EDGES = 100_000  # below this, a thousand reads take a fifth of a second edge by edge
_ENTRIES_PER_EDGE = 8  # at most, so that the matrix is no larger than a few copies of the model
_ROWS_AT_ONCE = 512  # bounds the memory, and is enough for BLAS to reach its speed
_FLOAT_BITS = 53


def model_energies(bqm: Any, model: Model, samples: Signs) -> Floats:
    """``samples`` are in the model's vartype."""
    terms = model.terms
    if bqm.dtype == np.float64 and _is_dense(model.n, len(terms.ends)):
        with np.errstate(over="ignore"):
            energies = _quadratic_form(terms.ends, terms.quadratic, samples, terms.linear)
            energies += as_float(terms.offset, "the offset")
        if np.isfinite(energies).all():
            return energies
    return energies_of(bqm, model, samples)


def graph_energies(graph: Graph, spins: Signs) -> Weights:
    """Exact: floats add integers without error, in any order, while their magnitudes fit."""
    if not _is_dense(graph.n, graph.m):
        return Landscape(graph.n, graph.ends, graph.weight).energies(spins)

    def of(weight: Weights) -> Weights:
        return _quadratic_form(graph.ends, weight, spins).astype(np.int64)

    if graph.magnitude() < 2**_FLOAT_BITS:
        return of(graph.weight)
    shift = KERNEL_BITS - _FLOAT_BITS + 1  # the one is room for rounding each weight down
    return (of(graph.weight >> shift) << shift) + of(graph.weight & (2**shift - 1))


def _is_dense(nodes: int, edges: int) -> bool:
    return edges >= _LEAST_EDGES and nodes**2 <= _ENTRIES_PER_EDGE * edges


def _quadratic_form(
    ends: Indices, weight: NDArray[Any], states: Signs, linear: Floats | float = 0.0
) -> Floats:
    """No pair of nodes has two edges."""
    matrix = np.zeros((states.shape[1],) * 2)
    matrix[ends[:, 0], ends[:, 1]] = weight
    energies = np.empty(len(states))
    for first in range(0, len(states), _ROWS_AT_ONCE):
        rows = states[first : first + _ROWS_AT_ONCE].astype(np.float64)
        energies[first : first + len(rows)] = ((rows @ matrix + linear) * rows).sum(axis=1)
    return energies
