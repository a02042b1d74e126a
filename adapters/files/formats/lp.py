"""CPLEX's LP format, as the usual solvers and modelling tools write it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterator

import dimod

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.dialects import settings_of
from crosscut.adapters.files.formats.lp_sections import Token, comments_of, sections_of
from crosscut.adapters.files.formats.polynomial import program_lines
from crosscut.adapters.files.formats.statement import Number, Restriction, Statement, Term, half
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import parse_number, shorten
from crosscut.adapters.programs.program import Domain
from crosscut.errors import CrosscutError, FormatError

_INFINITY = ("inf", "infinity")


def read_lp(source: Source) -> Lines:
    sections = sections_of(source)
    if ("minimise" in sections) == ("maximise" in sections):
        raise source.error("expected one objective, under Minimize or Maximize")
    if tokens := sections.get("special"):
        raise source.error(
            f"the constraint {_first_row(tokens)} is neither linear nor quadratic", tokens[0].line
        )
    if tokens := sections.get("semicontinuous"):
        raise source.error(f"the variable {tokens[0].text!r} is semi-continuous", tokens[0].line)
    if "end" not in sections:
        raise source.error("the line 'End' is missing; is the file cut off?")
    if tokens := sections["end"]:
        raise source.error(f"{_first_row(tokens)} follows 'End'", tokens[0].line)

    maximise = "maximise" in sections
    terms = _objective(_Cursor(source, sections["maximise" if maximise else "minimise"]))
    rows = list(_constraints(_Cursor(source, sections.get("constraints", []))))
    domains = _domains(source, sections, [*terms, *(term for row in rows for term in row.terms)])
    settings = settings_of(source, comments_of(source), maximise)
    return program_lines(source, Statement(domains, terms, rows), settings)


def write_lp(lines: Lines) -> str:
    try:
        return str(dimod.lp.dumps(dimod.ConstrainedQuadraticModel.from_bqm(lines.bqm))) + "\n"
    except ValueError as error:
        raise CrosscutError(
            f"the format lp cannot hold these labels, so nothing was written: {error}"
        ) from None


def _first_row(tokens: list[Token]) -> str:
    row = " ".join(token.text for token in tokens[:100] if token.line == tokens[0].line)
    return shorten(row.replace(" :", ":"))


class _Cursor:
    def __init__(self, source: Source, tokens: list[Token]) -> None:
        self._source, self._tokens, self._at = source, tokens, 0

    def __bool__(self) -> bool:
        return self._at < len(self._tokens)

    def sees(self, wanted: str, ahead: int = 0) -> bool:
        """``wanted`` is a kind of token, or a mark."""
        if self._at + ahead >= len(self._tokens):
            return False
        kind, text, _ = self._tokens[self._at + ahead]
        return wanted == (text if kind == "mark" else kind)

    def accept(self, wanted: str) -> str | None:
        return self.expect(wanted) if self.sees(wanted) else None

    def accept_word(self, *words: str) -> bool:
        found = self.sees("name") and self._tokens[self._at].text.lower() in words
        self._at += found
        return found

    def expect(self, wanted: str) -> str:
        if not self.sees(wanted):
            raise self.error(f"a {wanted}" if wanted.isalpha() else repr(wanted))
        self._at += 1
        return self._tokens[self._at - 1].text

    def sign(self, required: bool = False) -> int:
        if required and not (self.sees("+") or self.sees("-")):
            raise self.error("+ or -")
        sign = 1
        while mark := self.accept("+") or self.accept("-"):
            sign *= -1 if mark == "-" else 1
        return sign

    def number(self) -> float:
        text = self.expect("number")
        return parse_number(self._source, text, self._tokens[self._at - 1].line, "the number")

    def limit(self) -> float:
        sign = self.sign()
        return sign * (math.inf if self.accept_word(*_INFINITY) else self.number())

    def sees_range(self) -> bool:
        """Whether ``1 <= x ...`` comes next, and not the whole of a constraint ``0 <= 1``."""
        at = int(self.sees("+") or self.sees("-"))
        if not self.sees("relation", at + 1):
            return False
        first, _, *rest = self._tokens[self._at + at : self._at + at + 5]
        is_limit = first.kind == "number" or first.text.lower() in _INFINITY
        return is_limit and any(t.kind == "name" and t.line == first.line for t in rest)

    def row_name(self) -> str | None:
        name = self.accept("number") or self.expect("name") if self.sees(":", 1) else None
        self.accept(":")
        return name

    def end_row(self) -> None:
        """More on its line would be a variable on the right, or an indicator's ``->``."""
        on_line = self and self._tokens[self._at].line == self._tokens[self._at - 1].line
        if on_line and not self.sees(":", 1):
            raise self.error("the end of a linear or quadratic constraint")

    def two(self) -> None:
        if not self.sees("number") or float(self._tokens[self._at].text) != 2:
            raise self.error("2")
        self._at += 1

    def error(self, wanted: str) -> FormatError:
        rest = self._tokens[self._at :]
        found = _first_row(rest) if rest else "the end of the section"
        line = (rest or self._tokens[-1:])[0].line
        return self._source.error(f"expected {wanted}, but found {found}", line)


def _objective(cursor: _Cursor) -> list[Term]:
    cursor.row_name()
    terms = list(_sum(cursor, is_objective=True))
    if cursor:
        raise cursor.error("+ or -")
    return terms


def _constraints(cursor: _Cursor) -> Iterator[Restriction]:
    for number in itertools.count(1):
        if not cursor:
            return
        name = cursor.row_name() or f"number {number}"
        lower: Number = -math.inf
        upper: Number = math.inf
        left = (cursor.limit(), cursor.expect("relation")) if cursor.sees_range() else None
        terms = list(_sum(cursor, is_objective=False))
        right = cursor.expect("relation"), cursor.limit()
        if left:
            lower, upper = (
                lower if ">" in left[1] else left[0],
                upper if "<" in left[1] else left[0],
            )
        lower = lower if "<" in right[0] else max(lower, right[1])
        upper = upper if ">" in right[0] else min(upper, right[1])
        cursor.end_row()
        yield Restriction(name, terms, lower, upper)


def _sum(cursor: _Cursor, is_objective: bool) -> Iterator[Term]:
    """Only an objective halves its products."""
    first = True
    while cursor and not cursor.sees("relation"):
        sign, first = cursor.sign(required=not first), False
        if cursor.accept("["):
            for weight, factors in _products(cursor):
                yield sign * (half(weight) if is_objective else weight), factors
            if is_objective:
                cursor.expect("/")
                cursor.two()
        elif cursor.sees("number"):
            weight = sign * cursor.number()
            yield weight, [name] if (name := cursor.accept("name")) else []
        else:
            yield sign, [cursor.expect("name")]


def _products(cursor: _Cursor) -> Iterator[Term]:
    """The rest of ``[ 2 x * y - z ^ 2 ]``."""
    first = True
    while not cursor.accept("]"):
        sign, first = cursor.sign(required=not first), False
        weight = sign * (cursor.number() if cursor.sees("number") else 1.0)
        other = name = cursor.expect("name")
        if cursor.accept("^"):
            cursor.two()
        else:
            cursor.expect("*")
            other = cursor.expect("name")
        yield weight, [name, other]


def _domains(
    source: Source, sections: dict[str, list[Token]], terms: list[Term]
) -> dict[Hashable, Domain]:
    """In the order of their declarations, which is the model's own as a rule."""
    domains: dict[Hashable, Domain] = {}
    for section in ("binary", "integer"):
        cursor = _Cursor(source, sections.get(section, []))
        while cursor:
            domains[cursor.expect("name")] = Domain(is_integer=True)
    for _, factors in terms:
        domains.update({name: Domain() for name in factors if name not in domains})
    cursor = _Cursor(source, sections.get("bounds", []))
    while cursor:
        _read_bound(cursor, domains)
    for token in sections.get("binary", []):
        domain = domains[token.text]
        domain.lower, domain.upper = max(domain.lower, 0), min(domain.upper, 1)
    return domains


def _read_bound(cursor: _Cursor, domains: dict[Hashable, Domain]) -> None:
    def restrict(relation: str, bound: float, below: str, above: str) -> None:
        domain.lower = domain.lower if below in relation else bound
        domain.upper = domain.upper if above in relation else bound

    left = None if cursor.sees("name") else (cursor.limit(), cursor.expect("relation"))
    domain = domains.setdefault(cursor.expect("name"), Domain())
    if left:
        restrict(left[1], left[0], ">", "<")
    if not left and cursor.accept_word("free"):
        domain.lower, domain.upper = -math.inf, math.inf
    elif not left or cursor.sees("relation"):
        restrict(cursor.expect("relation"), cursor.limit(), "<", ">")
