"""Spins as a SampleSet, with energies from the user's own model."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.model import Model
from crosscut.graph import Floats, Signs


def sampleset_of(bqm: Any, model: Model, spins: Signs) -> Any:
    """Lowest first."""
    samples = (spins > 0).astype(np.int8) if model.terms.binary else spins
    energies = energies_of(bqm, model, samples)
    order = np.argsort(energies, kind="stable")
    # `from_samples` would spell out the labels, which is a tenth of a planar solve.
    fields = [("sample", np.int8, (model.n,)), ("energy", float), ("num_occurrences", int)]
    record = np.ones(len(samples), fields).view(np.recarray)
    record.sample, record.energy = samples[order], energies[order]
    return dimod.SampleSet(record, bqm.variables, {}, bqm.vartype)


def energies_of(bqm: Any, model: Model, samples: Signs) -> Floats:
    """The columns are in the model's order, and the values of its vartype."""
    if bqm.dtype != object:
        return np.asarray(bqm.energies((samples, bqm.variables)), np.float64)
    # dimod sums an object model in floats as soon as one bias is a float, or refuses the mix.
    terms = model.terms
    biases = np.array([Fraction(b) for b in (*terms.linear.tolist(), *terms.quadratic.tolist())])
    factors = np.hstack([samples, samples[:, terms.ends].prod(axis=2)]).astype(object)
    return np.array([float(row @ biases + terms.offset) for row in factors])
