"""Samples as a table, and the variables that its columns are expected to be."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.files.labels import LabelMatcher
from crosscut.errors import CrosscutError
from crosscut.graph import Floats

BIT_ORDERS = ("qiskit", "qiskit-z", "plain", "plain-z")
UNUSED = 3  # what D-Wave's solvers give a qubit that the problem does not have
VECTORS = ("energy", "num_occurrences", "chain_break_fraction")
_MOST_NAMED = 8

Record = Mapping[Any, Any]


@dataclass(frozen=True)
class Samples:
    """A row for each sample and a column for each label. The values are not checked yet."""

    values: NDArray[Any]
    labels: Sequence[Hashable]
    vectors: Mapping[str, Floats] = field(default_factory=dict)  # by the names in VECTORS
    info: Mapping[str, Any] = field(default_factory=dict)
    ignored: Sequence[Hashable] = ()  # the names of columns that were left out
    notes: Sequence[str] = ()


class Layout:
    """With ``qubits``, the samples may be of those or, already unembedded, of the variables.

    Attributes:
        unnamed: What columns without names are, from the first to the last.
    """

    def __init__(
        self,
        variables: Iterable[Hashable],
        qubits: Iterable[Hashable] | None = None,
        bit_order: str | None = None,
    ) -> None:
        if bit_order is not None and bit_order not in BIT_ORDERS:
            raise CrosscutError(
                f"unknown bit_order {bit_order!r}; choose one of {', '.join(BIT_ORDERS)}"
            )
        self.variables, self.bit_order = list(variables), bit_order
        self.unnamed: list[Any] = list(self.variables if qubits is None else qubits)
        self._kind = "variables" if qubits is None else "qubits in its chains"
        self._known = {*self.variables, *self.unnamed}
        self.is_numbered = all(isinstance(label, Integral) for label in self.unnamed)
        if self.is_numbered:
            self.unnamed.sort()

    def label(self, name: Hashable) -> Hashable:
        """The variable or qubit that is ``name``, or else prints as it; or else ``name``."""
        return self._match(name) if isinstance(name, str) and name not in self._known else name

    def knows(self, name: Hashable) -> bool:
        return self.label(name) in self._known

    def is_covered_by(self, names: Iterable[Hashable]) -> bool:
        labels = set(map(self.label, names))
        return labels.issuperset(self.unnamed) or labels.issuperset(self.variables)

    def of_unnamed(self, values: NDArray[Any]) -> Samples:
        """Rows with a value for each variable, or for each qubit of a whole processor."""
        if values.ndim == 2 and values.shape[1] == len(self.unnamed):
            order = self.bit_order or "plain"
            if order.endswith("-z") and np.isin(values, (0, 1)).all():
                values = values == 0
            return Samples(
                values, self.unnamed if order.startswith("plain") else self.unnamed[::-1]
            )
        if values.ndim == 2 and self.is_numbered and _has_unused_qubits(values):
            return Samples(values, range(values.shape[1]))
        raise CrosscutError(
            f"the samples have the shape {values.shape}, but the model has {self.size}"
        )

    @property
    def size(self) -> str:
        return f"{len(self.unnamed)} {self._kind}"

    @cached_property
    def _match(self) -> LabelMatcher:
        return LabelMatcher([*self.variables, *self.unnamed])


def as_values(rows: Any) -> NDArray[Any]:
    """numpy would turn the numbers beside a word into words."""
    values = np.array(rows)
    return values if values.dtype.kind in "fiub" else np.array(rows, object)


def some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more


def _has_unused_qubits(values: NDArray[Any]) -> bool:
    return bool(len(values) and (values == UNUSED).all(axis=0).any())
