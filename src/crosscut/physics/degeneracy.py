"""Choices among states of equal energy, so that a measurement does not hang on the solver's."""

from __future__ import annotations

import math

import numpy as np

from crosscut.fixed_point import Terms
from crosscut.graph import Indices, Mask, Signs, components, pairs
from crosscut.physics.sample import Sample, State, Ties

_NOISE = 1e-12  # of the magnitudes of the terms in which two states differ
_SHORT_BITS, _SHORT_DECIMALS = 24, 6  # a number this short was not drawn from a continuum
_FINER = 64  # the factor by which a tie-breaker shrinks when it has changed the energy
_ROUNDS = 7  # after so many, a tie-breaker is as small as the noise


def may_be_degenerate(sample: Sample) -> bool:
    """Whether a flip can cost nothing, other than that of a whole part without fields.

    A flip that changes a term drawn from a continuum never does.
    """
    n, bonds = sample.lattice.num_sites, sample.lattice.bonds
    ends = pairs(np.concatenate([bonds, np.column_stack([np.arange(n), np.full(n, n)])]))
    sizes = abs(np.concatenate([sample.couplings, sample.fields]))
    _, kind, repeats = np.unique(sizes, return_inverse=True, return_counts=True)
    with np.errstate(over="ignore"):
        short = np.round(sizes, _SHORT_DECIMALS) == sizes
    short |= np.frexp(sizes)[0] * 2**_SHORT_BITS % 1 == 0
    rigid = components(n + 1, ends[(repeats[kind] == 1) & ~short])
    if (rigid[:n] == rigid[0]).all():  # only all spins together could flip
        spins = sample.ground_state.spins
        return bool(sample.fields.any()) and excess(sample, -spins, spins) == 0
    return bool((rigid[ends[:, 0]] != rigid[ends[:, 1]])[sizes > 0].any())


def looks_degenerate(sample: Sample) -> bool:
    """Without a solve: whether its weights repeat, and it is no plain ferromagnet."""
    couplings, fields = sample.couplings, sample.fields
    if (couplings > 0).all() and not fields.min() < 0 < fields.max():
        return False
    return all(len(np.unique(abs(values))) < len(values) for values in (couplings, fields))


def wall_between(sample: Sample, ground: Signs, spins: Signs, seam: Mask | bool = False) -> Mask:
    differs, bonds = spins != ground, sample.lattice.bonds
    wall: Mask = (differs[bonds[:, 0]] ^ differs[bonds[:, 1]] ^ seam) & (sample.couplings != 0)
    return wall


def with_shortest_wall(
    sample: Sample, ground: Signs, state: State, ties: Ties | None = None, seam: Mask | bool = False
) -> State:
    """Of the states that obey ``ties`` and are as low as ``state``, one nearest to ``ground``.

    Each bond gets a reward for staying off the wall. A lowest state with those rewards that is
    also one without them has the shortest wall.
    """
    length = int(wall_between(sample, ground, state.spins, seam).sum())
    if not (length and state.proved):
        return state
    products = ground[sample.lattice.bonds].prod(axis=1)
    off_wall = np.where(seam, -products, products) * (sample.couplings != 0)
    reward = _typical_coupling(sample) / 2 ** length.bit_length()
    for _ in range(_ROUNDS):
        found = sample._with_couplings(sample.couplings + reward * off_wall).lowest_state(ties)
        if excess(sample, found.spins, state.spins) <= 0:
            shorter = wall_between(sample, ground, found.spins, seam).sum() < length
            return State(found.spins, sample.energy(found.spins), True) if shorter else state
        if not found.proved:
            break
        reward /= _FINER
    return state


def cheapest_droplet(sample: Sample, held: Indices, site: int, state: State) -> tuple[State, State]:
    """The ground state in which the droplet is cheapest, and the state with that droplet.

    ``state`` has the droplet of the sample's own ground state. Two copies of the sample share the
    held spins and differ at the site. The first weighs so much more that it stays a ground state.
    """
    ground, n, bonds = sample.ground_state, sample.lattice.num_sites, sample.lattice.bonds
    cost = excess(sample, state.spins, ground.spins)
    if cost <= 0 or not (state.proved and ground.proved):
        return ground, state
    tied = np.append(held, site)
    ties = pairs(np.column_stack([tied, tied + n])), np.where(tied == site, -1, 1).astype(np.int8)
    weight = math.ceil(cost / (2 * _typical_coupling(sample)))
    while True:
        terms = Terms(
            pairs(np.concatenate([bonds, bonds + n])),
            -np.concatenate([weight * sample.couplings, sample.couplings]),
            -np.concatenate([weight * sample.fields, sample.fields]),
        )
        spins, proved = sample._solve(terms, ties)
        first, second = spins[:n], spins[n:]
        raised = excess(sample, first, ground.spins)
        if weight * raised + excess(sample, second, state.spins) >= 0:
            return ground, State(state.spins, state.energy, proved)
        if raised <= 0:
            return State(first, ground.energy, True), State(second, sample.energy(second), proved)
        weight = max(2 * weight, math.ceil(cost / raised))


def excess(sample: Sample, spins: Signs, other: Signs) -> float:
    """The difference of the energies, or 0 if it is rounding noise."""
    bonds = sample.lattice.bonds
    changes = np.concatenate(
        [
            sample.couplings * (other[bonds].prod(axis=1) - spins[bonds].prod(axis=1)),
            sample.fields * (other - spins),
        ]
    )
    total = float(changes.sum())
    return total if abs(total) > _NOISE * abs(changes).sum() else 0.0


def _typical_coupling(sample: Sample) -> float:
    sizes = np.sort(abs(sample.couplings[sample.couplings != 0]))
    return float(sizes[len(sizes) // 2] if len(sizes) else abs(sample.fields).max())
