"""What comments and titles state beside the numbers: convention, sense, offset and scale.

The objective is ``scale * (terms + offset)``, as in bqpjson and the tools that convert it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction

from crosscut.adapters.files.conventions import CONVENTIONS, NO_LINES, OF_VARTYPE, Lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten

Remark = tuple[int | None, str]  # a line's number, and its text without the comment's mark

_MOST_OFFSET_CHARACTERS = 800
_LONGEST_SETTING = 2000  # characters; anything longer is prose
_NUMBER = r"[+\-\u2212]?\.?\d"
_AMOUNT = re.compile(
    r"(?:(?:obj\.?|objective|energy|qubo|ising|constant)[ _]?)?"
    r"(?:(?P<offset>offset|constant(?:[ _]term)?|const)|scale(?:[ _]factor)?)"
    r"(?:\s+(?:of|in)(?:\s+the)?\s+(?:objective|energy|qubo|hamiltonian)(?:\s+function)?)?"
    r"(?:\s*(?P<mark>[=:])\s*|[\s,;|]+)(?P<value>.+)",
    re.I,
)
_ASSIGNMENT = re.compile(r"\b(\w+)\s*[=:]\s*([^\s,;=]+)")
_SENSE = re.compile(
    r"(?:(?:obj(?:ective)?[ _]?)?sense|objective|direction)[\s=:,;]+(min|max)(?:imi[sz]\w+)?"
    r"|(min|max)imi[sz](?:e|ation)",
    re.I,
)
_NAMES = ("vartype", "convention", "offset", "scale", "sense", "first_label")


def comments(source: Source, mark: str = "#|%|//") -> Iterator[tuple[int, str]]:
    """The lines that start with ``mark``, a pattern."""
    text, line, at = "\n" + source.text, 0, 0
    for match in re.finditer(rf'\n[ \t"]*(?:{mark})(.*)', text):
        line, at = line + text.count("\n", at, match.end()), match.end()
        yield line, match[1]


def is_setting(text: str) -> bool:
    """Whether a line that is no comment states a setting, and so is no title, name or edge."""
    amount = _AMOUNT.fullmatch(text)
    named = _ASSIGNMENT.match(text)
    return bool(
        (amount and re.fullmatch(rf"{_NUMBER}\S*", amount["value"]))
        or (named and named[1].lower() in _NAMES)
        or _SENSE.fullmatch(text)
    )


def stated_lines(source: Source, remarks: Iterable[Remark], lines: Lines = NO_LINES) -> Lines:
    """``lines`` with all that the remarks state."""
    settings: dict[str, tuple[str, int | None]] = {}
    for line, text in remarks:
        text = text.replace('"', "").replace("\xa0", " ").strip(" \t,;|#%*")
        found = _settings(source, text, line)
        for name, value in found.items():
            if settings.setdefault(name, (value, line))[0] != value:
                raise source.error(f"the {name} was another on line {settings[name][1]}", line)
        if not found and re.search(r"\bmaximi[sz]", text, re.I):
            lines = replace(lines, maximum_hint=f"line {line} speaks of maximising")

    lines = replace(lines, convention=_convention(source, settings, lines.convention))
    if "sense" in settings:
        sense, line = settings["sense"]
        if lines.maximise not in (None, sense == "max"):
            raise source.error("this sense contradicts the objective's", line)
        lines = replace(lines, maximise=sense == "max")
    if "offset" in settings:
        lines = replace(lines, offset=lines.offset + parse_offset(source, *settings["offset"]))
    if "scale" in settings:
        text, line = settings["scale"]
        lines = replace(lines, scale=parse_offset(source, text, line, "scale"))
        if lines.scale != 1:
            source.note(f"the scale {text} multiplies the weights and the offset", line)
    if "first_label" in settings:
        text, line = settings["first_label"]
        if text != "0" or lines.labels != range(1, len(lines.labels) + 1):
            raise source.error("first_label=0 is for the ids 1 to n of a header", line)
        lines = replace(lines, labels=range(len(lines.labels)))
    return lines


def _settings(source: Source, text: str, line: int | None) -> dict[str, str]:
    """Prose gives none. What looks like a setting, but is not clearly one, is refused."""
    if len(text) > _LONGEST_SETTING:
        return {}
    if sense := _SENSE.fullmatch(text):
        return {"sense": (sense[1] or sense[2]).lower()}
    amount = _AMOUNT.fullmatch(text)
    if amount and not re.search(r"[\s,;]", amount["value"]):
        value = amount["value"].replace("\u2212", "-")
        value = re.sub(r"np\.float64\((.*)\)", r"\1", value)
        if re.match(_NUMBER, value) or (amount["mark"] and text.lower().startswith("offset")):
            return {"offset" if amount["offset"] else "scale": value}

    assigned = {name.lower(): value for name, value in _ASSIGNMENT.findall(text)}
    found = {name: value for name, value in assigned.items() if name in _NAMES}
    if "sense" in found and (sense := _SENSE.fullmatch(f"sense={found.pop('sense')}")):
        found["sense"] = sense[1].lower()
    if not _ASSIGNMENT.sub("", text).strip(" \t,;"):
        # Among other parameters, a scale may well be that of a distribution.
        if "scale" in found and (
            len(found) < len(assigned) or not re.match(_NUMBER, found["scale"])
        ):
            source.note(f"the scale in {shorten(text)} is not applied", line, warn=True)
            del found["scale"]
        return found

    starts_as_one = amount and re.match(_NUMBER, amount["value"])
    if starts_as_one or re.search(rf"offset\s*[=:]\s*(?!0(\.0*)?(?![\d.,])){_NUMBER}", text, re.I):
        raise source.error(
            f"{shorten(text)} may state an offset or a scale; write it as '# offset=1.5' or "
            "'# scale=2' on a line of its own, or remove it",
            line,
        )
    if re.search(r"\b(offset|constant|shift|scaled?|scaling)\b\D{0,30}\d", text, re.I):
        source.note(f"{shorten(text)} is a comment, and changes no value", line, warn=True)
    known = {"vartype": list(OF_VARTYPE), "convention": list(CONVENTIONS)}
    return {name: value for name, value in found.items() if value in known.get(name, ())}


def parse_offset(
    source: Source, text: str, line: int | None = None, what: str = "offset"
) -> Fraction:
    """A float, or an exact integer or ratio of integers."""
    try:
        exact = re.fullmatch(r"[+-]?\d+(/\d+)?", text) and len(text) <= _MOST_OFFSET_CHARACTERS
        offset = Fraction(text) if exact else Fraction(float(text))
        float(offset)
    except (ValueError, ArithmeticError):
        raise source.error(f"the {what} {shorten(text)} is not a finite number", line) from None
    return offset


def offset_text(offset: Fraction) -> str:
    return (
        repr(float(offset))
        if float(offset) == offset
        else f"{offset.numerator}/{offset.denominator}"
    )


def _convention(
    source: Source, settings: dict[str, tuple[str, int | None]], of_format: str | None
) -> str | None:
    convention, line = None, None
    if "vartype" in settings:
        name, line = settings["vartype"]
        if (convention := OF_VARTYPE.get(name.upper().removeprefix("VARTYPE."))) is None:
            raise source.error(f"the vartype {shorten(name)} is neither SPIN nor BINARY", line)
    if "convention" in settings:
        name, line = settings["convention"]
        if (name := name.lower()) not in CONVENTIONS:
            raise source.error(f"the convention {shorten(name)} is unknown", line)
        if convention and CONVENTIONS[convention].vartype != CONVENTIONS[name].vartype:
            raise source.error(f"the convention {name} contradicts the vartype", line)
        convention = name
    if of_format and convention not in (None, of_format):
        raise source.error(f"the file's convention is {of_format}, not {convention}", line)
    return convention or of_format
