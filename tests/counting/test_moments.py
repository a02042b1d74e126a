"""Energy, entropy and heat capacity."""

import math
from dataclasses import astuple
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest
from scipy.special import entr

import crosscut
from crosscut.counting.ensemble import Request
from crosscut.counting.pfaffians import Pfaffians
from crosscut.solver.run import Run
from support import graphs
from support.models import glass, ising
from support.sums import boltzmann, by_pfaffians, kaufman

SHAPES = {
    "planar": graphs.grid(3),
    "torus": graphs.grid(3, periodic=True),
    "crossings": graphs.arrays(nx.complete_graph(6)),
    "hub": graphs.arrays(nx.wheel_graph(10)),
}


def brute_force(bqm, beta):
    """log Z, energy, entropy, and the energy's variance."""
    spins, chances, log_z = boltzmann(bqm, beta)
    values = (spins > 0).astype(np.int8) if bqm.vartype is dimod.BINARY else spins
    energies = bqm.energies((values, list(bqm.variables))).astype(float)
    above = energies - energies.min()
    variance = chances @ (above - chances @ above) ** 2
    return log_z, chances @ energies, entr(chances).sum(), variance


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("beta", [0, 1e-200, 1e-20, 0.3, 4, 500, math.inf])
def test_a_dense_model_with_fields_and_an_offset(vartype, beta):
    bqm = dimod.generators.randint(9, vartype, low=-2, high=2, seed=3)
    bqm.offset = 7.5
    log_z, energy, entropy, variance = brute_force(bqm, beta)
    log_z, capacity = (-beta * energy, 0) if math.isinf(beta) else (log_z, beta**2 * variance)
    expected = log_z, energy, entropy, capacity
    assert astuple(crosscut.thermodynamics(bqm, beta)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["signs", "normal"])
@pytest.mark.parametrize("beta", [1e-20, 0.7, 9, 400])
def test_pfaffians_against_brute_force(shape, kind, beta):
    bqm = glass(SHAPES[shape], 1, kind)
    ensemble, _, constant = by_pfaffians(bqm, beta, moments=True)
    cost, variance = ensemble.moments()
    _, energy, _, expected = brute_force(bqm, beta)
    assert (cost - constant) / beta == pytest.approx(energy, abs=1e-9)
    assert variance == pytest.approx(beta**2 * expected, rel=1e-6, abs=1e-23 * min(beta, 1) ** 2)


@pytest.mark.parametrize("allowed", [1e-1, 1e-3, 1e-6])
def test_the_truncation_keeps_its_bound_where_it_is_nearly_reached(allowed):
    """One edge's cost is the greatest half of the time."""
    bqm = ising(2, graphs.arrays(nx.path_graph(2))[1], np.array([0.5]))
    chance = 1 / (1 + math.e)
    found = by_pfaffians(bqm, 1)[0]._differences(allowed, math.inf)
    assert found == pytest.approx((chance, chance * (1 - chance)), abs=allowed)


def test_the_critical_ferromagnet_against_kaufman():
    n, ends = graphs.grid(12, periodic=True)
    beta, step = math.asinh(1) / 2, 2e-5
    warmer, at, colder = (kaufman(12, beta + k * step) for k in (-1, 0, 1))
    found = crosscut.thermodynamics(ising(n, ends, -np.ones(len(ends))), beta)
    assert found.energy == pytest.approx((warmer - colder) / (2 * step), rel=1e-6)
    curvature = (warmer + colder - 2 * at) / step**2
    assert found.heat_capacity == pytest.approx(beta**2 * curvature, rel=1e-4)


def test_a_large_cold_glass_is_near_its_counted_ground_states():
    """All that is left above the ground is the first level, 2 higher."""
    bqm = glass(graphs.grid(32), 1, "signs")
    cold, ground = (crosscut.thermodynamics(bqm, beta) for beta in (10, math.inf))
    assert ground.entropy == pytest.approx(math.log(crosscut.count_ground_states(bqm)))
    excited = cold.heat_capacity / 20**2
    assert 0 < excited < 1e-5
    assert cold.energy - ground.energy == pytest.approx(2 * excited, rel=1e-3)
    assert cold.entropy - ground.entropy == pytest.approx(21 * excited, rel=1e-3)


def test_offsets_and_empty_models():
    bqm = dimod.BQM({"a": Fraction(1, 3)}, {}, Fraction(10**20), "BINARY", dtype=object)
    chance = 1 / (1 + math.e)
    assert crosscut.thermodynamics(bqm, 3).entropy == pytest.approx(entr(chance) + entr(1 - chance))
    assert astuple(crosscut.thermodynamics(dimod.BQM({}, {}, 2, "SPIN"), 3)) == (-6, 2, 0, 0)
    free = crosscut.thermodynamics(dimod.BQM({"a": 0}, {}, 0, "SPIN"), math.inf)
    assert astuple(free) == pytest.approx((math.log(2), 0, math.log(2), 0))


def test_the_bits_for_the_moments_yield_to_elimination():
    expansion = by_pfaffians(glass(graphs.grid(6), 1, "signs"), 0.1)[1]
    Pfaffians(expansion, Request(Run()), rival=1e-3)
    with pytest.raises(crosscut.OutOfReachError, match="longer than elimination"):
        Pfaffians(expansion, Request(Run(), moments=True), rival=1e-3)
