import csv
import io
import json
import math
import runpy
from html.parser import HTMLParser
from pathlib import Path

import dimod
import numpy as np
import pytest
from scipy.stats import binomtest

import crosscut
from crosscut.cli import main
from crosscut.validation import verdicts
from support import models

FIELD = dimod.BQM({"a": 1}, {}, 0, "SPIN")


def reads(hits, count):
    """Of FIELD."""
    return dimod.SampleSet.from_samples_bqm(
        [{"a": -1}, {"a": 1}], FIELD, num_occurrences=[hits, count - hits]
    )


def test_the_table_agrees_with_brute_force_after_one_solve_each(monkeypatch):
    solves, solve = [], verdicts.solve_model
    monkeypatch.setattr(verdicts, "solve_model", lambda *a, **k: solves.append(1) or solve(*a, **k))
    bqms = {
        (n, i): dimod.generators.ran_r(2, n, "BINARY", seed=i) for n in (3, 5) for i in range(3)
    }
    samples = {
        name: {
            key: dimod.RandomSampler().sample(bqm, num_reads=count, seed=key[1]).aggregate()
            for key, bqm in reversed(bqms.items())
        }
        for name, count in (("few", 30), ("many", 200))
    }
    found = crosscut.compare(bqms, samples, time_per_read={"few": 2, "many": [3] * 6})
    assert len(solves) == 6
    assert [(r.sampler, r.size) for r in found.rows] == [(s, n) for s in samples for n in (3, 5)]
    for row in found.rows:
        excess = []
        for i in range(3):
            record = samples[row.sampler][row.size, i].record
            ground = dimod.ExactSolver().sample(bqms[row.size, i]).first.energy
            excess.append(record.energy.repeat(record.num_occurrences) - ground)
        success, seconds = np.mean(np.array(excess) == 0, axis=1), 2 + (row.sampler == "many")
        assert row.success.value == pytest.approx(success.mean())
        assert row.residual.value == pytest.approx(np.mean(excess))
        repeats = math.log(0.01) / math.log(1 - np.median(success))
        assert row.time_to_solution.value == pytest.approx(seconds * repeats)
        for figure in (row.success, row.residual, row.time_to_solution):
            assert figure.low < figure.value < figure.high


def test_one_instance_has_the_exact_interval():
    (row,) = crosscut.compare(FIELD, {"a": reads(7, 50)}, time_per_read=1).rows
    low, high = binomtest(7, 50).proportion_ci()
    assert row.success == pytest.approx((0.14, low, high))
    assert row.time_to_solution.high == pytest.approx(math.log(0.01) / math.log(1 - low))
    assert row.residual.high - 1.72 == pytest.approx(1.96 * np.std([0] * 7 + [2] * 43) / 7, rel=0.1)


def scaled():
    sizes = [2, 4, 8, 16]
    samples = {"<i>=x": [reads(500, 1000)] * 3 + [reads(0, 1000)], "=b": [reads(9, 9)] * 4}
    times = {"<i>=x": [size**3 for size in sizes], "=b": [10 ** (size / 4) for size in sizes]}
    return crosscut.compare([FIELD] * 4, samples, sizes=sizes, time_per_read=times)


def test_known_laws_are_found_and_an_unsolved_size_is_named():
    found = scaled()
    power, exponential = found.scaling.values()
    assert (power.sizes, power.exponent.value) == ([2, 4, 8], pytest.approx(3))
    assert 2.8 < power.exponent.low < 3 < power.exponent.high < 3.2
    assert (exponential.sizes, exponential.rate.value) == (power.sizes, pytest.approx(0.25))
    assert found.rows[3].time_to_solution.low < found.rows[3].time_to_solution.value == math.inf
    assert "without size 16" in found.summary()
    page = found.to_html()
    assert "x: inf at size 16" in page
    assert page.index("<svg") < page.index("<dl") < page.index("<table")


def test_names_stay_text_and_version_1_opens():
    found = crosscut.Comparison.from_json((models.FIXTURES / "comparison-v1.json").read_text())
    assert found.trials == scaled().trials
    assert json.loads(found.to_json())["rows"][3]["time_to_solution"]["value"] is None
    parser, tags = HTMLParser(), set()
    parser.handle_starttag = lambda tag, _: tags.add(tag)
    parser.feed(found.to_html())
    assert tags & {"svg", "table", "i", "script"} == {"svg", "table"}
    assert list(csv.DictReader(io.StringIO(found.to_csv())))[-1]["sampler"] == "'=b"
    with pytest.raises(crosscut.FormatError, match="damaged"):
        crosscut.Comparison.from_json(found.to_json().replace('"reads": 9', '"reads": "9"'))


def test_without_a_proof_nothing_succeeds_and_all_meet_one_best_state():
    bqm = dimod.generators.ran_r(1, 60, seed=0)
    good = crosscut.CrossingSampler().sample(bqm, gap=100)
    samples = {"poor": np.ones((1, 60)), "good": good}
    found = crosscut.compare(bqm, samples, time_limit=0, time_per_read=1)
    poor, best = found.rows
    assert (best.success, best.time_to_solution) == ((0, 0, 1), None)
    assert poor.residual.value == bqm.energy(dict.fromkeys(range(60), 1)) - good.first.energy
    assert "0 proved" in found.to_html()
    assert "at size 60, 1 unproved" in found.to_html()
    assert [line["unproved"] for line in csv.DictReader(io.StringIO(found.to_csv()))] == ["1", "1"]
    aimed = crosscut.compare(bqm, samples, time_limit=0, time_per_read=1, target="best")
    assert [row.time_to_solution.value for row in aimed.rows] == [math.inf, 1]
    assert "the best known energy; success and time refer to it" in aimed.summary()


@pytest.mark.parametrize(
    ("samples", "options", "words"),
    [
        ({}, {}, "there must be samplers"),
        ({"s": {"x": reads(1, 2)}}, {}, "of 's' lack the instances 'y'"),
        ({"s": [reads(1, 2)]}, {}, "for 1 instances, but there are 2"),
        ({"s": [reads(1, 2), {"b": 1}]}, {}, "s on instance y: the samples lack"),
        ({"s": [reads(1, 2)] * 2}, {"time_per_read": {"t": 1}}, "'t', which is no sampler"),
        ({"s": [reads(1, 2)] * 2}, {"time_per_read": 0}, "positive"),
        ({"s": [reads(1, 2)] * 2}, {"sizes": [1, -1]}, "instance y: its size"),
        ({"s": [reads(1, 2)] * 2}, {"num_reads": 1}, "s on instance x: num_reads is 1"),
        ({"s": [reads(1, 2)] * 2}, {"target": [1, None]}, "every instance has a target"),
        ({"s": [reads(1, 2)] * 2}, {"target": "-1%"}, "a distance such as"),
        ({"s": [reads(1, 2)] * 2}, {"target": math.nan}, "a distance such as"),
        ({"s": [reads(1, 2)] * 2}, {"quantiles": [90]}, "between 0 and 1"),
        ({"s": [reads(1, 2)] * 2}, {"settings": {"a": ["t"]}}, "'t', which is no sampler"),
        ({"s": [reads(1, 2)] * 2}, {"settings": {"s": ["s"]}}, "a name that no samples have"),
    ],
)
def test_bad_input_is_named(samples, options, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        crosscut.compare({"x": FIELD, "y": FIELD}, samples, **options)


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(models.ROOT / "examples" / "compare_samplers.py"))["main"](1)
    out = capsys.readouterr().out
    assert (out.count("\nannealing "), out.count("\ntabu search ")) == (5, 5)  # with the fit
    assert "4 proved ground states" in Path("comparison.html").read_text()


def test_the_command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, field in (("p", 1), ("q", -1)):
        Path(f"{name}.txt").write_text(f"a a {field}\na b -1\n")
        Path(f"{name}.csv").write_text(f"a,b,energy\n1,1,{field - 1}\n1,-1,{field + 1}\n")

    def run(rest):
        code = main(f"compare p.txt q.txt --as ising --samples s {rest}".split())
        return code, *capsys.readouterr()

    code, out, _ = run("{}.csv --time-per-read s 2 --sizes 1 2 --json -o page.html")
    assert (code, [row["success"]["value"] for row in json.loads(out)["rows"]]) == (0, [0, 0.5])
    assert "convention is ising" in Path("page.html").read_text()
    assert run("q.csv p.csv")[0] == 4
    options = "--time-per-read s 2 --num-reads s 4 --target 0 best --settings a s --quantiles 0.8"
    record = json.loads(run(f"{{}}.csv {options} --json")[1])
    assert [trial["target"]["hits"] for trial in record["trials"]] == [1, 1]
    assert (record["rows"][0]["success"]["value"], record["best"][0]["setting"]) == (0.25, "s")
    assert list(record["rows"][0]["time_quantiles"]) == ["0.8"]
    for rest, words in (
        ("p.csv", "1 files for 2 models"),
        ("{}.csv -o q.csv", "would overwrite the input"),
        ("{}.csv --samples s {}.csv", "given twice"),
        ("{}.csv --time-per-read s soon", "needs seconds"),
        ("{}.csv --num-reads s 2.5", "needs whole numbers"),
        ("{}.csv --target 1 2 3", "3 values for 2 models"),
    ):
        code, _, err = run(rest)
        assert (code, words in err) == (2, True)
