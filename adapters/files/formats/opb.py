"""OPB, of the pseudo-Boolean competitions: ``min: +2 x1 -3 x1 ~x2 ; +1 x1 +1 x2 >= 1 ;``."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable, Iterator
from dataclasses import replace

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.formats.dialects import dialect_advice, settings_of, writer_of
from crosscut.adapters.files.formats.polynomial import program_lines
from crosscut.adapters.files.formats.statement import Number, Restriction, Statement, Term, expanded
from crosscut.adapters.files.settings import comments
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import parse_number, shorten
from crosscut.adapters.programs.program import Domain

_SIGNATURE = re.compile(
    r"\s*+(\*\s*#variable=|(\*.*+\s*+)*+((min|max)\s*:[^;]*+(;|\Z)|[+-]?\d+ +~?x\d[^;=]*+=.*;))",
    re.I | re.ASCII,
)
_MOST_NEGATED = 10  # in a product; each doubles its terms
_COMMENT = re.compile(r"^[ \t]*\*.*", re.M)
_OBJECTIVE = re.compile(r"(min|max)\s*:", re.I)
_CONSTRAINT = re.compile(r"([^<>=:]*)([<>]?=)\s*([+-]?)\s*(\S+)")
# lp_solve's LP looks much the same, and its variables are continuous.
_STRICT_SUM = re.compile(r"(\s*+[+-]?\d[\d.]*+(\s++~?[A-Za-z_][\w\[\]]*+)++)*+\s*")
_TOKEN = re.compile(r"([+-]?\s*[\d.]+(?:[eE][+-]?\d+)?)|(~?)([A-Za-z_][\w\[\]]*)|([+-])|\S")


def is_opb(source: Source) -> bool:
    match = _SIGNATURE.match(source.text)
    return match is not None and re.search(r"[;*]|\bx\d", match[0]) is not None


def read_opb(source: Source) -> Lines:
    names: dict[str, None] = {}

    def terms(text: str, line: int) -> list[Term]:
        products = list(_products(source, text, line))
        names.update((name, None) for _, literals in products for name, _ in literals)
        return [term for product in products for term in _expanded(source, *product, line)]

    statements = list(_statements(source))
    if not statements:
        raise source.error("the file has no objective 'min: ... ;'")
    objective, rows = [], list[Restriction]()
    if sense := _OBJECTIVE.match(statements[0][1]):
        line, text = statements.pop(0)
        objective = terms(text[sense.end() :], line)
    has_header = _count(source, "variable") is not None
    for line, text in statements:
        if text.startswith(("soft", "[")):
            raise source.error(
                f"{shorten(text)} is of WBO, whose soft constraints are not read", line
            )
        parts = _CONSTRAINT.fullmatch(text)
        if not parts or not (has_header or _STRICT_SUM.fullmatch(parts[1])):
            raise source.error(f"{shorten(text)} is not OPB, nor is lp_solve's LP read", line)
        side = parse_number(source, parts[3] + parts[4], line, "the right-hand side")
        limits = -math.inf if parts[2] == "<=" else side, math.inf if parts[2] == ">=" else side
        rows.append(Restriction(f"number {len(rows) + 1}", terms(parts[1], line), *limits))
    if (promised := _count(source, "constraint")) not in (None, len(rows)):
        raise source.error(
            f"the header promises {promised} constraints, but there are {len(rows)}; is the file "
            "cut off?"
        )
    domains = dict.fromkeys(_labels(source, list(names)), Domain(0, 1, True))
    maximise = sense is not None and sense[1].lower() == "max"
    settings = settings_of(source, comments(source, r"\*"), maximise)
    if writer_of(source) == "scip":
        settings = _in_scips_units(source, settings)
    return program_lines(source, Statement(domains, objective, rows), settings)


def _in_scips_units(source: Source, lines: Lines) -> Lines:
    """Up to version 7, its scale is the power of ten by which it has multiplied the terms."""
    if lines.scale < 10 or lines.scale % 10 or source.dialect == "scip8":
        return lines
    if source.dialect is None:
        advice = dialect_advice(scip7="or earlier: it divides", scip8="or later: it multiplies")
        raise source.error(f"SCIP's versions disagree on the scale {lines.scale}; {advice}")
    return replace(lines, scale=1 / lines.scale, offset=lines.offset * lines.scale)


def _statements(source: Source) -> Iterator[tuple[int, str]]:
    line = 1
    *statements, rest = _COMMENT.sub("", source.text).split(";")
    if rest.strip():
        raise source.error(f"{shorten(rest.strip())} does not end in ';'; is the file cut off?")
    for text in statements:
        if text.strip():
            yield line + text[: -len(text.lstrip())].count("\n"), text.strip()
        line += text.count("\n")


def _count(source: Source, what: str) -> int | None:
    match = re.search(rf"^\s*\*.*#{what}=\s*(\d{{1,30}})", source.text[:10_000], re.M)
    return int(match[1]) if match else None


def _labels(source: Source, names: list[str]) -> list[Hashable]:
    """x1 to xn in order, with those that only the header declares."""
    count = _count(source, "variable")
    if count is not None and count < len(names):
        raise source.error(f"the header promises {count} variables, but the file has {len(names)}")
    if not all(re.fullmatch(r"x(0|[1-9]\d{0,17})", name) for name in names):
        return list(names)
    ids = sorted(int(name[1:]) for name in names)
    if count is not None and all(1 <= i <= count for i in ids):
        source.check_count(count)
        ids = list(range(1, count + 1))
    return [f"x{i}" for i in ids]


def _products(
    source: Source, text: str, line: int
) -> Iterator[tuple[Number, list[tuple[str, bool]]]]:
    """Each coefficient with its literals, as names and whether they are negated."""
    weight: Number | None = None
    literals: list[tuple[str, bool]] = []
    needs_literal = False
    for token in _TOKEN.finditer(text):
        number, tilde, name, sign = token.groups()
        if name:
            literals.append((name, bool(tilde)))
            weight, needs_literal = 1.0 if weight is None else weight, False
            continue
        unparted = number and number.lstrip()[0] not in "+-" and weight is not None and not literals
        if needs_literal or unparted or not (number or sign):
            raise source.error(
                f"expected a term such as '+2 x1 x2' at {shorten(text[token.start() :].strip())}",
                line + text.count("\n", 0, token.end()),
            )
        if weight is not None:
            yield weight, literals
        spelled = "".join(number.split()) if number else f"{sign}1"
        weight = parse_number(source, spelled, line, "the coefficient")
        literals, needs_literal = [], bool(sign)
    if needs_literal:
        raise source.error("the sum ends in a sign", line)
    if weight is not None:
        yield weight, literals


def _expanded(
    source: Source, weight: Number, literals: list[tuple[str, bool]], line: int
) -> list[Term]:
    literals = list(dict.fromkeys(literals))
    if len(dict(literals)) < len(literals):  # x ~x
        return []
    if sum(negated for _, negated in literals) > _MOST_NEGATED:
        raise source.error(f"a product has more than {_MOST_NEGATED} negated literals", line)
    return expanded(weight, literals)
