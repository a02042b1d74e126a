"""One realisation of the disorder, and its ground states."""

from __future__ import annotations

import math
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import dimod
import numpy as np

from crosscut.adapters import counting
from crosscut.adapters.exact import check_spread
from crosscut.adapters.model import real_numbers, unmasked
from crosscut.adapters.options import generator, seconds, start_run
from crosscut.counting.ensemble import Request
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms, to_fixed_point
from crosscut.graph import Floats, Indices, Mask, Signs, pairs
from crosscut.physics.disorder import Distribution, Gaussian, draw
from crosscut.physics.lattices import Lattice
from crosscut.solver.ground_state import Task
from crosscut.solver.solve import solve

Ties = tuple[Indices, Signs]  # pairs of sites, and the product of each pair's spins


@dataclass(frozen=True, eq=False)
class State:
    """``proved`` says whether it is the lowest of the states that were asked for."""

    spins: Signs
    energy: float
    proved: bool

    @property
    def magnetisation(self) -> float:
        """Per spin. Without fields its sign is arbitrary."""
        return float(self.spins.mean())


class Sample:
    """``H = -sum(J s s) - sum(h s)`` on a lattice: one J for each bond, one h for each site.

    Bonds across an antiperiodic boundary change their sign. Samples of one `Lattice` share its
    embedding, planar subgraph and drawing. ``time_limit`` is for each solve.

    Attributes:
        couplings: The J in the energy, so with those signs changed.
        fields: The h; zeros if there are none.

    >>> Sample(Lattice("square", 3, ("antiperiodic", "open")), 1.0).ground_state.energy
    -9.0
    """

    def __init__(
        self, lattice: Lattice, couplings: Any, fields: Any = 0.0, *, time_limit: Any = None
    ) -> None:
        self.lattice, self._time_limit = lattice, seconds(time_limit)
        given = _values(couplings, len(lattice.bonds), "coupling")
        self.fields = _values(fields, lattice.num_sites, "field")
        check_spread(given, self.fields)
        twists = lattice.seams[:, np.array(lattice.boundary) == "antiperiodic"].sum(axis=1)
        self._twists = 1 - 2 * (twists % 2)
        self.couplings: Floats = given * self._twists
        self._settles_ties = True  # not in a study that goes on with version 1's definitions
        self._key: tuple[int, ...] = ()  # a study's seed, size and index, for drawing states
        self._is_uniform = False  # whether the ground state is drawn
        self._verdicts: list[bool] = []
        self._twisted: dict[int, Sample] = {}

    @classmethod
    def random(
        cls,
        lattice: Lattice,
        couplings: Distribution | float = Gaussian(),  # noqa: B008  (it is immutable)
        fields: Distribution | float = 0.0,
        *,
        next_couplings: Distribution | float | None = None,
        seed: Any = None,
        time_limit: Any = None,
    ) -> Sample:
        """``next_couplings`` is for the diagonals of "j1j2", and is ``couplings`` unless given."""
        rng, diagonal = generator(seed), lattice.is_next_nearest
        if next_couplings is not None and lattice.kind != "j1j2":
            raise CrosscutError(f"next_couplings is for the lattice j1j2, not {lattice.kind}")
        values = np.empty(len(diagonal))
        values[~diagonal] = draw(couplings, rng, int((~diagonal).sum()))
        if diagonal.any():
            values[diagonal] = draw(
                couplings if next_couplings is None else next_couplings, rng, int(diagonal.sum())
            )
        return cls(lattice, values, draw(fields, rng, lattice.num_sites), time_limit=time_limit)

    @cached_property
    def ground_state(self) -> State:
        """Solved on first use, and then kept."""
        if not self._is_uniform:
            return self.lowest_state()
        spins = self._draw(1, math.inf, self._generator("ground"))[0]
        return State(spins, self.energy(spins), True)

    @property
    def proved(self) -> bool:
        """Whether every solve so far, of this sample or a twisted one, ended with a proof."""
        return all(self._verdicts)

    @property
    def positions(self) -> Floats:
        """Those of the lattice."""
        return self.lattice.positions

    def bqm(self) -> Any:
        """The same energy in dimod's sign. The variables are the sites' numbers."""
        bonds = *self.lattice.bonds.T, -self.couplings
        return dimod.BinaryQuadraticModel.from_numpy_vectors(-self.fields, bonds, 0, "SPIN")

    def energy(self, spins: Signs) -> float:
        """H of a state, which has +1 or -1 for each site."""
        return float(-(self._bond_energies(spins).sum() + (self.fields * spins).sum()))

    def frustrated_bonds(self, spins: Signs) -> Mask:
        """For each bond, whether J s s is negative in this state."""
        return self._bond_energies(spins) < 0

    def twisted(self, axis: int | None = None) -> Sample:
        """Periodic and antiperiodic swapped along an axis, by default the first that wraps."""
        axis = self.lattice.wrapped_axis(axis)
        if axis not in self._twisted:
            seam = self.lattice.seams[:, axis]
            self._twisted[axis] = twin = self._with_couplings(
                np.where(seam, -1, 1) * self.couplings
            )
            twin._key, twin._is_uniform = (*self._key, axis + 1), self._is_uniform
        return self._twisted[axis]

    def lowest_state(self, ties: Ties | None = None) -> State:
        """With ``ties = (pairs, products)``, the lowest in which each pair has its product.

        The site ``num_sites`` stands for a spin that is +1.
        """
        spins, proved = self._solve(self._terms, ties)
        return State(spins, self.energy(spins), proved)

    @property
    def _terms(self) -> Terms:
        return Terms(self.lattice.bonds, -self.couplings, -self.fields)

    def _generator(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng([*purpose.encode(), *self._key])

    def _requesting(self, seed: Any = 0) -> AbstractContextManager[Request]:
        return counting.requesting(start_run(self._time_limit, 1, seed))

    def _draw(self, count: int, beta: float, seed: Any) -> Signs:
        with self._requesting(seed) as request:
            return counting.draw(self._terms, beta, replace(request, reads=count))[0]

    def _with_couplings(self, couplings: Floats, fields: Floats | None = None) -> Sample:
        """A sample whose solves count as this one's."""
        fields = self.fields if fields is None else fields
        twin = Sample(self.lattice, couplings * self._twists, fields, time_limit=self._time_limit)
        twin._verdicts, twin._settles_ties = self._verdicts, self._settles_ties
        return twin

    def _solve(self, terms: Terms, ties: Ties | None) -> tuple[Signs, bool]:
        """The spins, and whether they are proved. Without ties, the terms are on the lattice."""
        lattice = self.lattice
        if ties is not None:
            ties = pairs(ties[0]), np.ascontiguousarray(ties[1], np.int8)
        graph = to_fixed_point(terms, 1, ties).graph
        run = start_run(self._time_limit, 1, 0)
        if ties is not None:
            found = solve(Task(graph), run, 1, ties)
            spins, proved = found.spins[0], found.proved
        else:
            prepared = (
                lattice._prepared if graph.m == len(lattice.bonds) else lattice._prepared_for_fields
            )
            bonds = len(lattice.bonds)
            weight = np.zeros(len(prepared.ends), np.int64)
            weight[:bonds] = graph.weight[:bonds]
            weight[bonds + graph.ends[bonds:, 0]] = graph.weight[bonds:]
            solution = prepared.solve(weight, run)
            spins, proved = solution.spins, solution.gap == 0
        self._verdicts.append(proved)
        return spins[:-1] * spins[-1], proved

    def _bond_energies(self, spins: Signs) -> Floats:
        bonds = self.lattice.bonds
        return self.couplings * (spins.take(bonds[:, 0]) * spins.take(bonds[:, 1]))


def _values(given: Any, count: int, name: str) -> Floats:
    values = unmasked(given, f"the {name}s").astype(np.float64)
    if values.shape not in ((), (count,)):
        raise CrosscutError(
            f"the lattice needs {count} {name}s, but they have the shape {values.shape}"
        )
    return real_numbers(np.broadcast_to(values, count), lambda i: f"{name} {i}")
