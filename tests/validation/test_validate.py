import csv
import io
import math
import runpy
from html.parser import HTMLParser

import dimod
import dwave.embedding
import numpy as np
import pytest
from scipy.stats import binomtest

import crosscut
from support import graphs, models

BQM = dimod.generators.randint(8, "SPIN", -9, 9, seed=3)
BQM.offset = 7
EVERY = dimod.ExactSolver().sample(BQM)


def flipped(bqm, sample, variables):
    return {v: sum(bqm.vartype.value) - s if v in variables else s for v, s in sample.items()}


def test_every_state_of_small_models_is_judged_as_brute_force_does():
    for seed in range(80):
        rng = np.random.default_rng(seed)
        bqm = models.random_bqm(rng, 7, models.pick(["signs", "small"], rng))
        labels, spins = list(bqm.variables), graphs.all_spins(bqm.num_variables)
        values = spins if bqm.vartype is dimod.SPIN else (spins > 0) * 1
        energies = np.array(list(models.exact_energies(bqm, values)), float)
        given = models.pick([spins, spins > 0], rng)  # maybe the other vartype
        report = crosscut.validate(bqm, (given[:, ::-1], labels[::-1]))
        lowest = energies == energies.min()
        assert (report.ground_energy, report.lower_bound, report.optimal) == (
            energies.min(),
            energies.min(),
            True,
        )
        assert report.status.tolist() == np.where(lowest, "optimal", "suboptimal").tolist()
        assert report.residual_energies.tolist() == (energies - energies.min()).tolist()
        assert report.distinct_ground_states == lowest.sum()
        for row in rng.integers(len(spins), size=4):
            sample, clusters = (
                dict(zip(labels, values[row].tolist(), strict=True)),
                report.clusters(row),
            )
            assert sum(c.gain for c in clusters) == energies[row] - energies.min()
            for cluster in clusters:
                assert (
                    energies[row] - bqm.energy(flipped(bqm, sample, set(cluster.variables)))
                    == cluster.gain
                    > 0
                )


def test_a_cluster_is_found_despite_the_global_flip_and_degeneracy():
    bqm = models.glass(graphs.grid(20), 0, "signs")
    ground = crosscut.CrossingSampler().sample(bqm).first
    site = max(bqm.variables, key=lambda v: bqm.energy(flipped(bqm, ground.sample, {v})))
    sample = flipped(bqm, ground.sample, set(bqm.variables) - {site})
    for v in set(bqm.variables) - {site, *bqm.adj[site]}:
        if bqm.energy(other := flipped(bqm, sample, {v})) == bqm.energy(sample):
            sample = other
    (cluster,) = crosscut.validate(bqm, sample).clusters(0)
    assert (cluster.variables, cluster.gain) == ([site], 8)


def test_the_gain_of_mending_a_huge_bond():
    bqm = dimod.BQM({"a": math.pi}, {"ab": -1e19, "bc": math.e}, 0, "SPIN")
    (cluster,) = crosscut.validate(bqm, {"a": -1, "b": 1, "c": 1}).clusters(0)
    assert (cluster.variables, cluster.gain) == (["b"], pytest.approx(2e19))


def test_rounding_does_not_split_a_tie():
    bqm = dimod.BQM({}, {"ab": 0.1, "bc": 0.1, "ac": 0.1, "cd": math.pi, "de": math.e}, 0, "SPIN")
    assert crosscut.validate(bqm, dimod.ExactSolver().sample(bqm)).distinct_ground_states == 6


def test_statistics_count_occurrences():
    two = EVERY.slice(2)
    two.record.num_occurrences[:] = 3, 17
    two.info["timing"] = {"qpu_anneal_time_per_sample": 20}
    report = crosscut.validate(BQM, two)
    assert report.success_probability == 0.15
    assert report.confidence_interval == pytest.approx(tuple(binomtest(3, 20).proportion_ci()))
    assert report.time_to_solution == pytest.approx(20e-6 * math.log(0.01) / math.log(0.85))
    assert crosscut.validate(BQM, two.slice(1), time_per_read=2).time_to_solution == 2
    assert crosscut.validate(BQM, two.slice(1, 2), time_per_read=2).time_to_solution == math.inf


def test_nothing_is_optimal_without_a_proof_and_the_samples_seed_the_search():
    bqm = dimod.generators.ran_r(1, 180, seed=0)
    good = crosscut.CrossingSampler().sample(bqm, time_limit=0.5).first
    report = crosscut.validate(
        bqm, [good.sample, dict.fromkeys(range(180), 1)], time_limit=0, time_per_read=1
    )
    assert (report.optimal, report.status.tolist()) == (False, ["undecided", "suboptimal"])
    assert report.lower_bound < report.ground_energy == good.energy
    assert (report.success_probability, report.time_to_solution) == (0, None)
    assert "not proved" in report.summary()


@pytest.mark.parametrize(
    ("distort", "cause"),
    [
        (lambda e: e, None),
        (lambda e: -e, "sign"),
        (lambda e: e - 7, "offset"),
        (lambda e: e + 0.5, "offset"),
        (lambda e: e / 3, "scale"),
        (lambda e: 2 * e + 1, "scale and offset"),
        (lambda e: e * (1 + 1e-6 * np.sin(e)), "rounding"),
        (lambda e: e**2, "unknown"),
    ],
)
def test_reported_energies_that_disagree(distort, cause):
    samples = EVERY.copy()
    samples.record.energy[:] = distort(EVERY.record.energy)
    report = crosscut.validate(BQM, samples)
    assert (report.mismatch and report.mismatch.cause) == cause
    assert report.energies.tolist() == EVERY.record.energy.tolist()


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        ({"a": 1}, {}, "lack the variables 'b'"),
        ([{"a": 1, "b": 1}, {"a": 1}], {}, "sample 1 lacks the variables 'b'"),
        ({"a": 1, "b": 0.5}, {}, "'b' the value 0.5"),
        ({"a": 1, "b": "up"}, {}, "'b' the value 'up'"),
        (([[1, 257]], ["a", "b"]), {}, "'b' the value 257"),
        ({"a": -1, "b": 0}, {}, "'a' has the value -1, and 'b' has 0"),
        ([], {}, "no samples"),
        ({0: 1}, {"embedding": {"a": [0]}}, "no chain for 'b'"),
        ({0: 1}, {"embedding": {"a": [0], "b": [0]}}, "qubit 0 is in the chains"),
        ({0: 1}, {"embedding": {"a": [0], "b": [1]}}, "lack the qubits 1"),
    ],
)
def test_bad_samples_are_named(samples, options, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        crosscut.validate(dimod.BQM({}, {"ab": 1}, 0, "SPIN"), samples, **options)


def test_labels_stay_text():
    labels = ["<script>alert(1)</script>", '"><img src=x onerror=f()>', "=cmd|x", "a\nb&amp;"]
    bqm = dimod.BQM(dict.fromkeys(labels, 1), {}, 0, "SPIN")
    report = crosscut.validate(
        bqm, dict.fromkeys(labels, 1), pos={v: (i, i % 2) for i, v in enumerate(labels)}
    )
    parser, tags, text = HTMLParser(), set(), []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), text.append
    parser.feed(report.to_html() + report._repr_html_())
    assert {"svg", "circle", "rect"} <= tags
    assert not tags & {"script", "img", "link"}
    assert labels[0] in "".join(text)
    assert next(csv.reader(io.StringIO(report.to_csv())))[4:] == [*labels[:2], "'=cmd|x", labels[3]]


def test_format_version_1_opens_whole():
    stored = (models.FIXTURES / "report-v1.json").read_text()
    report = crosscut.Report.from_json(stored)
    assert (report.ground_energy, report.success_probability, report.mismatch.cause) == (
        -4.25,
        0.75,
        "sign",
    )
    assert report.clusters(1)[0].variables == ["a", ("b", 2), 3]
    assert report.to_json() == stored
    assert "<circle" in report.to_html()


EXAMPLE = runpy.run_path(str(models.ROOT / "examples" / "validate_annealing.py"))


def test_the_example_on_the_torus():
    bqm, samples = EXAMPLE["annealed_torus"]()
    report = crosscut.validate(bqm, samples)
    truth = crosscut.CrossingSampler().sample(bqm, method="crossings").first.energy
    assert report.ground_energy == truth == bqm.energy(report.ground_state)
    assert report.residual_energies.tolist() == (samples.record.energy - truth).tolist()
    assert report.time_per_read == pytest.approx(samples.info["timing"]["sampling_ns"] / 40e9)


def test_the_example_on_pegasus():
    bqm, samples, embedding = EXAMPLE["annealed_on_pegasus"]()
    report = crosscut.validate(bqm, samples, embedding=embedding)
    logical = dwave.embedding.unembed_sampleset(samples, embedding, bqm, chain_break_fraction=True)
    truth = crosscut.MilpSampler().sample(bqm).first.energy
    assert report.energies.tolist() == logical.record.energy.tolist()
    assert report.ground_energy == truth
    assert 0 < report.success_probability == np.mean(logical.record.energy == truth) < 1
    assert 0 < report.chain_breaks.rate == pytest.approx(logical.record.chain_break_fraction.mean())
