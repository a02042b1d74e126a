"""MPS, with cells parted by spaces, as the usual solvers and modelling tools write it."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.dialects import dialect_advice, settings_of, writer_of
from crosscut.adapters.files.formats.polynomial import program_lines
from crosscut.adapters.files.formats.statement import Number, Restriction, Statement, Term, half
from crosscut.adapters.files.settings import comments
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import NUMBER, parse_number, shorten
from crosscut.adapters.programs.program import Domain
from crosscut.errors import FormatError

_SIGNATURE = re.compile(r"^[ \t]*ROWS[ \t]*\n([ \t]*(\*.*)?\n)*+[ \t]*[NELG][ \t]", re.M | re.I)
_PULP_SENSE = re.compile(r"^\*SENSE:(\w+)", re.M)
# Under "*SENSE:Maximize" PuLP 4 negates the objective, and PuLP 3 does not. Only their exponents
# tell them apart: e0 and e-1 against e+00 and e-01.
_PULP_EXPONENTS = {3: re.compile(r"\.\d{12}e(\+\d\d|-0\d)\b"), 4: re.compile(r"\.\d{12}e-?\d\b")}
_SENSE = re.compile(r"(MIN|MAX)(IMI[SZ]E)?", re.I)
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.I)
_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJNAME", "QSECTION", "QCMATRIX", "LAZYCONS", "USERCUTS")
_NOT_IN_GLPK = frozenset(("OBJSENSE", "QUADOBJ", "QMATRIX", *_WITH_ARGUMENT)) - {"NAME"}
_SECTIONS = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "ENDATA")
_BOUNDS_WITHOUT_VALUE: dict[str, tuple[float | None, float | None]] = {
    "BV": (None, None),
    "FR": (-math.inf, math.inf),
    "MI": (-math.inf, None),
    "PL": (None, math.inf),
}


def is_mps(source: Source) -> bool:
    return _SIGNATURE.search(source.start) is not None


def read_mps(source: Source) -> Lines:
    reader = _Reader(source)
    for number, line in enumerate(source.text.split("\n"), 1):
        if (cells := line.split()) and not line.startswith("*"):
            reader.take(number, cells, is_indented=line[0].isspace())
    return reader.lines()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._line, self._section = source, 0, ""
        self._writer = writer_of(source)
        self._seen: set[str] = set()  # the sections
        self._maximise: bool | None = None
        self._kinds: dict[str, str] = {}
        self._terms: dict[str, list[Term]] = {}
        self._objective = ""  # the row that OBJNAME gives, or else the first of the kind N
        self._quadratic_row = ""
        self._entries: set[tuple[str, ...]] = set()
        self._matrix: dict[tuple[str, str], Number] = {}  # of QMATRIX
        self._sides: dict[str, dict[str, Number]] = {"RHS": {}, "RANGES": {}}
        self._set_names: dict[str, str] = {}
        self._domains: dict[Hashable, Domain] = {}
        self._bounded: set[str] = set()
        self._is_integer = False

    def take(self, line: int, cells: list[str], is_indented: bool) -> None:
        self._line, word = line, cells[0].upper()
        if word.startswith("*"):
            if word != "*" and self._section == "COLUMNS" and self._kinds.keys() & cells[1:2]:
                raise self._error("this may be a comment or a column; a comment starts its line")
            return
        if self._section == "ENDATA":
            raise self._error(f"{shorten(' '.join(cells))} follows ENDATA")
        cells = self._without_comment(cells)
        is_plain = word in _SECTIONS and len(cells) == 1 and not self._awaits_name()
        if is_plain or (word in _WITH_ARGUMENT and not (is_indented and self._kinds)):
            self._section, self._quadratic_row = word, self._objective
            self._seen.add(word)
            if word in ("QSECTION", "QCMATRIX"):
                self._quadratic_row = self._row(self._counted(cells, 2)[1])
            elif word in ("OBJSENSE", "OBJNAME") and cells[1:]:
                _READERS[word](self, cells[1:])
        elif len(cells) == 1 and self._section != "OBJSENSE" and not self._awaits_name():
            raise self._error(f"the section {shorten(cells[0])} is not one that crosscut reads")
        elif self._section in ("", "NAME"):
            raise self._error(f"expected ROWS, but found {shorten(' '.join(cells))}")
        else:
            _READERS.get(self._section, _Reader._product)(self, cells)

    def lines(self) -> Lines:
        self._line = 0
        if self._section != "ENDATA":
            raise self._error("the line ENDATA is missing; is the file cut off?")
        if self._objective and self._kinds.get(self._objective) != "N":
            raise self._error(f"the objective {shorten(self._objective)} is no row of the kind N")
        self._check_symmetry()
        bare = [v for v, d in self._domains.items() if d.is_integer and v not in self._bounded]
        for name in bare:
            self._domains[name].upper = 1
        if bare:
            self._source.note(
                f"{len(bare)} integer variables have no bounds and are read as binary, the first "
                f"being {bare[0]!r}",
                warn=True,
            )
        if free := [r for r, kind in self._kinds.items() if kind == "N" and r != self._objective]:
            self._source.note(
                f"the objective is {self._objective!r}; {len(free)} further rows of the kind N, "
                f"such as {free[0]!r}, do not count",
                warn=True,
            )
        objective = self._terms.get(self._objective, [])
        objective.append((self._constant(), []))
        if self._pulp_has_negated():
            objective = [(-weight, names) for weight, names in objective]
        remarks = comments(self._source, r"\*(?!SENSE:)")
        settings = settings_of(self._source, remarks, self._maximise)
        if self._writer == "glpk":
            settings = replace(settings, maximum_hint="GLPK does not write the objective's sense")
        stated = Statement(self._domains, objective, list(self._restrictions()))
        return program_lines(self._source, stated, settings)

    def _constant(self) -> Number:
        """The objective's right-hand side is its constant for GLPK, and minus that for the rest."""
        side = self._sides["RHS"].get(self._objective, 0)
        if side and self._writer is None and self._seen.isdisjoint(_NOT_IN_GLPK):
            advice = dialect_advice(
                cplex="and most others: minus the constant", glpk="the constant"
            )
            raise self._error(f"writers disagree on the objective's entry in RHS; {advice}")
        return side if self._writer == "glpk" else -side

    def _check_symmetry(self) -> None:
        """SCIP takes the entries as they stand, and the other solvers refuse them."""
        for (u, v), weight in self._matrix.items():
            if self._matrix.get((v, u), 0) != weight and self._writer != "scip":
                raise self._error(
                    f"QMATRIX lists both triangles, but its entries for {u!r} and {v!r} differ; "
                    f"call a single triangle QUADOBJ, or {dialect_advice(scip8='x Q x / 2')}"
                )

    def _pulp_has_negated(self) -> bool:
        """Also takes the sense from PuLP's comment."""
        if not (stated := _PULP_SENSE.search(self._source.start)):
            return False
        self._sense([stated[1]])
        if "OBJSENSE" in self._seen or not self._maximise:
            return False
        if self._source.dialect:
            return self._source.dialect == "pulp4"
        versions = [v for v, form in _PULP_EXPONENTS.items() if form.search(self._source.text)]
        advice = "write it with writeMPS(..., with_objsense=True), or "
        advice += dialect_advice(pulp3="as it stands", pulp4="negated")
        if len(versions) != 1:
            raise self._error(f"*SENSE:Maximize leaves open if the objective is negated; {advice}")
        self._source.note(
            f"by its numbers the file is from PuLP {versions[0]}, so the objective under "
            f"*SENSE:Maximize is read as {'negated' if versions == [4] else 'it stands'}; to be "
            f"sure, {advice}",
            warn=True,
        )
        return versions == [4]

    def _without_comment(self, cells: list[str]) -> list[str]:
        """``$`` starts one, but not in the first fields, where it starts a new name."""
        first = 3 if self._section == "BOUNDS" else 2
        for at, cell in enumerate(cells):
            is_name = cell in self._kinds or cell in self._domains
            if cell[0] == "$" and not is_name and at >= (1 if cell == "$" else first):
                return cells[:at]
        return cells

    def _awaits_name(self) -> bool:
        return self._section == "OBJNAME" and not self._objective

    def _name_objective(self, cells: list[str]) -> None:
        if self._objective not in ("", name := self._counted(cells, 1)[0]):
            raise self._error("OBJNAME gives one row, and comes before ROWS")
        self._objective = name

    def _restrictions(self) -> Iterator[Restriction]:
        for name, kind in self._kinds.items():
            side = Fraction(self._sides["RHS"].get(name, 0))
            width = self._sides["RANGES"].get(name, 0 if kind == "E" else None)
            is_upper = kind == "L" or (kind == "E" and (width or 0) < 0)
            reach = math.inf if width is None else abs(Fraction(width))
            if kind != "N":
                limits = (side - reach, side) if is_upper else (side, side + reach)
                yield Restriction(name, self._terms[name], *limits)

    def _sense(self, cells: list[str]) -> None:
        if not (sense := _SENSE.fullmatch(" ".join(cells))):
            raise self._error(f"expected MIN or MAX, but found {shorten(' '.join(cells))}")
        maximise = sense[1].upper() == "MAX"
        if self._maximise not in (None, maximise):
            raise self._error("this sense contradicts another")
        self._maximise = maximise

    def _new_row(self, cells: list[str]) -> None:
        kind, name = self._counted(cells, 2)
        if kind.upper() not in ("N", "E", "L", "G"):
            raise self._error(f"the kind of row {shorten(kind)} is not N, E, L or G")
        self._once("row", name)
        self._kinds[name], self._terms[name] = kind.upper(), []
        if kind.upper() == "N":
            self._objective = self._objective or name

    def _column(self, cells: list[str]) -> None:
        name, *rest = self._counted(cells, 3, 5)
        if rest[0] == "'MARKER'":
            if rest[1:] not in (["'INTORG'"], ["'INTEND'"]):
                raise self._error(f"the marker {shorten(rest[1])} is not INTORG or INTEND")
            self._is_integer = rest[1] == "'INTORG'"
            return
        self._domains.setdefault(name, Domain(is_integer=self._is_integer))
        for row, value in zip(rest[::2], rest[1::2], strict=True):
            self._once("coefficient", name, row)
            self._terms[self._row(row)].append((self._number(value), [name]))

    def _side(self, cells: list[str]) -> None:
        if len(self._counted(cells, 2, 3, 4, 5)) % 2:
            self._one_set(cells.pop(0))
        for row, value in zip(cells[::2], cells[1::2], strict=True):
            self._once(f"{self._section} entry", row)
            self._sides[self._section][self._row(row)] = self._number(value)

    def _bound(self, cells: list[str]) -> None:
        kind, *rest = self._counted(cells, 2, 3, 4)
        kind = kind.upper()
        lacks_set = len(rest) == (1 if kind in _BOUNDS_WITHOUT_VALUE else 2)
        if not lacks_set:
            self._one_set(rest.pop(0))
        if kind in _BOUNDS_WITHOUT_VALUE:
            lower, upper = _BOUNDS_WITHOUT_VALUE[kind]
        elif kind in ("LO", "LI", "UP", "UI", "FX") and len(rest) == 2:
            value = float(rest[1]) if _INFINITY.fullmatch(rest[1]) else self._number(rest[1])
            lower, upper = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        elif kind in ("SC", "SI") and rest:
            raise self._error(f"the variable {rest[0]!r} is semi-continuous")
        else:
            raise self._error(f"{shorten(' '.join(cells))} is not a bound")
        if rest[0] not in self._domains and not NUMBER.fullmatch(rest[0]):
            self._add_unlisted(rest[0])
        domain = self._domains[self._variable(rest[0])]
        if kind == "BV":  # Gurobi fixes a binary variable on the line before
            lower, upper = max(domain.lower, 0), min(domain.upper, 1)
        if lower is None and (upper or 0) < 0 and rest[0] not in self._bounded:
            lower = -math.inf
        domain.lower = domain.lower if lower is None else lower
        domain.upper = domain.upper if upper is None else upper
        domain.is_integer |= kind in ("BV", "LI", "UI")
        self._bounded.add(rest[0])

    def _add_unlisted(self, name: str) -> None:
        """HiGHS, OR-Tools and Pyomo leave a variable without linear terms out of COLUMNS."""
        if self._writer is None:
            self._source.note(f"the variable {name!r} is not in COLUMNS", self._line, warn=True)
        self._domains[name] = Domain()

    def _product(self, cells: list[str]) -> None:
        """QMATRIX and QCMATRIX list both triangles. All but the latter are of x'Qx / 2."""
        *names, value = self._counted(cells, 3)
        u, v = names = list(map(self._variable, names))
        weight: Number = self._number(value)
        is_full = self._section in ("QMATRIX", "QCMATRIX")
        if self._writer != "scip":  # which writes a square as two halves
            self._once("product", *(names if is_full else sorted(names)), self._quadratic_row)
        if self._section == "QMATRIX":
            self._matrix[u, v], weight = weight, half(weight)
        elif not is_full and u == v and self._writer != "ommx":  # which does not double squares
            weight = half(weight)
        self._terms.setdefault(self._quadratic_row, []).append((weight, names))

    def _one_set(self, name: str) -> None:
        if self._set_names.setdefault(self._section, name) != name:
            raise self._error(f"{shorten(name)} starts a second set of {self._section}")

    def _once(self, what: str, *names: str) -> None:
        if (what, *names) in self._entries:
            raise self._error(f"the {what} {shorten(' '.join(names))} is repeated")
        self._entries.add((what, *names))

    def _counted(self, cells: list[str], *counts: int) -> list[str]:
        if len(cells) not in counts:
            raise self._error(
                f"{shorten(' '.join(cells))} is no line of {self._section}; is a space in a name?"
            )
        return cells

    def _row(self, name: str) -> str:
        if name not in self._kinds:
            raise self._error(f"the row {shorten(name)} is not in ROWS")
        return name

    def _variable(self, name: str) -> str:
        if name not in self._domains:
            raise self._error(f"the variable {shorten(name)} is not in COLUMNS")
        return name

    def _number(self, text: str) -> float:
        return parse_number(self._source, text, self._line, "the value")

    def _error(self, cause: str) -> FormatError:
        return self._source.error(cause, self._line or None)


_READERS = {  # of a section's lines; the others list products
    "OBJSENSE": _Reader._sense,
    "OBJNAME": _Reader._name_objective,
    **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), _Reader._new_row),
    "COLUMNS": _Reader._column,
    **dict.fromkeys(("RHS", "RANGES"), _Reader._side),
    "BOUNDS": _Reader._bound,
}
