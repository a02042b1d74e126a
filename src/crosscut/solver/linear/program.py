"""A piece with rows as a linear program in integers."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crosscut.graph import Indices, Mask, Signs, Weights, indices, where
from crosscut.rows import Rows
from crosscut.solver.piece import Piece
from crosscut.solver.states.slack import dust_of

UNNUMBERED = -1


@dataclass(frozen=True)
class Program:
    """No energy is below ``constant + 2 * cost @ columns`` plus the rows' penalties.

    The first n columns are the nodes' bits. Each other is a *product* ``x[u] * x[v]``, or with a
    negative side ``x[u] * (1 - x[v])``. Its cost is positive, so one *link* holds it: the row that
    makes it 1 if both its factors are. The links follow the piece's own rows, and cuts follow them.
    """

    n: int
    constant: int
    cost: Weights
    pairs: Indices
    sides: Signs
    rows: Rows
    own: Rows  # as the piece has them, before any penalty was found too dear to pay
    domain: Signs  # of each column: +1 if it is 1, -1 if it is 0, and else 0
    # A certificate numbers the inequalities that it knows.
    numbers: Indices  # of each row's lower and upper limit
    known: int

    @classmethod
    def of(cls, piece: Piece) -> Program:
        assert piece.rows is not None
        graph, own, n = piece.graph, piece.rows, piece.graph.n
        is_bond = np.arange(graph.m) >= n - 1
        is_dust = is_bond & (abs(graph.weight) <= dust_of(own))
        bonds = graph.subgraph(is_bond & ~is_dust)
        fields = np.insert(graph.weight[: n - 1], own.hub, 0)
        constant = int(bonds.weight.sum() - fields.sum() - abs(graph.weight[is_dust]).sum())
        cost, sides = fields - bonds.at_nodes(bonds.weight), np.sign(bonds.weight)
        np.add.at(cost, bonds.ends[:, 0], 2 * np.minimum(bonds.weight, 0))

        k, ones = bonds.m, np.ones(bonds.m, np.int64)
        columns = indices(np.column_stack([n + np.arange(k), bonds.ends]).ravel())
        weights, start = (
            np.column_stack([ones, -ones, -sides]).ravel(),
            indices(3 * np.arange(k + 1)),
        )
        is_plain = (sides > 0).astype(np.int64)
        links = Rows(own.hub, start, columns, weights, -is_plain, 2 - is_plain, 0 * ones)
        domain = np.zeros(n + k, np.int8)
        domain[own.hub] = 1
        walls = len(own) * own.are_walls
        numbers = np.full((len(own) + k, 2), UNNUMBERED, np.int32)
        numbers[:walls] = np.arange(2 * walls).reshape(-1, 2)
        cost, known = np.append(cost, 2 * abs(bonds.weight)), 2 * (walls + len(own.vast))
        products = bonds.ends, sides.astype(np.int8)
        return cls(n, constant, cost, *products, own + links, own, domain, numbers, known)

    @property
    def links(self) -> slice:
        return slice(len(self.own), len(self.own) + len(self.pairs))

    @cached_property
    def limits(self) -> tuple[Mask, Mask]:
        """Whether each row's lower limit, and its upper, rules anything out or has a penalty."""
        rows, (least, most) = self.rows, self.rows.reach
        return (rows.lower > least) | (rows.penalty > 0), (rows.upper < most) | (rows.penalty > 0)

    @cached_property
    def walls(self) -> Indices:
        """The walls on bits alone."""
        products = self.rows.totals((self.rows.nodes >= self.n).astype(np.int32))
        return where((self.rows.penalty == 0) & (products == 0))

    @cached_property
    def can_fail(self) -> Mask:
        """The rows that some columns in the domain break, and those with a penalty."""
        rows, own = self.rows, self.domain[self.rows.nodes]
        least, most = (
            rows.totals(rows.weights * ((own > 0) | (own == 0) & (rows.weights * sign > 0)))
            for sign in (-1, 1)
        )
        return (least < rows.lower) | (most > rows.upper) | (rows.penalty > 0)

    @cached_property
    def is_live(self) -> Mask:
        """The bits, and the products that can be 1."""
        return np.append(np.ones(self.n, bool), self.can_fail[self.links])

    def most(self, energy: int) -> int:
        """The cost of a state of this energy."""
        return (energy - self.constant) // 2

    def with_walls(self, rows: list[int]) -> Program:
        """These rows lose their penalties, and must hold."""
        penalty, numbers = self.rows.penalty.copy(), self.numbers.copy()
        penalty[rows], numbers[rows] = 0, self.known + np.arange(2 * len(rows)).reshape(-1, 2)
        walls, known = replace(self.rows, penalty=penalty), self.known + 2 * len(rows)
        return replace(self, rows=walls, numbers=numbers, known=known)

    def with_cuts(self, cuts: Rows) -> Program:
        """Only their lower limits count."""
        numbers = np.full((len(cuts), 2), UNNUMBERED, np.int32)
        numbers[:, 0] = self.known + np.arange(len(cuts))
        rows = self.rows + replace(cuts, upper=np.maximum(cuts.reach[1], cuts.lower))
        numbers, known = np.concatenate([self.numbers, numbers]), self.known + len(cuts)
        return replace(self, rows=rows, numbers=numbers, known=known)

    def keeping(self, rows: Mask) -> Program:
        """Only cuts may go."""
        return replace(self, rows=self.rows.take(rows), numbers=self.numbers[rows])
