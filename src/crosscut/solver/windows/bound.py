"""A bound from windows: narrow parts of the graph, each minimised exactly by elimination.

It starts from a sum of cycle terms. A window takes over the terms that lie inside it, so the gaps
of distant places are closed apart. What is left to tune is the price of each cycle that no window
holds, and how two windows share the weight of an edge. The tuning is in floats, and only chooses
the integer weights on which the bound is then proved.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from crosscut import _kernels
from crosscut.graph import NO_HUB, Floats, Graph, Indices, Signs, Weights, indices
from crosscut.headroom import DERIVED_BITS
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.plan import along, plan_along
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.moats import MoatTerms
from crosscut.solver.reasons import Step, columns
from crosscut.solver.run import Run
from crosscut.solver.states.crossover import Crossover
from crosscut.solver.terms import CycleTerms, SumOfTerms
from crosscut.solver.windows.bands import Band
from crosscut.solver.windows.walls import Walls, walls_between

if TYPE_CHECKING:
    import scipy.sparse as sp
# Bits of a node's weighted degree, with one to spare in tables of 16 and of 32 bits.
_COARSE_BITS, _FINE_BITS = 14, 30
_BYTES_PER_ENTRY = 100  # of a cycle, in all the sparse matrices made of it
_MIX_EVERY = 2  # steps; a crossover costs half of one
_SECONDS_PER_STEP, _SECONDS_PER_WINDOW, _SECONDS_PER_EDGE = 6e-3, 1e-3, 1e-6  # apart from tables


@dataclass(frozen=True)
class WindowTerm:
    """No spins bring ``weight @ states[band.edges]`` below ``least``. The band's order proves it.

    The term is the difference, times ``unit``.
    """

    band: Band
    weight: Weights
    least: int
    unit: int

    def lower(self, graph: Graph) -> tuple[Weights, int]:
        weight = np.zeros(graph.m, np.int64)
        weight[self.band.edges] = self.weight * self.unit
        return weight, self.least * self.unit

    def step(self, graph: Graph) -> Step:
        band = self.band
        edges = columns(band.ends, self.weight)
        part = {"nodes": band.nodes, "edges": edges, "least": self.least, "unit": self.unit}
        return Step(
            "add_terms", {"parts": [part]}, [along(band.graph(self.weight), band.order.nodes)]
        )


class Windows:
    """An edge has a *copy* in each window that holds it, two at most. A cycle is *frozen* if it
    leaves the windows, and else *crossing* unless one window holds it.

    The *multipliers* are the prices of the crossing cycles, and then the weight that each shared
    edge moves to its second copy from an even split. They are in units.
    """

    def __init__(
        self,
        start: SumOfTerms,
        bands: Sequence[Band],
        incumbent: Incumbent,
        crossover: Crossover,
        memory: float,
    ) -> None:
        import scipy.sparse as sp

        graph = start.graph
        self._start, self._bands, self._incumbent = start, bands, incumbent
        self._spins = incumbent.spins  # it does not follow ties, which would outdate the walls
        self._unit = _unit(graph)
        self._edge = np.concatenate([band.edges for band in bands])  # of each copy
        self._offsets = np.cumsum([0, *(len(band.edges) for band in bands)])
        self._covered, self._first = np.unique(self._edge, return_index=True)
        self._second = np.setdiff1d(np.arange(len(self._edge)), self._first)
        self._twin = self._first[self._covered.searchsorted(self._edge[self._second])]
        self._crossover, self._steps = crossover, 0
        self._solved: dict[int, tuple[WindowTerm, Signs]] = {}

        self._is_covered = np.bincount(self._edge, minlength=graph.m) > 0
        cycles = [terms for terms in start.terms if isinstance(terms, CycleTerms)]
        moats = [terms for terms in start.terms if isinstance(terms, MoatTerms)]
        apart = [terms.apart(self._is_covered, memory / _BYTES_PER_ENTRY) for terms in moats]
        cycles += [inside for inside, _ in apart]
        rows = sp.vstack([_rows(terms, graph.m) for terms in cycles], format="csr")
        exact = np.concatenate([terms.prices for terms in cycles])
        leaves = abs(rows) @ ~self._is_covered > 0
        frozen = _terms(rows[leaves], exact[leaves])
        self._frozen = replace(start, terms=(frozen, *(outside for _, outside in apart)))
        self._total, self._frozen_least = self._frozen.rest()
        rows, prices = rows[~leaves], exact[~leaves] / self._unit
        holders, shares = self._shares(rows, prices)
        self._crossing = rows[holders == 0]
        self._multipliers = np.concatenate([prices[holders == 0], shares])
        self._weights = self._linear_weights()
        typical = float(np.median(abs(graph.weight))) / self._unit
        self._walls = Walls(*self._weights, self._crossing.shape[0], typical)

    def step(self, run: Run) -> SumOfTerms | None:
        """The bound at the multipliers, which then move. None if they have outgrown 64 bits."""
        graph, incumbent = self._start.graph, self._incumbent
        overhead = _SECONDS_PER_STEP + _SECONDS_PER_WINDOW * len(self._bands)
        run.tally.count(overhead + _SECONDS_PER_EDGE * graph.m)
        cycles, (fixed, moving) = self._crossing, self._weights
        size = abs(fixed).sum() + (abs(moving) @ (abs(self._multipliers) + 1)).sum()
        if size * self._unit > 2**DERIVED_BITS:
            return None
        prices = np.rint(self._multipliers[: cycles.shape[0]]).astype(np.int64) * self._unit
        crossing = _terms(cycles, prices)
        weights = self._rounded(self._total - crossing.lower(graph)[0])
        solved = [
            self._solve(number, weight, run)
            for number, weight in enumerate(np.split(weights, self._offsets[1:-1]))
        ]
        self._round(np.concatenate([states for _, states in solved]), run)
        if incumbent.energy < incumbent.graph.energy(self._spins):
            self._spins = incumbent.landscape.recombine(self._spins, incumbent.spins)
        wanted = graph.states(self._spins)
        for (window, states), offset in zip(solved, self._offsets, strict=False):
            band = window.band
            copies, wall = walls_between(band.graph(window.weight), wanted[band.edges], states)
            self._walls.add(copies + offset, wall)
        slack = np.diff(cycles.indptr) - 2 - cycles @ wanted.astype(float)
        self._multipliers = self._walls.fit(self._multipliers, wanted[self._edge], slack, run)
        windows = (term for term, _ in solved)
        return replace(self._start, terms=(*self._frozen.terms, crossing, *windows))

    def slack_outside(self) -> int:
        """The part of the scaled gap that lies in no window, and that no step can close."""
        graph = self._start.graph
        states, left = graph.states(self._spins), self._total * ~self._is_covered
        taken = graph.weight - self._total
        return int((taken + left) @ states) - self._frozen_least + int(abs(left).sum())

    def _shares(self, rows: sp.csr_array, prices: Floats) -> tuple[Indices, Floats]:
        """How many windows hold each cycle, and the moves that give each its part of the terms."""
        import scipy.sparse as sp

        m, copies = rows.shape[1], len(self._edge)
        window = np.arange(len(self._bands)).repeat(np.diff(self._offsets))
        member = sp.csr_array((np.ones(copies), (self._edge, window)), (m, len(self._bands)))
        inside = (abs(rows) @ member).tocoo()
        inside.data = (inside.data == np.diff(rows.indptr)[inside.row]) * 1.0
        holders = indices(inside.sum(axis=1))
        taken = -(rows.T @ (sp.diags_array(prices / np.maximum(holders, 1)) @ inside)).tocsr()
        shared = self._edge[self._second]
        if not len(shared):
            return holders, np.zeros(0)
        first, second = window[self._twin], window[self._second]
        return holders, (taken[shared, second] - taken[shared, first]) / 2

    def _linear_weights(self) -> tuple[Floats, sp.csr_array]:
        """The copies' weights are the first plus the second times the multipliers."""
        import scipy.sparse as sp

        edge, second = self._edge, self._second
        part, shape = 1 / np.bincount(edge)[edge], (len(edge), len(second))
        moves = np.ones(len(second)), np.arange(len(second))
        to = sp.csr_array((moves[0], (second, moves[1])), shape)
        away = sp.csr_array((moves[0], (self._twin, moves[1])), shape)
        priced = sp.diags_array(part) @ self._crossing.T.tocsr()[edge]
        return part * self._total[edge] / self._unit, sp.hstack([priced, to - away], format="csr")

    def _rounded(self, total: Weights) -> Weights:
        """The copies' weights. What rounding leaves on an edge costs the incumbent nothing."""
        wanted, (fixed, moving) = self._start.graph.states(self._spins), self._weights
        weights = np.rint(fixed + moving @ self._multipliers).astype(np.int64)
        left = -(-total * wanted // self._unit) * wanted
        left[self._edge[self._second]] -= weights[self._second]
        weights[self._first] = left[self._covered]
        return np.asarray(weights, np.int64)

    def _solve(self, number: int, weight: Weights, run: Run) -> tuple[WindowTerm, Signs]:
        last = self._solved.get(number)
        if not last or (last[0].weight != weight).any():
            band = self._bands[number]
            graph = band.graph(weight)
            if not (plan := plan_along(graph, band.order, 1, np.inf, run)):
                raise MemoryError("a window's tables exceed memory_limit")
            spins, energies = lowest_states(graph, plan, 1, run)
            term = WindowTerm(band, weight, int(energies[0]), self._unit)
            self._solved[number] = term, graph.states(spins[0])
        return self._solved[number]

    def _round(self, states: Signs, run: Run) -> None:
        """Stitch the copies' states together, first where they agree, and mix them in."""
        graph = self._start.graph
        votes = np.sign(np.bincount(self._edge, states, graph.m)).astype(np.int8)
        wanted = np.where(votes, votes, graph.states(self._incumbent.spins))
        order = np.argsort(votes == 0, kind="stable")
        self._incumbent.offer(_kernels.spin_classes(graph.n, graph.ends[order], wanted[order])[1])
        self._crossover.add(votes, self._is_covered)
        self._steps += 1
        if self._steps % _MIX_EVERY == 0:
            self._crossover.mix(run)


def _rows(terms: CycleTerms, edges: int) -> sp.csr_array:
    import scipy.sparse as sp

    shape = len(terms.prices), edges
    return sp.csr_array((terms.signs.astype(float), terms.edges, terms.start), shape)


def _terms(rows: sp.csr_array, prices: Weights) -> CycleTerms:
    signs = rows.data.astype(np.int8)
    return CycleTerms(indices(rows.indptr), indices(rows.indices), signs, prices)


def _unit(graph: Graph) -> int:
    """A power of two. Small entries make tables quick, if the weights need no rounding for them."""
    around = graph.at_nodes(abs(graph.weight))
    if graph.hub != NO_HUB:
        around[graph.hub] = 0
    bits = int(around.max()).bit_length()
    coarse = 1 << max(bits - _COARSE_BITS, 0)
    return 1 << max(bits - _FINE_BITS, 0) if (graph.weight % coarse).any() else coarse
