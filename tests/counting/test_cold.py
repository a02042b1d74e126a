"""Pfaffians at temperatures where their digits cancel."""

import math

import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.adapters.model import model_of_bqm
from crosscut.clock import Clock, OutOfTime
from crosscut.counting.ensemble import Request
from crosscut.counting.pfaffians import Pfaffians
from crosscut.graph import pairs
from crosscut.solver.run import Run
from support import graphs
from support.models import glass, ising, pick
from support.sums import assert_drawn_from, boltzmann, by_pfaffians

CLOCK = Clock(math.inf)
SHAPES = {
    "planar": graphs.grid(7),
    "torus": graphs.grid(4, periodic=True),
    "two tori": graphs.arrays(
        nx.disjoint_union_all(2 * [nx.grid_2d_graph(3, 3, periodic=True)]),
    ),
    "crossings": graphs.crossed_grid(5, [6]),
}


def flawed_ferromagnet(structure, share, rng):
    n, ends = structure
    return ising(n, ends, np.where(rng.random(len(ends)) < share, 1.0, -1.0))


def test_a_free_spin_in_a_ferromagnet():
    n, ends = graphs.grid(20)
    bqm = ising(n, ends, -np.ones(len(ends)))
    bqm.set_quadratic(149, 150, 1), bqm.set_quadratic(149, 169, 1)
    found = crosscut.log_partition_function(bqm, 22)
    assert found == pytest.approx(756 * 22 + math.log(4), abs=1e-8)
    assert crosscut.correlations(bqm, 22, [(169, 149)])[169, 149] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("beta", [18, 21, 24, 27])
def test_log_z_against_the_counted_ground_states(beta):
    bqm = flawed_ferromagnet(graphs.grid(20), 0.03, np.random.default_rng(beta))
    ground = crosscut.CrossingSampler().sample(bqm).first.energy
    expected = math.log(crosscut.count_ground_states(bqm)) - beta * ground
    assert crosscut.log_partition_function(bqm, beta) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("beta", [4, 22, 400])  # the last weights are below the least double
def test_against_elimination(shape, beta):
    rng = np.random.default_rng(beta)
    bqm = flawed_ferromagnet(SHAPES[shape], 0.2, rng)
    far = [rng.choice(bqm.num_variables, 2, replace=False) for _ in range(2)]
    wanted = pairs([*far, *SHAPES[shape][1][::5]])
    ensemble, _, constant = by_pfaffians(bqm, beta, pairs=wanted)
    expected = crosscut.log_partition_function(bqm, beta)
    assert constant + ensemble.log_total() == pytest.approx(expected, abs=1e-9)
    means = crosscut.correlations(bqm, beta, wanted.tolist())
    assert ensemble.correlations() == pytest.approx([means[u, v] for u, v in wanted], abs=1e-9)


@pytest.mark.parametrize("graph", [nx.wheel_graph(8), nx.complete_graph(5), nx.complete_graph(6)])
def test_samples_against_brute_force(graph):
    n, ends = graphs.arrays(graph)
    bqm = ising(n, ends, np.ones(len(ends)))
    drawn = by_pfaffians(bqm, 22, reads=200)[0].sample()
    assert_drawn_from(drawn[:, :-1] * drawn[:, -1:], *boltzmann(bqm, 22)[:2])


@pytest.mark.parametrize("seed", range(12))
def test_the_bounds_hold_with_too_few_bits(seed):
    rng = np.random.default_rng(seed)
    bqm = glass(pick(list(SHAPES.values()), rng), seed, pick(["signs", "normal"], rng))
    beta = pick([1, 3, 6, 12, 22], rng)
    ensemble, _, constant = by_pfaffians(bqm, beta)
    log_mean = crosscut.log_partition_function(bqm, beta) - constant
    log_mean -= (ensemble._graph.n - 1) * math.log(2)
    for bits in (53, 54, 64, 80):
        totals, error, unit = ensemble._totals(bits)
        expected = math.exp(log_mean - unit * math.log(2))
        assert abs(totals.sum() - expected) <= error + 1e-11 * expected


def test_a_read_is_the_same_at_any_precision_or_withheld():
    ensemble, _, _ = by_pfaffians(glass(graphs.grid(5), 1, "signs"), 4)
    tree, seeds = (
        ensemble._mask(ensemble._carrier[ensemble._forest.mask]),
        np.arange(40, dtype="u8"),
    )
    # Both are fixed point, so that no processor's floats decide which reads are in doubt.
    rough, fine = (
        ensemble._kernel(0, bits).draw(tree, seeds, CLOCK).reshape(40, -1) for bits in (58, 248)
    )
    sure = rough.any(axis=1)
    assert 0 < sure.sum() < 40
    assert (rough[sure] == fine[sure]).all()
    assert fine[:, tree].all()


def test_a_loss_on_a_single_edge_shows():
    """The weakest edge of a frustrated ring holds all the digits that count."""
    n, ends = graphs.arrays(nx.cycle_graph(41))
    for weakest in range(n):
        bqm = ising(n, ends, np.where(np.arange(n) == weakest, 14.0, 60.0))
        ensemble, _, constant = by_pfaffians(bqm, 1)
        assert constant + ensemble.log_total() == pytest.approx(2386 + math.log(2), abs=1e-10)


def test_more_bits_yield_to_a_cheaper_method_and_to_the_clock():
    bqm = glass(graphs.grid(6), 1, "signs")
    ensemble, expansion, _ = by_pfaffians(bqm, 50, pairs=model_of_bqm(bqm).terms.ends)
    with pytest.raises(crosscut.OutOfReachError, match="longer than elimination"):
        Pfaffians(expansion, Request(Run()), rival=1e-3)
    clock = Clock(math.inf)
    clock.stop(50)
    with pytest.raises(OutOfTime):
        ensemble._kernel(0, 1016).total(clock, 0.0)
