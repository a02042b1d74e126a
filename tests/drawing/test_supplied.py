import itertools
import json
import pickle
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut import Drawing, DrawingError
from support import graphs, models
from support.drawings import assert_drawing_of

K5 = nx.complete_graph(5)
ONE_CROSSING = {(0, 2): [(1, 3)], (1, 3): [(0, 2)]}


def assert_solves(graph, drawing):
    assert_drawing_of(drawing, graph)
    for seed in range(4):
        bqm = dimod.generators.randint(graph, "SPIN", -9, 9, seed=seed)
        if seed % 2:
            bqm.add_linear_from((v, -h) for v, h in dict(bqm.linear).items())
        models.assert_lowest(
            bqm, crosscut.CrossingSampler().sample(bqm, drawing=drawing, method="crossings")
        )


def exact_crossings(graph, pos):
    """For each edge, those that it properly crosses, in order, in rational arithmetic."""

    def area(a, b, c):
        (ax, ay), (bx, by), (cx, cy) = (map(Fraction, pos[v]) for v in (a, b, c))
        return (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)

    found = {}
    for e, f in itertools.permutations(graph.edges, 2):
        before, after = area(*f, e[0]), area(*f, e[1])
        if before * after < 0 and area(*e, f[0]) * area(*e, f[1]) < 0:
            found.setdefault(e, []).append((before / (before - after), f))
    return {e: [f for _, f in sorted(met)] for e, met in found.items()}


@pytest.mark.parametrize("layout", ["uniform", "nearly collinear", "clustered"])
def test_straight_lines_equal_rational_arithmetic(layout):
    for seed in range(4):
        rng, graph = np.random.default_rng(seed), nx.gnm_random_graph(30, 60, seed)
        pos = rng.random((30, 2)) + 1
        if layout == "nearly collinear":
            pos[:, 1] = pos[:, 0] + 1e-11 * rng.random(30)
        elif layout == "clustered":
            pos[3:] = 1 + pos[3:] * 1e-7
        assert Drawing.from_positions(graph, pos).crossings == exact_crossings(graph, pos.tolist())


DEGENERATE = {
    "three through a point": [(1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)],
    "through a node": [(0, 0), (2, 0), (2, 2), (0, 2), (1, 1), (1, 0)],
    "one line": [(i, 0) for i in range(6)],
    "two at one point": [(0, 0), (0, 0), (1, 0), (0, 1), (1, 1), (2, 3)],
    "all at one point": [(5, 5)] * 6,
    "extreme scales": [(1e300, 0), (0, 1e-300), (1, 0), (0, 0), (-1e300, 1e-300), (2, 0)],
}


@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_layouts(name):
    graph = nx.complete_graph(6)
    assert_solves(graph, Drawing.from_positions(graph, DEGENERATE[name]))


def test_a_wrap_around_bond_passes_its_row_on_one_side():
    graph = nx.grid_2d_graph(12, 12, periodic=True)
    drawing = Drawing.from_positions(graph, {v: v for v in graph})
    assert_drawing_of(drawing, graph)
    assert drawing.num_crossings <= 3 * 12**2


def test_crossing_lists_in_either_direction_give_the_drawing_back():
    graph = nx.complete_graph(7)
    for seed in range(5):
        lists = exact_crossings(graph, np.random.default_rng(seed).random((7, 2)).tolist())
        backward = {e[::-1]: met[::-1] for e, met in lists.items()}
        assert Drawing.from_crossings(graph, backward).crossings == lists


def test_a_pair_that_only_touches_is_dropped():
    octahedron = nx.octahedral_graph()
    graph = nx.Graph([*octahedron.edges, (0, "a"), ("a", 1), (1, "b"), ("b", 2)])
    assert (
        Drawing.from_crossings(graph, {(0, "a"): [("b", 2)], ("b", 2): [(0, "a")]}).num_crossings
        == 0
    )


def random_polyline_lists(graph, rng):
    """Edges with bends cross their neighbours, each other many times, and themselves."""
    bent, pos, owner = nx.DiGraph(), dict(enumerate(rng.random((len(graph), 2)).tolist())), {}
    for edge in graph.edges:
        bends = [(edge, i) for i in range(rng.choice(4, p=[0.7, 0.1, 0.1, 0.1]))]
        pos |= {bend: rng.random(2).tolist() for bend in bends}
        owner |= dict.fromkeys(itertools.pairwise([edge[0], *bends, edge[1]]), edge)
    bent.add_edges_from(owner)
    met, lists = exact_crossings(bent, pos), {}
    for piece, edge in owner.items():
        lists.setdefault(edge, []).extend(owner[other] for other in met.get(piece, []))
    return lists


def test_drawings_that_are_not_good_are_accepted_or_repaired():
    seen = set()
    for seed in range(40):
        lists = random_polyline_lists(K5, np.random.default_rng(seed))
        assert_solves(K5, Drawing.from_crossings(K5, lists))
        for e, met in lists.items():
            seen |= {
                "self" if f == e else "adjacent" if set(e) & set(f) else met.count(f) for f in met
            }
    assert seen >= {"self", "adjacent", 2}


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        ({}, r"no way to draw the edges .*\(0, 1\)"),
        (
            {(0, 2): [(1, 3)]},
            r"\(0, 2\) lists \(1, 3\) once, but \(1, 3\) lists \(0, 2\) not at all",
        ),
        ({(0, 9): []}, r"\(0, 9\), which is not an edge"),
        ({(0, 1): [(2, 2)]}, r"\(2, 2\), which is not an edge"),
        ({(0, 1): [(2, 3), (3, 4)], (1, 0): [(2, 3), (3, 4)]}, "two directions"),
    ],
)
def test_impossible_crossings_name_their_edges(lists, words):
    with pytest.raises(DrawingError, match=words):
        Drawing.from_crossings(K5, lists)


def test_a_realisation_of_a_minor():
    """The Petersen graph contracts to K5."""
    host = crosscut.find_drawing(nx.petersen_graph(), seed=0)
    assert_solves(K5, Drawing.from_realisation(K5, host, {v + 5: v for v in range(5)}))
    with pytest.raises(DrawingError, match="parts of 0 are not connected"):
        Drawing.from_realisation(K5, host, {7: 0})
    with pytest.raises(DrawingError, match="lacks the edge"):
        Drawing.from_realisation(K5, host, {})


@pytest.mark.parametrize("split", [False, True])
def test_a_drawing_serves_every_subgraph(split):
    graph = nx.complete_graph(8)
    drawing = crosscut.find_drawing(dimod.generators.randint(graph, "SPIN", 1, 2), split, seed=0)
    for seed in range(30):
        rng = np.random.default_rng(seed)
        edges = [edge for edge in graph.edges if rng.random() < 0.7 and 7 - seed % 9 not in edge]
        bqm = dimod.BQM(
            {"new": 1},
            dict(zip(edges, graphs.random_weights(len(edges), rng), strict=True)),
            0,
            "SPIN",
        )
        sampleset = crosscut.CrossingSampler().sample(bqm, drawing=drawing, method="crossings")
        models.assert_lowest(bqm, sampleset)
        assert sampleset.info["crossings"] < drawing.num_crossings


def test_another_graphs_drawing_is_refused():
    with pytest.raises(DrawingError, match=r"another graph: it lacks the edge \(0, 5\)"):
        crosscut.max_cut(nx.complete_graph(6), drawing=Drawing.from_crossings(K5, ONE_CROSSING))


def test_storage_keeps_labels_and_their_types(tmp_path):
    labels = [(1, ("a", np.int16(2))), "1", b"\x00", frozenset([1.5, None]), (np.uint64(2**63),)]
    graph = nx.complete_graph(labels)
    drawing = Drawing.from_positions(
        graph, dict(zip(labels, DEGENERATE["through a node"], strict=False))
    )
    drawing.save(tmp_path / "d.json")
    for copy in (Drawing.load(tmp_path / "d.json"), pickle.loads(pickle.dumps(drawing))):
        assert copy.to_json() == drawing.to_json()
        assert repr(copy.edges[0]) == repr(drawing.edges[0])
        assert crosscut.max_cut(graph, drawing=copy).value == 6
    with pytest.raises(crosscut.CrosscutError, match="JSON cannot hold"):
        crosscut.find_drawing(nx.path_graph([object(), 1])).to_json()


def test_format_version_1_opens():
    drawing = Drawing.load(models.FIXTURES / "drawing-v1.json")
    graph = nx.complete_graph([0, 1, 2, 3, 4, ("a", 1), 6])
    assert drawing.num_crossings == 4
    assert crosscut.max_cut(graph, drawing=drawing, method="crossings").value == 12


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "version 2"),
        ({"format": "other"}, "not a crosscut drawing"),
        ({"crossings": [[]] * 10}, "no drawing has its crossings"),
        ({"copies": [0]}, "tree"),
        ({"edges": [[0, 99]] * 10}, "bad index"),
    ],
)
def test_a_damaged_drawing_is_refused(change, words):
    record = json.loads(Drawing.from_crossings(K5, ONE_CROSSING).to_json())
    with pytest.raises(DrawingError, match=words):
        Drawing.from_json(json.dumps(record | change))
