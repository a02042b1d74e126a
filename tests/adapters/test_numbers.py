from decimal import Decimal
from fractions import Fraction

import dimod
import numpy as np
import pytest

import crosscut
from support import graphs, models

SAMPLER = crosscut.CrossingSampler()


def gaussian_grid(seed, side=10):
    return models.glass(graphs.grid(side), seed)


def same_cut(a, b):
    return abs(int(a.record.sample[0].astype(int) @ b.record.sample[0])) == len(a.variables)


@pytest.mark.parametrize("strength", [1e7, 1e15, 1e200])
def test_one_huge_bond_acts_as_a_merely_dominant_one(strength):
    for seed in range(50):
        bqm = gaussian_grid(seed)
        edge = next(iter(bqm.quadratic))
        bqm.set_quadratic(*edge, 100)
        truth = SAMPLER.sample(bqm, method="elimination")
        bqm.set_quadratic(*edge, strength)
        assert same_cut(SAMPLER.sample(bqm), truth)


@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e12, 1e300])
def test_the_scale_does_not_matter(scale):
    for seed in range(10):
        bqm = models.glass(graphs.grid(8, periodic=True), seed)
        truth = SAMPLER.sample(bqm)
        bqm.scale(scale)
        found = SAMPLER.sample(bqm)
        assert same_cut(found, truth)
        assert found.info["tolerance"] < 1e-14 * models.magnitude(bqm)


@pytest.mark.parametrize("method", ["auto", "crossings"])
def test_large_penalties_beside_small_terms_give_the_true_optimum(method):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        n, ends = graphs.random_graph(9, 22, rng)
        terms = rng.normal(size=n) * 1e-3, (*ends.T, rng.normal(size=22) * 1e-3)
        bqm = dimod.BQM.from_numpy_vectors(*terms, 0, "BINARY")
        for group in np.arange(9).reshape(3, 3).tolist():
            bqm.add_linear_equality_constraint([(v, 1) for v in group], 1e9, -1)
        found = SAMPLER.sample(bqm, method=method)
        assert models.exact_energies(bqm, found.record.sample)[0] == models.exact_energies(bqm)[0]


@pytest.mark.parametrize("kind", ["normal", "tenths", "thirds"])
@pytest.mark.parametrize("side", [6, 40])
def test_a_planar_model_stays_planar_through_a_change_of_vartype(side, kind):
    bqm = models.glass(graphs.grid(side), 0, kind)
    binary = bqm.change_vartype("BINARY", inplace=False)
    back = binary.change_vartype("SPIN", inplace=False)
    assert any(back.linear.values())
    for model in (binary, back):
        sampleset = SAMPLER.sample(model)
        assert sampleset.info["methods"] == ["planar"]
        assert 0 < sampleset.info["tolerance"] < 1e-11 * models.magnitude(model)
        assert sampleset.first.energy == pytest.approx(SAMPLER.sample(bqm).first.energy, rel=1e-12)


@pytest.mark.parametrize("third", [Fraction(1, 3), Decimal("0.3"), 2**54 + 1])
def test_exact_types_are_solved_exactly(third):
    unit = 1 if isinstance(third, int) else type(third)(1) / 10**15
    biases = {"ab": third + unit, "bc": third, "ac": third + 2 * unit}
    sampleset = SAMPLER.sample(dimod.BQM({}, biases, 0, "SPIN", dtype=object))
    assert sampleset.first.sample["b"] == sampleset.first.sample["c"] != sampleset.first.sample["a"]
    assert sampleset.info["tolerance"] == 0


def test_fractions_without_a_small_common_denominator_are_rounded_and_say_so():
    primes = [10007, 10009, 10037, 10039, 10061, 10067]
    edges = ["ab", "ac", "ad", "bc", "bd", "cd"]
    bqm = dimod.BQM(
        {}, {e: Fraction(1, p) for e, p in zip(edges, primes, strict=True)}, 0, "SPIN", dtype=object
    )
    sampleset = SAMPLER.sample(bqm)
    models.assert_lowest(bqm, sampleset)
    assert sampleset.info["tolerance"] > 0


@pytest.mark.parametrize("factor", [0.1, 1 / 3, np.pi])
def test_multiples_of_an_inexact_unit_keep_their_step(factor):
    bqm = models.glass(graphs.grid(30, periodic=True), 0, "small")
    whole = SAMPLER.sample(bqm, seed=0, num_threads=1)
    bqm.scale(factor)
    scaled = SAMPLER.sample(bqm, seed=0, num_threads=1)
    assert scaled.info["planar_solves"] == whole.info["planar_solves"]
    assert scaled.first.energy == pytest.approx(whole.first.energy * factor, rel=1e-12)
