import json
from pathlib import Path

import dimod
import numpy as np
import pytest

import crosscut
from crosscut.cli import main

LP = """{}
 obj: 3 x + 4 y + 6 z + 1
Subject To
 room: x + 2 y + 3 z <= 4
 some: x + y + z >= {}
Binary
 x y z
End
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, sense, least in (
        ("min", "Minimize", 2),
        ("max", "Maximize", 2),
        ("none", "Maximize", 3),
    ):
        Path(f"{name}.lp").write_text(LP.format(sense, least))
    Path("reads.csv").write_text("x,y,z\n1,1,1\n1,0,1\n1,1,0\n0,1,1\n")

    def run(command):
        code, (out, err) = main(command.split()), capsys.readouterr()
        return code, json.loads(
            out, parse_constant=pytest.fail
        ) if "--json" in command else out + err

    return run


@pytest.mark.parametrize(
    ("name", "code", "value", "status"),
    [("min", 0, 8, "optimal"), ("max", 0, 10, "optimal"), ("none", 5, None, "infeasible")],
)
def test_a_program_is_certified_and_validated(run, name, code, value, status):
    for command in (
        "solve {} --certificate a",
        "verify {} a",
        "validate {} reads.csv --certificate b",
        "verify {} b",
    ):
        got, record = run(command.format(f"{name}.lp") + " --json")
        assert (got, record["value"], record["bound"]) == (code, value, value)
        if command.startswith("validate"):
            assert record["success_probability"] == (0.25 if value else 0)
            assert dict(record["feasibility"]["broken"])["room"] == 2
        else:
            assert record["status"] == status
    assert run(f"verify {name}.lp a")[1].startswith(f"verified: {status}\n")
    assert run(f"verify {'min' if name == 'max' else 'max'}.lp a")[0] == 4


@pytest.mark.parametrize("name", ["min", "max", "whole"])
@pytest.mark.parametrize("result", ["state.txt", "state.json"])
def test_a_programs_result_is_a_sample(run, name, result):
    Path("whole.lp").write_text("Maximize\n 3 a\nSubject To\n a <= 300\nGeneral\n a\nEnd\n")
    run(f"solve {name}.lp -o {result}")
    code, record = run(f"validate {name}.lp {result} --json")
    assert (code, record["status"]) == (0, ["optimal"])


def test_a_solvers_maximum_is_no_mismatch(run):
    for value, code in ((10, 0), (11, 4)):
        Path("best.sol").write_text(f"# Objective value = {value}\nx 1\ny 0\nz 1\n")
        assert run("validate max.lp best.sol")[0] == code


def test_options_that_need_a_graph_are_refused(run):
    for option in ("--fairness", "--pos reads.csv", "--embedding reads.csv"):
        code, text = run(f"validate min.lp reads.csv {option}")
        assert code == 2
        assert f"{option.split()[0]} is only for binary quadratic models" in text


def test_the_gap_stops_a_search(run):
    crosscut.write(dimod.generators.ran_r(1, 100, seed=0), "hard.json")
    rng = np.random.default_rng(0)
    sums = [
        " + ".join(f"{w} x{i}" for i, w in enumerate(row))
        for row in rng.integers(1, 999, (21, 100))
    ]
    rows = "".join(f" {row} <= 20000\n" for row in sums[1:])
    names = " ".join(f"x{i}" for i in range(100))
    Path("hard.lp").write_text(f"Maximize\n {sums[0]}\nSubject To\n{rows}Binary\n {names}\nEnd\n")
    for command in ("hard.json --gap 20", "hard.lp --gap 0.2"):
        code, text = run(f"solve {command} --threads 1")
        assert (code, text.split("\n")[0].partition(": ")[2]) == (3, "not proved, within the gap")


@pytest.mark.parametrize(("command", "size"), [("check", 4), ("solve", 20)])
def test_found_rows_are_named(run, command, size):
    bqm = dimod.generators.combinations(size, 2, strength=10)
    bqm.add_linear_from((v, v % 3) for v in range(size))
    crosscut.write(bqm, "two.json")
    assert "rows found  1 cardinality; the state breaks none" in run(f"{command} two.json")[1]
    record = run(f"{command} two.json --json")[1]
    assert (record["rows"], record["broken_rows"]) == ({"cardinality": 1}, 0)
