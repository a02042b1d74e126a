"""A short digest of a model, which tells whether a SampleSet's claims were made about it."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.fixed_point import Terms, round_down

Words = NDArray[np.uint64]

_ODD = np.uint64(0xBF58476D1CE4E5B9)  # a multiplier of SplitMix64
_HALF = np.uint64(32)
_BLOCK = 2**14  # edges at a time, so that they stay in the cache


def fingerprint(terms: Terms) -> str:
    """Sixteen hexadecimal digits, whatever the labels and the order of variables and edges.

    Each variable is hashed with the biases at it, and each coupling with its two variables, as in
    the test of Weisfeiler and Leman. Sums of words wrap around, so they do not depend on order.
    Stored SampleSets hold it, so it must never change.
    """
    nodes, couplings = _mixed(_words(terms.linear) + _ODD), _words(terms.quadratic)
    blocks = [slice(start, start + _BLOCK) for start in range(0, len(couplings), _BLOCK)]
    for block in blocks:
        for ends in terms.ends[block].T:
            np.add.at(nodes, ends, couplings[block])
    nodes = _mixed(nodes)
    total = int(nodes.sum()) + int(_words(np.array([terms.offset]))[0]) + terms.binary
    for block in blocks:
        u, v = terms.ends[block].T
        total += int((_mixed(nodes.take(u) + nodes.take(v)) * couplings[block]).sum())
    return f"{total % 2**64:016x}"


def _words(numbers: NDArray[Any]) -> Words:
    """Zero gives zero, so a coupling of 0 is as none."""
    if numbers.dtype == object:
        numbers = np.array([round_down(number) for number in numbers], np.float64)
    return _mixed((numbers + 0.0).view(np.uint64))  # -0.0 becomes 0.0


def _mixed(words: Words) -> Words:
    """In place."""
    words ^= words >> _HALF
    words *= _ODD
    words ^= words >> _HALF
    return words
