"""QPLIB: counts and entries in a fixed order, for ``x'Qx / 2 + b'x + q``."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Hashable, Iterator

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.polynomial import (
    Domain,
    Number,
    Term,
    constraint_error,
    fixed_values,
    half,
    objective_lines,
)
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Row, is_count, parse_number, shorten

_TYPE = re.compile(r"[LDCQ][CBMIG][NBLDCQ]", re.I)  # objective, variables, constraints
_SENSE = re.compile(r"(min|max)imi[sz]e", re.I)


def is_qplib(source: Source) -> bool:
    words = [cells[0] for _, cells in itertools.islice(_rows(source.start), 3)]
    return len(words) == 3 and bool(_TYPE.fullmatch(words[1]) and _SENSE.fullmatch(words[2]))


def read_qplib(source: Source) -> Lines:
    if not is_qplib(source):
        raise source.error("expected QPLIB's name, type such as QBN, and sense on three lines")
    reader = _Reader(source)
    _, kind, sense = (reader.take(1, "the header")[0].upper() for _ in range(3))
    n = reader.count("the number of variables")
    source.check_count(n, reader.line)
    if kind[2] not in "NB" and (constraints := reader.count("the number of constraints")):
        shape = "linear" if kind[2] == "L" else "quadratic"
        raise constraint_error(source, f"{constraints} {shape} constraints", reader.line)

    # The library lists each product once, and halves it as it does the squares.
    quadratic = [] if kind[0] == "L" else reader.entries(2, n, "quadratic terms")
    terms: list[Term] = [(half(weight), ids) for ids, weight in quadratic]
    terms += [(w, [i]) for i, w in enumerate(reader.vector(n, "linear terms"), 1) if w]
    terms.append((reader.number("the objective's constant"), []))
    fixed = {}
    if kind[2] not in "NB":
        raise source.error(f"the type {kind} promises constraints, but there are none")
    reader.take(1, "the value for infinity")
    if kind[1] != "B":
        fixed = fixed_values(source, _domains(reader, n, kind[1]))
    return objective_lines(source, range(1, n + 1), terms, sense.startswith("MAX"), fixed)


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        if cells := re.split("[!%#]", line, maxsplit=1)[0].split():
            yield number, cells


class _Reader:
    """Words that follow a line's values are a comment."""

    def __init__(self, source: Source) -> None:
        self._source, self._rows, self.line = source, _rows(source.text), 0

    def take(self, width: int, what: str) -> list[str]:
        self.line, cells = next(self._rows, (self.line, []))
        if not cells:
            raise self._source.error(f"the file ends before {what}; is it cut off?", self.line)
        if len(cells) < width or (cells[width:] and re.fullmatch(r"[-+.\deE]+", cells[width])):
            raise self._source.error(
                f"expected {width} values for {what}, but found {shorten(' '.join(cells))}",
                self.line,
            )
        return cells[:width]

    def count(self, what: str) -> int:
        if not is_count(cell := self.take(1, what)[0]):
            raise self._source.error(f"{what} {shorten(cell)} is not a count", self.line)
        return int(cell)

    def number(self, what: str) -> Number:
        return self._value(self.take(1, what)[0], what)

    def entries(self, indices: int, n: int, what: str) -> list[tuple[list[int], Number]]:
        found = []
        for _ in range(self.count(f"the number of {what}")):
            *ids, value = self.take(indices + 1, f"one of the {what}")
            if not all(is_count(i) and 1 <= int(i) <= n for i in ids):
                raise self._source.error(f"an index is not from 1 to {n}", self.line)
            found.append((list(map(int, ids)), self._value(value, what)))
        return found

    def vector(self, n: int, what: str) -> list[Number]:
        values = [self.number(f"the default of the {what}")] * n
        entries = self.entries(1, n, what)
        if len({i for (i,), _ in entries}) < len(entries):
            raise self._source.error(f"an index of the {what} is repeated", self.line)
        for (i,), value in entries:
            values[i - 1] = value
        return values

    def _value(self, cell: str, what: str) -> Number:
        cell = cell.upper().replace("D", "E")  # Fortran's exponent
        if what.endswith("bounds") and cell.endswith("E+308"):
            return -math.inf if cell.startswith("-") else math.inf
        return parse_number(self._source, cell, self.line, "the value")


def _domains(reader: _Reader, n: int, letter: str) -> dict[Hashable, Domain]:
    lower, upper = reader.vector(n, "lower bounds"), reader.vector(n, "upper bounds")
    types = reader.vector(n, "variable types") if letter in "MG" else [int(letter == "I")] * n
    return {
        i: Domain(0, 1, True) if kind == 2 else Domain(float(low), float(high), kind == 1)
        for i, (low, high, kind) in enumerate(zip(lower, upper, types, strict=True), 1)
    }
