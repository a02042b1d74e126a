"""Samples, checked and put into the model's order."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.samples.layout import UNUSED, Samples, some
from crosscut.errors import CrosscutError
from crosscut.graph import Signs

INTEGRALITY = 1e-5  # by how much the values of Gurobi and CPLEX may miss a whole number


def spins_of(samples: Samples, wanted: Sequence[Hashable], kind: str, notes: list[str]) -> Signs:
    return as_spins(columns_of(samples, wanted, kind, notes), wanted, notes)


def columns_of(
    samples: Samples, wanted: Sequence[Hashable], kind: str, notes: list[str]
) -> NDArray[Any]:
    column = {label: i for i, label in enumerate(samples.labels)}
    if len(column) < len(samples.labels):
        repeated = next(v for i, v in enumerate(samples.labels) if column[v] != i)
        raise CrosscutError(f"the column {repeated!r} is repeated")
    used = set(wanted)
    extra = [*(label for label in samples.labels if label not in used), *samples.ignored]
    if missing := [label for label in wanted if label not in column]:
        has = f"; they have {some(extra)}" if extra else ""
        hint = ". If they are already unembedded, leave out the embedding" * (kind == "qubits")
        raise CrosscutError(f"the samples lack the {kind} {some(missing)}{has}{hint}")
    if extra:
        notes.append(f"The samples' columns {some(extra)} are not in the model, and are ignored.")
    return samples.values.take([column[label] for label in wanted], axis=1)


def is_state(value: float) -> bool:
    """Whether it is a spin or a bit, as far as a MILP solver's noise lets one tell."""
    return any(abs(value - whole) <= INTEGRALITY for whole in (-1, 0, 1))


def _is_noisy(values: NDArray[Any]) -> NDArray[np.bool_]:
    miss = abs(values - values.clip(-1, 1).round())
    return np.asarray((miss > 0) & (miss <= INTEGRALITY))


def as_spins(values: NDArray[Any], labels: Sequence[Hashable], notes: list[str]) -> Signs:
    if values.dtype.kind == "f" and (noisy := _is_noisy(values)).any():
        notes.append(f"{noisy.sum()} values are a hair off a spin or a bit, and are read as it.")
        values = np.where(noisy, values.round(), values)
    up, down, zero = values == 1, values == -1, values == 0
    if not (good := up | down | zero).all():
        row, column = np.unravel_index(good.argmin(), good.shape)
        value = values[row : row + 1, column].tolist()[0]
        raise CrosscutError(
            f"sample {row} gives {labels[column]!r} the value {value!r}, which is neither a spin "
            "nor a bit" + "; it marks a qubit that was not used" * bool(value == UNUSED)
        )
    if down.any() and zero.any():
        a, b = (labels[int(mask.argmax()) % len(labels)] for mask in (down, zero))
        raise CrosscutError(
            f"the samples are neither spins nor bits: {a!r} has the value -1, and {b!r} has 0"
        )
    return np.ascontiguousarray(2 * up.astype(np.int8) - 1, np.int8)
