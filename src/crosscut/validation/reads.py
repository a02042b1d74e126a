"""A user's samples, checked and put into the model's order."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import dimod
import numpy as np
from numpy.typing import NDArray

from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Signs, Weights

_MOST_NAMED = 8


@dataclass(frozen=True)
class ChainBreaks:
    """How often a chain's qubits disagreed, with each read weighted by its occurrences."""

    rate: float  # of all chains in all reads
    reads: float  # the share of reads with a broken chain
    by_variable: dict[Hashable, float]


@dataclass(frozen=True)
class Reads:
    spins: Signs
    occurrences: Weights
    reported: Floats | None  # the energies that came with them, if they are the model's
    info: Mapping[str, Any]
    chain_breaks: ChainBreaks | None
    notes: list[str]


def collect_reads(variables: Sequence[Hashable], samples: Any, embedding: Any) -> Reads:
    values, labels = _as_array(samples)
    if not len(values):
        raise CrosscutError("there are no samples")
    occurrences, reported, info = np.ones(len(values), np.int64), None, {}
    if isinstance(samples, dimod.SampleSet):
        occurrences, info = _counts(samples.record.num_occurrences), samples.info
        energies = np.asarray(samples.record.energy, np.float64)
        reported = None if embedding is not None or np.isnan(energies).all() else energies

    chains = [[v] for v in variables] if embedding is None else _chains(variables, embedding)
    wanted = [qubit for chain in chains for qubit in chain]
    column = {label: i for i, label in enumerate(labels)}
    if missing := [label for label in wanted if label not in column]:
        kind = "variables" if embedding is None else "qubits"
        raise CrosscutError(f"the samples lack the {kind} {some(missing)}")
    notes = []
    if len(column) > len(wanted):
        used = set(wanted)
        extra = [label for label in labels if label not in used]
        notes.append(f"The samples' columns {some(extra)} are not in the model, and are ignored.")
    spins = _as_spins(values.take([column[label] for label in wanted], axis=1), wanted)
    if embedding is None or not chains:
        return Reads(spins, occurrences, reported, info, None, notes)

    lengths = np.array([len(chain) for chain in chains])
    votes = np.add.reduceat(spins, np.cumsum(lengths) - lengths, axis=1, dtype=np.int32)
    broken, share = abs(votes) != lengths, occurrences / occurrences.sum()
    rates = np.einsum("r,rv->v", share, broken)
    by_variable = dict(zip(variables, rates.tolist(), strict=True))
    breaks = ChainBreaks(float(rates.mean()), float(share @ broken.any(axis=1)), by_variable)
    # A tie goes to +1, as in Ocean's majority vote.
    return Reads(
        np.where(votes >= 0, np.int8(1), np.int8(-1)), occurrences, None, info, breaks, notes
    )


def some(labels: Sequence[Hashable]) -> str:
    more = f" and {len(labels) - _MOST_NAMED} more" if len(labels) > _MOST_NAMED else ""
    return ", ".join(map(repr, labels[:_MOST_NAMED])) + more


def _as_array(samples: Any) -> tuple[NDArray[Any], list[Hashable]]:
    if isinstance(samples, Iterator):
        samples = list(samples)
    if isinstance(samples, Mapping):
        samples = [samples]
    if (
        isinstance(samples, list | tuple)
        and samples
        and all(isinstance(s, Mapping) for s in samples)
    ):
        # dimod would not say which variable a sample lacks.
        labels = list(dict.fromkeys(label for sample in samples for label in sample))
        for i, sample in enumerate(samples):
            if len(sample) < len(labels):
                raise CrosscutError(
                    f"sample {i} lacks the variables {some([v for v in labels if v not in sample])}"
                )
        rows = [[sample[label] for label in labels] for sample in samples]
        values = np.array(rows)
        return (values if values.dtype.kind in "fiub" else np.array(rows, object)), labels
    try:
        values, names = dimod.as_samples(samples)
    except (TypeError, ValueError) as error:
        raise CrosscutError(f"sampleset is not a set of samples: {error}") from None
    return values, list(names)


def _as_spins(values: NDArray[Any], labels: Sequence[Hashable]) -> Signs:
    up, down, zero = values == 1, values == -1, values == 0
    if not (good := up | down | zero).all():
        row, column = np.unravel_index(good.argmin(), good.shape)
        value = values[row : row + 1, column].tolist()[0]
        raise CrosscutError(
            f"sample {row} gives {labels[column]!r} the value {value!r}, which is neither a spin "
            "nor a bit"
        )
    if down.any() and zero.any():
        a, b = (labels[int(mask.argmax()) % len(labels)] for mask in (down, zero))
        raise CrosscutError(
            f"the samples are neither spins nor bits: {a!r} has the value -1, and {b!r} has 0"
        )
    return np.ascontiguousarray(2 * up.astype(np.int8) - 1, np.int8)


def _counts(occurrences: NDArray[Any]) -> Weights:
    if (
        not ((occurrences >= 0) & (occurrences < 2**40)).all()
        or (occurrences % 1).any()
        or not occurrences.any()
    ):
        raise CrosscutError(
            "num_occurrences must be whole numbers that are not negative, nor all 0"
        )
    return occurrences.astype(np.int64)


def _chains(variables: Sequence[Hashable], embedding: Any) -> list[list[Hashable]]:
    if not isinstance(embedding, Mapping):
        raise TypeError(
            f"embedding must map variables to chains, but is a {type(embedding).__name__}"
        )
    chains = [list(embedding.get(v, ())) for v in variables]
    if missing := [v for v, chain in zip(variables, chains, strict=True) if not chain]:
        raise CrosscutError(f"the embedding has no chain for {some(missing)}")
    owner: dict[Hashable, Hashable] = {}
    for v, chain in zip(variables, chains, strict=True):
        for qubit in chain:
            if qubit in owner:
                raise CrosscutError(
                    f"the qubit {qubit!r} is in the chains of {owner[qubit]!r} and {v!r}"
                )
            owner[qubit] = v
    return chains
