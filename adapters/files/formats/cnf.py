"""DIMACS's CNF, and WCNF of the MaxSAT evaluations, with a line ``p wcnf`` or in the form of 2022.

The objective is the weight of the soft clauses that fail. In CNF every clause is soft.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

from crosscut.adapters.files.conventions import NO_LINES, Lines
from crosscut.adapters.files.formats.polynomial import program_lines
from crosscut.adapters.files.formats.statement import Restriction, Statement, Term, expanded
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten
from crosscut.adapters.programs.program import Domain

_COMMENTS = r"\s*+(c.*+\s*+)*+"
_PROBLEM = re.compile(_COMMENTS + r"p[ \t]+w?cnf\b")
_LITERALS = r"([ \t]++-?[1-9]\d*+)++[ \t]++0[ \t]*+$"
_HARD = re.compile(rf"{_COMMENTS}(\d++{_LITERALS}{_COMMENTS})*+h{_LITERALS}", re.M)
_WHOLE = re.compile(r"-?\d{1,100}", re.ASCII)


def is_cnf(source: Source) -> bool:
    """Lines ``w a b 0`` alone could be a table, so then the file's name has to tell."""
    is_named = re.search(r"\.wcnf(\.(gz|xz|bz2))?$", source.name, re.I)
    return bool(is_named or _PROBLEM.match(source.start) or _HARD.match(source.start))


def read_cnf(source: Source) -> Lines:
    lines = list(_lines(source))
    is_weighted, top, count, promised = True, math.inf, None, None
    if lines and lines[0][1][0] == "p":
        line, (_, *cells) = lines.pop(0)
        if (cells[:1], len(cells)) not in [(["cnf"], 3), (["wcnf"], 3), (["wcnf"], 4)]:
            raise source.error("expected 'p cnf N M', 'p wcnf N M' or 'p wcnf N M TOP'", line)
        count, promised, *rest = (_whole(source, cell, line, 0) for cell in cells[1:])
        is_weighted, top = cells[0] == "wcnf", rest[0] if rest else top
    if not is_weighted:
        source.note("every clause is soft, so the value is the number of clauses that fail")

    objective, rows, used, number = list[Term](), list[Restriction](), 0, 0
    for number, (line, weight, literals) in enumerate(_clauses(source, lines, is_weighted), 1):
        used = max(used, *map(abs, literals), 0)
        if count is not None and used > count:
            raise source.error(f"there is no variable {used}, as the header has {count}", line)
        if weight < top and len(literals) <= 2:  # a coupling at most
            objective += expanded(weight, [(abs(v), v > 0) for v in literals])
        elif weight or weight >= top:
            terms: list[Term] = [(1 if v > 0 else -1, [abs(v)]) for v in literals]
            least, cost = 1 - sum(v < 0 for v in literals), weight if weight < top else 0
            rows.append(Restriction(f"number {number}", terms, least, math.inf, cost))
    if promised not in (None, number):
        raise source.error(
            f"the header promises {promised} clauses, but there are {number}; is the file cut off?"
        )
    if count is None and not number:
        raise source.error("the file has no clause")
    source.check_count(count := count or used)
    stated = Statement(dict.fromkeys(range(1, count + 1), Domain(0, 1, True)), objective, rows)
    return program_lines(source, stated, replace(NO_LINES, convention="qubo", maximise=False))


def _lines(source: Source) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(r"\n%\s*(0\s*)?\Z", "", source.text)  # how SATLIB's files end
    for line, own in enumerate(text.split("\n"), 1):
        if (cells := own.split()) and not cells[0].startswith("c"):
            yield line, cells


def _clauses(
    source: Source, lines: list[tuple[int, list[str]]], is_weighted: bool
) -> Iterator[tuple[int, float, list[int]]]:
    """Each with its last line, its weight and its distinct literals. In CNF it may span lines."""
    weight: float | None = None
    literals: dict[int, None] = {}
    for line, cells in lines:
        for cell in cells:
            if weight is None and is_weighted:
                weight = math.inf if cell == "h" else _whole(source, cell, line, 0)
            elif literal := _whole(source, cell, line):
                literals[literal] = None
            else:
                yield line, 1 if weight is None else weight, list(literals)
                weight, literals = None, {}
        if is_weighted and weight is not None:  # or the next weight would pass as a literal
            raise source.error("the clause does not end in 0; is the file cut off?", line)
    if literals:
        raise source.error("the last clause does not end in 0; is the file cut off?")


def _whole(source: Source, cell: str, line: int, least: float = -math.inf) -> int:
    if not _WHOLE.fullmatch(cell) or int(cell) < least:
        kind = "a literal" if least else "a whole number from 0"
        raise source.error(f"expected {kind}, but found {shorten(cell)}", line)
    return int(cell)
