"""The paper's algorithm as it is written there, to be read and tested. Only tests call it.

M. Chimani, C. Dahn, M. Juhnke-Kubitzke, N. M. Kriege, P. Mutzel and A. Nover, "Maximum Cut
Parameterized by Crossing Number", section 3. `skeleton` solves the same leaves without
rebuilding the graph for each.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from crosscut.graph import Graph, pairs
from crosscut.solver.crossings.planar import solve_planar
from crosscut.solver.run import Run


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


def planar_max_cut(instance: Instance) -> float:
    """The base case: a bonus M on each fixed edge outweighs all else. Infeasible is -inf."""
    big = 2 * sum(abs(edge.weight) for edge in instance.edges) + 1
    weight = np.array([edge.weight + big * edge.fixed for edge in instance.edges], np.int64)
    graph = Graph(instance.n, pairs([(edge.start, edge.end) for edge in instance.edges]), weight)
    rotation = graph.embed()
    if rotation is None:
        raise ValueError("the crossing configuration is not feasible")
    is_cut = graph.states(solve_planar(graph, rotation, Run()).spins) < 0
    if any(edge.fixed and not cut for edge, cut in zip(instance.edges, is_cut, strict=True)):
        return -math.inf
    return sum(edge.weight for edge, cut in zip(instance.edges, is_cut, strict=True) if cut)


def max_cut(instance: Instance) -> float:
    """The value of a maximum cut that holds the fixed edges, by 2^k planar problems."""
    crossing = next((c for edge in instance.edges for c in edge.crossings), None)
    if crossing is None:
        return planar_max_cut(instance)
    return max(max_cut(half) for half in crossing_split(instance, crossing))
