"""Finds the squared rows in a graph. Any guess is sound, since the rest keeps what they miss."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from crosscut import _kernels
from crosscut.graph import Floats, Graph, Indices, Weights, indices, merge_parallel
from crosscut.headroom import fits
from crosscut.rows import Rows
from crosscut.solver import policy
from crosscut.solver.constraints.centres import centred
from crosscut.solver.run import Run

_CLEAN = 0.9  # the share of its own magnitude that a guess must take off the graph's
_HEAVY = 0.7  # of the usual weight of a row's edge; the objective may take the rest
_PROBES, _FRUSTRATED = 8, 0.5  # edges; and by how much frustration must prevail around one
_MOST_ROUNDS = 4  # one for each size of penalty
_FLOAT_NOISE = 1e-9  # by which proportional columns may differ
_MOST_PARTS = 4096  # into which a row's unit cuts the number that it is sought from
_TWIN_SLIP, _LONE_SLIP = 1e-4, 0.05  # of a unit: floats' rounding, and an objective's couplings
_MOST_OVERLAP = 40  # entries of the rows' squares for each edge
_MOST_TWINS = 20_000  # each takes a tenth of a millisecond


@dataclass(frozen=True)
class Found:
    """The graph's energy is the rest's, plus the rows' penalties and the constant."""

    rest: Graph
    rows: Rows
    constant: int


def find_rows(graph: Graph, hub: int, run: Run) -> Found | None:
    """None unless there is an equation, and the rows account for much of the couplings."""
    bonds = graph.subgraph((graph.ends[:, 0] != hub) & (graph.ends[:, 1] != hub))
    if not bonds.m or not fits(total := graph.magnitude()) or not _has_heavy_triangle(bonds):
        return None
    rows, left = Rows.of(hub, []), bonds
    for guess in (_by_twins, *[_unit_rows] * _MOST_ROUNDS, _by_heaviest):
        run.clock.check()
        if left.m and (more := guess(left, hub, run)) and _is_plausible(more, graph):
            ends, weight = more.couplings()
            less = _without(left, ends, weight)
            if left.magnitude() - less.magnitude() >= _CLEAN * abs(weight).sum():
                rows, left = rows + more, less
    if not rows or left.magnitude() > (1 - policy.EXPLAINED) * bonds.magnitude():
        return None
    rows = centred(rows, graph, left)
    is_triangle = (rows.lengths == 3) & (rows.centres == 0)  # as any frustrated lattice has
    is_telling = (rows.lower == rows.upper) | (rows.totals(abs(rows.weights)) > rows.lengths)
    if not (is_telling & ~is_triangle).any() or rows.load() > 4 * total:
        return None
    ends, weight, constant = rows.squares()
    rest = _without(graph, ends, weight)
    return Found(rest, rows, -constant) if fits(rest.magnitude()) else None


def kinds(rows: Rows) -> dict[str, int]:
    """How many rows there are of each kind that occurs."""
    is_unit = rows.totals(abs(rows.weights)) == rows.lengths
    is_plain, is_one = is_unit & (rows.reach[0] == 0), rows.upper == 1
    names = "one-hot", "at-most-one", "cardinality", "signed", "weighted"
    cases = [is_plain & is_one & (rows.lower == 1), is_plain & is_one, is_plain, is_unit]
    counts = np.bincount(np.select(cases, range(4), 4), minlength=5).tolist()
    return {name: count for name, count in zip(names, counts, strict=True) if count}


def described(rows: Rows) -> str:
    return ", ".join(f"{count:,} {name}" for name, count in kinds(rows).items())


def _is_plausible(rows: Rows, graph: Graph) -> bool:
    """Their squares must not be much larger than the graph, in magnitude or in edges."""
    entries = float(np.square(rows.lengths.astype(float)).sum())
    return rows.load() < 8 * graph.magnitude() and entries < _MOST_OVERLAP * graph.m


def _without(graph: Graph, ends: Indices, weight: Weights) -> Graph:
    merged = merge_parallel(np.concatenate([graph.ends, ends]), np.append(graph.weight, -weight))
    return Graph(graph.n, *merged).subgraph(merged[1] != 0)


def _column(graph: Graph, node: int) -> Weights:
    own = graph.subgraph((graph.ends[:, 0] == node) | (graph.ends[:, 1] == node))
    column = np.zeros(graph.n, np.int64)
    column[own.ends.sum(axis=1) - node] = own.weight
    return column


def _has_heavy_triangle(graph: Graph) -> bool:
    """Whether the triangles on one of a few heavy edges are frustrated, as those of a square are.

    It spares lattices and spin glasses the rest.
    """
    size = abs(graph.weight)
    heavy = np.flatnonzero(size >= size.sum() // len(size))
    chosen = graph.subgraph(indices(heavy[np.linspace(0, len(heavy) - 1, _PROBES).astype(int)]))
    is_end = np.bincount(chosen.ends.ravel(), minlength=graph.n) > 0
    near = graph.subgraph(is_end[graph.ends[:, 0]] | is_end[graph.ends[:, 1]])
    for (u, v), weight in zip(chosen.ends.tolist(), chosen.weight.tolist(), strict=True):
        products = _column(near, u).astype(float) * _column(near, v) * weight
        if products.sum() > _FRUSTRATED * abs(products).sum():
            return True
    return False


def _unit_rows(graph: Graph, hub: int, run: Run) -> Rows:
    """Cliques among the edges that are about as heavy as those which weigh most in all."""
    size = abs(graph.weight)
    band = (2 * np.log2(size)).astype(np.intp)
    usual = np.median(size[band == np.bincount(band, size).argmax()])
    heavy = graph.subgraph(size >= (least := math.ceil(_HEAVY * usual)))
    start, nodes, signs, level = _kernels.unit_rows(
        graph.n, heavy.ends, heavy.weight, least, run.clock
    )
    return Rows(hub, start, nodes, signs.astype(np.int64), 0 * level, 0 * level, level)


def _by_twins(graph: Graph, hub: int, run: Run) -> Rows:
    """Two bits of one slack have proportional columns, each a multiple of their row."""
    (u, v), weight = graph.ends.T, graph.weight.astype(float)

    def sums(probe: Floats) -> tuple[Floats, Floats]:
        """Of the columns of each edge's ends, without that edge."""
        at_u, at_v = weight * probe[v], weight * probe[u]
        total = np.bincount(u, at_u, graph.n) + np.bincount(v, at_v, graph.n)
        return total[u] - at_u, total[v] - at_v

    (a, b), (c, d) = map(sums, np.random.default_rng(0).standard_normal((2, graph.n)))
    degree = graph.degrees()
    is_twin = (abs(a * d - b * c) < _FLOAT_NOISE * abs(a * d)) & (degree[u] > 2)
    is_twin &= (degree[u] == degree[v]) & (abs(abs(a) - abs(b)) > _FLOAT_NOISE * abs(a))
    if not is_twin.any():
        return Rows.of(hub, [])
    # Twins form cliques. The heaviest of each has the most digits, and stands for it.
    is_heavier = abs(a) > abs(b)
    first, second = np.where(is_heavier, u, v)[is_twin], np.where(is_heavier, v, u)[is_twin]
    first, second = (own[np.argsort(-abs(weight[is_twin]))] for own in (first, second))
    leaders, at = np.unique(first, return_index=True)
    chosen = at[~np.isin(leaders, second)][:_MOST_TWINS]
    order = np.argsort(graph.ends.ravel(), kind="stable")
    darts = np.split(order, np.cumsum(degree)[:-1])
    found = []
    for s, t in zip(first[chosen].tolist(), second[chosen].tolist(), strict=True):
        run.clock.check()
        own, twin = (
            dict(zip(graph.ends.flat[d ^ 1].tolist(), graph.weight[d // 2].tolist(), strict=True))
            for d in (darts[s], darts[t])
        )
        other = max(own.keys() & twin.keys(), key=lambda node: abs(own[node]), default=None)
        if other is not None:
            own[s] = round(own[t] * own[other] // twin[other])
            column = np.array([*own.values()], object)
            found.append(
                _row_of(hub, indices([*own]), column, own[s], min(abs(column)), _TWIN_SLIP)
            )
    return _joined(found, hub)


def _by_heaviest(graph: Graph, hub: int, run: Run) -> Rows:
    """One weighted row that towers over the objective shows in the column of its heaviest node."""
    s, t = graph.ends[abs(graph.weight).argmax()].tolist()
    own, other = _column(graph, s), _column(graph, t)
    if len(common := np.flatnonzero((own != 0) & (other != 0))) < 3:
        return Rows.of(hub, [])
    common = common[abs(own[common]) >= np.median(abs(own[common]))]
    column = own.astype(object)
    column[s] = sorted(int(own[t]) * int(own[j]) // int(other[j]) for j in common)[len(common) // 2]
    nodes = indices(np.flatnonzero(column))
    return _joined([_row_of(hub, nodes, column[nodes], column[s], own[t], _LONE_SLIP)], hub)


def _row_of(
    hub: int, nodes: Indices, column: Weights, own: int, base: int, slip: float
) -> Rows | None:
    """A node of weight a has ``penalty * a`` times the row for its column, with ``own`` for itself.

    The row's unit divides ``base``, and the numbers may be ``slip`` units off.
    """
    unit = math.gcd(*column.tolist())
    if own <= 0 or max(abs(column)) >> 62:
        return None
    if unit**2 % own:
        ratios, parts = column.astype(float) / abs(base), np.arange(1, _MOST_PARTS + 1)
        for ratio in ratios.tolist():
            if not len(parts := parts[abs(ratio * parts - np.rint(ratio * parts)) < slip]):
                return None
        weights = np.rint(ratios * parts[0]).astype(np.int64)
        unit_size = float(column.astype(float) @ weights / (weights.astype(float) @ weights))
        penalty = round(unit_size / max(round(own / unit_size), 1))
    else:
        weights, penalty = (column // unit).astype(np.int64), unit**2 // own
    row = Rows.of(hub, [(nodes[weights != 0], weights[weights != 0], 0, 0)])
    is_row = penalty > 0 and len(row.nodes) > 2 and abs(weights.astype(float)).sum() < 2**40
    return replace(row, penalty=np.array([penalty], np.int64)) if is_row else None


def _joined(found: list[Rows | None], hub: int) -> Rows:
    rows = [row for row in found if row]
    penalty = np.array([row.penalty[0] for row in rows], np.int64)
    return replace(Rows.of(hub, [row[0] for row in rows]), penalty=penalty)
