"""Files of samples."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np

from crosscut.adapters.files.records import describe
from crosscut.adapters.files.source import Input, Source
from crosscut.adapters.samples.devices import from_device
from crosscut.adapters.samples.layout import Layout, Samples
from crosscut.adapters.samples.literals import parse_literal
from crosscut.adapters.samples.records import DAMAGE, from_record
from crosscut.adapters.samples.results import is_result, read_result
from crosscut.adapters.samples.text import from_text
from crosscut.errors import CrosscutError, FormatError


def read_samples(path: Input, layout: Layout) -> Samples:
    """From JSON, a printed dict or list, ``.npy``, or a table. docs/files.md has the forms."""
    source = Source(path)
    try:
        if is_result(source):
            samples = read_result(source, layout)
        elif source.is_npy:
            samples = layout.of_unnamed(np.atleast_2d(source.array()))
        elif source.text.lstrip().startswith(("{", "[")):
            samples = from_record(_record(source), layout)
        else:
            samples = from_device(source, layout) or from_text(source, layout)
    except FormatError:
        raise
    except CrosscutError as error:
        raise source.error(str(error)) from None
    except DAMAGE as error:
        raise source.error(
            f"these are not samples, or they are damaged: {describe(error)}"
        ) from None
    return replace(samples, notes=[*source.notes, *samples.notes])


def _record(source: Source) -> Any:
    """Lines with a record each are a list. The error is that of the whole text as JSON."""
    try:
        return source.json()
    except FormatError as error:
        lines = [line for line in source.text.split("\n") if line.strip()]
        for attempt in (
            lambda: [json.loads(line, object_pairs_hook=_unique) for line in lines],
            lambda: parse_literal(source.text),
            lambda: [parse_literal(line) for line in lines],
        ):
            try:
                return attempt()
            except (ValueError, RecursionError):
                continue
        raise error from None


def _unique(items: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(record := dict(items)) < len(items):
        raise ValueError("a key is repeated")
    return record
