import math

import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut._kernels import Clock
from crosscut.drawing.straight import straight_configuration
from crosscut.solver.crossings import paper
from crosscut.solver.run import Run
from support import graphs


def random_instance(seed):
    """A straight-line drawing with 1 to 4 crossings, and some fixed edges."""
    rng = np.random.default_rng(seed)
    while True:
        n, ends = graphs.random_graph(6, 10, rng)
        drawn, _ = straight_configuration(rng.random((n, 2)), ends, Clock(math.inf))
        if 1 <= drawn.count <= 4:
            break
    lists = np.split(drawn.crossings, drawn.start[1:-1])
    edges = (
        paper.Edge(u, v, int(rng.integers(-9, 10)), rng.random() < 0.25, tuple(along.tolist()))
        for (u, v), along in zip(ends.tolist(), lists, strict=True)
    )
    return paper.Instance(n, tuple(edges))


def cut_values(instance):
    ends = graphs.as_ends((e.start, e.end) for e in instance.edges)
    weight = np.array([e.weight for e in instance.edges])
    fixed = -np.array([e.fixed for e in instance.edges], int)
    return ((weight.sum() - graphs.all_energies(instance.n, ends, weight, fixed)) // 2).tolist()


def crossings(instance):
    return {c for edge in instance.edges for c in edge.crossings}


def is_feasible(instance):
    planarization = nx.Graph()
    for edge in instance.edges:
        nx.add_path(planarization, [edge.start, *(f"x{c}" for c in edge.crossings), edge.end])
    return nx.is_planar(planarization)


@pytest.mark.parametrize("seed", range(20))
def test_bisubdivision_keeps_every_feasible_cut_and_its_value(seed):
    instance = random_instance(seed)
    edge = next(edge for edge in instance.edges if edge.crossings)
    assert cut_values(paper.bisubdivide(instance, edge, edge.crossings[0])) == cut_values(instance)


@pytest.mark.parametrize("seed", range(40))
def test_a_split_gives_two_feasible_configurations_that_share_out_the_cuts(seed):
    instance = random_instance(seed)
    for crossing in crossings(instance):
        halves = paper.crossing_split(instance, crossing)
        for half in halves:
            assert half.n == instance.n + 3
            assert crossings(half) == crossings(instance) - {crossing}
            assert is_feasible(half)
        assert sorted(cut_values(halves[0]) + cut_values(halves[1])) == sorted(cut_values(instance))


def max_cut(instance):
    sides = (paper.planar_max_cut(leaf, Run()) for leaf in paper.planar_instances(instance))
    cuts = ([e for e in instance.edges if s[e.start] != s[e.end]] for s in sides if s is not None)
    return max((sum(edge.weight for edge in cut) for cut in cuts), default=-math.inf)


def test_the_method_takes_one_planar_solve_for_each_leaf():
    found = crosscut.max_cut(nx.petersen_graph(), method="splits", seed=0)
    assert (found.value, found.optimal) == (12, True)
    assert (found.info["crossings"], found.info["planar_solves"]) == (2, 4)
    with pytest.raises(crosscut.CrosscutError, match="60 crossings or fewer"):
        crosscut.max_cut(nx.complete_graph(30), method="splits")


def test_the_recursion_finds_the_optimum_or_infeasibility():
    instances = [random_instance(seed) for seed in range(120)]
    truths = [max(cut_values(instance), default=-math.inf) for instance in instances]
    assert [max_cut(instance) for instance in instances] == truths
    assert -math.inf in truths
