"""What is measured on all states of a sample: thermodynamics, correlations and replicas."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from crosscut.adapters.counting import ask, checked_beta, log_z, thermodynamics_of
from crosscut.adapters.options import whole_number
from crosscut.counting.ground import GroundStates
from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Signs, pairs
from crosscut.physics.sample import Sample

_REPLICAS = 16  # drawn states; the measurement "correlations" has no such noise
_NO_WAVE = 1e-12  # of the susceptibility; rounding leaves that much where the waves cancel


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


def _thermodynamics(sample: Sample, beta: float) -> dict[str, float]:
    with sample._requesting() as request:
        found = thermodynamics_of(sample._terms, beta, request)
    values: dict[str, float] = {}
    for name, value in (
        ("thermal_energy", found.energy),
        ("thermal_entropy", found.entropy),
        ("heat_capacity", found.heat_capacity),
    ):
        values |= {name: value, f"{name}_per_spin": value / sample.lattice.num_sites}
    return values


def _correlations(sample: Sample, beta: float) -> dict[str, float]:
    """<q^2>, and the spin-glass susceptibility at the wave numbers 0 and 2 pi / width."""
    lattice, has_fields = sample.lattice, bool(sample.fields.any())
    n, wave = lattice.num_sites, 2 * math.pi / lattice.shape[0] * lattice.coordinates[:, 0]
    with sample._requesting() as request:

        def with_those_before(site: int) -> Floats:
            """One sum takes a site's pairs: they widen its order by one node at most."""
            wanted = pairs(np.column_stack([np.arange(site), np.full(site, site)]))
            own = replace(request, pairs=wanted, repeats=(site + 1) // 2)
            return ask(sample._terms, beta, own, lambda ensemble: ensemble.correlations())

        means = with_those_before(n) if has_fields else np.zeros(n)
        sums = np.array([n, *2 * [((1 - means**2) ** 2).sum()]])
        for site in range(n - 1, 0, -1):  # the dearest first, to be refused at once
            products = with_those_before(site)
            squares = (products - means[:site] * means[site]) ** 2
            waved = squares @ np.cos(wave[:site] - wave[site])
            sums += 2 * np.array([products @ products, squares.sum(), waved])
    q2, chi, chi_k = sums / [n * n, n, n]
    return {"exact_q2": q2, "chi_sg": chi, "chi_sg_k": chi_k if chi_k > _NO_WAVE * chi else 0.0}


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
    "thermodynamics": _thermodynamics,
    "correlations": _correlations,
}
# The columns that depend on beta, but for an ending "_per_spin". All others are at T = 0.
AT_BETA = frozenset(
    {"free_energy", "thermal_energy", "thermal_entropy", "heat_capacity"}
    | {"abs_q", "q2", "q4", "link_overlap", "exact_q2", "chi_sg", "chi_sg_k", "correlation_length"}
)
