import json
import math
from dataclasses import replace

import dimod
import numpy as np
import pytest

import crosscut
from crosscut.cli import main
from crosscut.clock import OutOfTime
from crosscut.validation.fairness import Fairness
from support import graphs
from support.models import FIXTURES, glass
from support.sums import boltzmann

TRIANGLE = dimod.BQM({}, {(0, 1): 1, (1, 2): 1, (0, 2): 1}, 0, "SPIN")


def reads_of(bqm, spins, counts):
    values = (spins > 0).astype(np.int8) if bqm.vartype is dimod.BINARY else spins
    return dimod.SampleSet.from_samples_bqm((values, bqm.variables), bqm, num_occurrences=counts)


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_boltzmann_reads_are_fair_and_give_their_temperature(vartype):
    bqm = glass(graphs.grid(3, periodic=True), 2, "signs").change_vartype(vartype, inplace=False)
    spins, chances, _ = boltzmann(bqm, 0.4)
    counts = np.random.default_rng(0).multinomial(5000, chances)
    report = crosscut.validate(bqm, reads_of(bqm, spins, counts), fairness=True, seed=0)
    fair, energies = report.fairness, report.energies
    assert fair.ground_states == np.count_nonzero(boltzmann(bqm, math.inf)[1])
    assert min(fair.p_value, fair.fit_p_value) > 0.01
    assert boltzmann(bqm, fair.beta)[1] @ energies == pytest.approx(counts @ energies / 5000)
    variance = chances @ energies**2 - (chances @ energies) ** 2
    assert fair.beta_error == pytest.approx((5000 * variance) ** -0.5, rel=0.05)
    assert fair.temperature == pytest.approx(2.5, abs=3 * fair.temperature_error)
    assert crosscut.Report.from_json(report.to_json()).fairness == fair


def test_reads_of_two_temperatures_have_none():
    bqm = glass(graphs.grid(3, periodic=True), 2, "signs")
    (spins, hot, _), cold = boltzmann(bqm, 0.05), boltzmann(bqm, 2)[1]
    counts = np.random.default_rng(0).multinomial(1000, (hot + cold) / 2)
    report = crosscut.validate(bqm, reads_of(bqm, spins, counts), fairness=True, seed=0)
    assert report.fairness.fit_p_value < 1e-6
    assert "the reads are not thermal" in report.summary()
    assert "not rejected" in report.summary().partition("Uniformity")[2].splitlines()[0]


@pytest.mark.parametrize("counts", [[9, 0, 0, 0, 0, 0], [150, 100, 100, 100, 100, 50]])
def test_favoured_ground_states_show(counts):
    spins, chances, _ = boltzmann(TRIANGLE, math.inf)
    report = crosscut.validate(
        TRIANGLE, reads_of(TRIANGLE, spins[chances > 0], counts), fairness=True
    )
    assert report.fairness.p_value < 0.002
    assert report.fairness.temperature == 0
    assert "all reads are optimal" in report.summary()


def test_a_bias_shows_where_no_read_repeats():
    free, rng = dimod.BQM(200, "SPIN"), np.random.default_rng(0)
    spins = rng.choice([-1, 1], (200, 200))
    assert crosscut.validate(free, spins, fairness=True).fairness.p_value > 0.01
    spins[:100, 7] = 1
    report = crosscut.validate(free, spins, fairness=True)
    assert (report.fairness.ground_states, report.fairness.p_value < 1e-6) == (2**200, True)


def test_what_is_out_of_reach_gets_a_note():
    bqm = dimod.generators.ran_r(1, 70, seed=1)
    report = crosscut.validate(bqm, np.ones((1, 70), int), time_limit=0, fairness=True)
    assert report.fairness == Fairness()
    assert "No count of the ground states" in report.summary()


def test_the_temperature_stays_if_its_test_runs_out_of_time(monkeypatch):
    def late(*_):
        raise OutOfTime

    monkeypatch.setattr("crosscut.validation.fairness._fit_test", late)
    report = crosscut.validate(TRIANGLE, graphs.all_spins(3), fairness=True)
    assert (report.fairness.beta, report.fairness.fit_p_value) == (0, None)
    assert report.notes[0].startswith("No test of the temperature's fit")


def test_stored_reports():
    stored = crosscut.Report.from_json((FIXTURES / "report-v3.json").read_text())
    assert (stored.fairness.ground_states, stored.fairness.p_value) == (6, 1)
    assert stored.fairness.beta == pytest.approx(math.log(2) / 4)  # 6 : 2 exp(-4 beta) = 6 : 1
    vast = replace(stored, fairness=Fairness(7**9000, None, math.inf))
    assert crosscut.Report.from_json(vast.to_json()).fairness == vast.fairness
    assert "e+7605" in vast.summary()
    for version in (1, 2):
        old = crosscut.Report.from_json((FIXTURES / f"report-v{version}.json").read_text())
        assert (old.fairness, json.loads(old.to_json())["version"]) == (None, version)


def test_command_line(tmp_path, capsys):
    crosscut.write(TRIANGLE, model := tmp_path / "model.json")
    np.save(samples := tmp_path / "reads.npy", graphs.all_spins(3))
    assert main(["validate", str(model), str(samples), "--fairness", "--json"]) == 0
    fair = json.loads(capsys.readouterr().out)["fairness"]
    assert (fair["ground_states"], fair["beta"]) == ("6", 0)
