import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import crosscut

EDGES = [(10, 11, 3), (11, 12, -1), (10, 12, 2), (12, 13, 5), (13, 10, 4)]
GRAPH = nx.Graph([(u, v, {"weight": w}) for u, v, w in EDGES])
MATRIX = nx.to_pandas_adjacency(GRAPH)


@pytest.mark.parametrize(
    "given",
    [
        EDGES,
        [list(edge) for edge in EDGES],
        iter(np.array(EDGES)),
        {(u, v): w for u, v, w in EDGES},
        GRAPH.edges,
        nx.MultiGraph(GRAPH).edges,
        GRAPH.edges(data=True),
        GRAPH.edges(data="weight"),
        nx.to_pandas_edgelist(GRAPH).assign(colour="red").iloc[:, ::-1],
        pd.DataFrame(EDGES),
        pd.DataFrame(EDGES, columns=["u", "v", "w"]),
        MATRIX.iloc[:, ::-1],
        pd.read_csv(io.StringIO(MATRIX.to_csv()), index_col=0),
    ],
)
def test_every_form_is_the_same_graph(given, caplog):
    found = crosscut.max_cut(given)
    assert (found.value, found.partition, caplog.text) == (11, ({10, 12}, {11, 13}), "")


@pytest.mark.parametrize(
    ("given", "value", "warning"),
    [
        ([], 0, ""),
        ([(0, 1, 1), (1, 0, 1), (1, 1, 0)], 2, ""),
        ([(0, 1), (1, 2)], 1, "read as a matrix"),
        (iter([(0, 1), (1, 2)]), 2, ""),
        ([(0, 1, 5), (1, 2, 7), (0, 2, 1)], 12, ""),
        ([("a", "b"), ("b", "c")], 2, ""),
        ([((0, 0), (0, 1)), ((0, 1), (1, 1))], 2, ""),
        ([(0, 1), (1, 0), (1, 2)], 3, "repeated or mirrored"),
        (pd.DataFrame({"a": [0], "b": [1], "weight": [2**60 + 1]}), 2**60 + 1, ""),
    ],
)
def test_what_can_be_a_matrix_is_one(given, value, warning, caplog):
    assert crosscut.max_cut(given).value == value
    assert warning in caplog.text
    assert bool(warning) == bool(caplog.text)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([[0, 1, 2], [1, 0, 3], [2, 4, 0]], "differ; if its rows are edges"),
        (np.array(EDGES), "square.*if its rows are edges"),
        (["ab", "bc", "ca"], "but has 'ab'"),
        ([(0, 1, "heavy")], "not a real number"),
        ([(0, None)], "cannot be a node"),
        (nx.to_dict_of_dicts(nx.grid_2d_graph(2, 2)), "pairs of nodes their weights"),
        (pd.DataFrame(EDGES, columns=["source", "target", "cost"]), "no column 'weight'"),
        (pd.DataFrame({"u": [0, None], "v": [1, 2]}), "missing node"),
        (pd.DataFrame(np.ones((5, 4))), "same nodes as its rows and columns"),
    ],
)
def test_the_unclear_is_refused(given, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        crosscut.max_cut(given)


def test_weight_names_a_column_or_none():
    frame = pd.DataFrame(EDGES, columns=["u", "v", "cost"])
    assert (crosscut.max_cut(frame, "cost").value, crosscut.max_cut(frame, None).value) == (11, 4)
