"""Rows of edges, and the counts that a header gives for them. Several formats have these."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.columns import UNWEIGHTED, WEIGHTED, Columns
from crosscut.adapters.files.limits import MOST_ID
from crosscut.adapters.files.table import Row, Table, number_text, shorten
from crosscut.adapters.model import real_numbers
from crosscut.errors import FormatError
from crosscut.graph import pairs

_QUICK_FROM = 1000  # lines; below this, numpy's parser saves nothing


@dataclass(frozen=True)
class Size:
    variables: int
    edges: int | None
    line: int


@dataclass(frozen=True)
class Edges:
    table: Table
    ids: NDArray[Any]  # two for each row, as integers or as objects
    weights: NDArray[Any]
    first_line: int

    def __len__(self) -> int:
        return len(self.ids)

    def error(self, cause: str, row: int) -> FormatError:
        lines = (line for line, _ in self.table.rows() if line >= self.first_line)
        return self.table.source.error(cause, next(itertools.islice(lines, row, None), None))

    def check_numbered(self, owner: str) -> None:
        if self.ids.dtype == object:
            row = int(np.argmax([isinstance(i, str) for i in self.ids.ravel()])) // 2
            raise self.error(f"{owner}'s ids are numbers", row)


def read_edges(
    table: Table, first_line: int, columns: Columns = WEIGHTED, end: int | None = None
) -> Edges:
    """The rows from ``first_line`` on, before the line ``end``."""
    if quick := _read_quickly(table, first_line, columns, end):
        return Edges(table, *quick, first_line)
    return edges_of_rows(table, table.rows(first_line, end), columns, first_line)


def edges_of_rows(table: Table, rows: Iterable[Row], columns: Columns, first_line: int) -> Edges:
    ids: list[Hashable] = []
    weights, known = [], dict[str, Hashable]()
    (i, j), w = columns.ends, columns.weight
    # Empty cells at a row's end are dropped, and only a delimiter shows that there were some.
    least = max(i, j, w or 0) + 1 if table.delimiter else columns.width
    for line, cells in rows:
        if not least <= len(cells) <= columns.width:
            wanted = {WEIGHTED: "'i j w'", UNWEIGHTED: "'i j'"}.get(columns, columns.width)
            raise table.source.error(
                f"expected {wanted}, but found {len(cells)} values: "
                f"{shorten(table.lines[line - 1])}",
                line,
            )
        for cell in cells[i], cells[j]:
            if (label := known.get(cell)) is None:
                label = known[cell] = table.label(cell, line)
                if isinstance(label, int) and label < 0:
                    raise table.source.error(f"the id {shorten(cell)} is negative", line)
            ids.append(label)
        weights.append(1.0 if w is None else table.number(cells[w], line, "the weight"))
    named = any(isinstance(label, str) for label in known.values())
    array = np.array(ids, object if named else np.int64).reshape(-1, 2)
    return Edges(table, array, real_numbers(weights, str), first_line)


def edge_lines(edges: Edges, size: Size | None) -> Lines:
    """With any variables that only the header declares."""
    source, ids = edges.table.source, edges.ids
    if size:
        source.check_count(size.variables, size.line)
    if size and size.edges not in (None, len(edges)):
        cause = "; is it cut off?" if len(edges) < (size.edges or 0) else ""
        raise source.error(
            f"the header promises {size.edges} lines, but the file has {len(edges)}{cause}",
            size.line,
        )
    if ids.dtype == object:
        return _named_lines(edges, size)
    if size is None:
        labels, ends = np.unique(ids, return_inverse=True)
        return Lines(labels.tolist(), pairs(ends), edges.weights)
    n, base = size.variables, int(ids.min(initial=1))
    if base > 0 and ids.max(initial=0) < n:
        source.note(f"neither 0 nor {n} occurs, so the ids are read as 1 to {n}", size.line)
    if len(beyond := np.flatnonzero(ids.ravel() >= n + base)):
        raise edges.error(
            f"the id {ids.ravel()[beyond[0]]} is beyond the header's {n} variables, {base} to "
            f"{n + base - 1}",
            int(beyond[0]) // 2,
        )
    return Lines(range(base, n + base), pairs(ids - base), edges.weights)


def row_texts(lines: Lines) -> Iterator[str]:
    labels = lines.labels
    for (i, j), weight in zip(lines.ends.tolist(), lines.weights.tolist(), strict=True):
        u, v = sorted((labels[i], labels[j]), key=lambda label: (len(str(label)), str(label)))
        yield f"{u} {v} {number_text(weight)}"


def _named_lines(edges: Edges, size: Size | None) -> Lines:
    ids = edges.ids.ravel()
    is_name = np.array([isinstance(label, str) for label in ids])
    if len(set(rows := np.flatnonzero(is_name) // 2)) == 1 and len(edges) > 2:
        raise edges.error(
            f"{shorten(ids[is_name][0])} is not a number, as all other lines' ids are; if this "
            "line is a title, start it with #",
            int(rows[0]),
        )
    # An accent may be part of its letter or follow it, and the name is the same.
    spelling: dict[Hashable, Hashable] = {}
    for label in dict.fromkeys(ids.tolist()):
        spelling.setdefault(_composed(label), label)
    number = {label: i for i, label in enumerate(spelling)}
    if size and size.variables != len(number):
        raise edges.table.source.error(
            f"the header promises {size.variables} variables, but the file names {len(number)}",
            size.line,
        )
    return Lines(list(spelling.values()), pairs([number[_composed(v)] for v in ids]), edges.weights)


def _composed(label: Hashable) -> Hashable:
    return unicodedata.normalize("NFC", label) if isinstance(label, str) else label


def _read_quickly(
    table: Table, first_line: int, columns: Columns, end: int | None
) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """By numpy's parser, if the lines are plain. The slow path finds the rest, and the errors."""
    if len(table.lines) < _QUICK_FROM or next(table.rows(first_line, end), None) is None:
        return None
    if re.search(r"[eE]-\d{3}", table.source.text):  # which numpy would round to zero
        return None
    layout = [(str(i), np.int64 if i in columns.ends else np.float64) for i in range(columns.width)]
    lines = table.lines[first_line - 1 : end and end - 1]
    try:
        body = np.loadtxt(lines, layout, "#", table.delimiter, ndmin=1)
    except ValueError:
        return None
    ids = np.column_stack([body[str(i)] for i in columns.ends])
    weights = np.ones(len(ids)) if columns.weight is None else body[str(columns.weight)]
    plain = (abs(weights) < 2**53).all() and ids.min() >= 0 and ids.max() <= MOST_ID
    return (ids, weights) if plain else None
