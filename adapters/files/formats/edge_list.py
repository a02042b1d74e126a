"""Lines ``i j w``: plain, dimod's COO, and qbsolv's ``.qubo``."""

from __future__ import annotations

import itertools
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import CONVENTIONS, OF_VARTYPE, Lines
from crosscut.adapters.files.settings import comments, offset_text, stated_lines
from crosscut.adapters.files.source import MOST_ID, Source
from crosscut.adapters.files.table import Row, Table, number_text, shorten
from crosscut.adapters.model import real_numbers
from crosscut.graph import pairs

QBSOLV_HEADER = re.compile(r"^[ \t]*p[ \t]+qubo\b", re.M)
_QBSOLV_COMMENT = re.compile(r"(#|c)")
_WEIGHT_NAMES = {"weight", "w", "bias", "coupling", "value", "coeff", "coefficient"}
_MOST_TITLE_LINES = 10


@dataclass
class _Top:
    """What stands above the first line of data."""

    variables: int | None = None
    edges: int | None = None
    line: int | None = None  # of those counts
    columns: tuple[int, ...] = (0, 1, 2)
    width: int = 3
    titles: list[Row] = field(default_factory=list)
    named: bool = False  # the last title was the columns' names, so data must follow


def read_edge_list(table: Table) -> Lines:
    source, rows = table.source, table.rows()
    top, first = _read_top(table, rows)
    stated = stated_lines(source, comments(source))
    if first is None and top.variables is None and (top.titles or stated.convention is None):
        raise source.error("the file has no line 'i j w' of two ids and a number")
    ids, weights, first_line = _read_body(table, top, first, rows)
    if top.edges is not None and top.edges != len(weights):
        cause = "; is it cut off?" if len(weights) < top.edges else ""
        raise source.error(
            f"the header promises {top.edges} lines, but the file has {len(weights)}{cause}",
            top.line,
        )
    labels, ends = _number(table, top, ids, first_line)
    for line, cells in top.titles:
        if len(cells) > 1 and ids.dtype == object and not set(cells[:2]).isdisjoint(labels):
            raise source.error(
                "this line names a variable, but is not 'i j w'; if it is a title, start it with #",
                line,
            )
    return replace(stated, labels=labels, ends=pairs(ends), weights=weights)


def read_qbsolv(source: Source) -> Lines:
    table = Table(source, _QBSOLV_COMMENT)
    rows = table.rows()
    line, cells = next(rows, (1, []))
    if len(cells) != 6 or cells[:2] != ["p", "qubo"] or not all(map(_is_count, cells[3:])):
        raise source.error("expected 'p qubo TOPOLOGY MAXNODES NODES COUPLERS'", line)
    most, *promised = map(int, cells[3:])
    top = _Top(line=line)
    ids, weights, first_line = _read_body(table, top, next(rows, None), rows)
    if ids.dtype == object:
        row = int(np.argmax([isinstance(i, str) for i in ids.ravel()])) // 2
        raise source.error("qbsolv's ids are numbers", _line(table, first_line, row))
    nodes = int((ids[:, 0] == ids[:, 1]).sum())
    if promised != [nodes, len(ids) - nodes]:
        raise source.error(
            f"the header promises {promised[0]} nodes and {promised[1]} couplers, but the file "
            f"has {nodes} and {len(ids) - nodes}; is it cut off?",
            line,
        )
    if ids.max(initial=-1) >= most:
        raise source.error(
            f"the id {ids.max()} is not below MAXNODES",
            _line(table, first_line, int(ids.argmax()) // 2),
        )
    labels, ends = _number(table, top, ids, first_line)
    return Lines(
        labels, pairs(ends), weights, stated_lines(source, comments(source, "#|c")).offset, "qubo"
    )


def write_edge_list(lines: Lines) -> str:
    """Plain COO where that says it all. The header is for the programs that read Max-Cut."""
    assert lines.convention
    stated = lines.convention in OF_VARTYPE.values()
    top = [
        f"# vartype={CONVENTIONS[lines.convention].vartype}"
        if stated
        else f"# convention={lines.convention}"
    ]
    if lines.offset:
        top.append(f"# offset={offset_text(lines.offset)}")
    if not stated and set(lines.labels) == set(range(1, len(lines.labels) + 1)):
        top.append(f"{len(lines.labels)} {len(lines.ends)}")
    return "\n".join([*top, *_body(lines), ""])


def write_qbsolv(lines: Lines) -> str:
    top = [f"c offset={offset_text(lines.offset)}"] if lines.offset else []
    nodes = int((lines.ends[:, 0] == lines.ends[:, 1]).sum())
    most = max((label for label in lines.labels if isinstance(label, int | np.integer)), default=-1)
    top.append(f"p qubo 0 {most + 1} {nodes} {len(lines.ends) - nodes}")
    return "\n".join([*top, *_body(lines), ""])


def _body(lines: Lines) -> Iterator[str]:
    labels = lines.labels
    for (i, j), weight in zip(lines.ends.tolist(), lines.weights.tolist(), strict=True):
        u, v = sorted((labels[i], labels[j]), key=lambda label: (len(str(label)), str(label)))
        yield f"{u} {v} {number_text(weight)}"


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 100


def _read_top(table: Table, rows: Iterator[Row]) -> tuple[_Top, Row | None]:
    """A line that starts with a number is a header or data, and is never skipped."""
    source, top = table.source, _Top()
    for skipped, (line, cells) in enumerate(rows):
        if len(cells) <= 2 and top.variables is None and all(map(_is_count, cells)):
            top.variables, top.edges = int(cells[0]), int(cells[1]) if cells[1:] else None
            top.line = line
            source.check_count(top.variables, line)
            continue
        is_data = len(cells) == top.width and table.is_number(cells[top.columns[2]])
        numeric = all(table.is_number(cell) for cell in cells[:2])
        spoiled = len(cells) == 3 and re.fullmatch(r"[+-]?(nan|inf\w*|\.?\d.*)", cells[2], re.I)
        if is_data or numeric or spoiled or top.named or skipped == _MOST_TITLE_LINES:
            return top, (line, cells)
        source.note(f"{shorten(' '.join(cells))} is read as a title or column names", line)
        top.titles.append((line, cells))
        top.named = len(cells) >= 3 and not _WEIGHT_NAMES.isdisjoint(map(str.lower, cells[1:]))
        indexed = len(cells) == 4 and cells[0] in ("", "index")  # as pandas writes
        if len(names := [cell.lower() for cell in cells[indexed:]]) == 3:
            weight = max((i for i in range(3) if names[i] in _WEIGHT_NAMES), default=2)
            order = [*(i for i in range(3) if i != weight), weight]
            top.columns, top.width = tuple(i + indexed for i in order), len(cells)
    return top, None


def _read_body(
    table: Table, top: _Top, first: Row | None, rows: Iterator[Row]
) -> tuple[NDArray[Any], NDArray[Any], int]:
    """The ids, as integers or as objects; the weights; and the first line's number."""
    if first is None:
        return np.zeros((0, 2), np.int64), np.zeros(0), 0
    if (top.columns, top.width) == ((0, 1, 2), 3) and (quick := _read_quickly(table, first[0])):
        return *quick, first[0]
    ids: list[Hashable] = []
    weights, known = [], dict[str, Hashable]()
    i, j, w = top.columns
    for line, cells in itertools.chain([first], rows):
        if len(cells) != top.width:
            raise table.source.error(
                f"expected 'i j w', but found {len(cells)} values: "
                f"{shorten(table.lines[line - 1])}",
                line,
            )
        for cell in cells[i], cells[j]:
            if (label := known.get(cell)) is None:
                label = known[cell] = table.label(cell, line)
                if isinstance(label, int) and label < 0:
                    raise table.source.error(f"the id {shorten(cell)} is negative", line)
            ids.append(label)
        weights.append(table.number(cells[w], line, "the weight"))
    named = any(isinstance(label, str) for label in known.values())
    return (
        np.array(ids, object if named else np.int64).reshape(-1, 2),
        real_numbers(weights, str),
        first[0],
    )


def _read_quickly(table: Table, first_line: int) -> tuple[NDArray[Any], NDArray[Any]] | None:
    """By numpy's parser, if the lines are plain. The slow path finds the rest, and the errors."""
    if len(table.lines) < 1000 or re.search(r"[eE]-\d{3}", table.source.text):
        return None
    layout = [("ids", np.int64, 2), ("weight", np.float64)]
    try:
        body = np.loadtxt(table.lines[first_line - 1 :], layout, None, table.delimiter, ndmin=1)
    except ValueError:
        return None
    ids, weights = body["ids"], body["weight"]
    plain = (abs(weights) < 2**53).all() and ids.min() >= 0 and ids.max() <= MOST_ID
    return (ids, weights) if plain else None


def _line(table: Table, first_line: int, row: int) -> int:
    return next(itertools.islice((n for n, _ in table.rows() if n >= first_line), row, None))


def _number(
    table: Table, top: _Top, ids: NDArray[Any], first_line: int
) -> tuple[Sequence[Hashable], NDArray[Any]]:
    """The labels, with any that only the header declares, and the place of each id among them."""
    source, n = table.source, top.variables
    if ids.dtype == object:
        is_name = np.array([isinstance(label, str) for label in ids.ravel()])
        if len(set(rows := np.flatnonzero(is_name) // 2)) == 1 and len(ids) > 2:
            raise source.error(
                f"{shorten(ids.ravel()[is_name][0])} is not a number, as all other lines' ids "
                "are; if this line is a title, start it with #",
                _line(table, first_line, int(rows[0])),
            )
        number = {label: i for i, label in enumerate(dict.fromkeys(ids.ravel().tolist()))}
        if n is not None and n != len(number):
            raise source.error(
                f"the header promises {n} variables, but the file names {len(number)}", top.line
            )
        return list(number), np.array([number[label] for label in ids.ravel()])
    if n is None:
        labels, ends = np.unique(ids, return_inverse=True)
        return labels.tolist(), ends
    base = int(ids.min(initial=1))
    if base > 0 and ids.max(initial=0) < n:
        source.note(f"neither 0 nor {n} occurs, so the ids are read as 1 to {n}", top.line)
    if len(beyond := np.flatnonzero(ids.ravel() >= n + base)):
        raise source.error(
            f"the id {ids.ravel()[beyond[0]]} is beyond the header's {n} variables, {base} to "
            f"{n + base - 1}",
            _line(table, first_line, int(beyond[0]) // 2),
        )
    return range(base, n + base), ids - base
