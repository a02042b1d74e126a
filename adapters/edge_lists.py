"""Graphs as lists of edges or as DataFrames, and how they are told from matrices."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterable, Mapping, Sized
from numbers import Number
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError

logger = logging.getLogger(__name__)

Edge = tuple[Hashable, Hashable, Mapping[Any, Any]]  # with its attributes, as in networkx
ADVICE = "if its rows are edges, pass iter(graph), or for a DataFrame name the columns"
_WEIGHT_NAMES = ("weight", "w", "2")  # the last is pandas' own name for a third column
_ASYMMETRY = 64  # in units of the last place; products of matrices stay below it


def is_matrix(rows: list[Any] | tuple[Any, ...]) -> bool:
    """Two pairs or three triples of numbers could be both, and are a matrix if they can be."""
    size = len(rows)
    if not rows or not all(isinstance(row, Sized) and len(row) == size for row in rows):
        return False
    if size not in (2, 3):
        return True
    if not all(isinstance(entry, Number | np.bool_) for row in rows for entry in row):
        return False
    square = np.array([list(row) for row in rows], object)
    is_triangular = not (np.triu(square != 0, 1).any() and np.tril(square != 0, -1).any())
    if not (is_triangular or _is_symmetric(np.array([list(row) for row in rows]))):
        return not all(isinstance(row, tuple) for row in rows)  # lists may be a mistyped matrix
    if (square.diagonal() != 0).any():
        logger.warning("The graph %r is read as a matrix; %s.", rows, ADVICE)
    return True


def _is_symmetric(square: NDArray[Any]) -> bool:
    if square.dtype.kind != "f" or not np.isfinite(square).all():
        return bool((square == square.T).all())
    return not len(asymmetries(square.ravel(), square.T.ravel(), square.dtype))


def asymmetries(weights: NDArray[Any], mirrored: NDArray[Any], dtype: Any) -> NDArray[np.intp]:
    """Where the two differ by more than the rounding of that type of floats explains.

    An entry in which terms cancelled has the noise of the typical one, which is the median.
    """
    places = np.flatnonzero(weights != mirrored)
    if not len(places) or weights.dtype == object:
        return places
    a, b = weights[places], mirrored[places]
    epsilon = float(np.finfo(np.float32 if dtype == np.float32 else np.float64).eps)
    size = np.maximum(abs(a), abs(b))
    noise = _ASYMMETRY * epsilon * np.maximum(size, np.quantile(abs(weights), 0.5, method="lower"))
    are_exact = (a % 1 == 0) & (b % 1 == 0) & (size <= 2 / epsilon)
    are_apart = abs(a / 2 - b / 2) > noise / 2  # halves cannot overflow
    return places[np.flatnonzero(are_exact | are_apart)]


def listed_edges(given: Iterable[Any], weight: str | None) -> list[Edge]:
    """Of (u, v), (u, v, weight) and (u, v, attributes), or of a mapping of (u, v) to weights."""
    if isinstance(given, nx.reportviews.OutEdgeView):
        given = given.data()
    elif isinstance(given, Mapping):
        for pair, value in given.items():
            if (
                not isinstance(pair, tuple | frozenset)
                or len(pair) != 2
                or isinstance(value, Sized)
            ):
                raise CrosscutError(
                    f"a mapping must give pairs of nodes their weights, but has {pair!r}: {value!r}"
                )
        given = [(*pair, value) for pair, value in given.items()]
    edges: list[Edge] = []
    for row in given:
        items = row.tolist() if isinstance(row, np.ndarray) else row
        lengths = (2,) if isinstance(items, set | frozenset) else (2, 3)
        if not isinstance(items, tuple | list | set | frozenset) or len(items) not in lengths:
            raise CrosscutError(
                "graph must be a square matrix, or hold edges (u, v) or (u, v, weight), but has "
                + repr(row)
            )
        u, v, *rest = items
        for node in (u, v):
            if node is None or not isinstance(node, Hashable) or node != node:
                raise CrosscutError(f"the edge {row!r} has {node!r}, which cannot be a node")
        data = {} if not rest else rest[0] if isinstance(rest[0], Mapping) else {weight: rest[0]}
        edges.append((u, v, data))
    return edges


def adjacency_of(frame: Any) -> tuple[list[Hashable], Any] | None:
    """The labels and the matrix, if the DataFrame's rows and columns name the same nodes."""
    labels = list(getattr(frame, "index", ()))
    for key in (lambda name: name, str):  # read_csv makes numbers of the index only
        place = {key(name): i for i, name in enumerate(frame.columns)}
        is_square = 0 < len(labels) == len(frame.columns) == len(place)
        if is_square and place.keys() == set(map(key, labels)):
            is_uniform = len(set(frame.dtypes)) == 1  # else floats would round the integers
            matrix = frame.to_numpy(None if is_uniform else object)
            return labels, matrix[:, [place[key(label)] for label in labels]]
    return None


def frame_edges(frame: Any, weight: str | None) -> list[Edge]:
    """Of a DataFrame with a row for each edge. A column that may be the weights is not skipped."""
    names = list(frame.columns)
    plain = {str(name).lower(): name for name in names}
    shown = ", ".join(map(repr, names))
    if len(plain) < len(names):
        raise CrosscutError(f"the DataFrame repeats a column: {shown}")
    weights = [name for name in names if weight is not None and name == weight]
    if not weights and weight == "weight":
        usual = _WEIGHT_NAMES if list(plain) == ["0", "1", "2"] else _WEIGHT_NAMES[:-1]
        weights = [plain[name] for name in usual if name in plain][:1]
    others = [name for name in names if name not in weights]
    if plain.keys() >= {"source", "target"}:
        ends = [plain["source"], plain["target"]]
    elif len(others) == 2 or len(names) == 3:
        ends = others[:2]
    else:
        raise CrosscutError(
            "a DataFrame needs the same nodes as its rows and columns, or the columns 'source' and "
            f"'target', or two columns beside the weights; it has {shown}"
        )
    if not weights and weight is not None and (len(names) > 2 or weight != "weight"):
        raise CrosscutError(
            f"the DataFrame has no column {weight!r}; give weight= one of {shown}, or None"
        )
    for name in ends:
        if hasattr(frame[name], "isna") and frame[name].isna().any():
            raise CrosscutError(f"the DataFrame's column {name!r} has a missing node")
    return listed_edges(zip(*(list(frame[name]) for name in ends + weights), strict=True), weight)


def warn_of_repeats(edges: list[Edge]) -> None:
    """A list often has each edge in both directions, which doubles every cut."""
    if repeats := len(edges) - len({frozenset(edge[:2]) for edge in edges}):
        logger.warning("%d edges are repeated or mirrored; their weights are added up", repeats)
