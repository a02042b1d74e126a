from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from crosscut import CrosscutError
from crosscut.output.canvas import new_axes
from crosscut.physics import (
    Diluted,
    Gaussian,
    Lattice,
    PlusMinus,
    Sample,
    Study,
    chaos,
    magnetisation_curve,
)
from crosscut.plotting import plot_magnetisation_curve
from support import graphs

LATTICES = [
    Lattice("square", (3, 4)),
    Lattice("triangular", (4, 3), ("antiperiodic", "periodic")),
    Lattice("cubic", (2, 2, 3)),
]
SPINS = graphs.all_spins(12)


def energies(sample):
    return sample.bqm().energies((SPINS, range(12)))


def assert_is_the_envelope(sample):
    """Each step is the only lowest magnetisation just inside both of its ends."""
    curve, totals, own = magnetisation_curve(sample), SPINS.sum(axis=1), energies(sample)
    ends = pairwise([0, *curve.fields, 1e3])
    for (low, high), value in zip(ends, curve.magnetisations, strict=True):
        assert high - low > 1e-6
        for field in (low + 1e-8, high - 1e-8):
            shifted = own - field * totals
            assert set(totals[shifted < shifted.min() + 1e-11]) == {round(12 * value)}
    assert curve.proved
    assert curve.avalanches == pytest.approx(6 * np.diff(curve.magnetisations))
    return curve


@pytest.mark.parametrize("fields", [0, -0.3, PlusMinus(magnitude=0.1), Gaussian()])
@pytest.mark.parametrize("couplings", [1, -1, PlusMinus(), Diluted(PlusMinus(magnitude=0.1), 0.4)])
def test_the_staircase_of_degenerate_samples(couplings, fields):
    for seed, lattice in enumerate(LATTICES):
        assert_is_the_envelope(Sample.random(lattice, couplings, fields, seed=seed))


@pytest.mark.parametrize("seed", range(3))
def test_avalanches_and_their_picture(seed):
    sample = Sample.random(LATTICES[seed], Gaussian(), Gaussian(std=0.1), seed=seed)
    curve = assert_is_the_envelope(sample)
    own, totals = energies(sample), SPINS.sum(axis=1)
    states = [SPINS[(own - (h + 1e-8) * totals).argmin()] for h in (0, *curve.fields)]
    assert curve.flipped.tolist() == [(a != b).sum() for a, b in pairwise(states)]
    ax = plot_magnetisation_curve(curve, ax=new_axes(offscreen=True))
    values, edges, _ = ax.patches[0].get_data()
    assert (values.tolist(), edges[1:-1].tolist()) == ([*curve.magnetisations], [*curve.fields])


def test_an_unproved_curve_says_so():
    curve = magnetisation_curve(
        Sample.random(Lattice("cubic", 4, "periodic"), time_limit=0, seed=1)
    )
    assert not curve.proved
    assert (np.diff(curve.fields, prepend=0) > 0).all()


@pytest.mark.parametrize("fields", [0, Gaussian()])
def test_chaos_against_brute_force(fields):
    found = []
    for seed in range(6):
        sample = Sample.random(LATTICES[1], Diluted(Gaussian(), 0.1), fields, seed=seed)
        noise = np.random.default_rng(99).normal(0, 0.7, 36) * (sample.couplings != 0)
        added = SPINS[:, sample.lattice.bonds].prod(axis=2) @ noise
        before, after = (SPINS[(energies(sample) - change).argmin()] for change in (0, added))
        q = (before * after).mean()
        found.append(chaos(sample, 0.7, seed=99))
        assert found[-1] == (q if fields else abs(q))
    assert min(found) < 1


def test_chaos_of_a_pair_follows_the_angle_between_the_couplings(tmp_path):
    """J and J + d g differ in sign with the probability arctan(d) / pi."""
    study = Study("square", [2], 300, shape="Lx1", measurements="chaos", perturbation=1)
    swept = study.sweep("perturbation", [0.3, 2], tmp_path / "a.jsonl", workers=1)
    for strength, results in swept.items():
        _, _, mean, error = results.averages("chaos")[0]
        assert mean == pytest.approx(1 - np.arctan(strength) / np.pi, abs=3 * error)
    assert (swept[0.3].table["chaos"] >= swept[2].table["chaos"]).all()  # the same random numbers
    with pytest.raises(CrosscutError, match="its perturbation"):
        study.run(tmp_path / "a.perturbation=2.0.jsonl")
    for wrong in ({"perturbation": None}, {"perturbation": -1}, {"measurements": "energy"}):
        with pytest.raises(CrosscutError, match="perturbation"):
            replace(study, **wrong)


def test_the_solvers_choice_among_ground_states_gets_a_warning(caplog):
    study = Study("square", [3], 1, couplings=PlusMinus(), measurements="magnetisation")
    for changes in ({"uniform": True}, {"couplings": 1}, {"fields": Gaussian()}):
        replace(study, **changes).run(workers=1)
    assert not caplog.text
    study.sweep("couplings.negative", [0.3, 0.5], workers=1)
    assert caplog.text.count("biases magnetisation. uniform=True") == 1
