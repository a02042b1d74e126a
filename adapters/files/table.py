"""Text as rows of cells, however a person or a spreadsheet saved it."""

from __future__ import annotations

import csv
import itertools
import math
import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from crosscut.adapters.files.limits import LONGEST_LINE, MEMORY_PER_LINE, MOST_ID
from crosscut.adapters.files.source import Source

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_INTEGER = re.compile(r"[+-]?\d{1,400}", re.ASCII)
_COMMENT = re.compile(r"(#|%|//)")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|NULL|NUM|REF|VALUE)!)")  # and no comment
_TRAILING_COMMENT = re.compile(r"\s(#|%|//).*")
_TUPLE = re.compile(r"\([^()\"]*,[^()\"]*\)")  # a label, as networkx writes a grid's nodes
_SPELLINGS = str.maketrans({"\u2212": "-", "\u2013": "-"})
_SNIFFED_LINES = 50

Row = tuple[int, list[str]]  # a line's number and its cells


class Table:
    def __init__(self, source: Source, comment: re.Pattern[str] = _COMMENT) -> None:
        self.source, self._comment = source, comment
        count = source.text.count("\n")
        source.check_memory(MEMORY_PER_LINE * count, f"{count:,} lines")
        self.lines = source.text.split("\n")
        if max(map(len, self.lines)) > LONGEST_LINE:
            raise source.error(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        if re.fullmatch(r'"?sep=."?', self.lines[0]):  # Excel's hint
            self.lines[0] = ""
        self.delimiter = self._sniff()
        self._decimal_mark: tuple[str, int] | None = None

    def rows(self, first: int = 1, end: int | None = None) -> Iterator[Row]:
        """Of the lines from ``first`` and before ``end``, without comments and empty ends."""
        for number, line in self.content(first, end):
            if "(" in line and '"' not in line:
                line = re.sub(rf"(?<![^\s,;|]){_TUPLE.pattern}(?![^\s,;|])", r'"\g<0>"', line)
            if self.delimiter is None and '"' not in line:
                cells = line.split()
            else:
                cells = self._cells(line, number)
            if self.delimiter is None and line[0] == "\t" and self._has_empty_corner(number):
                cells.insert(0, "")
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield number, cells

    def is_number(self, cell: str) -> bool:
        return NUMBER.fullmatch(self.plain(cell)) is not None

    def number(self, cell: str, line: int, what: str) -> float | int:
        """An int only if a float could not hold it."""
        plain = self.plain(cell)
        if not NUMBER.fullmatch(plain):
            hint = (
                "; remove the digit grouping"
                if re.fullmatch(r"[+-]?\d+([.,' \xa0]\d+)+", cell)
                else ""
            )
            raise self.source.error(f"{what} {shorten(cell)} is not a finite number{hint}", line)
        if "." in plain:
            self._see_decimal_mark("," if "," in cell else ".", line)
        return _value(self.source, plain, line, what)

    def label(self, cell: str, line: int) -> Hashable:
        """A whole number, in any spelling, is an int. Other text is a string."""
        if self.is_number(cell):
            value = int(cell) if _INTEGER.fullmatch(cell) else float(self.plain(cell))
            if abs(value) > MOST_ID:
                raise self.source.error(
                    f"the id {shorten(cell)} is beyond the limit of {MOST_ID:,}", line
                )
            if value % 1:
                raise self.source.error(f"the id {shorten(cell)} is not a whole number", line)
            return int(value)
        if not cell:
            raise self.source.error("an id is empty", line)
        if re.search("[\udc80-\udcff]", cell):
            raise self.source.error(
                f"the label {shorten(cell)} is not UTF-8; save the file as UTF-8", line
            )
        return cell

    def plain(self, cell: str) -> str:
        """A number as Python spells it."""
        if not cell.isascii():
            cell = cell.translate(_SPELLINGS)
        return cell if self.delimiter == "," else cell.replace(",", ".")

    def _see_decimal_mark(self, mark: str, line: int) -> None:
        if self._decimal_mark is None:
            self._decimal_mark = mark, line
            if mark == ",":
                self.source.note("commas in numbers are read as decimal commas", line)
        elif mark != self._decimal_mark[0]:
            other, where = self._decimal_mark
            raise self.source.error(
                f"the decimal mark is {mark!r} here but {other!r} on line {where}; one of them "
                "may group digits, so use only one",
                line,
            )

    def _has_empty_corner(self, number: int) -> bool:
        """Whether a line's first tab is a cell: the next one starts with none, and has as many."""
        line, below = self.lines[number - 1], "".join(self.lines[number : number + 1])
        aligned = line.rstrip().count("\t") == below.rstrip().count("\t")
        return aligned and not below.startswith("\t") and number <= _SNIFFED_LINES

    def content(self, first: int = 1, end: int | None = None) -> Iterator[tuple[int, str]]:
        """The lines that are neither empty nor comments."""
        for number in range(first, end or len(self.lines) + 1):
            line = self.lines[number - 1]
            bare = line.strip()
            if not bare or self._comment.match(bare) or bare.startswith('"# '):
                if error := _SPREADSHEET_ERROR.match(bare):
                    raise self.source.error(f"{error[0]} is a spreadsheet's error", number)
                continue
            if '"' not in line and ("#" in line or "%" in line or "//" in line):
                line = _TRAILING_COMMENT.sub("", line)
            yield number, line

    def _cells(self, line: str, number: int) -> list[str]:
        if self.delimiter and self.delimiter not in line and re.fullmatch(r"[\d ]+", line):
            return line.split()  # a header such as "n m" above a CSV body
        if line.count('"') % 2 and re.search(r'(^|[\s,;|])"', line):
            raise self.source.error("a quote is not closed on its line", number)
        if self.delimiter is None:
            line = line.strip().replace("\t", " ")
        try:
            reader = csv.reader([line], delimiter=self.delimiter or " ", skipinitialspace=True)
            return [cell.strip() for cell in next(reader)]
        except csv.Error as error:
            raise self.source.error(str(error), number) from None

    def _sniff(self) -> str | None:
        """By the last of the first lines, as titles come first. None is any white space."""
        lines = [line for _, line in itertools.islice(self.content(), _SNIFFED_LINES)]
        gaps = {"\t\t" in line for line in lines}
        has_empty_cells = len(gaps) == 2 and len({line.count("\t") for line in lines}) == 1
        lines = [line.strip() for line in lines]
        lines = [
            re.sub(rf'"[^"]*"|{_TUPLE.pattern}', "x", line) for line in lines if line.strip(",;\t ")
        ]
        lines = lines[len(lines) // 2 :]

        def most(test: str) -> bool:
            return 2 * sum(bool(re.search(test, line)) for line in lines) > len(lines)

        for mark in ";|":
            if most(re.escape(mark)):
                return mark
        # Commas among three words are decimal commas, but not in "Node 1,Node 2,5".
        is_spaced = most(r"^\S+\s+\S+\s+[^\s,]*(,\d\S*)?$") and not most(
            r"[^\W\d],|,[^\W\d].*,\S+$"
        )
        is_spaced = is_spaced or most(r"^\S+\s+\S+\s+[-+.\deE]+$|\t")
        if most(r",\s|\s,") or (most(",") and not is_spaced):
            return "\t" if most(r"\t.*\t") and not most(r",\t") else ","
        if has_empty_cells:
            return "\t"
        # Otherwise tabs are the delimiter only where labels have spaces in them.
        return (
            "\t"
            if most(r"\t") and any(re.search(r"[^\W\d] +\w.*\t", line) for line in lines)
            else None
        )


def table_of(source: Source) -> Table:
    """The same one for all formats that look at a source, as splitting it takes time."""
    if source.table is None:
        source.table = Table(source)
    table: Table = source.table
    return table


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 100


def counts_up(cells: list[str]) -> bool:
    """From 0 or from 1, as an index does."""
    return any(cells == [str(base + i) for i in range(len(cells))] for base in (0, 1))


def parse_number(source: Source, text: str, line: int | None, what: str) -> float | int:
    """For formats that know one spelling. An int only if a float could not hold it."""
    if not NUMBER.fullmatch(text):
        raise source.error(f"{what} {shorten(text)} is not a finite number", line)
    return _value(source, text, line, what)


def _value(source: Source, text: str, line: int | None, what: str) -> float | int:
    value = float(text)
    if not math.isfinite(value) or (value == 0 and text.lower().split("e")[0].strip("+-0.")):
        raise source.error(f"{what} {shorten(text)} is beyond the range of floats", line)
    if abs(value) >= 2**53 and _INTEGER.fullmatch(text) and int(text) != value:
        return int(text)
    return value


def number_text(weight: Any) -> str:
    """Exact for floats and integers, and without the exponent that dimod's reader skips."""
    if weight == int(weight):
        return str(int(weight))
    return np.format_float_positional(float(weight), trim="-")


def shorten(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")
