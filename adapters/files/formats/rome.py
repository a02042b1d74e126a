"""The Rome graphs: lines ``node 0``, then ``#``, then lines ``edge 0 source target``."""

from __future__ import annotations

import re
from collections.abc import Hashable

import numpy as np

from crosscut.adapters.files.conventions import Lines
from crosscut.adapters.files.source import Source
from crosscut.adapters.files.table import shorten, table_of
from crosscut.graph import pairs

_SIGNATURE = re.compile(r"(\s*+\d++[ \t]++0[ \t]*+\n)++\s*+#\s++\d++[ \t]++0([ \t]++\d++){2}")


def is_rome(source: Source) -> bool:
    return _SIGNATURE.match(source.text) is not None


def read_rome(source: Source) -> Lines:
    table, ends = table_of(source), list[list[int]]()
    numbers: dict[Hashable, int] = {}
    for line, cells in table.rows():
        first, *rest = (table.label(cell, line) for cell in cells)
        if rest == [0] and not ends and first not in numbers:
            numbers[first] = len(numbers)
        elif len(rest) == 3 and rest[0] == 0 and numbers.keys() >= set(rest[1:]):
            ends.append([numbers[node] for node in rest[1:]])
        else:
            raise source.error(
                f"expected a new 'node 0', or 'edge 0 source target' of two such nodes, but found "
                f"{shorten(' '.join(cells))}",
                line,
            )
    return Lines(list(numbers), pairs(ends), np.ones(len(ends)))
