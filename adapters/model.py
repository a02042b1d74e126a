"""A user's model or graph, as labels and arrays."""

from __future__ import annotations

import enum
import logging
import numbers
import sys
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import dimod
import networkx as nx
import numpy as np
from numpy.typing import NDArray

from crosscut.adapters import edge_lists
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms, simplified
from crosscut.graph import Indices, pairs

logger = logging.getLogger(__name__)

_MOST_DECIMAL_EXPONENT = 1000  # a Decimal's exponent is spelled out as so many digits


class _Apex(enum.Enum):
    """The node that carries a model's fields in its Max-Cut graph. Its side is that of spin +1."""

    APEX = "apex"

    def __repr__(self) -> str:
        return "APEX"

    __str__ = __repr__


APEX = _Apex.APEX


@dataclass(frozen=True)
class Model:
    """Variable i is ``labels[i]``. No pair of variables has two terms."""

    labels: Sequence[Hashable]
    terms: Terms

    @property
    def n(self) -> int:
        return len(self.labels)

    def numbering(self) -> dict[Hashable, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def label(self, node: int) -> Hashable:
        return APEX if node == self.n else self.labels[node]


def as_model(source: Any, weight: str | None = "weight") -> Model:
    """Of a BQM, or of a graph or matrix as the Ising model that has its weights as couplings."""
    if isinstance(source, dimod.BinaryQuadraticModel):
        return model_of_bqm(source)
    return model_of_graph(source, weight)


def model_of_bqm(bqm: Any) -> Model:
    if not isinstance(bqm, dimod.BinaryQuadraticModel):
        raise TypeError(f"expected a dimod.BinaryQuadraticModel, not {type(bqm).__name__}")
    labels = bqm.variables
    if bqm.dtype == object:
        labels = list(labels)
        number = {label: i for i, label in enumerate(labels)}
        linear = [bqm.get_linear(label) for label in labels]
        triples = list(bqm.iter_quadratic())
        ends = pairs([(number[u], number[v]) for u, v, _ in triples])
        quadratic = [bias for _, _, bias in triples]
    else:
        linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(sort_labels=False)
        ends = pairs(np.column_stack([rows, columns]))
    terms = Terms(
        ends,
        real_numbers(quadratic, lambda e: f"the bias of {edge_name(labels, ends[e])}"),
        real_numbers(linear, lambda v: f"the bias of variable {labels[v]!r}"),
        Fraction(real_numbers([bqm.offset], lambda _: "the offset")[0]),
        bqm.vartype is dimod.BINARY,
    )
    return Model(labels, terms)


def model_of_graph(graph: Any, weight: str | None) -> Model:
    """Loops are never cut, so they go. Parallel edges add up."""
    labels: Sequence[Hashable]
    if isinstance(graph, nx.Graph):
        if graph.is_directed():
            raise CrosscutError(
                "graph is directed, and Max-Cut is not; to count each arc, with the weights of "
                "opposite arcs added up, pass networkx.MultiGraph(graph.edges(data=True))"
            )
        labels = list(graph)
        ends, weights = _numbered(labels, list(graph.edges(data=True)), weight)
    elif (
        _is_sparse(graph)
        or isinstance(graph, np.ndarray)
        or (isinstance(graph, list | tuple) and edge_lists.is_matrix(graph))
    ):
        labels, ends, weights = _matrix_edges(graph)
    elif (is_frame := hasattr(graph, "columns")) and (table := edge_lists.adjacency_of(graph)):
        labels, (_, ends, weights) = table[0], _matrix_edges(table[1])
    elif is_frame or (isinstance(graph, Iterable) and not isinstance(graph, str | bytes)):
        edges = (edge_lists.frame_edges if is_frame else edge_lists.listed_edges)(graph, weight)
        labels = list(dict.fromkeys(node for edge in edges for node in edge[:2]))
        ends, weights = _numbered(labels, edges, weight)
        edge_lists.warn_of_repeats(edges)
    else:
        raise TypeError(
            "expected a networkx graph, a matrix, edges or a DataFrame, not " + type(graph).__name__
        )
    return Model(labels, Terms(*simplified(ends, weights), np.zeros(len(labels))))


def _numbered(
    labels: Sequence[Hashable], edges: list[edge_lists.Edge], weight: str | None
) -> tuple[Indices, NDArray[Any]]:
    number = {label: i for i, label in enumerate(labels)}
    ends = pairs([(number[u], number[v]) for u, v, _ in edges])
    if weight not in (None, "weight"):
        _warn_if_missing(weight, [data for _, _, data in edges])
    values = [1 if weight is None else data.get(weight, 1) for _, _, data in edges]
    return ends, real_numbers(values, lambda e: f"the weight of {edge_name(labels, ends[e])}")


def _warn_if_missing(weight: str | None, attributes: list[Mapping[Any, Any]]) -> None:
    if lacking := [data for data in attributes if weight not in data]:
        others = ", ".join(map(repr, dict.fromkeys(key for data in lacking for key in data)))
        logger.warning(
            "%d of %d edges have no attribute %r, and weigh 1; they have %s",
            len(lacking),
            len(attributes),
            weight,
            others or "no attributes",
        )


def edge_name(labels: Sequence[Hashable], ends: Indices) -> str:
    return repr((labels[int(ends[0])], labels[int(ends[1])]))


def real_numbers(values: Any, name: Callable[[int], str]) -> NDArray[Any]:
    """float64 if that holds every value exactly, else Fractions. ``name`` describes value i."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiub" and values.itemsize <= 8:
        floats = values.astype(np.float64)
        if values.dtype.kind == "f" or abs(floats).max(initial=0) < 2**53:
            if len(bad := np.flatnonzero(~np.isfinite(floats))):
                raise CrosscutError(f"{name(int(bad[0]))} is {floats[bad[0]]}, which is not finite")
            return floats
    items = values.tolist() if isinstance(values, np.ndarray) else values
    if all(isinstance(v, float) or (type(v) is int and abs(v) < 2**53) for v in items):
        return real_numbers(np.array(items, np.float64), name)
    return np.array([_fraction(value, i, name) for i, value in enumerate(items)], object)


def unmasked(given: Any, name: str) -> NDArray[Any]:
    """As an array. `np.asarray` would uncover what a mask hides."""
    if np.ma.is_masked(array := np.ma.asarray(given)):
        raise CrosscutError(f"{name} have masked entries; say what they are, with filled()")
    return np.asarray(array)


def _fraction(value: Any, i: int, name: Callable[[int], str]) -> Fraction:
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, np.bool_):
        return Fraction(int(value))
    if not isinstance(value, float | np.floating | Decimal):
        raise CrosscutError(f"{name(i)} is {value!r}, which is not a real number")
    if not (value.is_finite() if isinstance(value, Decimal) else np.isfinite(value)):
        raise CrosscutError(f"{name(i)} is {value}, which is not finite")
    if isinstance(value, Decimal) and value and abs(value.adjusted()) > _MOST_DECIMAL_EXPONENT:
        raise CrosscutError(f"{name(i)} is {value}, which is far beyond the range of floats")
    return Fraction(*value.as_integer_ratio())


def _is_sparse(matrix: Any) -> bool:
    """Whoever has such a matrix has imported scipy, which is slow to import."""
    return "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix)


def _matrix_edges(matrix: Any) -> tuple[range, Indices, NDArray[Any]]:
    """Of a symmetric or triangular adjacency matrix. A masked entry is no edge."""
    if not _is_sparse(matrix):
        is_list = isinstance(matrix, list | tuple)
        given = [_filled(row) for row in matrix] if is_list else _filled(matrix)
        matrix = np.asarray(given)
        if is_list and matrix.dtype.kind == "f" and abs(matrix).max(initial=0) >= 2**53:
            matrix = np.array(given, object)  # numpy has rounded the integers among the floats
    advice = f"; {edge_lists.ADVICE}" if matrix.shape[1:] in ((2,), (3,)) else ""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise CrosscutError(
            f"graph must be a square matrix, but has the shape {matrix.shape}{advice}"
        )
    if _is_sparse(matrix):
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(matrix != 0)
        values = matrix[rows, columns]
    weights = real_numbers(values, lambda i: f"the matrix entry ({rows[i]}, {columns[i]})")
    ends = pairs(np.column_stack([rows, columns]))
    upper, lower = rows < columns, rows > columns
    if not (upper.any() and lower.any()):
        return range(matrix.shape[0]), ends, weights
    size = matrix.shape[0]
    key = rows.astype(np.int64) * size + columns
    mirror = columns.astype(np.int64) * size + rows
    order = np.argsort(key)
    at = order[np.minimum(np.searchsorted(key, mirror, sorter=order), len(key) - 1)]
    mirrored = np.where(key[at] == mirror, weights[at], 0)
    if len(bad := edge_lists.asymmetries(weights, mirrored, matrix.dtype)):
        i, j = ends[bad[0]].tolist()
        raise CrosscutError(
            f"graph must be a symmetric or triangular matrix, but its entries ({i}, {j}) and "
            f"({j}, {i}) differ{advice}"
        )
    return range(size), ends[upper], weights[upper]


def _filled(array: Any) -> Any:
    return array.filled(0) if hasattr(array, "filled") else array
