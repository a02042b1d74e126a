import json
import random
from fractions import Fraction

import dimod
import networkx as nx
import pytest
from dwave.preprocessing import ClipComposite, ScaleComposite

import crosscut

SAMPLER = crosscut.CrossingSampler()
BQM = dimod.BQM({"a": 1, "b": -0.5}, {"ab": -4, "bc": 0.25, "cd": 3}, 2, "SPIN")


def fingerprint(bqm):
    return SAMPLER.sample(bqm, num_threads=1).info["fingerprint"]


def is_noticed(bqm, samples):
    return "do not carry over" in crosscut.validate(bqm, samples).summary()


def test_the_fingerprint_ignores_order_labels_and_zeros():
    other = dimod.BQM(
        {3: -0.0, 1: -0.5}, {(3, 2): 3, (0, 3): 0, (2, 1): 0.25, (1, 0): -4}, 2, "SPIN"
    )
    other.add_linear(0, 1)
    exact = dimod.BQM(BQM, dtype=object)
    exact.set_linear("b", Fraction(-1, 2))
    # Stored SampleSets hold this value.
    assert {fingerprint(bqm) for bqm in (BQM, other, exact)} == {"b50aa80a80c7df7f"}


def test_the_fingerprint_sees_each_change():
    changed = [BQM.copy() for _ in range(4)]
    changed[0].offset += 1
    changed[1].add_variable("e")
    changed[2].add_linear_from({"a": -1.5, "b": 1.5})
    changed[3].set_quadratic("a", "b", -4 - 1e-15)
    changed += [BQM, -BQM, dimod.BQM(BQM.linear, BQM.quadratic, 2, "BINARY")]
    edges, signs, rng = list(nx.grid_2d_graph(6, 6).edges), [-1, 1] * 30, random.Random(0)
    for _ in range(20):
        changed.append(
            dimod.BQM({}, dict(zip(edges, rng.sample(signs, 60), strict=True)), 0, "SPIN")
        )
    assert len(set(map(fingerprint, changed))) == len(changed)


@pytest.mark.parametrize(
    ("composite", "options"),
    [(ClipComposite, {"lower_bound": -1}), (ScaleComposite, {"scalar": 0.5})],
)
def test_a_composites_claims_do_not_carry_over(composite, options):
    samples = composite(SAMPLER).sample(BQM, **options)
    assert samples.info["lower_bound"] > samples.first.energy
    assert is_noticed(BQM, samples)
    assert is_noticed(BQM, json.loads(json.dumps(samples.to_serializable())))
    assert "do not carry over" in crosscut.compare(BQM, {"A": samples}).summary()


def test_the_same_model_keeps_its_claims():
    samples = dimod.TrackingComposite(SAMPLER).sample(BQM)
    assert not is_noticed(BQM, samples)
    assert not is_noticed(BQM.change_vartype("BINARY", inplace=False), samples)
