"""Weights from all over the floats, against brute force in rational arithmetic."""

import json
import math
import sys
from decimal import Decimal
from fractions import Fraction

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.adapters import bqm_to_maxcut, maxcut_to_bqm
from crosscut.physics import Lattice, Sample
from support import graphs, models

LARGEST = Fraction(sys.float_info.max)


def extreme_weights(rng, count):
    """Up to three scales, often at the ends of the range, with few or many digits."""
    scales = [
        models.pick(
            [rng.integers(-1074, 1024), 1023 - rng.integers(4), rng.integers(60) - 1074], rng
        )
        for _ in range(rng.integers(1, 4))
    ]
    digits = models.pick(
        [np.ones(count), rng.uniform(1, 2, count), rng.integers(5, 10, count) / 5], rng
    )
    exponents = rng.choice(scales, count, p=rng.dirichlet([0.7] * len(scales)))
    return np.ldexp(digits * rng.choice([-1, 1], count), exponents)


def extreme_bqm(seed):
    rng = np.random.default_rng(seed)
    n, ends = graphs.random_graph(6, int(rng.integers(5, 13)), rng)
    weights = extreme_weights(rng, len(ends) + n + 1)
    weights[len(ends) :] *= rng.random(n + 1) < models.pick([0, 0.5], rng)
    bonds, vartype = (*ends.T, weights[: len(ends)]), models.pick(["SPIN", "BINARY"], rng)
    return dimod.BQM.from_numpy_vectors(weights[len(ends) : -1], bonds, weights[-1], vartype)


def magnitude(bqm):
    return sum(
        abs(Fraction(b)) for b in (*bqm.linear.values(), *bqm.quadratic.values(), bqm.offset)
    )


@pytest.mark.parametrize(
    ("sampler", "options", "trials"),
    [
        (crosscut.CrossingSampler(), {}, 120),
        (crosscut.CrossingSampler(), {"num_reads": 3}, 40),
        (crosscut.MilpSampler(), {}, 12),
    ],
)
def test_tolerance_and_bound_are_true(sampler, options, trials):
    refused = 0
    for seed in range(trials):
        bqm = extreme_bqm(seed)
        truth = list(models.exact_energies(bqm))[: options.get("num_reads", 1)]
        if max(map(abs, truth)) > LARGEST:
            with pytest.raises(crosscut.CrosscutError, match="beyond the range of floats"):
                sampler.sample(bqm, **options)
            refused += 1
            continue
        found = sampler.sample(bqm, **options)
        json.dumps([found.info, found.record.energy.tolist()], allow_nan=False)
        tolerance = Fraction(found.info["tolerance"])
        assert found.info["optimal"]
        assert found.info["lower_bound"] <= truth[0]
        assert tolerance <= magnitude(bqm) / 10**8 + Fraction(math.ulp(0))
        energies = sorted(models.exact_energies(bqm, found.record.sample))
        assert all(e - best <= tolerance for e, best in zip(energies, truth, strict=True))
    assert refused < trials / 2


def test_max_cut_is_true():
    for seed in range(40):
        bqm = extreme_bqm(seed)
        graph = nx.Graph((u, v, {"weight": float(w)}) for u, v, w in bqm.iter_quadratic())

        def cut(side, graph=graph):
            edges = graph.edges(data="weight")
            return sum(Fraction(w) for u, v, w in edges if (u in side) != (v in side))

        best = max(cut(set(np.flatnonzero(s > 0).tolist())) for s in graphs.all_spins(6))
        if best > LARGEST:
            with pytest.raises(crosscut.CrosscutError, match="the cut is beyond"):
                crosscut.max_cut(graph)
            continue
        result = crosscut.max_cut(graph)
        assert best - cut(result.partition[0]) <= result.info["tolerance"]
        assert float(result.value) == float(cut(result.partition[0]))
        assert best <= result.upper_bound


def test_verdicts_on_samples_are_true():
    for seed in range(30):
        bqm = extreme_bqm(seed)
        rows = graphs.all_spins(6) if bqm.vartype is dimod.SPIN else (graphs.all_spins(6) > 0) * 1
        samples = dimod.SampleSet.from_samples(rows, bqm.vartype, energy=np.arange(len(rows)))
        try:
            report = crosscut.validate(bqm, samples)
        except crosscut.CrosscutError:
            assert 2 * magnitude(bqm) > LARGEST
            continue
        energies = list(models.exact_energies(bqm, rows))
        excess = np.array(energies) - min(energies)
        assert report.lower_bound <= min(energies)
        assert (excess[report.status == "optimal"] <= 2 * Fraction(report.tolerance)).all()
        assert (excess[report.status != "optimal"] > 0).all()
        assert "nan" not in report.to_html()
        assert "Infinity" not in report.to_json()


@pytest.mark.parametrize("tiny", [-1e-30, 1e-30, -5e-324, 5e-324])
def test_one_tiny_bond_beside_huge_ones_is_obeyed(tiny):
    bonds = {(i, i + 1): 2.0**1000 for i in range(8)} | {(8, 9): tiny}
    found = crosscut.CrossingSampler().sample_ising({}, bonds)
    assert found.first.sample[8] * found.first.sample[9] == -np.sign(tiny)
    assert found.info["tolerance"] == 0


@pytest.mark.parametrize(("dtype", "weight"), [(np.float64, 2.0**1023), (np.float32, 2.0**127)])
def test_a_partial_sum_may_overflow(dtype, weight):
    bqm = dimod.BQM({"a": -weight, "b": -weight}, {}, 0, "BINARY", dtype=dtype)
    bqm.add_quadratic("a", "b", weight / 2)
    bqm.add_linear_from({"c": 0})
    assert crosscut.CrossingSampler().sample(bqm).first.energy == -1.5 * weight


@pytest.mark.parametrize(
    "call",
    [
        lambda: bqm_to_maxcut(dimod.BQM({}, {"ab": 1e308, "bc": 1e308}, 0, "SPIN")),
        lambda: maxcut_to_bqm(np.triu(np.full((3, 3), 1e308))),
        lambda: maxcut_to_bqm([[0, 1e308], [0, 0]], vartype="BINARY"),
        lambda: crosscut.max_cut(
            nx.MultiGraph([(0, 1, {"weight": 1e308})] * 2 + [(1, 2, {"weight": 0.5})])
        ),
        lambda: crosscut.max_cut([[0, Decimal("1e999999999")], [0, 0]]),
        lambda: crosscut.MilpSampler().sample(
            dimod.BQM({0: Fraction(10**400)}, {}, 0, "SPIN", dtype=object)
        ),
        lambda: Sample(Lattice("square", 3), 1e308),
    ],
)
def test_what_no_float_holds_is_refused(call):
    with pytest.raises(crosscut.CrosscutError, match="beyond the range of floats"):
        call()


def test_integers_stay_exact_at_any_size():
    assert crosscut.max_cut([[0, 10**400], [0, 0]]).value == 10**400
    triangle = [[0, 2**53 + 1, 2.0**53], [0, 0, 2**53 + 1], [0, 0, 0]]
    assert {1} in crosscut.max_cut(triangle).partition
