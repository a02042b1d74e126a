"""Spins as a SampleSet, with energies from the user's own model."""

from __future__ import annotations

from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float, exact_energy
from crosscut.adapters.model import Model
from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Indices, Signs, indices

_MOST_VALUES = 2**30  # reads times variables
_MOST_SUMMED = 10**8  # reads times terms, which dimod sums in a quarter of a second
_BLOCK = 2**20  # values that are copied at a time, so that they stay in the cache
_LEAST_WIDTH = 64  # a cache line
_PROBES = 100  # variables that tell a state from its twin


def check_size(count: int, model: Model, num_reads: Any) -> None:
    if count * max(model.n, 1) > _MOST_VALUES:
        raise CrosscutError(
            f"num_reads={num_reads} states of {model.n} variables are too many to hold"
        )


def sampleset_of(
    bqm: Any, model: Model, spins: Signs, *, sort_labels: bool, by_energy: bool = True
) -> Any:
    """``by_energy`` is for the lowest states, which it puts in order."""
    count, size = len(spins), model.n + len(model.terms.ends)
    if by_energy and bqm.dtype != object and count < size and count * size > _MOST_SUMMED:
        energies = _energies_of_low_states(bqm, model, spins)
    else:
        energies = energies_of(bqm, model, _values(model, spins))
    order = np.argsort(energies, kind="stable") if by_energy else np.arange(count)
    labels, columns = _sorted(bqm.variables) if sort_labels else (bqm.variables, None)
    # `from_samples` would spell out the labels, which is a tenth of a planar solve.
    fields = [("sample", np.int8, (model.n,)), ("energy", float), ("num_occurrences", int)]
    record = np.empty(count, fields).view(np.recarray)
    record.energy, record.num_occurrences = energies[order], 1
    for block in _blocks(spins):
        values = _values(model, spins[:, block if columns is None else columns[block]])
        record.sample[:, block] = values[order]
    return dimod.SampleSet(record, labels, {}, bqm.vartype)


def energies_of(bqm: Any, model: Model, samples: Signs) -> Floats:
    """The columns are in the model's order, and the values of its vartype."""
    # dimod sums an object model in floats as soon as one bias is a float, or refuses the mix.
    energies = np.full(len(samples), np.nan)
    if bqm.dtype != object:
        energies[:] = bqm.energies((samples, bqm.variables))
    for row in np.flatnonzero(~np.isfinite(energies)):  # it may be a partial sum that overflowed
        energies[row] = as_float(exact_energy(model.terms, samples[row]), "a state's energy")
    return energies


def _energies_of_low_states(bqm: Any, model: Model, spins: Signs) -> Floats:
    """Each is close to the first state or to its twin, so only the terms that vary are summed."""
    terms, energies = model.terms, np.empty(len(spins))
    probes = spins[:, :: model.n // _PROBES + 1]  # any choice of signs gives the right energies
    signs = np.where((probes == probes[0]).mean(axis=1) < 0.5, -1, 1).astype(np.int8)
    varies = np.concatenate(
        [np.ptp(spins[:, block] * signs[:, None], axis=0) > 0 for block in _blocks(spins)]
    )
    edges = np.flatnonzero(varies[terms.ends[:, 0]] | varies[terms.ends[:, 1]])
    nodes = np.union1d(np.flatnonzero(varies), terms.ends[edges])
    couplings = *np.searchsorted(nodes, terms.ends[edges]).T, terms.quadratic[edges]
    part = dimod.BQM.from_numpy_vectors((terms.linear * varies)[nodes], couplings, 0, bqm.vartype)
    for sign in np.unique(signs):
        rows = np.flatnonzero(signs == sign)
        sums = part.energies((_values(model, spins[np.ix_(rows, nodes)]), part.variables))
        with np.errstate(over="ignore", invalid="ignore"):
            energies[rows] = energies_of(bqm, model, _values(model, spins[rows[:1]])) + (
                sums - sums[0]
            )
    if not np.isfinite(energies).all():
        return energies_of(bqm, model, _values(model, spins))
    return energies


def _blocks(spins: Signs) -> list[slice]:
    """Of columns, as the solver's states may lie in memory by rows or by columns."""
    width = max(_BLOCK // len(spins), _LEAST_WIDTH)
    return [slice(start, start + width) for start in range(0, spins.shape[1], width)]


def _values(model: Model, spins: Signs) -> Signs:
    return (spins > 0).view(np.int8) if model.terms.binary else spins


def _sorted(variables: Any) -> tuple[Any, Indices | None]:
    """The labels and their columns. As in dimod, labels that cannot be compared stay in place."""
    labels = list(variables)
    try:
        columns = sorted(range(len(labels)), key=labels.__getitem__)
    except TypeError:
        return variables, None
    return [labels[i] for i in columns], indices(columns)
