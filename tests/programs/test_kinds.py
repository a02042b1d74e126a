"""Integers, soft constraints, discrete variables and higher degrees."""

import itertools
import math
import random

import dimod
import numpy as np
import pytest

import crosscut
from crosscut.adapters.programs import program
from crosscut.adapters.programs.integers import bits_of, in_bits
from crosscut.adapters.programs.solving import solve_program
from support import program_trials
from support.programs import knapsack_value
from support.searches import seeded

SAMPLER = crosscut.CrossingSampler()


def cqm_of(objective, *constraints, **soft):
    cqm = dimod.CQM()
    cqm.set_objective(objective)
    for constraint in constraints:
        cqm.add_constraint(constraint, **soft)
    return cqm


@pytest.mark.parametrize("width", range(1, 18))
def test_an_integers_bits_give_each_of_its_values_and_no_other(width):
    terms = in_bits(-3, width - 3, 0)
    states = itertools.product((0, 1), repeat=len(terms) - 1)
    values = range(-3, width - 2)
    assert {program.evaluate(terms, state) for state in states} == set(values)
    assert all(program.evaluate(terms, dict(bits_of(x, terms))) == x for x in values)


def test_integers_that_only_a_circle_bounds():
    x, y = (dimod.Integer(name, lower_bound=-(2**53 - 1)) for name in "xy")
    found = SAMPLER.sample_cqm(cqm_of(3 * x - 4 * y, x * x + y * y <= 25))
    assert (found.first.sample, found.info["status"]) == ({"x": -3, "y": 4}, "optimal")


def test_a_wide_square_is_exact_or_refused():
    x = dimod.Integer("x", upper_bound=10**8)
    found = SAMPLER.sample_cqm(cqm_of((x - 7654321) ** 2))
    assert (found.first.sample, found.info["tolerance"]) == ({"x": 7654321}, 0)
    assert found.record.sample.dtype == np.int64
    x = dimod.Integer("x", upper_bound=10**12)
    with pytest.raises(crosscut.CrosscutError, match="narrow the bounds"):
        SAMPLER.sample_cqm(cqm_of((x - 7654321) ** 2))


def test_what_would_outgrow_the_memory_is_refused():
    x = [dimod.Integer(i, upper_bound=2**30) for i in range(4)]
    wish = sum(dimod.Binaries(range(100))) == 3
    for cqm in cqm_of(sum(x) ** 2), cqm_of(dimod.Binary(0), wish, weight=1, penalty="quadratic"):
        with pytest.raises(crosscut.CrosscutError, match="memory_limit"):
            SAMPLER.sample_cqm(cqm, memory_limit="1MiB")


def test_a_soft_constraint_bounds_nothing():
    x = dimod.Integer("x", upper_bound=9)
    found = SAMPLER.sample_cqm(cqm_of(-2 * x, x <= 3, weight=1.5))
    assert (found.first.energy, found.first.is_feasible) == (-9, True)
    assert found.record.is_satisfied.tolist() == [[False]]
    x = dimod.Integer("x")
    with pytest.raises(crosscut.CrosscutError, match="'x' is an integer"):
        SAMPLER.sample_cqm(cqm_of(-2 * x, x <= 3, weight=1.5))


def test_the_noise_of_floats_breaks_no_soft_constraint():
    x, y = dimod.Binaries("xy")
    found = SAMPLER.sample_cqm(cqm_of(-x - y, 0.1 * x + 0.2 * y <= 0.3, weight=1e20))
    assert (found.first.energy, found.record.is_satisfied.all()) == (-2, True)


@pytest.mark.parametrize("bits", [40, 62, 70, 200])
def test_rows_with_more_digits_than_the_solver_holds(bits):
    for seed in range(5):
        rng, own = random.Random(seed), program.Program(maximise=True)
        weights = [2**bits + rng.randint(0, 50) for _ in range(6)]
        values, limit = [w - 2**bits for w in weights], 3 * 2**bits + 70
        own.set_polynomial(range(6), [(c, [v]) for v, c in enumerate(values)], False)
        own.add_constraint("size", [(w, [v]) for v, w in enumerate(weights)], -math.inf, limit)
        found = solve_program(own, seeded())
        assert (found.status, found.value) == ("optimal", knapsack_value(values, weights, limit))


def test_a_long_product_of_spins_stays_small():
    h = {v: 1 + v for v in range(60)}
    found = SAMPLER.sample_hising(h, {tuple(h): 5})
    assert (found.first.energy, found.info["status"]) == (-sum(h.values()) + 2 - 5, "optimal")


def test_it_is_a_poly_sampler_under_dimods_composites():
    H = {"abc": -3, "a": 1, "bd": 2, "": 0.5}
    lowest = dimod.ExactPolySolver().sample_hubo(H).first
    assert isinstance(SAMPLER, dimod.PolySampler)
    for sampler in SAMPLER, dimod.PolyTruncateComposite(SAMPLER, 1):
        assert sampler.sample_hubo(H, seed=1).first[:2] == lowest[:2]
    assert SAMPLER.sample_hubo({}).first.energy == SAMPLER.sample_dqm(dimod.DQM()).first.energy == 0


@pytest.mark.parametrize("kind", ["dqm", "polynomial"])
def test_a_model_without_constraints_has_a_state_however_short_the_time(kind, monkeypatch):
    monkeypatch.setattr(program, "_BATCH", 1)
    for seed in range(8):
        model = getattr(program_trials, f"random_{kind}")(np.random.default_rng(seed))
        sample = SAMPLER.sample_dqm if kind == "dqm" else SAMPLER.sample_poly
        found = sample(model, time_limit=0)
        assert found.first.energy == pytest.approx(model.energy(found.first.sample))
        bound = found.info["lower_bound"]
        assert bound <= sample(model).first.energy + 1e-9


def test_a_gap_and_initial_states(caplog):
    cqm = dimod.generators.random_multi_knapsack(30, 4, seed=1)
    close = SAMPLER.sample_cqm(cqm, gap=0.2, num_threads=1, seed=1)
    assert close.first.energy - close.info["lower_bound"] <= 0.2 * -close.first.energy
    states = [dict(close.first.sample), dict.fromkeys(cqm.variables, 1)]
    kept = SAMPLER.sample_cqm(cqm, time_limit=0, initial_states=states)
    assert kept.first.energy <= close.first.energy
    assert "1 are not feasible" in caplog.text
    with pytest.raises(crosscut.CrosscutError, match="initial_states"):
        SAMPLER.sample_cqm(cqm, initial_states={"other": 1})


def test_a_wrong_kind_of_model_or_option():
    for name in ("cqm", "dqm", "poly"):
        with pytest.raises(TypeError, match="not BinaryQuadraticModel"):
            getattr(SAMPLER, f"sample_{name}")(dimod.BQM("SPIN"))
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning) as caught:
        SAMPLER.sample_dqm(dimod.DQM(), label="mine")
    assert caught[0].filename == __file__
