"""Seeded Ising instances, by the names that docs/benchmarks.md defines."""

from dataclasses import dataclass

import dimod
import networkx as nx
import numpy as np
from scipy.spatial import KDTree


@dataclass(frozen=True)
class Instance:
    fields: np.ndarray
    ends: np.ndarray
    couplings: np.ndarray
    independent_set: bool = False  # whether its ground states are the largest ones of its graph

    def energy(self, spins):
        spins = spins[: len(self.fields)]
        return self.fields @ spins + self.couplings @ spins[self.ends].prod(axis=1)

    def bqm(self):
        """With shuffled labels, so that the order gives nothing away."""
        label = np.random.default_rng(0).permutation(len(self.fields))
        ends = np.sort(label[self.ends])
        order = np.lexsort(ends.T)  # else dimod takes quadratic time at a hub
        bonds = *ends[order].T, self.couplings[order]
        return dimod.BQM.from_numpy_vectors(self.fields[np.argsort(label)], bonds, 0, "SPIN")


def lattice(shape, periodic):
    """One block of bonds for each axis."""
    site = np.arange(np.prod(shape)).reshape(shape)
    blocks = [np.stack([site, np.roll(site, -1, axis)], axis=-1) for axis in range(len(shape))]
    if not periodic:
        blocks = [np.delete(block, -1, axis) for axis, block in enumerate(blocks)]
    return np.concatenate([block.reshape(-1, 2) for block in blocks])


def make(name):
    family, *numbers, kind, seed = (name if name[-1].isdigit() else f"{name}:1").split(":")
    (size, *more), rng = map(int, numbers), np.random.default_rng(int(seed))
    if family in ("rydberg", "disk", "stable"):
        return _independent_set(family, size, more[0], rng)
    ends = _ends(family, size, more, rng)
    draw = {
        "gauss": lambda k: np.rint(rng.normal(size=k) * 1e5),
        "real": lambda k: rng.normal(size=k),
        "pm": lambda k: rng.choice([-1.0, 1.0], k),
        "unit": np.ones,
    }[kind]
    fields, couplings = np.zeros(ends.max() + 1), draw(len(ends))
    if family == "ferro":
        couplings = -abs(couplings)
    count = len(fields) if family in ("field", "ferro") else more[0] if family == "pinned" else 0
    fields[rng.choice(len(fields), count, replace=False)] = draw(count)
    if family == "triaf":
        fields += more[0]
    return Instance(fields, ends, couplings)


def _independent_set(family, size, density, rng):
    """Twice the QUBO with -1 for each chosen site and 2 for each chosen pair, in spins."""
    if family == "rydberg":
        points, radius = np.argwhere(rng.random((size, size)) < density / 100), 1.5
    else:
        points, radius = rng.random((size, 2)), (density / (np.pi * size)) ** 0.5
    ends = KDTree(points).query_pairs(radius, output_type="ndarray")
    if family == "stable":
        ends = np.argwhere(np.triu(rng.random((size, size)) < density / 100, 1))
    degree = np.bincount(ends.ravel(), minlength=len(points))
    return Instance(degree - 1.0, ends, np.ones(len(ends)), independent_set=True)


def _ends(family, size, more, rng):
    if family in ("chimera", "pegasus"):
        import dwave.graphs

        graph = getattr(dwave.graphs, f"{family}_graph")(size)
        return np.array(nx.convert_node_labels_to_integers(graph).edges)
    if family == "complete":
        return np.argwhere(np.tri(size, k=-1))
    if family == "league":
        return _league(size, rng)
    if family in ("torus", "cubic"):
        return lattice([size] * (2 if family == "torus" else 3), periodic=True)
    sites = np.arange(size**2).reshape(size, size)
    if family == "triaf":
        slants = np.stack([sites, np.roll(sites, (-1, -1), (0, 1))], axis=-1).reshape(-1, 2)
        return np.concatenate([lattice([size, size], periodic=True), slants])
    ends, cells = lattice([size, size], periodic=False), sites[:-1, :-1]
    if family == "long":
        return np.concatenate([ends, _long_bonds(size, *more, rng)])
    if family == "scatter":
        cells = rng.choice(cells.ravel(), more[0], replace=False)
    elif family == "patch":
        block = slice(low := (size - 1 - more[0]) // 2, low + more[0])
        cells = cells[block, block]
    elif family in ("grid", "pinned", "field", "ferro"):
        return ends
    elif family != "king":
        raise ValueError(f"unknown family {family!r}")
    return np.concatenate(
        [ends, (cells.reshape(-1, 1) + np.array([0, size + 1, 1, size])).reshape(-1, 2)]
    )


def _league(teams, rng):
    """By the circle method: on day d, team d meets the last one, and d + i meets d - i."""
    days = rng.permutation(teams - 1)
    ahead = (np.arange(teams - 1) - days[:, None]) % (teams - 1)
    game = np.column_stack([np.minimum(ahead, teams - 1 - ahead), np.zeros_like(days)])
    game += teams // 2 * np.arange(teams - 1)[:, None]
    return np.column_stack([game[:-1].ravel(), game[1:].ravel()])


def _long_bonds(size, count, reach, rng):
    bonds = {}
    while len(bonds) < count:
        start = rng.integers(size, size=2)
        end = start + rng.integers(-reach, reach + 1, 2)
        if abs(end - start).sum() > 2 and end.min() >= 0 and end.max() < size:
            bonds[tuple(sorted(np.array([start, end]) @ [size, 1]))] = None
    return np.array(list(bonds))
