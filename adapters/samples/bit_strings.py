"""Measured bit strings and their counts, as Qiskit and other circuit toolkits give them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from crosscut.adapters.samples.layout import Layout, Samples
from crosscut.errors import CrosscutError

_BITS = re.compile(r"[01]+([ _][01]+)*")  # the gaps part a circuit's registers
_PREFIXED = re.compile(r"0x[0-9a-fA-F]+|0b[01]+")


def is_bit_string(text: Any) -> bool:
    return isinstance(text, str) and bool(_BITS.fullmatch(text) or _PREFIXED.fullmatch(text))


def are_counts(record: Mapping[Any, Any], layout: Layout) -> bool:
    """Rather than one sample, whose keys are the variables and whose values are spins or bits."""
    if not record or not all(isinstance(count, Real) for count in record.values()):
        return False
    if layout.bit_order and all(is_bit_string(k) and len(k) == len(layout.unnamed) for k in record):
        return True
    if layout.is_covered_by(record) and not (layout.bit_order and max(record.values()) > 1):
        return False
    return all(
        is_bit_string(key) or (layout.bit_order and isinstance(key, Integral)) for key in record
    )


def from_counts(counts: Mapping[Any, Any], layout: Layout) -> Samples:
    occurrences = np.array(list(counts.values()), np.float64)
    if ((occurrences > 0) & (occurrences < 1)).any():
        raise CrosscutError("these are probabilities, and the statistics need whole counts")
    return replace(from_bit_strings(list(counts), layout), vectors={"num_occurrences": occurrences})


def from_bit_strings(outcomes: Sequence[Any], layout: Layout) -> Samples:
    """An integer stands for its binary digits."""
    width = len(layout.unnamed)
    text = "".join(_digits(outcome, layout) for outcome in outcomes)
    if layout.bit_order is None:
        raise CrosscutError(
            "bit strings need their order, --bit-order or bit_order=: 'qiskit' if the first "
            "variable is the rightmost bit, or 'plain' if it is the leftmost; with '-z' at the end "
            "if the bit 0 stands for 1 or the spin +1"
        )
    bits = np.frombuffer(text.encode(), np.int8) - ord("0")
    return layout.of_unnamed(bits.reshape(len(outcomes), width))


def _digits(outcome: Any, layout: Layout) -> str:
    width = len(layout.unnamed)
    if isinstance(outcome, str) and _PREFIXED.fullmatch(outcome):
        outcome = int(outcome, 0)
    digits = format(outcome, f"0{width}b") if isinstance(outcome, Integral) else outcome
    if not isinstance(digits, str) or not _BITS.fullmatch(digits):
        raise CrosscutError(f"{outcome!r:.60} is not a bit string")
    bits = digits.replace(" ", "").replace("_", "")
    if len(bits) != width:
        hint = "; keep only the register that has them" if bits != digits else ""
        raise CrosscutError(
            f"the bit string {digits!r:.60} has {len(bits)} bits, but the model has "
            f"{layout.size}{hint}"
        )
    return bits
