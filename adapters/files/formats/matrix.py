"""Dense matrices, as text or ``.npy``."""

from __future__ import annotations

import csv
import io
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.matrix_shape import CORNER, is_size
from crosscut.adapters.files.settings import Remark, comments, is_setting, offset_text, stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import (
    NUMBER,
    Row,
    Table,
    counts_up,
    number_text,
    shorten,
    table_of,
)
from crosscut.adapters.model import real_numbers
from crosscut.errors import CrosscutError
from crosscut.graph import pairs

_MOST_WRITTEN = 20_000  # variables


def read_matrix(source: Source) -> Lines:
    """A size and a row of names may stand on top, and then a column of the names in front."""
    table = table_of(source)
    rows = list(table.rows())
    if not rows:
        raise source.error("the file has no rows")
    titles, size, top = _take_heading(table, rows)
    if not rows and not (top and top[1] == [CORNER]):
        raise source.error("the file has no rows of numbers")
    n, width = len(rows), len(rows[0][1]) if rows else 1
    if size and int(size[1][0]) != n:
        raise source.error(f"this line promises {size[1][0]} rows, but there are {n}", size[0])
    labels: Sequence[Hashable] | None = None
    if top and n <= len(top[1]) <= width <= n + 1:
        labels = [table.label(cell, top[0]) for cell in top[1][len(top[1]) - n :]]
        if len(set(labels)) < len(labels):
            raise source.error("a name is repeated", top[0])
    elif top:
        titles.append(top)
    remarks: list[Remark] = [(line, " ".join(cells)) for line, cells in titles]
    for line, text in remarks:
        if not is_setting(text):
            source.note(f"{shorten(text)} is read as a title", line)

    named = labels is not None and width > n
    fronts = [cells[0] for _, cells in rows]
    only_counted = named and counts_up(fronts) and set(fronts) != set(map(str, labels or ()))
    values = []
    for i, (line, cells) in enumerate(rows):
        if len(cells) - named != n:
            raise source.error(
                f"the matrix has {n} rows, but this one has {len(cells) - named} entries", line
            )
        if named and labels and not only_counted and table.label(cells[0], line) != labels[i]:
            raise source.error(
                f"this row is {shorten(cells[0])}, but its column is {labels[i]!r}", line
            )
        values += [
            0.0 if cell == "0" else table.number(cell, line, "the entry") for cell in cells[named:]
        ]
    lines = _entries(real_numbers(values, str).reshape(n, n), labels)
    return stated_lines(source, [*comments(source), *remarks], lines)


def read_npy(source: Source) -> Lines:
    return array_lines(source, source.array())


def array_lines(source: Source, matrix: NDArray[Any]) -> Lines:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise source.error(f"the array has the shape {matrix.shape}, and is not a square matrix")
    try:
        values = real_numbers(matrix.ravel(), lambda i: f"the entry {divmod(i, len(matrix))}")
    except CrosscutError as error:
        raise source.error(str(error)) from None
    return _entries(values.reshape(matrix.shape), None)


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
    writer.writerow([CORNER, *lines.labels])
    for label, row in zip(lines.labels, _dense(lines).tolist(), strict=True):
        writer.writerow([label, *map(number_text, row)])
    return text.getvalue()


def write_npy(lines: Lines) -> bytes:
    if set(lines.labels) == set(range(len(lines.labels))):  # row i is variable i
        lines = replace(lines, ends=np.sort(pairs(np.array(lines.labels, int)[lines.ends])))
    stream = io.BytesIO()
    np.save(stream, _dense(lines).astype(np.float64))
    return stream.getvalue()


def _take_heading(table: Table, rows: list[Row]) -> tuple[list[Row], Row | None, Row | None]:
    """Removes the titles, the size and the last line of words, which may be the names."""
    titles: list[Row] = []
    size = top = None
    width = len(rows[-1][1])
    while rows:
        cells = rows[0][1]
        if is_setting(" ".join(cells)):
            titles.append(rows.pop(0))
        elif size is None and is_size(cells, width):
            size = rows.pop(0)
        elif _is_heading(table, cells, top) or _are_numbered_names(rows, width, top):
            titles += [top] if top else []
            top = rows.pop(0)
        else:
            break
    return titles, size, top


def _is_heading(table: Table, cells: list[str], above: Row | None) -> bool:
    """Only a title, and then names. A row as wide as the line above it is data."""
    if above and len(above[1]) == len(cells) and above[1][0] in ("", CORNER):
        return False
    numbers = sum(map(table.is_number, cells))
    is_named_row = above and cells[0] in above[1] and numbers == len(cells) - 1
    return cells[0] in ("", CORNER) or (numbers * 2 < len(cells) and not is_named_row)


def _are_numbered_names(rows: list[Row], width: int, above: Row | None) -> bool:
    """pandas's 0, 1, 2, ... above a matrix, or numbers that the rows start with."""
    cells = rows[0][1]
    if len(rows) - 1 == width - 1 and cells[-(width - 1) :] == [row[0] for _, row in rows[1:]]:
        return len(cells) < width or not NUMBER.fullmatch(cells[0])
    is_below_names = above is not None and len(above[1]) == width
    return len(rows) - 1 == len(cells) == width and counts_up(cells) and not is_below_names


def _entries(matrix: NDArray[Any], labels: Sequence[Hashable] | None) -> Lines:
    labels = range(len(matrix)) if labels is None else labels
    return Lines(labels, pairs(np.argwhere(matrix != 0)), matrix[matrix != 0], is_matrix=True)


def _dense(lines: Lines) -> NDArray[Any]:
    if len(lines.labels) > _MOST_WRITTEN:
        raise CrosscutError(f"a dense matrix of more than {_MOST_WRITTEN:,} variables is too large")
    matrix = np.zeros((len(lines.labels),) * 2, lines.weights.dtype)
    matrix[lines.ends[:, 0], lines.ends[:, 1]] = lines.weights
    return matrix
