"""The convention and the offset that a text file states beside its numbers."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from crosscut.adapters.files.conventions import CONVENTIONS, OF_VARTYPE, Lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import Table, shorten
from crosscut.graph import pairs

_MOST_OFFSET_CHARACTERS = 800


def stated_lines(table: Table) -> Lines:
    """No lines yet, but the convention and the offset that the comments state."""
    source, settings = table.source, table.settings()
    convention, offset = None, Fraction(0)
    if "vartype" in settings:
        name, line = settings["vartype"]
        if (convention := OF_VARTYPE.get(name.upper())) is None:
            raise source.error(f"the vartype {shorten(name)} is neither SPIN nor BINARY", line)
    if "convention" in settings:
        name, line = settings["convention"]
        if name not in CONVENTIONS:
            raise source.error(f"the convention {shorten(name)} is unknown", line)
        if convention and CONVENTIONS[convention].vartype != CONVENTIONS[name].vartype:
            raise source.error(f"the convention {name} contradicts the vartype", line)
        convention = name
    if "offset" in settings:
        offset = parse_offset(source, *settings["offset"])
    return Lines([], pairs([]), np.zeros(0), offset, convention)


def parse_offset(source: Source, text: str, line: int | None = None) -> Fraction:
    """A float, or an exact ratio of integers."""
    try:
        exact = "/" in text and len(text) <= _MOST_OFFSET_CHARACTERS
        offset = Fraction(text) if exact else Fraction(float(text))
        float(offset)
    except (ValueError, ArithmeticError):
        raise source.error(f"the offset {shorten(text)} is not a finite number", line) from None
    return offset


def offset_text(offset: Fraction) -> str:
    return (
        repr(float(offset))
        if float(offset) == offset
        else f"{offset.numerator}/{offset.denominator}"
    )
