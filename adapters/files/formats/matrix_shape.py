"""Whether a table of numbers is a matrix or an edge list."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.formats.columns import (
    WEIGHT_NAMES,
    are_complete_names,
    are_names,
    are_plain_names,
    is_index_name,
)
from crosscut.adapters.files.settings import comments, is_setting
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Table, counts_up, is_count, table_of
from crosscut.errors import FormatError

CORNER = "matrix"  # the top left cell of a written matrix, which no edge list starts with
_ROWS_SEEN = 16  # enough for titles and a small matrix

_Rows = list[list[str]]


def is_matrix(source: Source) -> bool:
    """Raises where a table of few rows is as likely to be either."""
    table = table_of(source)
    rows = [cells for _, cells in itertools.islice(table.rows(), _ROWS_SEEN)]
    rows = [cells for cells in rows if not is_setting(" ".join(cells))]
    if not rows:
        return False
    if rows[0][0] == CORNER or _has_names_twice(table, rows):
        return True
    headings = [cells for cells in rows if not table.is_number(cells[-1]) or not cells[0]]
    rows = [cells for cells in rows if table.is_number(cells[-1]) and cells[0]]
    width, size = len(rows[-1]) if rows else 0, None
    names = headings[-1] if headings and len(headings[-1]) >= width - 1 else []
    if names and are_plain_names(names) and are_names(table, names):
        return False
    while rows and len(rows[0]) != width and not table.is_number(rows[0][0]):
        rows.pop(0)  # a title that ends in a number
    if rows[1:] and is_size(rows[0], width):
        size = int(rows.pop(0)[0])
    if any(len(cells) != width for cells in rows) or width < 2:
        return False
    numbered = len(rows) == width + 1 and counts_up(rows[0])  # as pandas names its columns
    if width > 3:
        return _is_wide(table, rows, names, numbered)
    numbered = numbered and rows[0][0] == "0"
    return size in (None, width) and _is_small(table, rows[numbered:], names, numbered, size)


def is_size(cells: list[str], width: int) -> bool:
    """``n`` or ``n n``, above rows of this width."""
    return len(cells) < min(width, 3) and len(set(cells)) == 1 and is_count(cells[0])


def is_small_matrix(values: NDArray[Any]) -> bool:
    """Whether two or three rows would be stranger as edges than as a matrix."""
    return _cannot_be_ids(values) or (_is_shaped(values) and _is_odd(values))


def ambiguity(source: Source, what: str) -> FormatError:
    return source.error(
        f"{what} can be an edge list or a matrix; say which, with --format or format=: edgelist "
        "or matrix"
    )


def _has_names_twice(table: Table, rows: _Rows) -> bool:
    """On top and in front, with or without a corner."""
    for at, (top, first) in enumerate(itertools.pairwise(rows)):
        has_corner = len(top) == len(first)
        names, below = top[has_corner:], rows[at + 1 :]
        if len(names) != len(first) - 1 or len(set(names)) < max(len(names), 2 if top[0] else 1):
            continue
        if table.is_number(top[0]) and (has_corner or len(top) < 3):
            continue
        fronts = [cells[0] for cells in below]
        if names[: len(fronts)] == fronts and (len(fronts) == len(names) or len(names) > 3):
            values = _small_square(table, [cells[1:] for cells in below])
            if counts_up(names) and values is not None and not _cannot_be_ids(values):
                text = "the table is read as a matrix, and not as numbered edges"
                table.source.note(text, warn=not _is_shaped(values))
            return True
    return False


def _is_wide(table: Table, rows: _Rows, names: list[str], numbered: bool) -> bool:
    """Four columns or more may be edges with an index or with other attributes."""
    source, width = table.source, len(rows[0])
    has_index = counts_up([cells[0] for cells in rows])
    columns = [name.lower() for name in names if name]
    has_weight = not WEIGHT_NAMES.isdisjoint(columns)
    if width == 4 and len(columns) == 3 and (has_index or are_names(table, names)):
        values = _small_square(table, [cells[1:] for cells in rows])
        if values is not None and not has_weight and (_is_shaped(values) or _is_odd(values)):
            raise ambiguity(source, "three numbered rows of three numbers")
        return False
    is_square = len(rows) == (len(columns) if len(names) == width else width)
    if len(names) == width and are_names(table, names):
        if len(rows) > width or any(map(is_index_name, columns)):
            return False
        if is_square and has_weight:
            raise ambiguity(source, "so few rows under these names")
    elif width == 4 and has_index and numbered:
        raise ambiguity(source, "rows of four numbers, of which the first counts up,")
    elif width == len(rows) == 4 and has_index and not names:
        source.note("the first column counts up, but is read as entries", warn=True)
    return width > 5 or numbered or is_square or (len(columns) == len(rows) == width - 1)


def _is_small(
    table: Table, rows: _Rows, names: list[str], numbered: bool, size: int | None
) -> bool:
    if (values := _small_square(table, rows)) is None:
        return False
    source, shaped, ids = table.source, _is_shaped(values), values[:, :2]
    has_names = len(names) == len(rows)
    if has_names and are_complete_names(names) and not (shaped and _cannot_be_ids(values)):
        return False
    if numbered and (_cannot_be_ids(values) or all("." in c for row in rows for c in row)):
        return True
    if _cannot_be_ids(values):
        is_named = has_names and not are_names(table, names)
        if shaped or is_named or np.count_nonzero(ids % 1) > len(rows):
            return True
        unclear = True
    elif len(rows) == 2:
        unclear = _repeats(values) or (ids[:, 0] == ids[:, 1]).any()
    else:
        is_stated = any(is_setting(text.strip()) for _, text in comments(source))
        is_bare = not is_stated and (size is None or not values.all())
        unclear = shaped and (_repeats(values) or is_bare)
        if not unclear and not is_stated and (_is_odd(values) or has_names):
            source.note("three rows of three numbers are read as edges, not a matrix", warn=True)
    if unclear:
        count = "two" if len(rows) == 2 else "three"
        raise ambiguity(source, f"{count} rows of {count} numbers")
    return False


def _small_square(table: Table, rows: _Rows) -> NDArray[np.float64] | None:
    if len(rows) not in (2, 3) or any(len(row) != len(rows) for row in rows):
        return None
    if not all(table.is_number(cell) for row in rows for cell in row):
        return None
    return np.array([[float(table.plain(cell)) for cell in row] for row in rows]).clip(
        -1e300, 1e300
    )


def _cannot_be_ids(values: NDArray[Any]) -> bool:
    return bool((values[:, :2] < 0).any() or (values[:, :2] % 1).any())


def _is_shaped(values: NDArray[Any]) -> bool:
    """Symmetric or triangular."""
    is_triangular = not np.tril(values, -1).any() or not np.triu(values, 1).any()
    return is_triangular or bool((values == values.T).all())


def _repeats(values: NDArray[Any]) -> bool:
    return len({frozenset(row[:2]) for row in values.tolist()}) < len(values)


def _is_odd(values: NDArray[Any]) -> bool:
    """As edges: one comes twice or weighs nothing, or the last is a loop at 0."""
    is_last_loop = not values[-1, :2].any()
    return _cannot_be_ids(values) or _repeats(values) or is_last_loop or not values[:, 2:].all()
