import itertools
import math

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.adapters import APEX
from crosscut.adapters.model import model_of_bqm
from crosscut.graph import pairs
from support import graphs
from support.models import glass, ising, pick, random_bqm
from support.sums import assert_drawn_from, boltzmann, by_pfaffians, kaufman


@pytest.mark.parametrize("seed", range(20))
def test_small_models_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    bqm = random_bqm(rng, 9, pick(["signs", "small", "normal", "tenths"], rng))
    beta = pick([0, 0.3, 1, 4, 300], rng)
    spins, chances, log_z = boltzmann(bqm, beta)
    assert crosscut.log_partition_function(bqm, beta) == pytest.approx(log_z, rel=1e-12, abs=1e-12)
    labels, spins_and_apex = [*bqm.variables, APEX], np.pad(spins, ((0, 0), (0, 1)))
    spins_and_apex[:, -1] = 1
    means = crosscut.correlations(bqm, beta, itertools.product(labels, repeat=2))
    expected = (spins_and_apex.T * chances) @ spins_and_apex
    assert list(means.values()) == pytest.approx(expected.ravel(), abs=1e-10)
    reads = crosscut.BoltzmannSampler().sample(bqm, beta=beta, num_reads=3000, seed=seed)
    assert list(reads.variables) == list(bqm.variables)
    assert_drawn_from(reads.record.sample, spins, chances)


@pytest.mark.parametrize("seed", range(20))
def test_pfaffians_against_brute_force(seed):
    rng = np.random.default_rng(seed)
    bqm = random_bqm(rng, 7, pick(["signs", "small", "normal"], rng))
    beta, n = pick([0.2, 1, 3], rng), bqm.num_variables
    wanted = pairs([rng.choice(n, 2, replace=False) for _ in range(4)])
    spins, chances, log_z = boltzmann(bqm, beta)
    ensemble, _, constant = by_pfaffians(bqm, beta, pairs=wanted)
    assert constant + ensemble.log_total() == pytest.approx(log_z, abs=1e-10)
    expected = chances @ spins[:, wanted].prod(axis=2)
    assert ensemble.correlations() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("graph", "count"),
    [
        (nx.disjoint_union(nx.cycle_graph(3), nx.path_graph(2)), 1),
        (nx.wheel_graph(9), 1),
        (nx.complete_graph(5), 2),
        (nx.complete_graph(6), 4),
        (nx.grid_2d_graph(3, 3, periodic=True), 4),
    ],
)
def test_pfaffians_draw_boltzmann_states(graph, count):
    bqm = glass(graphs.arrays(graph), 3)
    ensemble, expansion, _ = by_pfaffians(bqm, 0.8, reads=300)
    assert expansion.pfaffians <= count
    drawn = ensemble.sample()
    assert_drawn_from(drawn[:, :-1] * drawn[:, -1:], *boltzmann(bqm, 0.8)[:2])


@pytest.mark.parametrize("beta", [0.3, math.asinh(1) / 2, 0.7])
def test_kaufmans_torus(beta):
    rng = np.random.default_rng(1)
    n, ends = graphs.shuffled(*graphs.grid(64 if beta == 0.7 else 24, periodic=True), rng)
    found = crosscut.log_partition_function(ising(n, ends, -np.ones(len(ends))), beta)
    assert found == pytest.approx(kaufman(math.isqrt(n), beta), abs=1e-10, rel=0)


def test_k_crossings_take_at_most_2_to_the_k():
    bqm = glass(graphs.crossed_grid(9, [9, 30, 50]), 2)
    ensemble, expansion, constant = by_pfaffians(bqm, 1)
    assert 1 < expansion.pfaffians <= 8
    expected = crosscut.log_partition_function(bqm, 1)
    assert constant + ensemble.log_total() == pytest.approx(expected, abs=1e-10)


def test_wide_tables_agree_with_pfaffians():
    bqm = glass(graphs.grid(13), 4)
    ensemble, _, _ = by_pfaffians(bqm, 1, pairs=model_of_bqm(bqm).terms.ends)
    ends = model_of_bqm(bqm).terms.ends.tolist()
    means = crosscut.correlations(bqm, 1, ends)
    assert list(means.values()) == pytest.approx(ensemble.correlations(), abs=1e-9)


def test_refusals_say_why():
    with pytest.raises(crosscut.OutOfReachError, match=r"no drawing.*elimination order"):
        crosscut.log_partition_function(dimod.generators.ran_r(1, 70, seed=1), 1)
    with pytest.raises(crosscut.OutOfReachError, match=r"cancel.*memory_limit.*elimination order"):
        crosscut.log_partition_function(glass(graphs.grid(22), 1, "signs"), 200, memory_limit="1M")
    one = dimod.BQM({"a": 1}, {}, 0, "SPIN")
    with pytest.raises(crosscut.OutOfReachError, match="beta=inf"):
        crosscut.BoltzmannSampler().sample(one, beta=1e300)
    for beta in (-1, math.nan, math.inf):
        with pytest.raises(crosscut.CrosscutError, match="beta"):
            crosscut.log_partition_function(one, beta)
    with pytest.raises(crosscut.CrosscutError, match="not a pair"):
        crosscut.correlations(one, 1, [("a", "b")])
    with pytest.raises(TimeoutError):
        crosscut.log_partition_function(one, 1, time_limit=0)


def test_empty_model_seeds_and_progress(capsys):
    empty, sampler = dimod.BQM({}, {}, 2.0, "SPIN"), crosscut.BoltzmannSampler()
    assert crosscut.log_partition_function(empty, 3, progress=True) == -6
    assert "done" in capsys.readouterr().err
    assert crosscut.count_ground_states(empty) == 1
    assert sampler.sample(empty, num_reads=2).record.energy.tolist() == [2, 2]
    bqm = glass(graphs.grid(5), 1)
    first, again, other = (sampler.sample(bqm, num_reads=9, seed=s).record for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()
