import pickle
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import crosscut
from crosscut.adapters import APEX, bqm_to_maxcut, cut_to_sample, maxcut_to_bqm
from support import models


def test_a_multigraph_with_loops_missing_and_negative_weights_and_components():
    graph = nx.MultiGraph(
        [(0, 1, {"w": 0.1}), (0, 1, {"w": 0.2}), (1, 1, {"w": 9}), (1, 2), ("a", "b", {"w": -4})]
    )
    graph.add_node("alone")
    result = crosscut.max_cut(graph, weight="w")
    assert result.value == 1.3 <= result.upper_bound
    assert result.partition[0] | result.partition[1] == set(graph)
    assert not result.partition[0] & result.partition[1]
    assert crosscut.max_cut(graph, weight=None).value == 4
    assert crosscut.max_cut(nx.Graph()).partition == (set(), set())


@pytest.mark.parametrize(
    "form",
    [
        np.asarray,
        np.triu,
        np.tril,
        sp.csr_array,
        sp.coo_matrix,
        np.ndarray.tolist,
        lambda a: a > 0,
        lambda a: a + np.eye(10),
    ],
)
def test_matrices(form):
    assert crosscut.max_cut(form(nx.to_numpy_array(nx.petersen_graph()))).value == 12


def test_exact_weights_give_an_exact_value():
    graph = nx.Graph([(0, 1, {"weight": 2**70 + 1}), (1, 2, {"weight": 1})])
    assert crosscut.max_cut(graph).value == 2**70 + 2
    graph[1][2]["weight"], graph[0][1]["weight"] = Fraction(1, 3), Fraction(1, 6)
    assert crosscut.max_cut(graph).value == 0.5


def test_a_constraint_may_break_a_hard_edge():
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, {(0, 1): 1e20, (1, 2): 3e20, (2, 3): 0.5, (0, 3): 0.25}, "weight")
    side = crosscut.max_cut(graph, cut=[(0, 2)]).partition[0]
    assert (0 in side) == (1 in side) != (2 in side)


@pytest.mark.parametrize(
    ("graph", "options", "words"),
    [
        (nx.DiGraph([(0, 1)]), {}, "directed"),
        (nx.Graph([("a", "b", {"weight": "heavy"})]), {}, r"\('a', 'b'\) is 'heavy'"),
        (nx.Graph([("a", "b", {"weight": np.nan})]), {}, r"\('a', 'b'\) is nan"),
        (np.array([[0, 1], [2, 0]]), {}, r"\(0, 1\) and \(1, 0\) differ"),
        (np.ones((2, 3)), {}, "square"),
        (np.eye(2) * 1j, {}, "not a real number"),
        (nx.path_graph(3), {"cut": [(0, 7)]}, "7 is not a node"),
        (nx.path_graph(3), {"uncut": (0, 1)}, "uncut must hold pairs"),
    ],
)
def test_bad_graphs_are_named(graph, options, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        crosscut.max_cut(graph, **options)


def test_a_contradiction_names_its_cycle():
    with pytest.raises(crosscut.InfeasibleError, match="'b' - ") as error:
        crosscut.max_cut(
            nx.complete_graph("abcde"), cut=[("d", "e"), ("a", "b")], uncut=[("b", "c"), ("c", "a")]
        )
    assert sorted(pickle.loads(pickle.dumps(error.value)).cycle) == ["a", "b", "c"]


def test_the_energy_identity_holds_both_ways():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        bqm = models.random_bqm(rng, weights="small")
        graph, constant = bqm_to_maxcut(bqm)
        side = {node for node in graph if rng.random() < 0.5}
        sample = cut_to_sample((side, set(graph) - side), bqm.vartype)
        assert bqm.energy(sample) == constant - 2 * nx.cut_size(graph, side, weight="weight")
        assert maxcut_to_bqm(graph, constant, vartype=bqm.vartype) == bqm
        assert constant - 2 * crosscut.max_cut(graph).value == models.exact_energies(bqm)[0]


def test_only_fields_bring_an_apex():
    assert APEX not in bqm_to_maxcut(dimod.BQM({}, {"ab": 1}, 0, "SPIN"))[0]


def test_a_weight_that_edges_lack_warns(caplog):
    graph = nx.Graph([(0, 1, {"price": 5}), (1, 2, {"price": 2, "cost": 3})])
    assert (crosscut.max_cut(graph, "price").value, crosscut.max_cut(graph).value) == (7, 2)
    assert not caplog.text
    assert crosscut.max_cut(graph, "cost").value == 4
    assert "1 of 2 edges have no attribute 'cost', and weigh 1; they have 'price'" in caplog.text


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_the_advice_for_a_directed_graph_keeps_opposite_arcs(kind):
    graph = kind([(0, 1, {"weight": 2}), (1, 0, {"weight": 3})])
    with pytest.raises(crosscut.CrosscutError) as error:
        crosscut.max_cut(graph)
    advised = eval(str(error.value).partition("pass ")[2], {"networkx": nx, "graph": graph})
    assert crosscut.max_cut(advised).value == 5
