"""Models that state their own meaning: dimod's JSON and binary formats, and bqpjson.

dimod's own loaders trust their input, so these are read here.
"""

from __future__ import annotations

import json
from collections.abc import Hashable, Sequence
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.conventions import OF_VARTYPE, Lines, whole_ids
from crosscut.adapters.files.label_codec import decode_label
from crosscut.adapters.files.source import Source
from crosscut.adapters.model import real_numbers
from crosscut.graph import pairs

_DOMAINS = {"spin": "ising", "boolean": "qubo"}
FLAWS = (KeyError, IndexError, TypeError, ValueError, ArithmeticError, RecursionError, SyntaxError)


def is_binary(source: Source) -> bool:
    return source.data.startswith(b"DIMODBQM")


def read_binary(source: Source) -> Lines:
    try:
        return _dimod_binary(source.data)
    except FLAWS as error:
        raise source.error(f"the model is cut off or damaged: {describe(error)}") from None


def write_json(lines: Lines) -> str:
    return json.dumps(lines.bqm.to_serializable()) + "\n"


def write_binary(lines: Lines) -> bytes:
    with lines.bqm.to_file() as file:
        return bytes(file.read())


def write_bqpjson(lines: Lines) -> str:
    ids = whole_ids(lines, "bqpjson")
    terms = [
        (ids[i], ids[j], float(w))
        for (i, j), w in zip(lines.ends.tolist(), lines.weights, strict=True)
    ]
    record = {
        "version": "1.0.0",
        "id": 0,
        "metadata": {},
        "variable_ids": ids,
        "variable_domain": "spin" if lines.convention == "ising" else "boolean",
        "scale": 1.0,
        "offset": float(lines.offset),
        "linear_terms": [{"id": u, "coeff": w} for u, v, w in terms if u == v],
        "quadratic_terms": [
            {"id_tail": u, "id_head": v, "coeff": w} for u, v, w in terms if u != v
        ],
    }
    return json.dumps(record) + "\n"


def describe(error: Exception) -> str:
    return f"{error.args[0]!r} is missing or unknown" if isinstance(error, KeyError) else str(error)


def labels_of(values: Any) -> list[Hashable]:
    if not isinstance(values, list):
        raise ValueError("the labels are not a list")
    labels = [decode_label(value) for value in values]
    check_labels(labels)
    return labels


def check_labels(labels: Sequence[Hashable]) -> None:
    if any(isinstance(label, Real) and abs(label) >= 2**63 for label in labels):
        raise ValueError("a label is a number that dimod cannot hold")
    if any(label is None for label in labels):
        raise ValueError("a label is null")
    if len(set(labels)) < len(labels):
        raise ValueError("a label is repeated")


def _lines(
    labels: list[Hashable],
    linear: Any,
    rows: Any,
    columns: Any,
    quadratic: Any,
    offset: Any,
    vartype: str,
) -> Lines:
    n = len(labels)
    if len(linear) != n or not len(rows) == len(columns) == len(quadratic):
        raise ValueError("its lists differ in length")
    bonds = np.column_stack([rows, columns])
    if len(bonds) and (bonds.dtype.kind not in "iu" or bonds.min() < 0 or bonds.max() >= n):
        raise ValueError("an interaction names no variable")
    if (bonds[:, 0] == bonds[:, 1]).any():
        raise ValueError("a variable interacts with itself")
    ends = pairs(np.concatenate([np.arange(n).repeat(2), bonds.ravel()]))
    weights = _joined(_numbers(linear, "linear bias"), _numbers(quadratic, "quadratic bias"))
    return Lines(
        labels, ends, weights, Fraction(_numbers([offset], "offset")[0]), OF_VARTYPE[vartype]
    )


def _numbers(values: Any, what: str) -> NDArray[Any]:
    return real_numbers(values, lambda i: f"{what} {i}")


def _joined(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    return _numbers(np.concatenate([first, second]), "bias")


def dimod_json(record: dict[str, Any]) -> Lines:
    if (schema := record["version"]["bqm_schema"]) not in ("2.0.0", "3.0.0"):
        raise ValueError(f"the schema {schema!r} is not 2.0.0 or 3.0.0")
    bonds = record["quadratic_head"], record["quadratic_tail"], record["quadratic_biases"]
    labels, linear = labels_of(record["variable_labels"]), record["linear_biases"]
    lines = _lines(labels, linear, *bonds, record["offset"], record["variable_type"])
    found = len(lines.labels), len(lines.ends) - len(lines.labels)
    if found != (record["num_variables"], record["num_interactions"]):
        raise ValueError("num_variables or num_interactions disagrees with the lists")
    return lines


def bqpjson(record: dict[str, Any]) -> Lines:
    """The objective is ``scale * (offset + terms)``."""
    labels = labels_of(record["variable_ids"])
    if not all(type(label) is int for label in labels):
        raise ValueError("a variable id is not an integer")
    number = {label: i for i, label in enumerate(labels)}
    terms = [(t["id"], t["id"], t["coeff"]) for t in record["linear_terms"]]
    for term in record["quadratic_terms"]:
        if term["id_tail"] == term["id_head"]:
            raise ValueError(f"the variable {term['id_tail']!r} interacts with itself")
        terms.append((term["id_tail"], term["id_head"], term["coeff"]))
    scale, offset = _numbers([record["scale"], record["offset"]], "scale or offset").tolist()
    weights = _numbers(
        [scale * w for w in _numbers([t[2] for t in terms], "coefficient").tolist()], "coefficient"
    )
    ends = pairs([(number[u], number[v]) for u, v, _ in terms])
    return Lines(
        labels, ends, weights, Fraction(scale * offset), _DOMAINS[record["variable_domain"]]
    )


def _dimod_binary(data: bytes) -> Lines:
    """A JSON header, the offset, a record for each variable, their neighbours, and the labels."""
    if data[8] not in (1, 2):
        raise ValueError(f"the format version {data[8]} is not 1 or 2")
    at = 14 + int.from_bytes(data[10:14], "little")
    header = json.loads(data[14:at])
    n, m = header["shape"]
    bias, index, start = (np.dtype(header[key]) for key in ("dtype", "itype", "ntype"))
    if bias.kind != "f" or index.kind not in "iu" or start.kind not in "iu" or min(n, m) < 0:
        raise ValueError("its header has bad types or sizes")

    def take(layout: Any, count: int) -> NDArray[Any]:
        nonlocal at
        array = np.frombuffer(data, layout, count, at)
        at += array.nbytes
        return array

    offset = float(take(bias, 1)[0])
    variables = take([("start", start), ("bias", bias)], n)
    neighbours = take([("index", index), ("bias", bias)], 2 * m)
    degrees = np.diff(np.append(variables["start"], 2 * m).astype(np.int64)).astype(np.int64)
    if (degrees < 0).any() or degrees.sum() != 2 * m:
        raise ValueError("its neighbour lists overlap")
    rows = np.arange(n).repeat(degrees)
    once = rows > neighbours["index"]
    if once.sum() != m:
        raise ValueError("its neighbour lists disagree")

    names = header["variables"]
    if names is True:
        if data[at : at + 4] != b"VARS":
            raise ValueError("its labels are missing")
        names = json.loads(data[at + 8 : at + 8 + int.from_bytes(data[at + 4 : at + 8], "little")])
    labels = labels_of(names or list(range(n)))
    bonds = rows[once], neighbours["index"][once].astype(np.int64), neighbours["bias"][once]
    return _lines(labels, variables["bias"], *bonds, offset, header["vartype"])
