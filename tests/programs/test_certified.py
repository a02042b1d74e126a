"""Certificates of constrained models."""

import gzip
import json
import math
import random

import dimod
import pytest

import crosscut

SAMPLER = crosscut.CrossingSampler()


def knapsack(limit=9, **soft):
    cqm = dimod.CQM()
    cqm.set_objective(dimod.BQM(dict(enumerate([-6, -5, -4, -7])), {(0, 1): 1}, 2, "BINARY"))
    cqm.add_constraint_from_iterable(enumerate([4, 3, 3, 5]), "<=", limit, label="size", **soft)
    return cqm


def random_cqm(rng, unit):
    cqm, n = dimod.CQM(), rng.randint(3, 6)
    for v in range(n):
        kind = rng.choice(["BINARY", "BINARY", "SPIN", "SPIN", "INTEGER"])
        fixed = dict.fromkeys(["lower_bound", "upper_bound"], rng.randint(0, 1))
        cqm.add_variable(kind, v, **(fixed if kind == "INTEGER" else {}))
    keys = [(), *((v,) for v in range(n)), *(rng.sample(range(n), 2) for _ in range(3))]
    cqm.set_objective([(*key, rng.randint(-9, 9) * unit) for key in keys])
    for _ in range(rng.randint(1, 3)):
        terms = [(v, rng.randint(-5, 5) * unit) for v in range(n)]
        sense = rng.choice(["<=", ">=", "=="])
        cqm.add_constraint_from_iterable(terms, sense, rng.randint(-3, 3) * unit)
    return cqm


@pytest.mark.parametrize("unit", [1, 0.1, math.pi])
def test_optima_and_infeasibility_are_certified(unit, tmp_path):
    statuses = set()
    for seed in range(20):
        cqm, path = random_cqm(random.Random(seed), unit), tmp_path / "proof"
        truth = dimod.ExactCQMSolver().sample_cqm(cqm).record
        lowest = pytest.approx(min(truth.energy[truth.is_feasible], default=math.inf))
        found = SAMPLER.sample_cqm(cqm, certificate=path, num_threads=1, seed=1)
        checked = crosscut.verify(cqm, path)
        assert [checked.energy, checked.lower_bound] == [lowest] * 2, seed
        assert min(found.record.energy, default=math.inf) == lowest, seed
        assert found.info["optimal"] == checked.optimal == truth.is_feasible.any(), seed
        statuses.add(found.info["status"])
    assert statuses == {"optimal", "infeasible"}


@pytest.fixture
def proof(tmp_path):
    assert SAMPLER.sample_cqm(knapsack(), certificate=tmp_path / "proof").first.energy == -11
    return tmp_path / "proof"


def test_the_certificate_of_another_model_is_refused(proof):
    free, cheaper = knapsack(), knapsack()
    free.remove_constraint("size")
    cheaper.objective.set_linear(2, -40)
    for other in knapsack(10), free, cheaper:
        with pytest.raises(crosscut.CertificateError):
            crosscut.verify(other, proof)
    tighter = crosscut.verify(knapsack(8), proof)  # the bound holds, but the state is too heavy
    assert (tighter.energy, tighter.lower_bound, tighter.optimal) == (math.inf, -11, False)


@pytest.mark.parametrize("place", ["weight", "limit", "source", "unit"])
def test_a_forged_row_is_refused(place, proof):
    header, _, steps = gzip.decompress(proof.read_bytes()).partition(b"\n")
    header = json.loads(header)
    row = header["rows"][0]
    if place == "weight":
        row[1][0] -= 1
    else:
        at, value = {"limit": (2, row[2] + 1), "source": (3, 1), "unit": (4, ["-1", "1"])}[place]
        row[at] = value
    proof.write_bytes(gzip.compress(json.dumps(header).encode() + b"\n" + steps))
    with pytest.raises(crosscut.CertificateError):
        crosscut.verify(knapsack(), proof)


def test_what_no_certificate_covers(proof):
    wide, curved = knapsack(), knapsack()
    wide.add_variable("INTEGER", "n", upper_bound=2)
    curved.add_constraint_from_iterable([(0, 1, 1)], "<=", 0)
    for cqm, words in [(knapsack(weight=1), "'size' is soft"), (wide, "'n'"), (curved, "linear")]:
        with pytest.raises(crosscut.CrosscutError, match=words):
            SAMPLER.sample_cqm(cqm, certificate=proof)
        with pytest.raises(crosscut.CrosscutError, match=words):
            crosscut.verify(cqm, proof)
    with pytest.raises(crosscut.CrosscutError, match="no certificate"):
        SAMPLER.sample_hubo({"abc": 1}, certificate=proof)
