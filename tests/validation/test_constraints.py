import csv
import io
import itertools
import json
import math
import random
from fractions import Fraction

import dimod
import numpy as np
import pytest

import crosscut
from crosscut.adapters.programs.program import evaluate
from crosscut.validation.states import States
from support import models


def strict(text):
    return json.loads(text, parse_constant=pytest.fail)


def choose_one(least=1):
    x, y, z = dimod.Binaries("xyz")
    cqm = dimod.CQM()
    cqm.set_objective(2 * x + 3 * y + 7 * z)
    cqm.add_constraint(x + y + z >= least, label="<some>")
    cqm.add_constraint(x + y <= 1, label=("not", "both"))
    return cqm


READS = [[0, 0, 0], [0, 0, 0], [1, 1, 0], [1, 0, 0], [0, 1, 0]], "xyz"


@pytest.mark.parametrize("seed", range(25))
def test_every_state_of_a_cqm_is_judged_as_dimod_would(seed):
    rng = random.Random(seed)
    terms = [rng.choice([dimod.Binary, dimod.Spin])(f"v{i}") for i in range(5)]
    terms[3:] = [dimod.Integer("n", lower_bound=-2, upper_bound=3)] if seed % 2 else terms[3:]
    terms.append(terms[0] * terms[-1])
    cqm = dimod.CQM()
    cqm.set_objective(sum(rng.randint(-4, 4) * term for term in terms) + 3)
    for name in "abc":
        left = sum(rng.choice([-2, -1, 1, 3]) / 10 * term for term in rng.sample(terms, 3))
        cqm.add_constraint(left, rng.choice(["<=", ">=", "=="]), rng.randint(-1, 2) / 10, name)
    if seed % 3 == 0:
        cqm.add_constraint(terms[0] + terms[1] + terms[3] == 2, label="soft", weight=1.5)
    truth = dimod.ExactCQMSolver().sample_cqm(cqm)
    feasible, energies = truth.record.is_feasible, truth.record.energy
    best = energies[feasible].min(initial=math.inf)
    report = crosscut.validate(cqm, truth, num_threads=1)
    assert (report.ground_energy, report.lower_bound, report.mismatch) == (best, best, None)
    expected = np.select([~feasible, energies == best], ["infeasible", "optimal"], "suboptimal")
    assert report.status.tolist() == expected.tolist()
    assert report.feasibility.share == feasible.mean()
    counts = (~truth.record.is_satisfied).sum(axis=0).tolist()
    broken = {name: n for name, n in zip(truth.info["constraint_labels"], counts, strict=True) if n}
    broken.pop("soft", None)
    assert dict(report.feasibility.broken) == broken
    if feasible.any():
        lowest = truth.filter(lambda row: row.is_feasible).lowest()
        assert report.ground_state in map(dict, lowest.samples())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_polynomial(vartype):
    terms = {"abc": -3, "bcde": 2.5, "ae": 1, "d": -0.5, "": 1}
    polynomial = dimod.BinaryPolynomial(terms, vartype)
    truth = dimod.ExactPolySolver().sample_poly(polynomial)
    report = crosscut.validate(polynomial, truth)
    assert report.energies.tolist() == truth.record.energy.tolist()
    assert report.counts["optimal"] == len(truth.lowest())
    samples = dimod.HigherOrderComposite(crosscut.CrossingSampler()).sample_poly(polynomial, 0.1)
    assert "do not carry over" in crosscut.validate(polynomial, samples).summary()


@pytest.mark.parametrize("values", [[0, 1], [-100, 127], [2.0**52, -3.0], [0.1, 2.5, -7.0]])
@pytest.mark.parametrize("weight", [3, 2**61 + 1, Fraction(0.1)])
def test_sums_are_exact(values, weight):
    table = np.array([*itertools.product(values, repeat=2)])
    polynomial = {(): 1, (0,): weight, (0, 1): -weight, (1, 1): 5, (0, 0, 1): 2}
    expected = [evaluate(polynomial, [*map(Fraction, row)]) for row in table.tolist()]
    assert States(table).values_of(polynomial) == expected


def test_only_feasible_reads_succeed():
    report = crosscut.validate(choose_one(), READS, time_per_read=1, target=5, num_reads=8)
    assert report.counts == {"optimal": 1, "suboptimal": 1, "undecided": 0, "infeasible": 3}
    assert (report.success_probability, report.feasibility.share) == (0.25, 0.25)
    assert report.time_to_solution == pytest.approx(math.log(0.01) / math.log(0.75))
    assert report.feasibility.broken == [("<some>", 2), (("not", "both"), 1)]
    assert "least 0, mean 0.5, most 1, of the feasible reads" in report.summary()
    assert "&lt;some&gt;" in report.to_html()
    lines = list(csv.DictReader(io.StringIO(report.to_csv())))
    assert [line["reaches_target"] + line["x"] for line in lines] == ["00", "00", "01", "11", "10"]
    assert crosscut.validate(choose_one(), READS, target="best").target.hits == 1
    with pytest.raises(crosscut.CrosscutError, match="clusters are only"):
        report.clusters(4)


def test_a_programs_stored_report_opens_whole():
    stored = (models.FIXTURES / "report-v4-program.json").read_text()
    report = crosscut.Report.from_json(stored)
    assert report.feasibility == crosscut.validate(choose_one(), READS).feasibility
    again, record = strict(report.to_json()), strict(stored)
    assert again.pop("confidence_interval") == pytest.approx(record.pop("confidence_interval"))
    assert again == record


def test_an_infeasible_program():
    report = crosscut.validate(choose_one(least=3), READS, target="0%", time_per_read=1)
    assert (report.lower_bound, report.optimal, report.ground_state) == (math.inf, False, {})
    assert (report.success_probability, report.counts["infeasible"]) == (0, 5)
    assert "proved infeasible" in report.to_html()
    assert strict(report.to_json())["lower_bound"] == "inf"
    assert crosscut.Report.from_json(report.to_json()).summary() == report.summary()


def test_a_time_out_knows_only_the_feasible_reads():
    rng = np.random.default_rng(0)
    planted, cqm = rng.integers(0, 2, 50), dimod.CQM()
    cqm.set_objective(sum(dimod.Binaries(range(50))))
    for row in rng.integers(1, 100, (6, 50)):
        cqm.add_constraint_from_iterable(enumerate(row), "==", row @ planted)
    report = crosscut.validate(cqm, 1 - planted, time_limit=0, target="best")
    assert (report.ground_energy, report.optimal, report.target.hits) == (math.inf, False, 0)
    assert report.lower_bound <= planted.sum()
    assert "no feasible state was found, nor ruled out" in report.to_html()
    report = crosscut.validate(cqm, [1 - planted, planted], time_limit=0)
    assert (report.ground_energy, report.optimal) == (planted.sum(), False)
    assert report.status.tolist() == ["infeasible", "undecided"]


def test_variables_that_are_no_bits():
    x, n = dimod.Binary("x"), dimod.Integer("n", lower_bound=4, upper_bound=4)
    cqm = dimod.CQM()
    cqm.set_objective(x + n)
    cqm.add_constraint(x + n >= 3)
    report = crosscut.validate(cqm, ([[0, 4.0000001], [1, 4], [0, 3]], "xn"))
    assert report.status.tolist() == ["optimal", "suboptimal", "infeasible"]
    assert report.feasibility.broken == [("the bounds of 'n'", 1)]
    with pytest.raises(crosscut.CrosscutError, match="no whole number"):
        crosscut.validate(cqm, {"x": 0, "n": 3.5})


def test_penalties_in_reported_energies_are_no_mismatch():
    cqm = choose_one()
    report = crosscut.validate(cqm, dimod.ExactSolver().sample(dimod.cqm_to_bqm(cqm)[0]))
    assert (report.mismatch, report.feasibility.share) == (None, 5 / 8)
    wrong = dimod.SampleSet.from_samples(READS, "BINARY", [9, 9, 9, 2, 4])
    assert crosscut.validate(cqm, wrong).mismatch.rows == [4]


@pytest.mark.parametrize("option", ["embedding", "pos", "drawing", "fairness"])
def test_options_that_a_program_refuses(option):
    with pytest.raises(crosscut.CrosscutError, match=f"{option} is only for binary"):
        crosscut.validate(choose_one(), READS, **{option: {"x": [0]}})


@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
@pytest.mark.parametrize(("gain", "is_weak"), [(1, False), (10, True), (11, True)])
def test_rows_in_a_qubo(vartype, gain, is_weak, caplog):
    bqm = dimod.BQM({"a": -gain, "b": -gain}, {}, 0, "BINARY")
    for row in ("abcdefgh", "wxyz"):
        bqm.add_linear_equality_constraint([(v, 1) for v in row], 10, -1)
    reads = [{v: int(v in ones) for v in bqm.variables} for ones in ("aw", "abw", "", "cx")]
    report = crosscut.validate(bqm.change_vartype(vartype), reads)
    long, short = (
        "['a'] + ['b'] + ['c'] + (4 more) + ['h'] = 1",
        "['w'] + ['x'] + ['y'] + ['z'] = 1",
    )
    found = report.feasibility
    assert (found.found, found.share) == ({"one-hot": 2}, 0.5)
    assert found.broken == [(long, 2), (short, 1)]
    assert found.broken_at_optimum == [long] * is_weak
    assert ("too weak" in report.summary()) == ("too weak" in caplog.text) == is_weak
    assert "infeasible" not in report.counts
    assert [line["satisfies_rows"] for line in csv.DictReader(io.StringIO(report.to_csv()))] == [
        *"1001"
    ]
    assert crosscut.Report.from_json(report.to_json()).summary() == report.summary()
