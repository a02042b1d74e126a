"""Whether a table of numbers is a matrix or an edge list."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.formats.columns import (
    WEIGHT_NAMES,
    are_names,
    are_plain_names,
    is_index_name,
)
from crosscut.adapters.files.settings import comments, is_setting
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Table, is_count, table_of
from crosscut.errors import FormatError

CORNER = "matrix"  # the top left cell of a written matrix, which no edge list starts with
_ROWS_SEEN = 16  # enough for titles and a small matrix


def is_matrix(source: Source) -> bool:
    """Raises where a table of few rows can be both."""
    table = table_of(source)
    rows = [cells for _, cells in itertools.islice(table.rows(), _ROWS_SEEN)]
    rows = [cells for cells in rows if not is_setting(" ".join(cells))]
    if not rows:
        return False
    if rows[0][0] == CORNER or _has_names_twice(table, rows):
        return True
    headings = [cells for cells in rows if not table.is_number(cells[-1]) or not cells[0]]
    names = headings[-1] if headings else []
    if names and are_plain_names(names) and are_names(table, names) and _heads(names, rows[-1]):
        return False
    rows = [cells for cells in rows if table.is_number(cells[-1]) and cells[0]]
    width, size = len(rows[-1]) if rows else 0, None
    if rows[1:] and is_size(rows[0], width):
        size = int(rows.pop(0)[0])
    while rows and len(rows[0]) != width and not table.is_number(rows[0][0]):
        rows.pop(0)  # a title that ends in a number
    if any(len(cells) != width for cells in rows) or width < 2:
        return False
    numbered = len(rows) == width + 1 and counts_up(rows[0])
    if width <= 3:
        numbered = numbered and rows[0][0] == "0"
        return size in (None, width) and _is_small(table, rows[numbered:], numbered, size)
    return _is_wide(table, rows, names, numbered)


def is_size(cells: list[str], width: int) -> bool:
    """``n`` or ``n n``, above rows of this width."""
    return len(cells) < min(width, 3) and len(set(cells)) == 1 and is_count(cells[0])


def counts_up(cells: list[str]) -> bool:
    return any(cells == [str(base + i) for i in range(len(cells))] for base in (0, 1))


def is_small_matrix(values: NDArray[Any]) -> bool:
    """Whether two or three rows, as edges, would be a stranger thing than as a matrix."""
    return _cannot_be_ids(values) or (
        _is_shaped(values) and (_repeats(values) or not values[-1, :2].any())
    )


def _heads(names: list[str], row: list[str]) -> bool:
    """Whether the names can be this row's, which may have an index or end in empty cells."""
    return len(names) >= len(row) - 1


def _is_wide(table: Table, rows: list[list[str]], names: list[str], numbered: bool) -> bool:
    """Four columns or more may be edges with an index or with other attributes."""
    source, width = table.source, len(rows[0])
    has_index = counts_up([cells[0] for cells in rows])
    has_corner = bool(names) and not names[0]
    is_square = len(rows) == width - has_corner
    if names and are_names(table, names) and len(names) in (width - 1, width):
        lower = [name.lower() for name in names]
        if len(names) < width or len(rows) > width or any(map(is_index_name, lower[has_corner:])):
            return False
        has_weight = not WEIGHT_NAMES.isdisjoint(lower)
        if has_weight and has_corner and width == 4:
            return False
        if is_square and (has_weight or (has_corner and width == 4)):
            raise _ambiguous(source, "so few rows under these names")
    elif width == 4 and has_index and (numbered or len(names) == 3):
        raise _ambiguous(source, "rows of four numbers, of which the first counts up,")
    elif width == len(rows) == 4 and has_index and not names:
        source.note("the first column counts up, but is read as entries", warn=True)
    return width > 5 or numbered or (is_square and len(rows) > 3)


def _has_names_twice(table: Table, rows: list[list[str]]) -> bool:
    """On top and in front, with or without a corner."""
    for at, (top, first) in enumerate(itertools.pairwise(rows)):
        names = top[1:] if len(top) == len(first) else top
        if len(names) != len(first) - 1 or len(set(names)) < max(
            len(names), 1 if top[0] == "" else 2
        ):
            continue
        if table.is_number(top[0]) and (len(top) == len(first) or len(top) < 3):
            continue
        fronts = [cells[0] for cells in rows[at + 1 :]]
        if names[: len(fronts)] == fronts and (len(fronts) == len(names) or len(names) > 3):
            if len(names) in (2, 3) and counts_up(names):
                table.source.note("the table is read as a matrix, not as numbered edges")
            return True
    return False


def _is_small(table: Table, rows: list[list[str]], numbered: bool, size: int | None) -> bool:
    if (
        not rows
        or len(rows) != len(rows[0])
        or not all(table.is_number(c) for r in rows for c in r)
    ):
        return False
    source = table.source
    values = np.array([[float(table.number(cell, 1, "the entry")) for cell in r] for r in rows])
    shaped, ids = _is_shaped(values), values[:, :2]
    if numbered and (_cannot_be_ids(values) or all("." in c for r in rows for c in r)):
        return True
    if _cannot_be_ids(values):
        if shaped or np.count_nonzero(ids % 1) > len(rows):
            return True
        unclear = True
    elif len(rows) == 2:
        apart = not numbered and set(ids[0]).isdisjoint(ids[1])
        unclear = _repeats(values) or (ids[:, 0] == ids[:, 1]).any() or apart
    else:
        is_stated = any(is_setting(text.strip()) for _, text in comments(source))
        unclear = shaped and (
            _repeats(values) or (not is_stated and (size is None or not values.all()))
        )
    if unclear:
        raise _ambiguous(source, "{0} rows of {0} numbers".format(("two", "three")[len(rows) - 2]))
    return False


def _cannot_be_ids(values: NDArray[Any]) -> bool:
    return bool((values[:, :2] < 0).any() or (values[:, :2] % 1).any())


def _is_shaped(values: NDArray[Any]) -> bool:
    """Symmetric or triangular."""
    is_triangular = not np.tril(values, -1).any() or not np.triu(values, 1).any()
    return is_triangular or bool((values == values.T).all())


def _repeats(values: NDArray[Any]) -> bool:
    return len({frozenset(row[:2]) for row in values.tolist()}) < len(values)


def _ambiguous(source: Source, what: str) -> FormatError:
    return source.error(
        f"{what} can be an edge list or a matrix; say which, with --format or format=: edgelist "
        "or matrix"
    )
