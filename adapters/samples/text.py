"""Samples as lines of text: a table with or without names, or a line for each variable."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Row, Table, shorten
from crosscut.adapters.samples.bit_strings import is_bit_string
from crosscut.adapters.samples.columns import Columns, from_columns, is_printed, vector_name
from crosscut.adapters.samples.layout import UNUSED, Layout, Samples
from crosscut.adapters.samples.spins import is_state

_SYMBOLS = {"+": 1, "-": -1, "0": 0, "1": 1}
_COMMON = {**_SYMBOLS, "+1": 1, "-1": -1, "1.0": 1, "-1.0": -1, "0.0": 0, str(UNUSED): UNUSED}
_COMMON |= {"True": 1, "False": 0, "TRUE": 1, "FALSE": 0, "true": 1, "false": 0}
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])|%|//")  # a spreadsheet's error is no comment
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_PRINTED_SAMPLESET = re.compile(r"^\['(SPIN|BINARY)',\s+\d+ rows,", re.MULTILINE)


def from_text(source: Source, layout: Layout) -> Samples:
    if _PRINTED_SAMPLESET.search(source.text):
        raise source.error(
            "this is a printed SampleSet, which rounds and leaves out; save its "
            "`to_serializable()` as JSON, or its `to_pandas_dataframe()` as CSV"
        )
    if listed := _from_listing(source, layout):
        return listed
    table = Table(source, _COMMENT)
    if table.delimiter is None and _is_tab_separated(table):
        table.delimiter = "\t"
    rows = list(table.rows())
    for line, cells in rows[:1]:  # a last column without a name
        if len(rows) > 1 and len(rows[1][1]) == len(cells) + 1 > 2 and _ends_open(table, line):
            cells.append("")
    stacked, depth = _stacked_names(table, rows, layout)
    if stacked:
        return from_columns(_Cells(table, stacked, rows[depth:]), layout)
    if rows and (commented := _commented_names(table, rows, layout)):
        return from_columns(_Cells(table, commented, rows), layout)
    top = _first_of_table(table, rows, layout)
    for line, cells in rows[:top]:
        if not _may_be_title(table, cells, len(rows[-1][1]), layout):
            raise source.error("this is neither a sample nor a row of the model's variables", line)
        source.note(f"{shorten(' '.join(cells))} is read as a title", line)
    rows = rows[top:]
    if not rows:
        raise source.error("the file has no samples")
    if _is_count(rows[0][1], layout):
        source.note("the second column is read as counts", rows[0][0])
        names = ["", "num_occurrences"]
    elif not _is_sample(table, rows, 0, layout):
        names = _with_index(table, rows[0], rows[1:])
        rows = rows[1:]
    else:
        return _from_unnamed(table, rows, layout)
    return from_columns(_Cells(table, names, rows), layout)


class _Cells(Columns):
    def __init__(self, table: Table, names: Sequence[Hashable], rows: list[Row]) -> None:
        for line, cells in rows:
            if _ends_open(table, line):
                cells += [""] * (len(names) - len(cells))
            _check_width(table, (line, cells), len(names))
        columns = list(zip(*(cells for _, cells in rows), strict=True))
        super().__init__(names if rows else [], columns)
        self._table, self._lines = table, [line for line, _ in rows]

    def values(self, column: int) -> object:
        try:
            return np.fromiter(map(_COMMON.__getitem__, self.columns[column]), np.int8)
        except KeyError:
            cells = zip(self.columns[column], self._lines, strict=True)
            return [_value(self._table, *cell, repr(self.names[column])) for cell in cells]

    def numbers(self, column: int) -> object:
        name, numbers = self.names[column], []
        is_count = vector_name(name) == "num_occurrences"
        for cell, line in zip(self.columns[column], self._lines, strict=True):
            if is_count and _GROUPED.fullmatch(cell):
                raise self._table.source.error(
                    f"the count {cell} may group its digits; write it without the mark", line
                )
            missing = not is_count and cell.lower() in ("", "nan")
            numbers.append(math.nan if missing else self._table.number(cell, line, f"the {name}"))
        return np.array(numbers, np.float64)


def _ends_open(table: Table, line: int) -> bool:
    """Whether its last cell is empty, and so not among those of its row."""
    return table.lines[line - 1].rstrip(" ").endswith(table.delimiter or "\t")


def _is_tab_separated(table: Table) -> bool:
    """Then names may be empty or have spaces in them."""
    lines = [line for _, line in table.content() if "\t" in line]
    tabs = {line.count("\t") for line in lines}
    return len(lines) > 1 and len(tabs) == 1 and " " not in lines[-1] and "\t\t" not in lines[-1]


def _may_be_title(table: Table, cells: list[str], width: int, layout: Layout) -> bool:
    if table.is_number(cells[0]) or len(cells) == width > 1:
        return False
    if is_printed(cells[0]) or _is_string(cells[0], layout):
        return False
    are_columns = table.delimiter and len(cells) > 1
    return not (are_columns and any(vector_name(cell) or is_printed(cell) for cell in cells))


def _first_of_table(table: Table, rows: list[Row], layout: Layout) -> int:
    """The row of names, or else the first sample. Titles stand above it."""
    for i, (_, cells) in enumerate(rows):
        if _is_count(cells, layout) or _is_sample(table, rows, i, layout):
            return i
        below = rows[i + 1][1] if i + 1 < len(rows) else []
        # Below names such as "1,3,count", a sample with its count may spell the variables too.
        is_header = (
            len(cells) == len(below)
            and layout.is_covered_by(cells)
            and any(map(vector_name, cells))
        )
        if is_header and not any(map(vector_name, below)):
            return i
        if layout.is_covered_by(below) and not _is_sample(table, rows, i + 1, layout):
            continue
        if layout.is_covered_by(cells):
            return i
        if any(map(is_printed, cells)):
            continue
        has_samples = any(is_printed(cell) or _is_string(cell, layout) for cell in below)
        # A row of numbers alone could be a spoiled sample, so it must have all the names.
        has_names = any(map(layout.knows, cells)) and not all(map(table.is_number, cells))
        if len(below) == len(cells) > 1 and (has_samples or has_names):
            return i
    return len(rows)


def _is_string(cell: str, layout: Layout) -> bool:
    return is_bit_string(cell) and len(cell) >= len(layout.unnamed) > 1


def _is_count(cells: list[str], layout: Layout) -> bool:
    return len(cells) == 2 and _is_string(cells[0], layout) and cells[1][:1].isdigit()


def _is_sample(table: Table, rows: list[Row], i: int, layout: Layout) -> bool:
    """A 3 is a name, unless the next row has it too."""
    if i >= len(rows):
        return False
    line, cells = rows[i]
    if len(cells) == 1 and len(layout.unnamed) > 1:
        return not cells[0].strip("+-01")
    values = [
        _COMMON.get(c, table.number(c, line, "the value") if table.is_number(c) else None)
        for c in cells
    ]
    below = rows[min(i + 1, len(rows) - 1)][1]
    return all(
        (value is not None and is_state(value))
        or (value == UNUSED and below[column : column + 1] == [cells[column]])
        for column, value in enumerate(values)
    )


def _with_index(table: Table, header: Row, rows: list[Row]) -> list[str]:
    """The names, and an empty one for an index that has none, as pandas and R print it."""
    line, names = header
    if not rows or any(len(cells) != len(names) + 1 for _, cells in rows):
        return names
    index = [cells[0] for _, cells in rows]
    counted = len(index) > 2 and index == [str(i + (index[0] == "1")) for i in range(len(index))]
    indented = table.lines[line - 1][0].isspace() and len(set(index)) == len(index)
    return ["", *names] if counted or indented else names


def _commented_names(table: Table, rows: list[Row], layout: Layout) -> list[str]:
    """`numpy.savetxt` puts its header into a comment."""
    first = rows[0]
    if layout.is_covered_by(first[1]) and not _is_sample(table, rows, 0, layout):
        return []
    above = [text for text in table.lines[: first[0] - 1] if text.strip(" \t,;")]
    for text in reversed(above):
        bare = text.strip().strip('"').lstrip("#%/ ")
        for names in (re.split(r"\s*[,;|\t]\s*", bare.rstrip(",;")), bare.split()):
            if len(names) == len(first[1]) > 1 and layout.is_covered_by(names):
                table.source.note(f"the comment {shorten(bare)} is read as the columns' names")
                return names
    return []


def _from_unnamed(table: Table, rows: list[Row], layout: Layout) -> Samples:
    first, width = rows[0], len(layout.unnamed)
    if len(first[1]) > width and any(cell.startswith(str(UNUSED)) for cell in first[1]):
        width = len(first[1])
    elif width > 1 and len(first[1]) == width and layout.is_covered_by(first[1]):
        table.source.note(
            f"{shorten(' '.join(first[1]))} is read as a sample, though it could be the columns' "
            "names; if it is, remove it",
            first[0],
            warn=True,
        )
    values: NDArray[Any] = np.zeros((len(rows), width), np.int8)
    for row, (line, cells) in enumerate(rows):
        symbols = list(cells[0]) if len(cells) == 1 and width > 1 else cells
        _check_width(table, (line, symbols), width)
        try:
            values[row] = [_COMMON[symbol] for symbol in symbols]
        except KeyError:
            numbers = [_value(table, s, line, f"column {i + 1}") for i, s in enumerate(symbols)]
            if any(number % 1 for number in numbers):
                values = values.astype(np.float64, copy=False)
            values[row] = numbers
    samples = layout.of_unnamed(values)
    if len(first[1]) == 1 < width and layout.bit_order is None and is_bit_string(first[1][0]):
        return replace(samples, notes=["Each bit string starts with the first variable."])
    return samples


def _from_listing(source: Source, layout: Layout) -> Samples | None:
    """One state, as lines ``label value``. With two variables, these could be two samples."""
    lines = source.text.strip().split("\n")
    if not len(lines) == len(layout.variables) > 2:
        return None
    listed = [line.strip().rsplit(None, 1) for line in lines]
    if not all(len(pair) == 2 and pair[1] in _COMMON for pair in listed):
        return None
    labels = [layout.label(name) for name, _ in listed]
    values = np.array([[_COMMON[value] for _, value in listed]])
    return Samples(values, labels) if layout.is_covered_by(labels) else None


def _stacked_names(table: Table, rows: list[Row], layout: Layout) -> tuple[list[Hashable], int]:
    """pandas gives each part of tuples a row of its own. Returns the names and their depth."""
    tuples = [v for v in (*layout.variables, *layout.unnamed) if isinstance(v, tuple)]
    if not tuples:
        return [], 0
    by_parts, depth = {tuple(map(str, v)): v for v in tuples}, len(tuples[0])
    stacks = zip_longest(*(cells for _, cells in rows[:depth]), fillvalue="")
    names: list[Hashable] = [
        by_parts.get(stack, stack if any(stack[1:]) else stack[0]) for stack in stacks
    ]
    if not layout.is_covered_by(names) or layout.is_covered_by(rows[0][1]):
        return [], 0
    if all(_is_sample(table, rows, i, layout) for i in range(depth)):
        raise table.source.error(
            f"the first {depth} rows could be samples, or the parts of the variables' names; put "
            "the names into one row",
            rows[0][0],
        )
    return names, depth


def _check_width(table: Table, row: tuple[int, Sequence[str]], width: int) -> None:
    if len(row[1]) != width:
        raise table.source.error(f"expected {width} values, but found {len(row[1])}", row[0])


def _value(table: Table, cell: str, line: int, name: str) -> float:
    number = _COMMON[cell] if cell in _COMMON else table.number(cell, line, f"the value of {name}")
    if not (is_state(number) or number == UNUSED):
        raise table.source.error(
            f"the value {shorten(cell)} of {name} is neither a spin nor a bit", line
        )
    return number if number % 1 else int(number)
