"""Writes the certificate of a solved model. docs/certificates.md has the format."""

from __future__ import annotations

import json
import logging
import os
import zlib
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from crosscut import checker
from crosscut.adapters.model import Model
from crosscut.clock import Clock, OutOfTime
from crosscut.fixed_point import FixedPoint
from crosscut.graph import Signs
from crosscut.output.atomic import attempt_to_write, write_atomically
from crosscut.solver.reasons import EDGEWISE, Reason, columns, steps_of

logger = logging.getLogger(__name__)

_COMPRESSION = 1  # gzip's level; higher ones take several times as long for a tenth less
_GZIP = 31  # zlib's code for that container
_GRACE = 0.5  # seconds past the limit; a small proof is always written


class Certificate:
    """The model is packed before the solve, so that its time comes out of the limit."""

    def __init__(self, model: Model, fixed: FixedPoint, scale: Fraction, rows: Any = None) -> None:
        """Its energies are ``scale`` times the model's, but for a constant."""
        self._graph = graph = fixed.graph.subgraph(fixed.graph.weight != 0)
        header = {
            "format": checker.FORMAT,
            "version": checker.VERSION,
            "names": names_of(model.labels),
            "edges": columns(graph.ends, graph.weight),
            "unit": digits(fixed.unit * scale),
            "rounding": digits(fixed.error * scale),
            "lowered": fixed.is_lowered,
            **({"rows": rows} if rows else {}),
        }
        self._packer = zlib.compressobj(_COMPRESSION, wbits=_GZIP)
        self._start = self._packer.compress(_json(header)[:-1] + b",")

    def write(
        self, path: str | os.PathLike[str], spins: Signs, bound: int, reason: Reason, seconds: float
    ) -> tuple[int, str | None]:
        """Returns the bound that it proves, and the cause if the file could not be written."""
        try:
            content = b"".join(self._packed(spins, bound, reason, Clock(seconds + _GRACE)))
        except OutOfTime:
            logger.warning("The time ran out before the proof was written; the bound is trivial.")
            bound = -self._graph.magnitude()
            content = b"".join(self._packed(spins, bound, EDGEWISE, Clock(np.inf)))
        with attempt_to_write(path) as attempt:
            write_atomically(path, content)
        return bound, attempt.failure

    def _packed(self, spins: Signs, bound: int, reason: Reason, clock: Clock) -> Iterator[bytes]:
        packer, claim = self._packer.copy(), {"spins": spins[:-1] * spins[-1], "bound": bound}
        yield self._start + packer.compress(_json(claim)[1:] + b"\n")
        for line in lines_of(reason):
            clock.check()
            yield packer.compress(line)
        yield packer.flush()


def names_of(labels: Iterable[Hashable]) -> Sequence[str]:
    """Only to match the variables, so that a wrong match can fail a proof but not make one."""

    def name(label: Hashable) -> str:
        if isinstance(label, tuple | frozenset):
            parts = map(name, label)
            return f"({', '.join(parts if isinstance(label, tuple) else sorted(parts))})"
        return str(label)

    return [name(label) for label in labels]


def lines_of(reason: Reason) -> Iterator[bytes]:
    for step in steps_of(reason):
        yield _json({"rule": step.rule, "opens": len(step.then), **step.fields}) + b"\n"


def _json(record: dict[str, Any]) -> bytes:
    return json.dumps(record, separators=(",", ":"), default=lambda array: array.tolist()).encode()


def digits(number: Fraction) -> list[str]:
    return [f"{number.numerator:x}", f"{number.denominator:x}"]
