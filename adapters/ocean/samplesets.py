"""Spins as a SampleSet, with energies from the user's own model."""

from __future__ import annotations

from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float, exact_energy
from crosscut.adapters.model import Model
from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Signs

_MOST_VALUES = 2**30  # reads times variables


def check_size(count: int, model: Model, num_reads: Any) -> None:
    if count * max(model.n, 1) > _MOST_VALUES:
        raise CrosscutError(
            f"num_reads={num_reads} states of {model.n} variables are too many to hold"
        )


def sampleset_of(bqm: Any, model: Model, spins: Signs, by_energy: bool = True) -> Any:
    samples = (spins > 0).astype(np.int8) if model.terms.binary else spins
    energies = energies_of(bqm, model, samples)
    order = np.argsort(energies, kind="stable") if by_energy else slice(None)
    # `from_samples` would spell out the labels, which is a tenth of a planar solve.
    fields = [("sample", np.int8, (model.n,)), ("energy", float), ("num_occurrences", int)]
    record = np.ones(len(samples), fields).view(np.recarray)
    record.sample, record.energy = samples[order], energies[order]
    return dimod.SampleSet(record, bqm.variables, {}, bqm.vartype)


def energies_of(bqm: Any, model: Model, samples: Signs) -> Floats:
    """The columns are in the model's order, and the values of its vartype."""
    # dimod sums an object model in floats as soon as one bias is a float, or refuses the mix.
    energies = np.full(len(samples), np.nan)
    if bqm.dtype != object:
        energies[:] = bqm.energies((samples, bqm.variables))
    for row in np.flatnonzero(~np.isfinite(energies)):  # it may be a partial sum that overflowed
        energies[row] = as_float(exact_energy(model.terms, samples[row]), "a state's energy")
    return energies
