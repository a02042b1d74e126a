"""What stands above the rows of a plain edge list: titles, counts and the columns' names."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass, field

from crosscut.adapters.files.formats.columns import (
    FIELD_NAMES,
    UNWEIGHTED,
    WEIGHT_NAMES,
    WEIGHTED,
    Columns,
    are_complete_names,
    are_names,
    are_plain_names,
    named_columns,
)
from crosscut.adapters.files.formats.edge_rows import Size
from crosscut.adapters.files.settings import comments, is_setting
from crosscut.adapters.files.table import Row, Table, counts_up, is_count, shorten

_MOST_TITLE_LINES = 10
_ROWS_SEEN = 40  # enough to show the shape of the data below the titles
_SPOILED = re.compile(r"[+-]?(nan|inf\w*|\.?\d.*)", re.I)
_SIZE_WORD = re.compile(r"(n|m|nodes|vertices|edges|variables|spins|bonds|couplers)[:=]?", re.I)


@dataclass
class Heading:
    size: Size | None = None
    columns: Columns = WEIGHTED
    names: Row | None = None
    titles: list[Row] = field(default_factory=list)  # those that state settings, too
    first_line: int | None = None  # of the data


def read_heading(table: Table) -> Heading:
    """A line that starts with a number is a header or data, and is never skipped."""
    rows = list(itertools.islice(table.rows(), _ROWS_SEEN))
    weighted = any(len(cells) > 2 and _ends_in_number(table, cells) for _, cells in rows)
    in_pairs = not weighted and len(rows[-1][1]) == 2 if rows else False
    heading, names = Heading(), None
    for at, (line, cells) in enumerate(rows):
        below = rows[at + 1 :]
        if heading.size is None and _is_size(table, cells, below, in_pairs):
            heading.size = Size(int(cells[0]), int(cells[1]) if cells[1:] else None, line)
        elif names is None and is_setting(" ".join(cells)):
            heading.titles.append((line, cells))
        elif names is None and _names_the_columns(table, (line, cells), below, in_pairs):
            names = line, cells
        elif names or _is_data(table, cells, below, in_pairs) or at == _MOST_TITLE_LINES:
            heading.first_line = line
            break
        else:
            _check_title(table, cells, line)
            heading.titles.append((line, cells))

    data = [row for row in rows if heading.first_line and row[0] >= heading.first_line]
    if names is None and heading.titles and _is_above_index(table, heading.titles[-1], data):
        names = heading.titles.pop()
    if names := (names and _aligned(table, names, data)) or _commented_names(table, data):
        heading.columns, heading.names = named_columns(table, names, data), names
    elif in_pairs:
        heading.columns = UNWEIGHTED
    return heading


def _ends_in_number(table: Table, cells: list[str]) -> bool:
    return table.is_number(cells[-1]) and not is_setting(" ".join(cells))


def _is_size(table: Table, cells: list[str], below: list[Row], in_pairs: bool) -> bool:
    """Above rows ``i j``, a row ``n m`` is first read as one of them."""
    if len(cells) > 2 or not all(map(is_count, cells)):
        return False
    if len(cells) == 1 or not in_pairs:
        return True
    if not below:
        return int(cells[1]) <= int(cells[0]) * (int(cells[0]) + 1) // 2
    return not any(table.is_number(cell) for cell in below[0][1])


def _names_the_columns(table: Table, row: Row, below: list[Row], in_pairs: bool) -> bool:
    cells = row[1]
    if cells in (["0", "1"], ["0", "1", "2"]):
        return _are_default_names(table, row, below)
    if not are_names(table, cells) or (
        len(cells) == 3 and _SPOILED.fullmatch(cells[2]) and all(cells[:2])
    ):
        return False
    if below and are_names(table, below[0][1]) and are_plain_names(below[0][1]):
        return False  # a title above the names
    if len(cells) > 2 or are_plain_names(cells):
        least = len(cells) - bool(table.delimiter)  # a delimited row may end in an empty cell
        return are_complete_names(cells) or not below or any(len(row) >= least for _, row in below)
    return bool(below) and not (in_pairs and _recurs(table, row, below))


def _are_default_names(table: Table, row: Row, below: list[Row]) -> bool:
    """pandas names columns 0, 1 and 2 unless told otherwise, which is also an edge."""
    (line, cells), rows = row, [other for _, other in below if len(other) == len(row[1])]
    text = table.lines[line - 1]
    is_plain = table.delimiter is None and "\t" not in text and not text.startswith(" ")
    if line > 1 or not rows or len(rows) < len(below):
        return False
    weights = [cell for other in rows for cell in other[2:]]
    are_floats = all("." in w or "e" in w for w in weights) and any(w[-2:] == ".0" for w in weights)
    are_words = not any(table.is_number(cell) for other in rows for cell in other[:2])
    if is_plain and not (are_words and len(rows) > 1):
        return False
    if are_floats or are_words:
        table.source.note(f"{','.join(cells)} is read as the columns' names", line)
        return True
    if any(other[:2] == ["0", "1"] for _, other in table.rows(line + 1)):
        raise table.source.error(
            f"{','.join(cells)} may be pandas's names of the columns, or an edge that comes again "
            "below; remove the line, or put the names source,target,weight on top",
            line,
        )
    table.source.note(
        f"{','.join(cells)} is read as an edge; remove the line if it names the columns",
        line,
        warn=True,
    )
    return False


def _recurs(table: Table, row: Row, below: list[Row]) -> bool:
    if all(table.is_number(cell) for _, cells in below for cell in cells):
        return False
    return any(not set(row[1]).isdisjoint(cells) for _, cells in table.rows(row[0] + 1))


def _is_data(table: Table, cells: list[str], below: list[Row], in_pairs: bool) -> bool:
    if all(table.is_number(cell) for cell in cells[:2]):
        return True
    if in_pairs and len(cells) == 2:
        all_numbers = all(table.is_number(cell) for _, other in below for cell in other)
        return not below or not (all_numbers or are_plain_names(below[0][1]))
    if len(cells) == 3 and cells[1] in ("=", ":"):
        return False
    return len(cells) == 3 and (table.is_number(cells[2]) or bool(_SPOILED.fullmatch(cells[2])))


def _check_title(table: Table, cells: list[str], line: int) -> None:
    words = [cell for cell in cells if not table.is_number(cell)]
    numbers = len(cells) - len(words)
    like_data = numbers >= max(2, len(words)) and not all(map(_SIZE_WORD.fullmatch, words))
    like_field = numbers and words[0].lower().rstrip(":=s") in FIELD_NAMES
    names = [cell.lower() for cell in cells]
    like_names = len(cells) == 2 and table.delimiter and not {"", *WEIGHT_NAMES}.isdisjoint(names)
    if like_data or like_field or like_names:
        raise table.source.error(
            f"{shorten(' '.join(cells))} is not 'i j w', and too much like data for a title; if "
            "it is one, start it with #",
            line,
        )


def _is_above_index(table: Table, names: Row, data: list[Row]) -> bool:
    """A printed DataFrame, and R's tables, have no name above the index."""
    (line, cells), first = names, [row[0] for _, row in data]
    if not data or len(cells) < 2 or len(data[0][1]) != len(cells) + 1 or not counts_up(first):
        return False
    is_indented = (
        table.lines[line - 1][0].isspace() and not table.lines[data[0][0] - 1][0].isspace()
    )
    return (is_indented and first[0] == "0") or table.lines[data[0][0] - 1].startswith('"1"')


def _aligned(table: Table, names: Row, data: list[Row]) -> Row:
    """With a name for each column, where the rows have one more."""
    (line, cells), first = names, [row[0] for _, row in data]
    if not data or len(data[0][1]) != len(cells) + 1:
        return names
    if table.lines[line - 1].rstrip(' "').endswith(table.delimiter or "\t"):
        is_index = len(cells) > 2 or counts_up([row[-1] for _, row in data])
        return line, [*cells, "" if is_index else "weight"]
    if len(cells) > 2:  # an index may have gaps, but no repeats
        is_index = len(set(first)) == len(first) and table.delimiter is None
        return (line, ["", *cells]) if is_index or counts_up(first) else names
    if _is_above_index(table, names, data):
        return line, ["", *cells]
    if len(data) > 1 and (counts_up(first) or table.lines[line - 1].startswith("  ")):
        raise table.source.error(
            "two names stand above three columns, of which the first may be an index; name all "
            "three",
            line,
        )
    return line, [*cells, "weight"]


def _commented_names(table: Table, data: list[Row]) -> Row | None:
    """``numpy.savetxt`` writes its header as a comment."""
    if not data or len(data[0][1]) < 3:
        return None
    above = itertools.takewhile(lambda remark: remark[0] < data[0][0], comments(table.source))
    for line, text in reversed(list(above)):
        cells = re.findall(r'[^\s,;|"#]+', text)
        if len(cells) == len(data[0][1]) and are_complete_names(cells):
            return line, cells
    return None
