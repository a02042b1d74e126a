"""Files of samples."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.labels import LabelMatcher
from crosscut.adapters.files.records import describe, labels_of
from crosscut.adapters.files.results import is_result, read_result
from crosscut.adapters.files.source import Input, Source
from crosscut.adapters.files.table import Table, shorten

_VECTORS = ("energy", "num_occurrences", "chain_break_fraction", "status", "residual")
_SYMBOLS = {"+": 1, "-": -1, "0": 0, "1": 1}
_COMMON = {"1": 1, "+1": 1, "-1": -1, "0": 0, "True": 1, "False": 0, "TRUE": 1, "FALSE": 0}


def read_samples(path: Input, variables: Sequence[Hashable]) -> Any:
    """Samples as a SampleSet, from its JSON, CSV, ``.npy``, or rows of spins or bits.

    Columns without names are ``variables``, in that order. An energy that the file does not give
    is NaN. ``info["notes"]`` has the reader's choices.
    """
    source = Source(path)
    if is_result(source):
        samples = read_result(source, variables)
    elif source.is_npy:
        samples = _unnamed(source, np.atleast_2d(source.array()), variables)
    elif source.text.lstrip().startswith(("{", "[")):
        samples = _from_json(source, variables)
    else:
        samples = _from_table(Table(source), variables)
    samples.info["notes"] = source.notes
    return samples


def _sampleset(
    source: Source, values: NDArray[Any], labels: Sequence[Hashable], **vectors: Any
) -> Any:
    if len(bad := np.argwhere((values != 0) & (abs(values) != 1))):
        row, column = bad[0]
        raise source.error(
            f"sample {row} gives {labels[column]!r} the value {values[row, column]}, which is "
            "neither a spin nor a bit"
        )
    if (values == 0).any() and (values < 0).any():
        raise source.error("the samples mix -1 and 0, so they are neither spins nor bits")
    if len(set(labels)) < len(labels):
        raise source.error(f"two columns are named {max(labels, key=list(labels).count)!r}")
    vartype = "BINARY" if (values == 0).any() else "SPIN"
    vectors.setdefault("energy", np.full(len(values), np.nan))
    return dimod.SampleSet.from_samples(
        (values.astype(np.int8), labels), vartype, sort_labels=False, **vectors
    )


def _unnamed(source: Source, values: NDArray[Any], variables: Sequence[Hashable]) -> Any:
    if values.ndim != 2 or values.shape[1] != len(variables):
        raise source.error(
            f"the samples have the shape {values.shape}, but the model has {len(variables)} "
            "variables"
        )
    return _sampleset(source, values, list(variables))


def _from_json(source: Source, variables: Sequence[Hashable]) -> Any:
    record = source.json()
    vectors: dict[str, Any]
    try:
        if isinstance(record, list) and not any(isinstance(row, dict) for row in record):
            values = np.atleast_2d(np.array(record, np.float64))
            labels, vectors = None, {}
        elif isinstance(record, dict) and record.get("type") == "SampleSet":
            values, labels, vectors = _serialised(record)
        else:
            rows, match = record if isinstance(record, list) else [record], LabelMatcher(variables)
            keys = list(dict.fromkeys(key for row in rows for key in row))
            values = np.array([[row[key] for key in keys] for row in rows], np.float64)
            labels, vectors = [match(key) for key in keys], {}
    except (KeyError, IndexError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise source.error(
            f"these are not samples, or they are damaged: {describe(error)}"
        ) from None
    if labels is None:
        return _unnamed(source, values, variables)
    return _sampleset(source, values, labels, **vectors)


def _serialised(record: dict[str, Any]) -> tuple[NDArray[Any], list[Hashable], dict[str, Any]]:
    labels, count = labels_of(record["variable_labels"]), record["num_rows"]
    data: NDArray[Any] = np.array(record["sample_data"]["data"], np.float64)
    if len(data) != count:
        raise ValueError(f"num_rows is {count}, but there are {len(data)} samples")
    if record.get("sample_packed", True):  # 32 variables to a word, lowest bit first
        if not ((data >= 0) & (data < 2**32)).all() or (data % 1).any():
            raise ValueError("a packed word is not a 32-bit integer")
        words = data.reshape(count, -(-len(labels) // 32)).astype("<u4")
        bits = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")[:, : len(labels)]
        data = 2 * bits.astype(np.int8) - 1 if record["variable_type"] == "SPIN" else bits
    vectors = {
        key: np.array(record["vectors"][key]["data"], np.float64).reshape(count)
        for key in ("energy", "num_occurrences")
    }
    return (
        data.reshape(count, len(labels)),
        labels,
        vectors | {"info": dict(record.get("info") or {})},
    )


def _from_table(table: Table, variables: Sequence[Hashable]) -> Any:
    source, match, rows = table.source, LabelMatcher(variables), list(table.rows())
    header: tuple[int, list[str]] | None = None
    while rows and not _is_sample(table, rows[0][1], header, len(variables)):
        if header:
            source.note(f"{shorten(' '.join(header[1]))} is read as a title", header[0])
        header = rows.pop(0)
    if header and not _is_header(table, header[1], match):
        if len(header[1]) == len(rows[0][1] if rows else ()) > 1 or table.is_number(header[1][0]):
            raise source.error(
                "this is neither a sample nor a row of the model's variables", header[0]
            )
        source.note(f"{shorten(' '.join(header[1]))} is read as a title", header[0])
        header = None
    if not rows:
        raise source.error("the file has no samples")

    names = header[1] if header else []
    vectors = {
        i: name.lower()
        for i, name in enumerate(names)
        if name.lower() in _VECTORS and not match.knows(name)
    }
    columns = (
        [i for i, name in enumerate(names) if name and i not in vectors]
        if header
        else range(len(variables))
    )
    labels = [match(names[i]) for i in columns] if header else list(variables)
    if header and len(set(vectors.values())) < len(vectors):
        raise source.error("a column is repeated", header[0])
    values = np.zeros((len(rows), len(labels)), np.int8)
    given: dict[str, list[Any]] = {name: [] for name in vectors.values() if name in _VECTORS[:2]}
    for row, (line, cells) in enumerate(rows):
        if len(cells) == 1 and not header and len(labels) > 1:
            cells = [str(_SYMBOLS.get(symbol, symbol)) for symbol in cells[0]]
        if len(cells) != len(names or labels):
            raise source.error(
                f"expected {len(names or labels)} values, but found {len(cells)}", line
            )
        try:
            values[row] = [_COMMON[cells[i]] for i in columns]
        except KeyError:
            values[row] = [
                _value(table, cells[i], line, label)
                for i, label in zip(columns, labels, strict=True)
            ]
        for i, name in vectors.items():
            if name in given:
                given[name].append(float(table.number(cells[i], line, f"the {name}")))
    return _sampleset(source, values, labels, **given)


def _is_header(table: Table, cells: list[str], match: LabelMatcher) -> bool:
    """A row of numbers alone could be a spoiled sample, so it must have all the names."""
    if all(map(table.is_number, cells)):
        return match.names_all(cells)
    return any(map(match.knows, cells))


def _is_sample(
    table: Table, cells: list[str], header: tuple[int, list[str]] | None, variables: int
) -> bool:
    """Below a row of names anything numeric is. Above one, only spins or bits are."""
    if header and len(cells) == len(header[1]):
        return any(table.is_number(cell) or cell in _COMMON for cell in cells)
    if len(cells) == 1 and variables > 1:
        return not cells[0].strip("+-01")
    return all(
        cell in _COMMON
        or (table.is_number(cell) and abs(table.number(cell, 1, "the value")) in (0, 1))
        for cell in cells
    )


def _value(table: Table, cell: str, line: int, label: Hashable) -> int:
    value = _COMMON.get(cell, _SYMBOLS.get(cell))
    number = table.number(cell, line, f"the value of {label!r}") if value is None else value
    if number not in (-1, 0, 1):
        raise table.source.error(
            f"the value {shorten(cell)} of {label!r} is neither a spin nor a bit", line
        )
    return int(number)
