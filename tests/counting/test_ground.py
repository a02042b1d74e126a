import math
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.adapters.options import stoppable
from crosscut.counting import backbone
from support import graphs
from support.models import WEIGHTS, exact_energies, glass, pick, random_bqm
from support.sums import assert_drawn_from, boltzmann


@pytest.fixture(params=["as it is", "narrowed"])
def narrowing(request, monkeypatch):
    if request.param == "narrowed":
        monkeypatch.setattr(backbone, "_QUICK", 0)
        monkeypatch.setattr(backbone, "_allowing", lambda run, *budgets: run)


@pytest.mark.parametrize("kind", WEIGHTS)
def test_counts_against_brute_force(kind, narrowing):
    for seed in range(4):
        bqm = random_bqm(np.random.default_rng(seed), 9, kind)
        energies = exact_energies(bqm)
        near = Fraction(1, 10**12) if kind in ("tenths", "thirds") and bqm.dtype != "f4" else 0
        expected = sum(energies[i] - energies[0] <= near for i in range(len(energies)))
        assert crosscut.count_ground_states(bqm) == expected


@pytest.mark.parametrize("seed", range(6))
def test_ground_states_are_drawn_uniformly(seed, narrowing):
    rng = np.random.default_rng(seed)
    bqm = random_bqm(rng, 10, pick(["signs", "small"], rng))
    spins, chances, _ = boltzmann(bqm, math.inf)
    reads = crosscut.BoltzmannSampler().sample(bqm, beta=math.inf, num_reads=2000, seed=seed)
    assert_drawn_from(reads.record.sample, spins, chances)
    index = list(bqm.variables).index
    for (u, v), mean in crosscut.correlations(bqm, math.inf).items():
        assert mean == pytest.approx(chances @ (spins[:, index(u)] * spins[:, index(v)]))


@pytest.mark.parametrize("structure", [graphs.grid(12), graphs.grid(6, periodic=True)])
@pytest.mark.parametrize("test", ["_by_cycles", "_by_rewards"])
def test_each_test_of_shared_edges_keeps_the_count(structure, test, monkeypatch):
    bqm = glass(structure, 7, "signs")
    monkeypatch.setattr(backbone, "_QUICK", math.inf)
    expected = crosscut.count_ground_states(bqm)
    monkeypatch.setattr(backbone, "_QUICK", 0)
    monkeypatch.setattr(backbone, "_allowing", lambda run, *budgets: run)
    monkeypatch.setattr(backbone, "_TESTS", [getattr(backbone, test)])
    assert crosscut.count_ground_states(bqm) == expected > 2


def test_a_count_of_hundreds_of_digits_is_exact():
    """Independent sets of a path are Fibonacci's; a chain of triangles triples with each."""
    n, a, b = 900, 1, 2
    for _ in range(n - 1):
        a, b = b, a + b
    path = dimod.BQM({}, {(i, i + 1): 1 for i in range(n - 1)}, 0, "BINARY")
    assert crosscut.count_ground_states(path) == b
    bonds = {(2 * i + u, 2 * i + v): 1 for i in range(400) for u, v in ((0, 1), (1, 2), (0, 2))}
    assert crosscut.count_ground_states(dimod.BQM({}, bonds, 0, "SPIN")) == 2 * 3**400


def triangle(*couplings, dtype=float):
    bqm = dimod.BQM("SPIN", dtype=dtype)
    bqm.add_quadratic_from(zip("abc", "bca", couplings, strict=True))
    return bqm


def test_what_a_tie_is():
    count = crosscut.count_ground_states
    assert count(triangle(0.3, 0.1 + 0.2, 0.3)) == 6
    assert count(triangle(math.pi, math.e, math.e)) == 4
    assert count(triangle(math.pi, math.e, math.e + 1e-13)) == 2
    assert count(triangle(1, 1, 1 - Fraction(1, 10**30), dtype=object)) == 2
    assert count(triangle(1e30, 1, 1)) == 4
    with pytest.raises(crosscut.OutOfReachError, match="cannot be told"):
        count(triangle(math.pi, math.e, math.nextafter(math.e, 3)))
    with pytest.raises(crosscut.OutOfReachError, match="cannot be told"):  # dust parts the twins
        count(glass(graphs.grid(4), 1).change_vartype("BINARY", inplace=False))


def test_a_wide_rest_is_refused():
    hard_squares = dimod.BQM({}, dict.fromkeys(nx.grid_2d_graph(15, 15).edges, 1), 0, "BINARY")
    with pytest.raises(crosscut.OutOfReachError, match="spins are left"):
        crosscut.count_ground_states(hard_squares, memory_limit="1M")


def test_a_time_out_never_gives_a_wrong_count(narrowing):
    bqm, outcomes = glass(graphs.grid(5, periodic=True), 2, "signs"), []
    expected = crosscut.count_ground_states(bqm)
    for look in (*range(1, 12), 20, 40, 80, 160, 10**6):
        with stoppable() as clock:
            clock.stop(look)
            try:
                outcomes.append(crosscut.count_ground_states(bqm))
            except TimeoutError:
                outcomes.append(None)
    assert set(outcomes) == {None, expected}
