"""QPLIB: counts and entries in a fixed order, for ``x'Qx / 2 + b'x + q``."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Hashable, Iterator

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.dialects import settings_of
from crosscut.adapters.files.formats.polynomial import program_lines
from crosscut.adapters.files.formats.statement import Restriction, Statement, Term, half
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Row, is_count, parse_number, shorten
from crosscut.adapters.programs.program import Domain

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
    m = 0 if kind[2] in "NB" else reader.count("the number of constraints")
    source.check_count(m, reader.line)

    # The library lists each product once, and halves it as it does the squares.
    quadratic = [] if kind[0] == "L" else reader.entries((n, n), "quadratic terms")
    terms: list[Term] = [(half(weight), ids) for ids, weight in quadratic]
    terms += [(w, [i]) for i, w in enumerate(reader.vector(n, "linear terms"), 1) if w]
    terms.append((reader.number("the objective's constant"), []))
    if kind[2] not in "NB" and not m:
        raise source.error(f"the type {kind} promises constraints, but there are none")
    sums: list[list[Term]] = [[] for _ in range(m)]
    if kind[2] in "DCQ":
        for (k, *ids), weight in reader.entries((m, n, n), "constraints' quadratic terms"):
            sums[k - 1].append((half(weight), ids))
    for (k, i), weight in reader.entries((m, n), "constraints' linear terms") if m else ():
        sums[k - 1].append((weight, [i]))
    reader.read_infinity()
    sides = [reader.vector(m, f"{side}-hand bounds") for side in ("left", "right") if m]
    rows = [Restriction(k + 1, sums[k], sides[0][k], sides[1][k]) for k in range(m)]
    stated = Statement(_domains(reader, n, kind[1]), terms, rows)
    return program_lines(source, stated, settings_of(source, [], sense.startswith("MAX")))


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), 1):
        if cells := re.split("[!%#]", line, maxsplit=1)[0].split():
            yield number, cells


class _Reader:
    """Words that follow a line's values are a comment."""

    def __init__(self, source: Source) -> None:
        self._source, self._rows, self.line = source, _rows(source.text), 0
        self._infinity: float = math.inf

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

    def number(self, what: str) -> float:
        return self._value(self.take(1, what)[0], what)

    def read_infinity(self) -> None:
        self._infinity = self._value(self.take(1, "the value for infinity")[0], "bounds")
        if self._infinity <= 1:
            raise self._source.error(f"the value for infinity is {self._infinity:g}", self.line)

    def entries(self, sizes: tuple[int, ...], what: str) -> list[tuple[list[int], float]]:
        found = []
        for _ in range(self.count(f"the number of {what}")):
            *ids, value = self.take(len(sizes) + 1, f"one of the {what}")
            for i, n in zip(ids, sizes, strict=True):
                if not (is_count(i) and 1 <= int(i) <= n):
                    raise self._source.error(f"an index is not from 1 to {n}", self.line)
            found.append((list(map(int, ids)), self._value(value, what)))
        return found

    def vector(self, n: int, what: str) -> list[float]:
        values = [self.number(f"the default of the {what}")] * n
        entries = self.entries((n,), what)
        if len({i for (i,), _ in entries}) < len(entries):
            raise self._source.error(f"an index of the {what} is repeated", self.line)
        for (i,), value in entries:
            values[i - 1] = value
        return values

    def _value(self, cell: str, what: str) -> float:
        cell = cell.upper().replace("D", "E")  # Fortran's exponent
        is_bound = what.endswith("bounds")
        if not (is_bound and cell.endswith(("E+308", "INF", "INFINITY"))):
            value = parse_number(self._source, cell, self.line, "the value")
            if not is_bound or abs(value) < self._infinity:
                return value
        return -math.inf if cell.startswith("-") else math.inf


def _domains(reader: _Reader, n: int, letter: str) -> dict[Hashable, Domain]:
    if letter == "B":
        return dict.fromkeys(range(1, n + 1), Domain(0, 1, True))
    lower, upper = reader.vector(n, "lower bounds"), reader.vector(n, "upper bounds")
    types = reader.vector(n, "variable types") if letter in "MG" else [int(letter == "I")] * n
    return {
        i: Domain(0, 1, True) if kind == 2 else Domain(low, high, kind == 1)
        for i, (low, high, kind) in enumerate(zip(lower, upper, types, strict=True), 1)
    }
