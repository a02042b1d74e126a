"""The paper's algorithm as it is written there: ``method="splits"``.

M. Chimani, C. Dahn, M. Juhnke-Kubitzke, N. M. Kriege, P. Mutzel and A. Nover, "Maximum Cut
Parameterized by Crossing Number", section 3. `skeleton` solves the same leaves without
rebuilding the graph for each.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from crosscut import _kernels
from crosscut.drawing.configuration import Configuration
from crosscut.graph import Graph, Signs, pairs
from crosscut.solver.crossings.skeleton import curve_weights
from crosscut.solver.engine import Engine
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import ProofError

_SOLVES_PER_LEAF = 20  # the work of rebuilding its graph in Python


@dataclass(frozen=True)
class Edge:
    start: int
    end: int
    weight: int = 0
    fixed: bool = False  # it must be cut
    crossings: tuple[int, ...] = ()  # in order from start to end


@dataclass(frozen=True)
class Instance:
    """Partially fixed Max-Cut on nodes 0 .. n - 1, with the crossings of a good drawing."""

    n: int
    edges: tuple[Edge, ...]


def bisubdivide(instance: Instance, edge: Edge, crossing: int) -> Instance:
    """Replace vw by the path v, v', w', w, whose first two edges are fixed and weigh nothing.

    So w' is on the side of v, and v' on the other. They are the two new nodes, in that order, and
    ``crossing`` is the only one between them.
    """
    near, far = instance.n, instance.n + 1
    at = edge.crossings.index(crossing)
    path = (
        Edge(edge.start, near, 0, True, edge.crossings[:at]),
        Edge(near, far, 0, True, (crossing,)),
        replace(edge, start=far, crossings=edge.crossings[at + 1 :]),
    )
    return Instance(instance.n + 2, tuple(e for e in instance.edges if e is not edge) + path)


def crossing_split(instance: Instance, crossing: int) -> tuple[Instance, Instance]:
    """For the crossing of vw and xy: the instance with x on the side of v, and the one without."""
    vw, xy = (edge for edge in instance.edges if crossing in edge.crossings)
    both = bisubdivide(bisubdivide(instance, vw, crossing), xy, crossing)
    v_bar, w_bar, x_bar, y_bar = range(instance.n, both.n)

    def identify(node: int) -> Instance:
        name = {x_bar: node, y_bar: x_bar}  # y' takes the number that is freed
        edges = (
            replace(
                edge,
                start=name.get(edge.start, edge.start),
                end=name.get(edge.end, edge.end),
                crossings=tuple(c for c in edge.crossings if c != crossing),
            )
            for edge in both.edges
        )
        return Instance(both.n - 1, tuple(edges))

    return identify(v_bar), identify(w_bar)


def planar_instances(instance: Instance) -> Iterator[Instance]:
    """The 2^k leaves. Between them they have each cut of the instance once, at its value."""
    crossing = next((c for edge in instance.edges for c in edge.crossings), None)
    if crossing is None:
        yield instance
    else:
        for half in crossing_split(instance, crossing):
            yield from planar_instances(half)


def planar_max_cut(instance: Instance, run: Run) -> Signs | None:
    """The base case: the sides of a maximum cut that holds the fixed edges, if there is one.

    Where the paper gives those edges a bonus that outweighs all else, the matching forbids them.
    """
    ends = pairs([(edge.start, edge.end) for edge in instance.edges])
    if (rotation := _kernels.embed(instance.n, ends)) is None:
        raise ProofError("a split has left a graph that is not planar")
    is_fixed = np.array([edge.fixed for edge in instance.edges], np.int8)
    core = _kernels.PlanarIsing(instance.n, ends, rotation)
    core.set_all(np.array([edge.weight for edge in instance.edges], np.int64), -is_fixed)
    if core.solve(run.clock) != _kernels.Status.OPTIMAL:
        return None
    _, spins, conflict = _kernels.spin_classes(instance.n, ends, core.states())
    return spins if conflict < 0 else None  # a fixed loop is no part of the matching


def drawn_instance(graph: Graph, configuration: Configuration) -> Instance:
    """The graph's nodes come first. An edge that may not be cut becomes two that must."""
    n, edges = len(configuration.owner), list[Edge]()
    passes = np.split(configuration.crossings, configuration.start[1:-1])
    weights, is_uncut = curve_weights(graph, configuration).tolist(), configuration.is_split_edge
    for curve, (start, end) in enumerate(configuration.ends.tolist()):
        crossings = tuple(passes[curve].tolist())
        if is_uncut[curve]:
            edges += [Edge(start, n, 0, True, crossings), Edge(n, end, 0, True)]
            n += 1
        else:
            edges.append(Edge(start, end, weights[curve], False, crossings))
    return Instance(n, tuple(edges))


class Splits(Engine):
    """The best of all leaves. The energy is the total weight minus twice the cut."""

    name = "splits"

    def __init__(self, incumbent: Incumbent, configuration: Configuration) -> None:
        super().__init__(incumbent)
        self._leaves = planar_instances(drawn_instance(incumbent.graph, configuration))
        self._leaf, self._left = next(self._leaves, None), 1 << configuration.count
        self._seconds_per_leaf = _SOLVES_PER_LEAF * seconds_per_solve(incumbent.graph)

    def _estimate(self, run: Run) -> float:
        return self._left * self._seconds_per_leaf

    def _work(self, run: Run) -> None:
        run.tally.methods.add("crossings")
        incumbent = self.incumbent
        while self._leaf:
            if run.spent():
                return
            run.tally.count(self._seconds_per_leaf, nodes=1, planar_solves=1)
            if (spins := planar_max_cut(self._leaf, run)) is not None:
                incumbent.adopt(spins[: incumbent.graph.n])
            self._leaf, self._left = next(self._leaves, None), self._left - 1
        incumbent.prove(incumbent.energy, UNRECORDED)
