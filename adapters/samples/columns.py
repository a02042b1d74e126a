"""Named columns, from a data frame or a file: variables, counts, energies, and the rest."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from crosscut.adapters.samples.bit_strings import from_bit_strings, is_bit_string
from crosscut.adapters.samples.layout import VECTORS, Layout, Samples, as_values, some
from crosscut.adapters.samples.literals import parse_literal
from crosscut.errors import CrosscutError

_COUNTS = "num_occurences num_occ occurrences occurences count counts frequency multiplicity"
_VECTOR_NAMES = (
    {name: name for name in VECTORS}
    | {"energies": "energy"}
    | dict.fromkeys(_COUNTS.split(), "num_occurrences")
)
# These weigh the rows in some way, so leaving them out could change the success probability.
_WEIGHTS = re.compile(r"prob(s|ability|abilities)?|weights?|freq|shots|(num|n)_(oc|sam|sho|cou).*")
# A frame's index, unless it comes first and has no name, and what a report's own CSV adds.
_MEANINGLESS = re.compile(r"unnamed:_\d+(\.\d+)?|index|status|residual")
_DEFAULT_NAMES = (0, 1, "0", "1")  # what pandas calls the values of a dict of counts
BLOQADE_REPORT = (
    "Bloqade's report, which leaves out failed shots and gives an excited atom as 0; "
    "give the batch instead, or the file that Bloqade's `save` wrote"
)


class Columns:
    """Equally long columns of objects. A file's subclass parses its cells."""

    def __init__(self, names: Sequence[Hashable], columns: Sequence[Any]) -> None:
        if len(set(map(len, columns))) > 1:
            raise CrosscutError("the columns differ in length")
        self.names, self.columns = names, columns

    def values(self, column: int) -> Any:
        return self.columns[column]

    def numbers(self, column: int) -> Any:
        try:
            return np.array(self.columns[column], np.float64).reshape(len(self.columns[column]))
        except (TypeError, ValueError):
            raise CrosscutError(f"the column {self.names[column]!r} is not numbers") from None


def vector_name(name: Hashable) -> str | None:
    return _VECTOR_NAMES.get(_plain(name))


def refuse_bloqade_report(names: Sequence[Hashable], layout: Layout) -> None:
    """As a plain table it would be read upside down."""
    if "pre_sequence" in names and not layout.knows("pre_sequence"):
        raise CrosscutError(f"this is {BLOQADE_REPORT}")


def from_columns(table: Columns, layout: Layout) -> Samples:
    """The variables have a column each, or one column holds whole samples."""
    names = table.names
    if not names or not len(table.columns[0]):
        raise CrosscutError("there are no samples")
    refuse_bloqade_report(names, layout)
    whole = None if layout.is_covered_by(names) else _column_of_samples(table)
    variables, vectors, others = dict[int, Hashable](), dict[int, str](), list[int]()
    for i, name in enumerate(names):
        if whole is None and layout.knows(name):
            variables[i] = layout.label(name)
        elif vector := vector_name(name):
            vectors[i] = vector
        elif (
            i != whole and (i, _plain(name)) != (0, "") and not _MEANINGLESS.fullmatch(_plain(name))
        ):
            others.append(i)
    are_strings = whole is not None and is_bit_string(table.columns[whole][0])
    if whole is not None and are_strings and len(names) == 2 and names[1 - whole] in _DEFAULT_NAMES:
        vectors, others = {1 - whole: "num_occurrences"}, []
    for found in (variables, vectors):
        if repeated := [label for label, count in Counter(found.values()).items() if count > 1]:
            raise CrosscutError(f"the column {repeated[0]!r} is repeated")
    weights = [names[i] for i in others if are_strings or _WEIGHTS.fullmatch(_plain(names[i]))]
    if weights and "num_occurrences" not in vectors.values():
        raise CrosscutError(
            f"the column {weights[0]!r} may say how often each sample occurred; give whole counts "
            "as 'num_occurrences', or leave it out"
        )

    if whole is None:
        rows = as_values([table.values(i) for i in variables]).T
        shape = len(table.columns[0]), len(variables)
        samples = Samples(rows.reshape(shape), list(variables.values()))
    else:
        samples = from_list(list(table.columns[whole]), layout)
    return replace(
        samples,
        vectors={**samples.vectors, **{name: table.numbers(i) for i, name in vectors.items()}},
        ignored=[*samples.ignored, *(names[i] for i in others)],
    )


def from_list(rows: Sequence[Any], layout: Layout) -> Samples:
    """Of mappings, of bit strings, or of rows without names."""
    if not len(rows):
        raise CrosscutError("there are no samples")
    if is_printed(rows[0]):
        rows = [parse_literal(row) for row in rows]
    if all(isinstance(row, Mapping) for row in rows):
        return _from_mappings(rows, layout)
    if isinstance(rows[0], str):
        return from_bit_strings(rows, layout)
    if any(isinstance(row, Mapping) for row in rows):
        raise CrosscutError("some samples name their variables, and some do not")
    if len({len(row) if isinstance(row, list | tuple) else None for row in rows}) > 1:
        raise CrosscutError("the samples differ in length")
    return layout.of_unnamed(np.atleast_2d(as_values(rows)))


def _from_mappings(rows: Sequence[Mapping[Any, Any]], layout: Layout) -> Samples:
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names:
        return Samples(np.zeros((len(rows), 0)), [])
    for i, row in enumerate(rows):
        if len(row) < len(names) and (
            lacking := [name for name in names if name not in row and layout.knows(name)]
        ):
            raise CrosscutError(f"sample {i} lacks the variables {some(lacking)}")
    return from_columns(Columns(names, [[row.get(n) for row in rows] for n in names]), layout)


def _column_of_samples(table: Columns) -> int | None:
    def holds_samples(column: Any) -> bool:
        first = column[0]
        if isinstance(first, Mapping | list | np.ndarray) or is_printed(first):
            return True
        return is_bit_string(first) and len(first) > 1 and all(map(is_bit_string, column))

    found = [
        i
        for i, (name, column) in enumerate(zip(table.names, table.columns, strict=True))
        if not vector_name(name) and holds_samples(column)
    ]
    if len(found) == 2 and len(table.names) == 2 and table.names[found[1]] in _DEFAULT_NAMES:
        del found[1]  # counts such as 10 and 11
    if len(found) > 1:
        raise CrosscutError(
            f"each of the columns {some([table.names[i] for i in found])} could be the samples"
        )
    return found[0] if found else None


def is_printed(cell: Any) -> bool:
    return isinstance(cell, str) and cell.startswith(("{", "["))


def _plain(name: Hashable) -> str:
    """pandas pads a name among tuples with empty strings."""
    text = re.sub(r"^\('([^']*)'(, '')+\)$", r"\1", str(name))
    return "_".join(text.lower().replace("-", " ").split())
