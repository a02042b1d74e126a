"""The state in what ``crosscut solve -o`` wrote, as text or as JSON."""

from __future__ import annotations

import re
from collections.abc import Hashable
from typing import Any

import numpy as np

from crosscut.adapters.files.records import FLAWS, describe, labels_of
from crosscut.adapters.files.source import Source
from crosscut.adapters.samples.layout import Layout, Samples

_HEADLINE = re.compile(r"\s*(cut|energy|minimum|maximum) \S+: (optimal|not proved)")
_JSON_KEYS = ('"labels"', '"sample"', '"convention"', '"bound"')


def is_result(source: Source) -> bool:
    if source.is_npy:
        return False
    is_object = source.start.lstrip().startswith("{")
    return (
        all(key in source.text for key in _JSON_KEYS)
        if is_object
        else bool(_HEADLINE.match(source.start))
    )


def read_result(source: Source, layout: Layout) -> Samples:
    """One sample. Only JSON has all digits of the energy; text gives NaN."""
    try:
        is_text = _HEADLINE.match(source.start)
        labels, state, energy = _of_text(source, layout) if is_text else _of_json(source.json())
        if len(state) != len(labels) or len(set(labels)) < len(labels):
            raise ValueError("it does not have one value for each label")
        if not all(isinstance(value, int | float) for value in state):
            raise ValueError("its values are not all numbers")
    except FLAWS as error:
        raise source.as_error(error, f"the result is damaged: {describe(error)}") from None
    return Samples(np.array([state]), labels, {"energy": np.array([energy])})


def _of_json(record: dict[str, Any]) -> tuple[list[Hashable], list[int], float]:
    sign = -1 if record.get("maximise", record["convention"] == "maxcut") else 1
    value = np.nan if record["value"] is None else float(record["value"])
    return labels_of(record["labels"]), list(record["sample"]), sign * value


def _of_text(source: Source, layout: Layout) -> tuple[list[Hashable], list[int], float]:
    """The headline, a table and the lines ``label value`` are parted by empty lines."""
    parts = source.text.strip().split("\n\n", 2)
    if len(parts) < 3 and layout.variables:
        raise source.error("this result has no state; `crosscut solve -o FILE` writes one")
    rows = [line.rstrip().rpartition(" ") for part in parts[2:] for line in part.split("\n")]
    labels = [layout.label(name) for name, _, _ in rows]
    return labels, [int(value) for _, _, value in rows], np.nan
