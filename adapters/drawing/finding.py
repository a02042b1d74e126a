"""Drawings and planar subgraphs of a user's bare graph."""

from __future__ import annotations

import math
from typing import Any

import networkx as nx
import numpy as np

from crosscut import _kernels
from crosscut.adapters.drawing.drawing import Drawing, drawable
from crosscut.adapters.options import generator, seconds, start_clock
from crosscut.clock import OutOfTime, strictly
from crosscut.drawing.insertion import find_configuration
from crosscut.drawing.straight import MOST_CROSSINGS, straight_configuration
from crosscut.drawing.subgraph import THOROUGH, heaviest_forest, planar_subgraph
from crosscut.errors import DrawingError
from crosscut.graph import indices

_GRACE = 0.25  # seconds past the limit for a first drawing, and again for one on a circle


def find_drawing(
    graph_or_bqm: Any, split_nodes: bool = False, seed: Any = None, time_limit: Any = None
) -> Drawing:
    """A drawing with few crossings, by edge and star insertion into a planar subgraph.

    With ``split_nodes``, a node becomes a tree of uncuttable edges where that saves crossings.
    A search that ends before ``time_limit`` gives the same drawing for the same ``seed``.

    >>> find_drawing(nx.petersen_graph(), seed=0).num_crossings
    2
    """
    limit = seconds(time_limit)
    clock, first_clock = start_clock(limit), start_clock(limit + _GRACE)
    model, graph = drawable(graph_or_bqm)
    splittable = indices(np.arange(graph.n if split_nodes else 0))
    drawn = find_configuration(
        graph, generator(seed), clock, splittable=splittable, first_clock=first_clock
    )
    if drawn is None and math.isfinite(limit):
        angle = np.argsort(_kernels.breadth_first_order(graph.n, graph.ends)) * (6 / graph.n)
        circle = np.column_stack([np.cos(angle), np.sin(angle)])
        found = straight_configuration(circle, graph.ends, start_clock(_GRACE))
        drawn = found[0] if found else None
    if drawn is None:
        within = f" within the time_limit of {limit:g} s" if math.isfinite(limit) else ""
        raise DrawingError(f"found no drawing with at most {MOST_CROSSINGS:,} crossings{within}")
    return Drawing(model.labels, drawn)


def find_planar_subgraph(graph_or_bqm: Any, seed: Any = None, time_limit: Any = None) -> Any:
    """A large planar subgraph that prefers heavy edges, as a networkx graph without weights.

    It has every node, and connects whatever the graph connects. Fields are edges to `APEX`.

    >>> find_planar_subgraph(nx.complete_graph(5)).number_of_edges()
    9
    """
    clock = start_clock(time_limit)
    model, graph = drawable(graph_or_bqm)
    if graph.embed() is None:
        try:
            with strictly(clock, graph.m):
                graph = graph.subgraph(planar_subgraph(graph, generator(seed), clock, THOROUGH))
        except OutOfTime:
            graph = graph.subgraph(heaviest_forest(graph))
    names = [*model.labels, model.label(model.n)]
    subgraph = nx.Graph()
    subgraph.add_nodes_from(names[:-1])
    subgraph.add_edges_from((names[u], names[v]) for u, v in graph.ends.tolist())
    return subgraph
