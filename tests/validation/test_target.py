import csv
import io
import json
import math
import runpy
from fractions import Fraction
from pathlib import Path

import dimod
import numpy as np
import pytest
from scipy.stats import binomtest

import crosscut
from crosscut.cli import main
from support import models

PAIR = dimod.BQM({"a": 1}, {"ab": -2}, 0, "SPIN")  # its energies are -3, -1, 1 and 3
EVERY = dimod.ExactSolver().sample(PAIR)


@pytest.mark.parametrize("seed", range(8))
def test_hits_agree_with_exact_arithmetic_on_tenths(seed):
    whole = dimod.generators.randint(6, ["SPIN", "BINARY"][seed % 2], -5, 5, seed=seed)
    every, bqm = dimod.ExactSolver().sample(whole), whole / 10
    exact = [Fraction(int(energy), 10) for energy in every.record.energy]
    samples, best, level = (every.record.sample, every.variables), min(exact), sorted(exact)[9]
    limits = {"best": best, "50%": best + abs(best) / 2, float(level): level, -99: -99}
    for target, limit in limits.items():
        hits = [energy <= limit for energy in exact]
        report = crosscut.validate(bqm, samples, target=target, time_per_read=2)
        lines = csv.DictReader(io.StringIO(report.to_csv()))
        assert [line["reaches_target"] == "1" for line in lines] == hits
        (row,) = crosscut.compare(bqm, {"s": samples}, target=target, time_per_read=2).rows
        assert report.success_probability == row.success.value == np.mean(hits)
        assert report.time_to_solution_interval == pytest.approx(row.time_to_solution[1:])
    assert "which no state has" in report.summary()


def test_large_whole_energies_stay_apart():
    assert crosscut.validate(PAIR + 1e14, EVERY, target=1e14 - 1).target.hits == 2


def test_the_command_gives_a_time_to_target_with_its_interval(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    crosscut.write(PAIR, "pair.json")
    Path("reads.json").write_text(json.dumps(EVERY.to_serializable()))
    command = "validate pair.json reads.json --target -1 --num-reads 8 --time-per-read 3"
    assert main(f"{command} --json -o report.txt".split()) == 0
    record, ends = json.loads(capsys.readouterr().out), binomtest(2, 8).proportion_ci()
    times = [3 * math.log(0.01) / math.log(1 - p) for p in (0.25, ends.high, ends.low)]
    assert [record["time_to_solution"], *record["time_to_solution_interval"]] == pytest.approx(
        times
    )
    assert (
        "Time to target, 99%    48 s (95% interval 13.1 to 427)" in Path("report.txt").read_text()
    )
    Path("cut.txt").write_text("a b 1\n")
    assert main(["validate", "cut.txt", "reads.json", "--as", "maxcut", "--target", "1"]) == 2
    assert "minus the cut" in capsys.readouterr().err


def test_report_format_version_4_opens_whole():
    stored = (models.FIXTURES / "report-v4.json").read_text()
    report = crosscut.Report.from_json(stored)
    assert (report.target.goal, report.missing_reads, report.success_probability) == (
        "70%",
        4,
        0.25,
    )
    again, record = json.loads(report.to_json()), json.loads(stored)
    for key in ("confidence_interval", "time_to_solution", "time_to_solution_interval"):
        assert again.pop(key) == pytest.approx(record.pop(key))
    assert again == record


def test_comparison_format_version_2_opens_whole():
    stored = (models.FIXTURES / "comparison-v2.json").read_text()
    found = crosscut.Comparison.from_json(stored)
    assert [(best.size, best.setting) for best in found.best] == [(1, "short"), (2, "long")]
    assert found.scaling["tuned"].exponent.value == pytest.approx(1)
    lines = csv.DictReader(io.StringIO(found.to_csv()))
    assert [line["best_setting_of"] for line in lines] == ["tuned", "", "", "tuned"]
    again, record = json.loads(found.to_json()), json.loads(stored)
    assert all(again[key] == record[key] for key in ("trials", "quantiles", "settings", "notes"))


def test_the_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(models.ROOT / "examples" / "time_to_target.py"))["main"]
    example.__globals__.update(SIZES=(2, 3), SECONDS=0)
    example(1)
    assert "at the best setting for each size" in capsys.readouterr().out
    assert "within 1% of the best known energy" in Path("time_to_target.html").read_text()
