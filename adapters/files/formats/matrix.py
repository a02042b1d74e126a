"""Dense matrices, as text or ``.npy``."""

from __future__ import annotations

import csv
import io
import itertools
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.settings import comments, offset_text, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Row, Table, number_text, shorten
from crosscut.adapters.model import real_numbers
from crosscut.errors import CrosscutError
from crosscut.graph import pairs

_MOST_WRITTEN = 20_000  # variables
_CORNER = "matrix"  # the top left cell of a written matrix, which no edge list starts with


def looks_like_matrix(table: Table) -> bool:
    """Three rows of three numbers can be both. Raises if nothing speaks for either."""
    rows = [cells for _, cells in itertools.islice(table.rows(), 16)]
    if any(cells[0] == _CORNER for cells in rows[:1]):
        return True
    named = next((i for i, cells in enumerate(rows) if cells[0] == ""), None)
    if named is not None and len(rows) > named + 1 and rows[named][1:2] == rows[named + 1][:1]:
        return True
    rows = [cells for cells in rows if table.is_number(cells[-1])]
    width = len(rows[-1]) if rows else 0
    if width > 3:
        height = sum(1 for _ in itertools.islice(table.rows(), width + 16))
        is_square = width <= height < width + 12 and len(rows) == width
        return all(len(cells) == width for cells in rows) and (width > 5 or is_square)
    if [len(cells) for cells in rows] != [3, 3, 3] or not all(
        table.is_number(c) for r in rows for c in r
    ):
        return False
    values = np.array(
        [[float(table.number(cell, 1, "the entry")) for cell in cells] for cells in rows]
    )
    if (values == values.T).all() or not np.tril(values, -1).any() or not np.triu(values, 1).any():
        if (values[:, :2] < 0).any() or (values[:, :2] % 1).any():
            return True
        if not table.settings():
            raise table.source.error(
                "three rows of three numbers can be an edge list or a matrix; say which, with "
                "--format or format=: edgelist or matrix"
            )
    return False


def read_matrix(table: Table) -> Lines:
    """A row of names may stand on top, and then a column of the same names in front."""
    source, rows = table.source, list(table.rows())
    if not rows:
        raise source.error("the file has no rows")
    labels: Sequence[Hashable] | None = None
    top: Row | None = None
    while rows and _is_heading(table, rows[0][1], top):
        if top:
            source.note(f"{shorten(' '.join(top[1]))} is read as a title", top[0])
        top = rows.pop(0)
    if not rows and top and top[1] != [_CORNER]:
        raise source.error("the file has no rows of numbers")
    if (
        top
        and len(top[1]) in (len(rows), len(rows) + 1)
        and (not rows or len(top[1]) == len(rows[0][1]))
    ):
        labels = [table.label(cell, top[0]) for cell in top[1][len(top[1]) - len(rows) :]]
        if len(set(labels)) < len(labels):
            raise source.error("a name is repeated", top[0])
    elif top:
        source.note(f"{shorten(' '.join(top[1]))} is read as a title", top[0])
    named = bool(labels is not None and top and len(top[1]) > len(rows))

    values = []
    for i, (line, cells) in enumerate(rows):
        if len(cells) - named != len(rows):
            raise source.error(
                f"the matrix has {len(rows)} rows, but this one has {len(cells) - named} entries",
                line,
            )
        if named and labels and table.label(cells[0], line) != labels[i]:
            raise source.error(
                f"this row is {shorten(cells[0])}, but its column is {labels[i]!r}", line
            )
        values += [
            0.0 if cell == "0" else table.number(cell, line, "the entry") for cell in cells[named:]
        ]
    matrix = real_numbers(values, str).reshape(len(rows), len(rows))
    return _entries(stated_lines(source, comments(source)), matrix, labels)


def read_npy(source: Source) -> Lines:
    matrix = source.array()
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise source.error(f"the array has the shape {matrix.shape}, and is not a square matrix")
    try:
        values = real_numbers(matrix.ravel(), lambda i: f"the entry {divmod(i, len(matrix))}")
    except CrosscutError as error:
        raise source.error(str(error)) from None
    return _entries(Lines([], pairs([]), values), values.reshape(matrix.shape), None)


def write_matrix(lines: Lines) -> str:
    text = io.StringIO()
    text.write(f"# convention={lines.convention}\n")
    if lines.offset:
        text.write(f"# offset={offset_text(lines.offset)}\n")
    for label in lines.labels:
        if isinstance(label, str) and label.startswith(tuple("=+-@")):
            raise CrosscutError(
                f"a spreadsheet would run the label {label!r} as a formula; use JSON"
            )
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([_CORNER, *lines.labels])
    for label, row in zip(lines.labels, _dense(lines).tolist(), strict=True):
        writer.writerow([label, *map(number_text, row)])
    return text.getvalue()


def write_npy(lines: Lines) -> bytes:
    if set(lines.labels) == set(range(len(lines.labels))):  # row i is variable i
        lines = replace(lines, ends=np.sort(pairs(np.array(lines.labels, int)[lines.ends])))
    stream = io.BytesIO()
    np.save(stream, _dense(lines).astype(np.float64))
    return stream.getvalue()


def _is_heading(table: Table, cells: list[str], above: Row | None) -> bool:
    """Only a title, and then names. A row as wide as the line above it is data."""
    if above and len(above[1]) == len(cells) and above[1][0] in ("", _CORNER):
        return False
    return cells[0] in ("", _CORNER) or sum(map(table.is_number, cells)) * 2 < len(cells)


def _entries(stated: Lines, matrix: NDArray[Any], labels: Sequence[Hashable] | None) -> Lines:
    ends = pairs(np.argwhere(matrix != 0))
    labels = range(len(matrix)) if labels is None else labels
    return replace(stated, labels=labels, ends=ends, weights=matrix[matrix != 0], is_matrix=True)


def _dense(lines: Lines) -> NDArray[Any]:
    if len(lines.labels) > _MOST_WRITTEN:
        raise CrosscutError(f"a dense matrix of more than {_MOST_WRITTEN:,} variables is too large")
    matrix = np.zeros((len(lines.labels),) * 2, lines.weights.dtype)
    matrix[lines.ends[:, 0], lines.ends[:, 1]] = lines.weights
    return matrix
