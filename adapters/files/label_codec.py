"""Labels as JSON values and back, with their types."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from crosscut.errors import CrosscutError


def encode_label(label: Hashable) -> Any:
    """Strings, integers, booleans and None stay as they are, and tuples become lists."""
    if isinstance(label, np.integer | np.floating | np.bool_ | np.str_):
        kind = "str" if isinstance(label, np.str_) else label.dtype.name
        return {"numpy": kind, "value": encode_label(label.item())}
    if isinstance(label, float):
        return label if math.isfinite(label) else {"float": repr(label)}
    if label is None or isinstance(label, str | int):
        return label
    if isinstance(label, tuple):
        return [encode_label(part) for part in label]
    if isinstance(label, frozenset):
        return {"frozenset": sorted((encode_label(part) for part in label), key=repr)}
    if isinstance(label, bytes):
        return {"bytes": label.hex()}
    raise CrosscutError(f"the label {label!r} is a {type(label).__name__}, which JSON cannot hold")


def decode_label(value: Any) -> Hashable:
    match value:
        case None | str() | int() | float():
            return value
        case list():
            return tuple(decode_label(part) for part in value)
        case {"numpy": str(kind), "value": plain} if kind in _NUMPY_TYPES:
            number: Hashable = _NUMPY_TYPES[kind](decode_label(plain))
            return number
        case {"float": str(text)}:
            return float(text)
        case {"frozenset": list(parts)}:
            return frozenset(decode_label(part) for part in parts)
        case {"bytes": str(text)}:
            return bytes.fromhex(text)
    raise ValueError(f"{value!r} is not a label")


_NUMPY_TYPES: dict[str, Any] = {
    name: np.dtype(name).type
    for name in (
        *(f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)),
        *("float16", "float32", "float64", "bool", "str"),
    )
}
