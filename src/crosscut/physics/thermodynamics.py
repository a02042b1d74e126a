"""What is measured on all states of a sample: entropy, free energy and replicas."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from crosscut.adapters.counting import checked_beta, log_z
from crosscut.adapters.options import whole_number
from crosscut.counting.ground import GroundStates
from crosscut.errors import CrosscutError
from crosscut.graph import Signs
from crosscut.physics.sample import Sample

_REPLICAS = 16  # their 120 pairs leave less noise than the disorder has


def entropy(sample: Sample) -> float:
    """The natural logarithm of the number of ground states. Flipped twins are two."""
    with sample._requesting() as request:
        return GroundStates(sample._terms, request).log_total()


def free_energy(sample: Sample, beta: float) -> float:
    """``-log(Z) / beta``; at ``beta=inf``, the ground state's energy."""
    if not (beta := checked_beta(beta)):
        raise CrosscutError("the free energy needs a beta above 0")
    if math.isinf(beta):
        return sample.ground_state.energy
    with sample._requesting() as request:
        return -log_z(sample._terms, beta, request) / beta


def draw_states(sample: Sample, count: int, beta: float = math.inf, seed: Any = None) -> Signs:
    """A row of spins for each independent Boltzmann state; by default, uniform ground states."""
    return sample._draw(whole_number(count, "count", 1), checked_beta(beta), seed)


def _entropy(sample: Sample, beta: float) -> dict[str, float]:
    value = entropy(sample)
    return {"entropy": value, "entropy_per_spin": value / sample.lattice.num_sites}


def _free_energy(sample: Sample, beta: float) -> dict[str, float]:
    value = free_energy(sample, beta)
    return {"free_energy": value, "free_energy_per_spin": value / sample.lattice.num_sites}


def _replica_overlap(sample: Sample, beta: float) -> dict[str, float]:
    spins = draw_states(sample, _REPLICAS, beta, sample._generator("replicas")).astype(np.float64)
    links, above = spins[:, sample.lattice.bonds].prod(axis=2), np.triu_indices(_REPLICAS, 1)
    q, link = ((rows @ rows.T)[above] / max(rows.shape[1], 1) for rows in (spins, links))
    means = abs(q).mean(), (q**2).mean(), (q**4).mean(), link.mean()
    return dict(zip(("abs_q", "q2", "q4", "link_overlap"), means, strict=True))


THERMAL: dict[str, Callable[[Sample, float], dict[str, float]]] = {
    "entropy": _entropy,
    "free_energy": _free_energy,
    "replica_overlap": _replica_overlap,
}
