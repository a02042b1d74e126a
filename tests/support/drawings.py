"""Checks a drawing with networkx, from its stored form alone."""

import json
from itertools import pairwise

import networkx as nx


def assert_drawing_of(drawing, graph):
    """Labels must be plain JSON values or tuples of them. The apex's edges are not compared."""
    record = json.loads(drawing.to_json())
    labels = [tuple(x) if isinstance(x, list) else x for x in record["labels"]]
    owner = [*range(len(labels) + 1), *record["copies"]]
    planarization, trees, edges, passes = (
        nx.Graph(),
        nx.empty_graph(len(owner), nx.MultiGraph),
        [],
        [],
    )
    for (a, b), crossings in zip(record["edges"], record["crossings"], strict=True):
        planarization.add_edges_from(pairwise([a, *(("crossing", c) for c in crossings), b]))
        passes += crossings
        if owner[a] == owner[b]:
            trees.add_edge(a, b)
        elif len(labels) not in (owner[a], owner[b]):
            edges.append(frozenset((labels[owner[a]], labels[owner[b]])))
    assert sorted(passes) == sorted(2 * list(range(drawing.num_crossings)))
    assert nx.is_planar(planarization)
    assert nx.is_forest(trees)
    assert nx.number_connected_components(trees) == len(labels) + 1
    assert len(edges) == graph.number_of_edges()
    assert set(edges) == set(map(frozenset, graph.edges))
