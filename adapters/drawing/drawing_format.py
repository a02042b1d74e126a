"""Drawings as versioned records, for JSON and pickle. docs/drawings.md has the format."""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from crosscut.adapters.drawing.positions import points_of
from crosscut.adapters.files.label_codec import decode_label, encode_label
from crosscut.adapters.files.stored import StoredFormat
from crosscut.drawing.configuration import Configuration
from crosscut.errors import DrawingError
from crosscut.graph import Floats, Indices, components, indices, pair_keys

FORMAT = StoredFormat("drawing", 1, DrawingError)


def to_record(labels: Sequence[Any], drawn: Configuration, points: Floats | None) -> dict[str, Any]:
    crossings, start = drawn.crossings.tolist(), drawn.start.tolist()
    return {
        **FORMAT.header(),
        "labels": list(labels),
        "copies": drawn.owner[drawn.n :].tolist(),
        "edges": drawn.ends.tolist(),
        "crossings": [crossings[start[c] : start[c + 1]] for c in range(len(drawn.ends))],
        "positions": None if points is None else points.tolist(),
    }


def to_json(labels: Sequence[Hashable], drawn: Configuration, points: Floats | None) -> str:
    return json.dumps(to_record([encode_label(label) for label in labels], drawn, points))


def from_json(text: str | bytes) -> tuple[list[Hashable], Configuration, Floats | None]:
    record = FORMAT.parse(text)
    if isinstance(record.get("labels"), list):
        try:
            record["labels"] = [decode_label(label) for label in record["labels"]]
        except (ValueError, TypeError, OverflowError, RecursionError) as error:
            raise DrawingError(f"the drawing is damaged: {error}") from None
    return from_record(record)


def from_record(record: Any) -> tuple[list[Hashable], Configuration, Floats | None]:
    """Trusts nothing: the solver's proof rests on the drawing being one."""
    record = FORMAT.checked(record)
    for key in ("labels", "copies", "edges", "crossings"):
        _require(isinstance(record.get(key), list), f"it has no list {key!r}")
    labels, edges, rows = record["labels"], record["edges"], record["crossings"]
    _require(len(set(labels)) == len(labels), "a label is repeated")
    n = len(labels) + 1
    owner = indices(np.append(np.arange(n), _integers(record["copies"], n, "copies")))
    _require(all(isinstance(e, list) and len(e) == 2 for e in edges), "an edge is not a pair")
    ends = _integers([end for edge in edges for end in edge], len(owner), "edges").reshape(-1, 2)
    _require(
        len(rows) == len(ends) and all(isinstance(row, list) for row in rows),
        "'crossings' is not one list for each edge",
    )
    passes = [crossing for row in rows for crossing in row]
    crossings = _integers(passes, len(passes) // 2, "crossings")
    _require((np.bincount(crossings) == 2).all(), "a crossing is not passed exactly twice")
    drawn = Configuration(n, owner, ends, indices(np.cumsum([0, *map(len, rows)])), crossings)

    split = drawn.ends[drawn.is_split_edge]
    root = components(len(owner), split)
    is_forest = len(split) == len(owner) - n and (root == root[owner]).all()
    _require(is_forest, "the copies of a node do not form a tree")
    keys = pair_keys(drawn.edges[~drawn.is_split_edge])
    _require(len(np.unique(keys)) == len(keys), "an edge is repeated")
    _require(drawn.embed() is not None, "no drawing has its crossings")

    positions = record.get("positions")
    _require(
        positions is None or (isinstance(positions, list) and len(positions) == n - 1),
        "'positions' is not one for each label",
    )
    return labels, drawn, None if positions is None else points_of(range(n - 1), positions)


def _integers(values: list[Any], end: int, key: str) -> Indices:
    _require(all(type(v) is int and 0 <= v < end for v in values), f"{key!r} has a bad index")
    return indices(values)


def _require(condition: object, flaw: str) -> None:
    if not condition:
        raise DrawingError(f"the drawing is damaged: {flaw}")
