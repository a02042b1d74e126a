"""A user's samples, checked and put into the model's order."""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crosscut.adapters.samples.layout import Layout, Samples, some
from crosscut.adapters.samples.objects import as_samples
from crosscut.adapters.samples.spins import spins_of
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms
from crosscut.graph import Floats, Signs, Weights

logger = logging.getLogger(__name__)

_SPIN_OF_A_BIT = (
    "The bit 1 is read as the spin +1, as in dimod. If the circuit's Z operators are the spins, so "
    "that 0 is +1, give the bit order 'qiskit-z'."
)


@dataclass(frozen=True)
class ChainBreaks:
    """How often a chain's qubits disagreed, with each read weighted by its occurrences."""

    rate: float  # of all chains in all reads
    reads: float  # the share of reads with a broken chain
    by_variable: dict[Hashable, float]  # empty if the samples came unembedded


@dataclass(frozen=True)
class Reads:
    spins: NDArray[Any]  # for a program, its variables' values
    occurrences: Weights
    reported: Floats | None  # the energies that came with them, if they are the model's; or NaN
    is_sorted: bool  # by the energies that came with them, as after `SampleSet.truncate`
    info: Mapping[str, Any]
    chain_breaks: ChainBreaks | None
    notes: list[str]
    has_other_columns: bool


def layout_of(variables: Sequence[Hashable], embedding: Any, bit_order: str | None) -> Layout:
    if embedding is None:
        return Layout(variables, None, bit_order)
    qubits = [qubit for chain in _chains(variables, embedding) for qubit in chain]
    return Layout(variables, qubits, bit_order)


def collect_reads(
    variables: Sequence[Hashable],
    given: Any,
    embedding: Any,
    bit_order: str | None,
    read: Callable[[Samples, list[str]], NDArray[Any]] | None = None,
) -> Reads:
    """``read`` gives the variables' values if they are no spins, and may add notes."""
    samples = as_samples(given, layout_of(variables, embedding, bit_order))
    if not len(samples.values):
        raise CrosscutError("there are no samples")
    notes, vectors = list(samples.notes), samples.vectors
    occurrences = _counts(vectors.get("num_occurrences", np.ones(len(samples.values))))
    share = occurrences / occurrences.sum()
    reported = vectors.get("energy", np.array([math.nan]))
    is_sorted = bool((reported[:-1] <= reported[1:]).all() and not np.isnan(reported[0]))

    chains = [] if embedding is None else _chains(variables, embedding)
    qubits = [qubit for chain in chains for qubit in chain]
    if chains and _is_unembedded(samples, variables, qubits):
        notes.append("The samples are already unembedded, so the embedding is not applied again.")
        chains = []
    breaks: ChainBreaks | None
    if chains:
        spins, breaks = _vote(spins_of(samples, qubits, "qubits", notes), variables, chains, share)
    else:
        spins = read(samples, notes) if read else spins_of(samples, variables, "variables", notes)
        breaks = _reported_breaks(vectors.get("chain_break_fraction"), share, notes)
    has_energies = not chains and not np.isnan(reported).all()
    return Reads(
        spins,
        occurrences,
        reported if has_energies else None,
        is_sorted,
        samples.info,
        breaks,
        notes,
        len(samples.labels) > len(variables),
    )


def warn_of_bit_order(models: Iterable[Terms], bit_order: str | None) -> list[str]:
    """Also as a note. Without fields, a state and its flipped twin have one energy."""
    if bit_order != "qiskit" or all(terms.binary or not terms.linear.any() for terms in models):
        return []
    logger.warning(_SPIN_OF_A_BIT)
    return [_SPIN_OF_A_BIT]


def _is_unembedded(samples: Samples, variables: Sequence[Hashable], qubits: list[Hashable]) -> bool:
    """Labels cannot tell, as variables and qubits may share them. Ocean leaves these two marks."""
    labels = set(samples.labels)
    is_marked = "embedding_context" in samples.info or "chain_break_fraction" in samples.vectors
    # If one embedding lies inside another, the samples of the inner one are qubits to the outer.
    is_inner = labels.issuperset(qubits) and not set(qubits).issubset(variables)
    return is_marked and labels.issuperset(variables) and not is_inner


def _vote(
    spins: Signs, variables: Sequence[Hashable], chains: list[list[Hashable]], share: Floats
) -> tuple[Signs, ChainBreaks]:
    """A tie goes to +1, as in Ocean's majority vote."""
    lengths = np.array([len(chain) for chain in chains])
    votes = np.add.reduceat(spins, np.cumsum(lengths) - lengths, axis=1, dtype=np.int32)
    broken = abs(votes) != lengths
    rates = np.einsum("r,rv->v", share, broken)
    by_variable = dict(zip(variables, rates.tolist(), strict=True))
    breaks = ChainBreaks(float(rates.mean()), float(share @ broken.any(axis=1)), by_variable)
    return np.where(votes >= 0, np.int8(1), np.int8(-1)), breaks


def _reported_breaks(
    fractions: Floats | None, share: Floats, notes: list[str]
) -> ChainBreaks | None:
    if fractions is None:
        return None
    if np.isnan(fractions).any():
        notes.append("Some samples have no chain_break_fraction, so chain breaks are not counted.")
        return None
    if len(bad := np.flatnonzero((fractions < 0) | (fractions > 1))):
        raise CrosscutError(
            f"sample {bad[0]} has the chain_break_fraction {fractions[bad[0]]}, not one from 0 to 1"
        )
    return ChainBreaks(float(share @ fractions), float(share @ (fractions > 0)), {})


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
