"""CPLEX's LP format, as CPLEX, Gurobi, HiGHS, SCIP, PuLP and dimod write it."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import dimod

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
from crosscut.adapters.files.settings import stated_lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import parse_number, shorten
from crosscut.errors import CrosscutError, FormatError

_SECTIONS = {
    "minimise": r"minimi[sz]e|minimum|min",
    "maximise": r"maximi[sz]e|maximum|max",
    "constraints": r"subject\s+to|such\s+that|s\.t\.|st\.?|lazy\s+constraints|user\s+cuts|sos|"
    r"general\s+constraints|pwl(?:obj)?",
    "bounds": r"bounds?",
    "binary": r"binary|binaries|bin",
    "integer": r"generals?|gen|integers?",
    "semicontinuous": r"semi-continuous|semis?",
    "end": r"end",
}
_HEADING = re.compile(
    r"\s*(?:"
    + "|".join(f"(?P<{name}>{words})" for name, words in _SECTIONS.items())
    + r")(?=\s|$)(?!\s*(?:[:<>=*^]|free\b))",
    re.I,
)
_COMMENT = re.compile(r"\\\*(?:[^\\]*?\*\\)|\\.*")
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<relation>[<>]=?|=[<>]?)"
    r"|(?P<name>[^\s\d.+\-*^\[\]<>=:/](?:[^\s+\-*^\[\]<>=:]|\[[^\s\[\]*^]*\])*)|(?P<mark>\S)",
    re.ASCII,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def is_lp(source: Source) -> bool:
    heading = _HEADING.match(_COMMENT.sub("", source.start))
    if heading is None or heading.lastgroup not in ("minimise", "maximise"):
        return False
    # "Max cut of a grid" is a title, so a second heading must follow.
    second = r"^\s*(end|binary|binaries|bin|bounds|generals?|subject to|s\.?t\.?)\s*$|\bobj\w*:"
    return source.start.lstrip().startswith("\\") or bool(
        re.search(second, source.text, re.I | re.M)
    )


def read_lp(source: Source) -> Lines:
    sections = _sections(source)
    if ("minimise" in sections) == ("maximise" in sections):
        raise source.error("expected one objective, under Minimize or Maximize")
    if tokens := sections.get("constraints"):
        raise constraint_error(source, f"the constraint {_first_row(tokens)}", tokens[0].line)
    if tokens := sections.get("semicontinuous"):
        raise source.error(f"the variable {tokens[0].text!r} is semi-continuous", tokens[0].line)
    if "end" not in sections:
        raise source.error("the line 'End' is missing; is the file cut off?")
    if tokens := sections["end"]:
        raise source.error(f"{_first_row(tokens)} follows 'End'", tokens[0].line)

    maximise = "maximise" in sections
    terms = list(_objective(_Cursor(source, sections["maximise" if maximise else "minimise"])))
    domains = _domains(source, sections, terms)
    lines = objective_lines(source, domains, terms, maximise, fixed_values(source, domains))
    return stated_lines(source, _comments(source), lines)


def write_lp(lines: Lines) -> str:
    try:
        return str(dimod.lp.dumps(dimod.ConstrainedQuadraticModel.from_bqm(lines.bqm))) + "\n"
    except ValueError as error:
        raise CrosscutError(
            f"the format lp cannot hold these labels, so nothing was written: {error}"
        ) from None


def _comments(source: Source) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.text.split("\n"), 1):
        if line.lstrip().startswith("\\") and re.search("offset|scale", line, re.I):
            yield number, line.strip("\\* \t")


def _sections(source: Source) -> dict[str, list[_Token]]:
    sections: dict[str, list[_Token]] = {}
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), source.text)
    name = None
    for number, line in enumerate(text.split("\n"), 1):
        if (heading := _HEADING.match(line)) and name != "end":
            name, line = str(heading.lastgroup), line[heading.end() :]
            if name in sections and name in ("minimise", "maximise"):
                raise source.error("this is a second objective", number)
            sections.setdefault(name, [])
        tokens = [_Token(str(t.lastgroup), t[0], number) for t in _TOKEN.finditer(line)]
        if tokens and name is None:
            raise source.error("expected Minimize or Maximize", number)
        if name:
            sections[name] += tokens
    return sections


def _first_row(tokens: list[_Token]) -> str:
    row = " ".join(token.text for token in tokens[:100] if token.line == tokens[0].line)
    return shorten(row.replace(" :", ":"))


class _Cursor:
    def __init__(self, source: Source, tokens: list[_Token]) -> None:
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

    def number(self) -> Number:
        text = self.expect("number")
        return parse_number(self._source, text, self._tokens[self._at - 1].line, "the number")

    def two(self) -> None:
        if not self.sees("number") or float(self._tokens[self._at].text) != 2:
            raise self.error("2")
        self._at += 1

    def error(self, wanted: str) -> FormatError:
        rest = self._tokens[self._at :]
        found = _first_row(rest) if rest else "the end of the section"
        line = (rest or self._tokens[-1:])[0].line
        return self._source.error(f"expected {wanted}, but found {found}", line)


def _objective(cursor: _Cursor) -> Iterator[Term]:
    if cursor.sees(":", 1):
        cursor.expect("name")
    cursor.accept(":")
    first = True
    while cursor:
        sign, first = cursor.sign(required=not first), False
        if cursor.accept("["):
            yield from ((sign * half(weight), factors) for weight, factors in _products(cursor))
        elif cursor.sees("number"):
            weight = sign * cursor.number()
            yield weight, [name] if (name := cursor.accept("name")) else []
        else:
            yield sign, [cursor.expect("name")]


def _products(cursor: _Cursor) -> Iterator[Term]:
    """The rest of ``[ 2 x * y - z ^ 2 ] / 2``."""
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
    cursor.expect("/")
    cursor.two()


def _domains(
    source: Source, sections: dict[str, list[_Token]], terms: list[Term]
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
    def value() -> float:
        sign = cursor.sign()
        return sign * (
            math.inf if cursor.accept_word("inf", "infinity") else float(cursor.number())
        )

    def restrict(relation: str, bound: float, below: str, above: str) -> None:
        domain.lower = domain.lower if below in relation else bound
        domain.upper = domain.upper if above in relation else bound

    left = None if cursor.sees("name") else (value(), cursor.expect("relation"))
    domain = domains.setdefault(cursor.expect("name"), Domain())
    if left:
        restrict(left[1], left[0], ">", "<")
    if not left and cursor.accept_word("free"):
        domain.lower, domain.upper = -math.inf, math.inf
    elif not left or cursor.sees("relation"):
        restrict(cursor.expect("relation"), value(), "<", ">")
