"""What is measured on a sample."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from crosscut.adapters.model import unmasked
from crosscut.adapters.options import generator, whole_number
from crosscut.errors import CrosscutError
from crosscut.graph import Indices, Mask, Signs, components, pairs, where
from crosscut.physics import degeneracy
from crosscut.physics.sample import Sample, State, Ties

Measurement = Callable[[Sample], float | Mapping[str, float]]


@dataclass(frozen=True, eq=False)
class Excitation:
    """A state that differs from the ground state by a wall.

    Where states are degenerate, the energy is the sample's own. The wall is the shortest that
    leads from ``ground`` to a state of that energy, so it has no island that flips for free.
    """

    energy: float  # its difference from the ground state's
    wall: Indices  # the bonds that turn from satisfied to frustrated, or back
    flipped: Indices  # the sites that differ from the ground state
    state: State
    ground: State | None = None  # the sample's, unless a droplet is cheaper in another

    @property
    def length(self) -> int:
        """The number of bonds in the wall."""
        return len(self.wall)

    @property
    def size(self) -> int:
        """The number of flipped sites."""
        return len(self.flipped)


def frustrated_plaquettes(sample: Sample) -> Mask:
    """For each of the lattice's plaquettes, whether its couplings have a negative product."""
    frustrated: Mask = np.sign(sample.couplings)[sample.lattice.plaquettes].prod(axis=1) < 0
    return frustrated


def overlap(a: State | Signs, b: State | Signs) -> float:
    """The mean product of two states' spins."""
    first, second = (s.spins if isinstance(s, State) else unmasked(s, "the spins") for s in (a, b))
    if first.shape != second.shape:
        raise CrosscutError(f"the states have {first.size} and {second.size} spins")
    return float(np.mean(first * second))


def domain_wall(sample: Sample, axis: int | None = None) -> Excitation:
    """The ground state after a twist: its energy minus the sample's own, which may be negative.

    On a periodic sample that is E(antiperiodic) - E(periodic).
    """
    seam = sample.lattice.seams[:, sample.lattice.wrapped_axis(axis)]
    ground, twisted = sample.ground_state, sample.twisted(axis)
    state = twisted.ground_state
    if _has_ties(twisted):
        state = degeneracy.with_shortest_wall(twisted, ground.spins, state, seam=seam)
    return _excitation(sample, ground, state, seam)


def droplet(sample: Sample, site: int | None = None) -> Excitation:
    """The cheapest cluster that flips ``site``, by default the centre, with the boundary held.

    The boundary is the outermost rows and columns; where the lattice wraps around, the row or
    column opposite the site. Of degenerate ground states, one counts in which this is cheapest.
    """
    lattice, ground = sample.lattice, sample.ground_state
    shape, apex = np.array(lattice.shape), lattice.num_sites
    site = int(lattice._sites(shape // 2).item()) if site is None else _index(site, apex, "site")
    points = lattice.coordinates
    outermost = (points == 0) | (points == shape - 1)
    opposite = points == (points[site] + shape // 2) % shape
    held = where(np.where(np.array(lattice.boundary) == "open", outermost, opposite).max(axis=1))
    if site in held:
        raise CrosscutError(f"site {site} is on the boundary, which is held")
    tied = np.append(held, site)

    def ties(spins: Signs) -> Ties:
        products = spins[tied] * np.where(tied == site, -1, 1).astype(np.int8)
        return pairs(np.column_stack([tied, np.full(len(tied), apex)])), products

    state = sample.lowest_state(ties(ground.spins))
    if _has_ties(sample):
        ground, state = degeneracy.cheapest_droplet(sample, held, site, state)
        state = degeneracy.with_shortest_wall(sample, ground.spins, state, ties(ground.spins))
    return _excitation(sample, ground, _cluster_only(sample, ground, state, [site]))


def bond_flip(sample: Sample, bond: int | None = None) -> Excitation:
    """The cheapest way to reverse the relative orientation of one bond's spins.

    The default is the first bond of the central site. The ground state changes when that bond's
    coupling is moved against it by half this energy.
    """
    lattice, ground = sample.lattice, sample.ground_state
    if bond is None:
        offsets = lattice.coordinates[lattice.bonds[:, 0]] - np.array(lattice.shape) // 2
        bond = int(abs(offsets).sum(axis=1).argmin())
    ends = lattice.bonds[[_index(bond, len(lattice.bonds), "bond")]]
    ties = ends, -ground.spins[ends].prod(axis=1, dtype=np.int8)
    state = sample.lowest_state(ties)
    if _has_ties(sample):
        state = degeneracy.with_shortest_wall(sample, ground.spins, state, ties)
    return _excitation(sample, ground, _cluster_only(sample, ground, state, ends[0].tolist()))


def chaos(sample: Sample, perturbation: float, seed: Any = None) -> float:
    """The overlap of the ground states before and after the bonds are perturbed.

    Each coupling but those of 0 gains a normal number whose standard deviation is
    ``perturbation``. Without fields, this is the overlap's magnitude.
    """
    noise = generator(seed).normal(size=len(sample.couplings)) * (sample.couplings != 0)
    perturbed = sample._with_couplings(sample.couplings + checked_strength(perturbation) * noise)
    value = overlap(sample.ground_state, perturbed.ground_state)
    return value if sample.fields.any() else abs(value)


def checked_strength(perturbation: Any) -> float:
    if isinstance(perturbation, bool) or not isinstance(perturbation, numbers.Real):
        raise TypeError(f"perturbation must be a number, not {perturbation!r}")
    if not 0 < float(perturbation) < math.inf:
        raise CrosscutError(f"perturbation must be finite and above 0, not {perturbation!r}")
    return float(perturbation)


def _index(value: int, count: int, name: str) -> int:
    if whole_number(value, name, 0) >= count:
        raise CrosscutError(f"the lattice has no {name} {value}; it has {count}")
    return int(value)


def _has_ties(sample: Sample) -> bool:
    return sample._settles_ties and degeneracy.may_be_degenerate(sample)


def _cluster_only(sample: Sample, ground: State, state: State, sites: list[int]) -> State:
    """Undo the flips that are not connected to these sites. They cost nothing."""
    differs = state.spins != ground.spins
    bonds = sample.lattice.bonds[sample.couplings != 0]
    if len(sites) > 1 and not sample.fields.any() and 2 * differs.sum() > len(differs):
        differs = ~differs
    inside = bonds[differs[bonds].all(axis=1)]
    cluster = components(len(differs), inside)
    spins = np.where(differs & np.isin(cluster, cluster[sites]), -ground.spins, ground.spins)
    return State(spins, sample.energy(spins), state.proved and ground.proved)


def _excitation(
    sample: Sample, ground: State, state: State, seam: Mask | bool = False
) -> Excitation:
    wall = where(degeneracy.wall_between(sample, ground.spins, state.spins, seam))
    flipped = where(state.spins != ground.spins)
    return Excitation(state.energy - ground.energy, wall, flipped, state, ground)


def _energy(sample: Sample) -> dict[str, float]:
    energy = sample.ground_state.energy
    return {"energy": energy, "energy_per_spin": energy / sample.lattice.num_sites}


def _magnetisation(sample: Sample) -> dict[str, float]:
    value = sample.ground_state.magnetisation
    return {"magnetisation": value if sample.fields.any() else abs(value)}


def _frustration(sample: Sample) -> dict[str, float]:
    return {"frustrated_plaquettes": float(frustrated_plaquettes(sample).sum())}


def _overlap(sample: Sample) -> dict[str, float]:
    value = overlap(sample.ground_state, sample.twisted().ground_state)
    return {"overlap": value if sample.fields.any() else abs(value)}


def _domain_wall(sample: Sample) -> dict[str, float]:
    wall = domain_wall(sample)
    return {
        "wall_energy": wall.energy,
        "abs_wall_energy": abs(wall.energy),
        "wall_length": wall.length,
    }


def _droplet(sample: Sample) -> dict[str, float]:
    found = droplet(sample)
    return {
        "droplet_energy": found.energy,
        "droplet_size": found.size,
        "droplet_length": found.length,
    }


def _bond_flip(sample: Sample) -> dict[str, float]:
    found = bond_flip(sample)
    return {"bond_flip_energy": found.energy, "bond_flip_size": found.size}


REDEFINED = ("domain_wall", "droplet", "bond_flip")  # since version 1 of the study format
BUILT_IN: dict[str, Measurement] = {
    "energy": _energy,
    "magnetisation": _magnetisation,
    "frustration": _frustration,
    "overlap": _overlap,
    "domain_wall": _domain_wall,
    "droplet": _droplet,
    "bond_flip": _bond_flip,
}
