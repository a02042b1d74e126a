"""Which columns of an edge list are the ends and the weight, by their names."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass

from crosscut.adapters.files.table import Row, Table, shorten

WEIGHT_NAMES = {
    *("weight", "weights", "w", "wij", "w_ij", "wt", "edge_weight", "edge weight", "value", "val"),
    *("bias", "coupling", "couplings", "coeff", "coef", "coefficient", "strength", "interaction"),
    *("j", "jij", "j_ij", "q", "qij", "q_ij", "data", "cost", "capacity", "length", "distance"),
}
FIELD_NAMES = {"h", "field", "linear"}
_WEIGHTY_NAMES = FIELD_NAMES | {"bias", "offset", "scale", "sign", "count", "multiplicity"}
_UNNAMED = re.compile(r"(unnamed: ?[\d.]+)?")  # as pandas writes its index
_INDEX = re.compile(r"index|idx|id|key|edge|edge[ _]?id|no\.?|nr\.?|level_0")
# Two ends' names are one of these pairs, maybe with the same text before or after.
_END_WORDS = [
    *(("source", "target"), ("source", "destination"), ("origin", "destination"), ("from", "to")),
    *(("src", "dst"), ("src", "dest"), ("src", "tgt"), ("tail", "head"), ("start", "end")),
    *(("row", "col"), ("row", "column"), ("left", "right"), ("first", "second")),
]
_END_LETTERS = [("i", "j"), ("u", "v"), ("a", "b"), ("x", "y"), ("0", "1"), ("1", "2")]
_BARE_PAIRS = {
    pair[::step] for pair in _END_WORDS + _END_LETTERS[:2] + [("0", "1")] for step in (1, -1)
}


@dataclass(frozen=True)
class Columns:
    ends: tuple[int, int] = (0, 1)
    weight: int | None = 2  # without one, every edge weighs 1
    width: int = 3


WEIGHTED, UNWEIGHTED = Columns(), Columns(weight=None, width=2)


def are_names(table: Table, cells: list[str]) -> bool:
    """Whether the cells say enough to be the names of an edge list's columns."""
    names = [cell.lower() for cell in cells]
    if len(names) == 3 and names[:2] == ["", ""]:  # a Series with an index of two levels
        return True
    has_weight, unnamed = not WEIGHT_NAMES.isdisjoint(names), _UNNAMED.fullmatch(names[0])
    numbers = [cell for cell in cells if table.is_number(cell)]
    if numbers and not (numbers == list("012"[: len(numbers)]) and (has_weight or unnamed)):
        return False
    if len(numbers) == 1 or (len(names) > 3 and table.delimiter is None and not _tidy(names)):
        return False
    named = [name for name in names if not _UNNAMED.fullmatch(name)]
    if len(numbers) > 1 or _ends(cells) is not None:
        return len(named) >= 2
    indices = sum(bool(_INDEX.fullmatch(name)) for name in named)
    return bool(unnamed and len(named) in (2, 3)) or (
        has_weight and 3 in (len(named), len(named) - indices)
    )


def is_index_name(name: str) -> bool:
    return bool(_UNNAMED.fullmatch(name) or _INDEX.fullmatch(name))


def are_plain_names(cells: list[str]) -> bool:
    """Whether a whole word says so, which a matrix's variables or a title would not."""
    names = {cell.lower() for cell in cells}
    return any(len(name) > 2 for name in names & WEIGHT_NAMES) or any(
        {first, second} <= names for first, second in _END_WORDS
    )


def are_complete_names(cells: list[str]) -> bool:
    """Whether each cell is an end, the weight or an index, so that even a comment counts."""
    ends = _ends(cells)
    rest = [cell.lower() for i, cell in enumerate(cells) if i not in (ends or ())]
    return ends is not None and all(n in WEIGHT_NAMES or _INDEX.fullmatch(n) for n in rest)


def named_columns(table: Table, heading: Row, below: list[Row]) -> Columns:
    """``below`` are the first rows of data, which show whether a column holds numbers."""
    (line, cells), source = heading, table.source
    names = [cell.lower() for cell in cells]
    if names[:2] == ["", ""] and len(names) == 3:
        return WEIGHTED
    free = [i for i, name in enumerate(names) if not _UNNAMED.fullmatch(name)]
    ends = _ends(cells)
    if ends is not None or len(free) > 3:
        free = [i for i in free if i not in (ends or ()) and not _INDEX.fullmatch(names[i])]
    weights = [i for i in free if names[i] == "weight"] or [
        i for i in free if names[i] in WEIGHT_NAMES
    ]
    unclear = source.error(
        f"the names {shorten(' '.join(cells))} leave open which columns are the ends and the "
        "weight; name them source, target and weight",
        line,
    )
    if ends is None:
        if len(free) == 3 and weights == free[1:]:
            weights = [free[2]]
        if not weights and len(free) == 3:
            weights = [free[2]]
            source.note(
                f"{shorten(' '.join(cells))} is read as the names of i, j and w", line, warn=True
            )
        rest = [i for i in free if i not in weights]
        in_between = len(free) == 3 and weights == [free[1]] and len(names[free[1]]) == 1
        if len(weights) > 1 or len(rest) != 2 or in_between or names[rest[1]] in FIELD_NAMES:
            raise unclear
        if weights and weights[0] < rest[1]:
            source.note(
                f"the column {shorten(cells[weights[0]])} is read as the weight", line, warn=True
            )
        return Columns((rest[0], rest[1]), weights[0] if weights else None, len(names))

    numeric = [i for i in free if any(row[i:] and table.is_number(row[i]) for _, row in below)]
    if not weights and len(numeric) == 1:
        weights = numeric
        if not table.is_number(name := cells[weights[0]]):
            source.note(f"the column {shorten(name)} is read as the weight", line, warn=True)
    if len(weights) > 1 or (numeric and not weights):
        raise unclear
    for i in (i for i in free if i not in weights):
        if i in numeric and _is_third_end(names[ends[1]], names[i]):
            raise source.error(
                f"the column {shorten(cells[i])} may be a third variable, and crosscut takes "
                "quadratic models only",
                line,
            )
        if i in numeric and names[i] in _WEIGHTY_NAMES:
            raise source.error(
                f"the column {shorten(cells[i])} may change the model, but has no place in it; a "
                "field is a line 'i i w'",
                line,
            )
        source.note(f"the column {shorten(cells[i])} is not read", line, warn=i in numeric)
    return Columns(ends, weights[0] if weights else None, len(names))


def _is_third_end(second: str, name: str) -> bool:
    return any(_differ_by(second, name, a, b) for a, b in (("j", "k"), ("y", "z"), ("2", "3")))


def _tidy(names: list[str]) -> bool:
    """Words parted by spaces are prose, unless one is a weight or an index."""
    return all(re.fullmatch(r"\w*", name) for name in names) and any(
        name in WEIGHT_NAMES or _INDEX.fullmatch(name) or not name for name in names
    )


def _ends(cells: list[str]) -> tuple[int, int] | None:
    """The only two names that are a pair. Case decides between ``i, j, J``."""
    if len(cells) > 50:
        return None
    lower, swapped = [cell.lower() for cell in cells], [cell.swapcase() for cell in cells]
    for names, kinds in (
        (lower, _END_WORDS),
        (cells, _END_LETTERS),
        (swapped, _END_LETTERS),
        (lower, _END_LETTERS),
    ):
        found = [
            (min(a, b), max(a, b))
            for a, b in itertools.permutations(range(len(names)), 2)
            if any(_differ_by(names[a], names[b], *kind) for kind in kinds)
        ]
        if len(found) > 1:
            found = [pair for pair in found if (lower[pair[0]], lower[pair[1]]) in _BARE_PAIRS]
            return found[0] if len(found) == 1 else None
        if found:
            return found[0]
    return None


def _differ_by(name: str, other: str, part: str, counterpart: str) -> bool:
    return (name.startswith(part) and other == counterpart + name.removeprefix(part)) or (
        name.endswith(part) and other == name.removesuffix(part) + counterpart
    )
