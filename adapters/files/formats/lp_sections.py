"""The text of an LP file as comments, and as sections of tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from crosscut.adapters.files.formats.dialects import writer_of
from crosscut.adapters.files.settings import Remark, comments, is_setting
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten

_SECTIONS = {
    "minimise": r"minimi[sz]e|minimum|min",
    "maximise": r"maximi[sz]e|maximum|max",
    # Gurobi gives the level of laziness.
    "constraints": r"subject\s+to|such\s+that|s\.t\.|st\.?|user\s+cuts"
    r"|lazy\s+constraints(?:\s+\d\s*$)?",
    "special": r"sos|general\s+constraints|pwl(?:obj)?",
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
_PULP_HEADINGS = (
    "Minimize",
    "Maximize",
    "Subject To",
    "Bounds",
    "Generals",
    "Binaries",
    "SOS",
    "End",
)
# Solvers end every comment with its line. One that is closed on a later line has no other reading.
_COMMENT = re.compile(r"\\\*[^\\\n]*\n[^\\]*?\*\\|\\.*")
_CLOSED_COMMENT = re.compile(r"\\\*.*?\*\\[ \t]*([^\s\\].*)")
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|(?P<relation>[<>]=?|=[<>]?)"
    r"|(?P<name>[^\s\d.+\-*^\[\]<>=:/](?:[^\s+\-*^\[\]<>=:]|\[[^\s\[\]*^]*\])*)|(?P<mark>\S)",
    re.ASCII,
)


class Token(NamedTuple):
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


def comments_of(source: Source) -> Iterator[Remark]:
    """Those on lines of their own, but for PuLP's first, which is the model's name."""
    is_pulp = writer_of(source) == "pulp"
    for line, text in comments(source, r"\\"):
        text = text.strip("\\* \t")
        if line > 1 or not is_pulp:
            yield line, text
        elif is_setting(text):
            source.note(f"{shorten(text)} is read as PuLP's name of the model", line, warn=True)


def sections_of(source: Source) -> dict[str, list[Token]]:
    if tail := _CLOSED_COMMENT.search(source.text):
        line = source.text.count("\n", 0, tail.start()) + 1
        source.note(f"a comment ends with its line, so {shorten(tail[1])} is one", line, warn=True)
    lines = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), source.text).split("\n")
    headings = _headings(source, lines)
    sections: dict[str, list[Token]] = {}
    name = None
    for number, text in enumerate(lines, 1):
        if (heading := headings.get(number)) and name != "end":
            name, text = str(heading.lastgroup), text[heading.end() :]
            if name in sections and name in ("minimise", "maximise"):
                raise source.error("this is a second objective", number)
            sections.setdefault(name, [])
        tokens = [Token(str(t.lastgroup), t[0], number) for t in _TOKEN.finditer(text)]
        if tokens and name is None:
            raise source.error("expected Minimize or Maximize", number)
        if name:
            sections[name] += tokens
    return sections


def _headings(source: Source, lines: list[str]) -> dict[int, re.Match[str]]:
    """By their lines' numbers. Writers also let variables have names such as gen, bin or end."""
    found = {n: match for n, line in enumerate(lines, 1) if (match := _HEADING.match(line))}
    if writer_of(source) == "pulp":  # which indents nothing
        found = {n: match for n, match in found.items() if not _is_pulps_name(match)}
    if not found:
        return found
    margin = _indent(lines[min(found) - 1])
    variables = _variables_among({match[0].split()[0] for match in found.values()}, lines, found)
    headings: dict[int, re.Match[str]] = {}
    first_list = None
    for number, match in found.items():
        word = match[0].split()[0]
        if word in variables and headings:
            if _indent(match.string) > margin:
                continue
            if first_list and _is_flush(lines, first_list, number, margin):
                raise source.error(
                    f"{word!r} may be a heading or the variable; indent the variables", number
                )
        headings[number] = match
        if match.lastgroup in ("binary", "integer"):
            first_list = first_list or number
    return headings


def _is_pulps_name(match: re.Match[str]) -> bool:
    word = match.string.strip()
    return word not in _PULP_HEADINGS and word == match[0]


def _variables_among(
    words: set[str], lines: list[str], headings: dict[int, re.Match[str]]
) -> set[str]:
    """Those that stand somewhere as only a variable can: inside a line, or before a sign."""
    variables = set()
    anywhere = re.compile("|".join(map(re.escape, words)))
    for number, line in enumerate(lines, 1):
        if heading := headings.get(number):
            line = line[heading.end() :]
            if _indent(heading.string) and line.lstrip().startswith(("+", "-")):
                variables.add(heading[0].strip())
        if anywhere.search(line):
            tokens = [token[0] for token in _TOKEN.finditer(line)]
            variables |= {a for a, b in zip(tokens, [*tokens[1:], ""], strict=True) if b != ":"}
    return variables & words


def _is_flush(lines: list[str], first_list: int, number: int, margin: int) -> bool:
    """Whether the lists of variables are not indented, and more follows that line."""
    names = [line for line in lines[first_list : number - 1] if line.strip()]
    is_set_apart = any(_indent(line) > margin for line in names)
    below = next((line for line in lines[number:] if line.strip()), None)
    return not is_set_apart and below is not None and _indent(below) <= margin


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
