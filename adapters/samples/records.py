"""Samples in the dicts and lists that other tools save as JSON."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.records import FLAWS, labels_of
from crosscut.adapters.samples.bit_strings import are_counts, from_counts
from crosscut.adapters.samples.columns import Columns, from_columns, from_list, vector_name
from crosscut.adapters.samples.devices import Reader, from_device, refuse
from crosscut.adapters.samples.layout import VECTORS, Layout, Record, Samples
from crosscut.errors import CrosscutError

DAMAGE = (*FLAWS, AttributeError)  # what a damaged record raises on the way


def from_record(record: Any, layout: Layout) -> Samples:
    if not isinstance(record, Mapping):
        if len(record) == 1 and isinstance(record[0], Mapping):
            return from_record(record[0], layout)
        if any(isinstance(row, Mapping) and are_counts(row, layout) for row in record[:1]):
            raise CrosscutError(f"these are the counts of {len(record)} circuits; choose one")
        return from_list(record, layout)
    if samples := from_device(record, layout):
        return samples
    for keys, read in _SIGNATURES:
        if all(key in record and not layout.knows(key) for key in keys):
            return read(record, layout)
    if are_counts(record, layout):
        return from_counts(record, layout)
    counts = record.get("counts")
    if isinstance(counts, Mapping) and not layout.is_covered_by(record):
        return from_counts(counts, layout)
    entries = record.values()
    if entries and all(isinstance(entry, list | np.ndarray) for entry in entries):
        return from_columns(Columns(list(record), list(entries)), layout)
    if entries and all(isinstance(entry, Mapping) for entry in entries):
        return _nested_frame(record, layout)
    return from_list([record], layout)


def _sampleset(record: Record, layout: Layout) -> Samples:
    """dimod's `to_serializable`, whatever the subclass: OpenJij's calls itself "Response"."""
    labels, count = labels_of(record["variable_labels"]), record["num_rows"]
    data = _array(record["sample_data"])
    if len(data) != count:
        raise ValueError(f"num_rows is {count}, but there are {len(data)} samples")
    if record.get("sample_packed", True):  # 32 variables to a word, lowest bit first
        if record["variable_type"] not in ("SPIN", "BINARY"):
            raise ValueError(f"the variables are {record['variable_type']}, not spins or bits")
        if not ((data >= 0) & (data < 2**32)).all() or (data % 1).any():
            raise ValueError("a packed word is not a 32-bit integer")
        words = data.reshape(count, -(-len(labels) // 32)).astype("<u4")
        data = np.unpackbits(words.view(np.uint8), axis=1, bitorder="little")[:, : len(labels)]
    vectors = {
        key: _array(record["vectors"][key]).reshape(count)
        for key in VECTORS
        if key != "chain_break_fraction" or key in record["vectors"]
    }
    labels = [layout.label(label) for label in labels]
    return Samples(
        data.reshape(count, len(labels)), labels, vectors, dict(record.get("info") or {})
    )


def _array(record: Record) -> NDArray[Any]:
    """As dimod serialises one: in nested lists, or with ``use_bytes`` as its memory."""
    data = record["data"]
    if record.get("use_bytes"):
        data = np.frombuffer(data, record["data_type"]).reshape(record["shape"])
    return np.array(data, np.float64)


def _leap_problem(record: Record, layout: Layout) -> Samples:
    if record.get("status", "COMPLETED") != "COMPLETED":
        raise CrosscutError(f"the problem's status is {record['status']}, so it has no answer")
    return _leap_answer(record["answer"], layout)


def _leap_answer(answer: Record, layout: Layout) -> Samples:
    """As D-Wave's solver API sends it, or as its client has decoded it."""
    kind = answer.get("format", "qp")
    if kind == "bq":
        return _sampleset(answer["data"], layout)
    if kind != "qp":
        raise CrosscutError(f"the answer's format is {kind!r}, and only 'qp' and 'bq' are read")

    def array(key: str, dtype: str) -> NDArray[Any]:
        if isinstance(answer[key], str):
            return np.frombuffer(base64.b64decode(answer[key], validate=True), dtype)
        return np.array(answer[key])

    qubits, energies = array("active_variables", "<i4"), array("energies", "<f8").ravel()
    values, count = array("solutions", "u1"), len(energies)
    if isinstance(answer["solutions"], str):  # whole bytes for each sample, highest bit first
        values = np.unpackbits(values.reshape(count, -(-len(qubits) // 8)), axis=1)
        values, energies = values[:, : len(qubits)], energies + answer.get("offset", 0)
    else:  # the client has added the offset
        values = values.reshape(count, -1)[:, qubits]
    vectors = {"energy": energies.astype(np.float64)}
    if answer.get("num_occurrences") is not None:
        vectors["num_occurrences"] = array("num_occurrences", "<i4").reshape(count).astype(float)
    return Samples(values, labels_of(qubits.tolist()), vectors, {"timing": answer.get("timing")})


def _bqpjson(record: Record, layout: Layout) -> Samples:
    if not (solutions := record.get("solutions")):
        raise CrosscutError("this bqpjson model has no solutions")
    rows = [{item["id"]: item["value"] for item in s["assignment"]} for s in solutions]
    if any(len(row) < len(s["assignment"]) for row, s in zip(rows, solutions, strict=True)):
        raise ValueError("a solution assigns a variable twice")
    energies = np.array([solution.get("evaluation") for solution in solutions], np.float64)
    vectors = {} if np.isnan(energies).any() else {"energy": energies}  # it is optional
    return replace(from_list(rows, layout), vectors=vectors)


def _qiskit_result(record: Record, layout: Layout) -> Samples:
    if len(results := record["results"]) != 1:
        raise CrosscutError(f"the result is of {len(results)} circuits; choose one")
    bits = (results[0].get("header") or {}).get("memory_slots", len(layout.unnamed))
    if bits != len(layout.unnamed):  # its hexadecimal outcomes would not show that
        raise CrosscutError(f"the circuit has {bits} bits, but the model has {layout.size}")
    return from_counts(results[0]["data"]["counts"], layout)


def _split_frame(record: Record, layout: Layout) -> Samples:
    columns = list(zip(*record["data"], strict=True))
    if len(columns) not in (0, len(record["columns"])):
        raise ValueError("the rows and the columns' names differ in length")
    names = [tuple(name) if isinstance(name, list) else name for name in record["columns"]]
    return from_columns(Columns(names if columns else [], columns), layout)


def _nested_frame(record: Record, layout: Layout) -> Samples:
    """pandas writes ``{column: {row: value}}`` or ``{row: {column: value}}``."""
    inner = next(iter(record.values()))

    def fit(names: Record) -> int:
        has_vector = any(vector_name(name) and not layout.knows(name) for name in names)
        return 2 * has_vector + layout.is_covered_by(names)

    if fit(record) == fit(inner):
        raise CrosscutError(
            "it is not clear whether the outer or the inner keys are the model's variables; give "
            "a list of samples, as pandas does with orient='records'"
        )
    if fit(record) < fit(inner):
        return from_list(list(record.values()), layout)
    if any(column.keys() != inner.keys() for column in record.values()):
        raise ValueError("the columns have different rows")
    columns = [[column[row] for row in inner] for column in record.values()]
    return from_columns(Columns(list(record), columns), layout)


_SIGNATURES: list[tuple[tuple[str, ...], Reader]] = [
    (("sample_data", "variable_labels"), _sampleset),
    (("answer",), _leap_problem),
    (("status", "solver"), _leap_problem),
    (("active_variables", "solutions"), _leap_answer),
    (("format", "data"), _leap_answer),
    (("variable_domain",), _bqpjson),
    (("results", "backend_name"), _qiskit_result),
    (("columns", "data"), _split_frame),
    (("schema", "data"), lambda record, layout: from_list(record["data"], layout)),
    (("braketSchemaHeader",), refuse("Braket's, but no result of an annealer or of atoms")),
    (("linear_biases",), refuse("a model, not samples")),
    (("format", "ground_state"), refuse("a report, which has no samples; its CSV has them")),
    (("__type__", "__value__"), refuse("Qiskit Runtime's encoding; save `get_counts()` instead")),
]
