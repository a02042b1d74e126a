"""Samples in Python objects. The other libraries are known by their methods, and not imported."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.files.records import describe
from crosscut.adapters.samples.bit_strings import from_counts, is_bit_string
from crosscut.adapters.samples.columns import Columns, from_columns, refuse_bloqade_report
from crosscut.adapters.samples.devices import from_device
from crosscut.adapters.samples.layout import VECTORS, Layout, Samples
from crosscut.adapters.samples.records import DAMAGE, from_record
from crosscut.errors import CrosscutError


def as_samples(given: Any, layout: Layout) -> Samples:
    try:
        return given if isinstance(given, Samples) else _converted(_unmasked(given), layout)
    except CrosscutError:
        raise
    except DAMAGE as error:
        raise CrosscutError(f"this is not a set of samples: {describe(error)}") from None


def _converted(given: Any, layout: Layout) -> Samples:
    if samples := from_device(given, layout):
        return samples
    if isinstance(given, dimod.SampleSet):
        record = given.record
        vectors = {key: record[key].astype(float) for key in VECTORS if key in record.dtype.names}
        return Samples(record.sample, list(given.variables), vectors, given.info)
    if hasattr(given, "columns"):
        return _from_frame(given, layout)
    if hasattr(given, "index") and hasattr(given, "to_dict"):  # a Series: a row, or counts
        if not given.index.is_unique:
            raise CrosscutError("the Series repeats a label")
        return from_record(given.to_dict(), layout)
    if type(given).__name__ in ("PrimitiveResult", "DataBin"):  # Qiskit's circuits, and registers
        parts = list(given.values() if hasattr(given, "values") else given)
        if len(parts) != 1:
            raise CrosscutError(f"the {type(given).__name__} has {len(parts)} parts; choose one")
        given = parts[0]
    if hasattr(given, "join_data"):  # what Qiskit's sampler gives for one circuit
        given = given.join_data()
    if hasattr(given, "get_counts"):
        return from_record(given.get_counts(), layout)
    if hasattr(given, "hex_outcomes"):
        return from_counts(given, layout)
    if hasattr(given, "wait_sampleset"):  # a future of D-Wave's cloud client
        return _converted(given.sampleset, layout)
    if isinstance(given, np.ndarray) and given.dtype.names:
        names = given.dtype.names
        if any(given[name].ndim > 1 for name in names):
            raise CrosscutError("a SampleSet's record has no labels; pass the SampleSet itself")
        return from_columns(Columns(names, [given[name] for name in names]), layout)

    if isinstance(given, Iterator) or (isinstance(given, np.ndarray) and given.dtype.kind == "U"):
        given = _unmasked(list(given))
    if _is_row_of_sampleset(given):
        given = [given]
    if isinstance(given, list | tuple) and given:
        if all(map(_is_row_of_sampleset, given)):
            return from_record([row._asdict() for row in given], layout)
        if all(isinstance(row, Mapping | str) for row in given):
            return from_record(given, layout)
    if isinstance(given, Mapping):
        return from_record(given, layout)
    values, labels = dimod.as_samples(given)
    if layout.bit_order and not isinstance(given, tuple):
        return layout.of_unnamed(values)
    return Samples(values, list(labels))


def _unmasked(given: Any) -> Any:
    """With a word for each masked entry, which is then refused wherever a number is needed."""
    if isinstance(given, np.ma.MaskedArray):
        if given.dtype.names:
            return {name: _unmasked(given[name]) for name in given.dtype.names}
        if not np.ma.is_masked(given):
            return given.data
        return np.where(given.mask, "masked", given.data.astype(object))[()]
    if type(given) in (list, tuple, dict):
        items = given.values() if type(given) is dict else given
        holders = (list, tuple, dict, np.ma.MaskedArray)
        if any(issubclass(kind, holders) for kind in set(map(type, items))):
            items = map(_unmasked, items)
            return (
                dict(zip(given, items, strict=True)) if type(given) is dict else type(given)(items)
            )
    return given


def _is_row_of_sampleset(given: Any) -> bool:
    return "sample" in getattr(given, "_fields", ())


def _from_frame(frame: Any, layout: Layout) -> Samples:
    names = list(frame.columns)
    refuse_bloqade_report(getattr(getattr(frame, "index", None), "names", ()), layout)
    series = [c for _, c in frame.items()] if hasattr(frame, "items") else [frame[n] for n in names]
    columns = [np.asarray(column) for column in series]
    index = np.asarray(getattr(frame, "index", ()))
    if len(index) and is_bit_string(index[0]):
        names, columns = ["", *names], [index, *columns]
    return from_columns(Columns(names, columns), layout)
