import json
import logging
import os
import pickle
import signal
import subprocess
import sys
import threading
import unittest
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import dimod
import dimod.testing
import networkx as nx
import numpy as np
import pytest

import crosscut
from support import graphs, models

SAMPLER = crosscut.CrossingSampler()
HARD = dimod.generators.ran_r(1, 180, seed=0)


@dimod.testing.load_sampler_bqm_tests(crosscut.CrossingSampler)
class TestDimodsOwn(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(SAMPLER)


@pytest.mark.parametrize("method", ["auto", "crossings", "elimination"])
@pytest.mark.parametrize(
    ("h", "couplings", "energy"),
    [
        ({}, {}, 0),
        ({"a": 2}, {}, -2),
        ({"a": 0}, {}, 0),
        ({}, {(0, 1): 1, (2, 3): -2}, -3),
        ({}, {(0, 1): 1, (1, 2): 1}, -2),
        ({}, {(0, 1): 0}, 0),
    ],
)
def test_models_that_break_other_samplers(h, couplings, energy, method):
    sampleset = SAMPLER.sample(dimod.BQM(h, couplings, 1.5, "SPIN"), method=method)
    assert sampleset.record.energy.tolist() == [energy + 1.5]
    assert (sampleset.info["optimal"], sampleset.info["lower_bound"]) == (True, energy + 1.5)


def test_labels_that_cannot_even_be_compared():
    labels = [np.int64(7), (1, 2), "a", (np.int32(3), "b"), np.uint8(9), 2.5]
    plain = dimod.generators.randint(6, "SPIN", -5, 5, seed=0)
    bqm = dimod.BQM.from_numpy_vectors(*plain.to_numpy_vectors(), "SPIN", variable_order=labels)
    drawing = crosscut.Drawing.from_json(crosscut.find_drawing(bqm).to_json())
    sampleset = SAMPLER.sample(bqm, drawing=drawing, method="crossings")
    assert bqm.energy(sampleset.first.sample) == dimod.ExactSolver().sample(plain).first.energy
    assert crosscut.validate(bqm, sampleset).success_probability == 1


def test_a_view_of_the_other_vartype():
    bqm = dimod.BQM({"z": 1, "b": -3, "a": 0.5}, {"zb": 2, "ab": -1}, 0, "SPIN")
    models.assert_lowest(bqm.binary, SAMPLER.sample(bqm.binary, num_reads=3), 3)


def test_info_is_plain_json_and_results_survive_storage():
    sampleset = SAMPLER.sample(models.glass(graphs.grid(12, periodic=True), 0), method="crossings")
    assert json.loads(json.dumps(sampleset.info, allow_nan=False)) == sampleset.info
    assert sampleset.info["methods"] == ["crossings"]
    assert sampleset.info["planar_solves"] >= sampleset.info["nodes"] >= 1
    stored = dimod.SampleSet.from_serializable(json.loads(json.dumps(sampleset.to_serializable())))
    for copy in (stored, pickle.loads(pickle.dumps(sampleset))):
        assert (copy, copy.info) == (sampleset, sampleset.info)


def test_info_counts_the_crossings_of_the_drawing_used():
    bqm = models.ising(*graphs.crossed_grid(6, [6, 8, 17]), np.ones(66))
    info = SAMPLER.sample(bqm, pos={v: divmod(v, 6) for v in range(36)}).info
    assert info["crossings"] == 3
    assert info["planar_solves"] <= 8
    assert SAMPLER.sample(models.glass(graphs.grid(6), 0)).info["crossings"] == 0
    assert SAMPLER.sample(models.glass(graphs.grid(40, periodic=True), 0)).info["crossings"] is None


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"method": "magic"}, ValueError, "method 'magic'"),
        ({"num_reads": 0}, ValueError, "num_reads"),
        ({"num_reads": 1.5}, TypeError, "num_reads"),
        ({"time_limit": -1}, ValueError, "time_limit"),
        ({"time_limit": float("nan")}, ValueError, "time_limit"),
        ({"time_limit": "1"}, TypeError, "time_limit"),
        ({"num_threads": 0}, ValueError, "num_threads"),
        ({"seed": -1}, ValueError, "seed"),
        ({"executor": 3}, TypeError, "executor"),
        ({"pos": {"a": (0, 0)}}, ValueError, "no position for 'b'"),
        ({"pos": {"a": (0, 0), "b": (0, np.inf)}}, ValueError, r"pos\['b'\]"),
        ({"pos": {"a": (0, 0, 0), "b": (0, 1, 0)}}, ValueError, r"pos\['a'\]"),
        ({"drawing": {}}, TypeError, "drawing"),
        ({"pos": {}, "drawing": {}}, ValueError, "not both"),
    ],
)
def test_bad_arguments_are_named(options, error, words):
    with pytest.raises(error, match=words):
        SAMPLER.sample_ising({}, {"ab": 1}, **options)


@pytest.mark.parametrize("dtype", [np.float64, object])
@pytest.mark.parametrize("sampler", [SAMPLER, crosscut.MilpSampler()])
@pytest.mark.parametrize("bad", [float("nan"), float("inf")])
def test_a_bias_that_is_not_finite_is_named(bad, sampler, dtype):
    for h, j, offset, words in [
        (bad, 1, 0, "variable 'a'"),
        (1, bad, 0, "'b'"),
        (1, 1, bad, "offset"),
    ]:
        with pytest.raises(crosscut.CrosscutError, match=words):
            sampler.sample(dimod.BQM({"a": h}, {"ab": j}, offset, "SPIN", dtype=dtype))


def test_unknown_keywords_warn():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="num_sweeps"):
        SAMPLER.sample_ising({"a": 1}, {}, num_sweeps=10)


@pytest.mark.parametrize("limit", [0, 0.2, timedelta(milliseconds=100)])
@pytest.mark.parametrize("sampler", [SAMPLER, crosscut.MilpSampler()])
def test_a_time_out_is_never_optimal(sampler, limit):
    sampleset = sampler.sample(HARD, time_limit=limit)
    assert sampleset.info["optimal"] is False
    assert -16111 < sampleset.info["lower_bound"] < -1850 < sampleset.first.energy
    assert sampleset.first.energy == HARD.energy(sampleset.first.sample)


@pytest.mark.threads
def test_one_thread_and_one_seed_give_one_sample_even_from_several_threads():
    bqm = models.glass(graphs.grid(24, periodic=True), 0, "signs")
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: SAMPLER.sample(bqm, seed=5, num_threads=1), range(8)))
    assert all(result.first == results[0].first and result.info["optimal"] for result in results)


def test_it_is_silent_unless_asked_for_progress(capsys, caplog):
    bqm = models.glass(graphs.grid(30, periodic=True), 0, "small")
    with caplog.at_level(logging.WARNING):
        SAMPLER.sample(bqm)
    assert (*capsys.readouterr(), caplog.text) == ("", "", "")
    energy = SAMPLER.sample(bqm, progress=True).first.energy
    out, err = capsys.readouterr()
    assert not out
    assert f"incumbent {energy:g}  bound {energy:g}  gap 0  nodes" in err.split("\r")[-1]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_hopeless_proof_warns_and_ctrl_c_ends_it(threads):
    code = (
        "import crosscut, dimod, networkx; graph = networkx.gnm_random_graph(420, 2500, seed=0); "
        "bqm = dimod.generators.ran_r(1, graph, seed=0); "
        f"crosscut.CrossingSampler().sample(bqm, num_threads={threads})"
    )
    with subprocess.Popen(
        [sys.executable, "-Wignore", "-c", code],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=models.default_sigint,
    ) as process:
        try:
            assert "may take very long" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()


def test_ctrl_c_ends_the_oracle():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    try:
        timer.start()
        with pytest.raises(KeyboardInterrupt):
            crosscut.MilpSampler().sample(dimod.generators.ran_r(1, 32, seed=1))
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)


def test_a_mobius_ladder_and_a_klein_bottle_agree_with_elimination():
    klein = nx.grid_2d_graph(7, 30, periodic=(True, False))
    klein.add_edges_from(((i, 0), (6 - i, 29)) for i in range(7))
    for graph in (klein, nx.circulant_graph(200, [1, 100])):
        bqm = models.glass(graphs.arrays(graph), 0, "small")
        methods = "auto", "crossings", "elimination"
        assert len({SAMPLER.sample(bqm, method=m).first.energy for m in methods}) == 1
