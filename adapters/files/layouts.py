"""Where a model's variables are: their positions, or their chains of qubits."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

from crosscut.adapters.files.labels import LabelMatcher
from crosscut.adapters.files.records import labels_of
from crosscut.adapters.files.source import Input, Source
from crosscut.adapters.files.table import Table, shorten


def read_positions(path: Input, variables: Sequence[Hashable]) -> dict[Hashable, Any]:
    """From rows ``label x y``, or a JSON object of ``label: [x, y]``."""
    source, match = Source(path), LabelMatcher(variables)
    if source.text.lstrip().startswith("{"):
        return {match(key): point for key, point in source.json().items()}
    table = Table(source)
    positions: dict[Hashable, Any] = {}
    order = [0, 1, 2]
    for line, cells in table.rows():
        if not positions and not any(table.is_number(cell) for cell in cells[:1] + cells[-1:]):
            source.note(f"{shorten(' '.join(cells))} is read as a title or column names", line)
            names = [cell.lower() for cell in cells]
            if len(names) == 3 and {"x", "y"} < set(names):
                x, y = names.index("x"), names.index("y")
                order = [3 - x - y, x, y]
            continue
        if len(cells) != 3:
            raise source.error(f"expected 'label x y', but found {len(cells)} values", line)
        cells = [cells[i] for i in order]
        if (label := match(cells[0])) in positions:
            raise source.error(f"{label!r} has two positions", line)
        positions[label] = [table.number(cell, line, "the coordinate") for cell in cells[1:]]
    return positions


def read_embedding(path: Input, variables: Sequence[Hashable]) -> dict[Hashable, list[Hashable]]:
    """From a JSON object of ``variable: [qubits]``."""
    source, match = Source(path), LabelMatcher(variables)
    record = source.json()
    try:
        return {match(key): labels_of(chain) for key, chain in record.items()}
    except (AttributeError, ValueError, TypeError, OverflowError, RecursionError):
        raise source.error(
            "expected a JSON object that maps each variable to a list of distinct qubits"
        ) from None
