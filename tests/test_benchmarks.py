"""The peers get the model that crosscut gets, and a run keeps the page whole."""

import importlib
import itertools
import re
import shutil
import subprocess
import sys

import dimod
import numpy as np
import pytest

from support.models import ROOT


@pytest.fixture
def benchmark_module(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return importlib.import_module


def tables_of(root):
    text = (root / "docs" / "benchmarks.md").read_text()
    return dict(re.findall(r"(?s)<!-- (\w+) -->\n(.*?)<!-- end -->", text))


@pytest.mark.parametrize(
    "name", ["torus:3:gauss", "field:3:gauss", "king:3:pm", "complete:7:pm", "rydberg:4:70:unit"]
)
def test_the_formulations_have_the_least_energy(name, benchmark_module):
    instance = benchmark_module("instances").make(name)
    formulations = benchmark_module("formulations")
    states = np.array([*itertools.product((0, 1), repeat=len(instance.fields))])
    bqm = instance.bqm()
    least = bqm.energies((2 * states - 1, bqm.variables)).min()

    solvers = benchmark_module("general_solvers")
    values, _ = solvers.run(solvers.highs, formulations.program(instance), 60)
    assert instance.energy(2 * np.array(values) - 1) == least

    unary, binary = formulations.network(instance)
    costs = sum(np.take(table, states[:, v]) for v, table in enumerate(unary))
    costs = costs + sum(np.take(table, states[:, pair] @ [2, 1]) for pair, table in binary)
    assert instance.energy(2 * states[costs.argmin()] - 1) == least


@pytest.mark.parametrize("name", ["knapsack:6:50", "partition:8:9", "bisection:8", "layout:3"])
def test_the_three_forms_of_an_application_have_one_optimum(name, benchmark_module):
    model, solvers = (
        benchmark_module("programs").application(name),
        benchmark_module("general_solvers"),
    )
    feasible = dimod.ExactCQMSolver().sample_cqm(model.told()).filter(lambda row: row.is_feasible)
    values, _ = solvers.run(solvers.highs, model.linearised(), 60)
    assert model.objective.energy(dict(enumerate(values))) == feasible.first.energy
    assert dimod.ExactSolver().sample(model.bare()).first.energy == feasible.first.energy


def test_each_section_has_its_place(benchmark_module):
    assert [*tables_of(ROOT)] == [*benchmark_module("run").SECTIONS]


def test_a_section_that_fails_spares_the_others(tmp_path):
    for folder in ("benchmarks", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    command = [sys.executable, "benchmarks/run.py", "qplib", "warm_start", "--qplib", "docs"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "neither QPLIB_3852.qplib nor" in done.stderr
    before, after = tables_of(ROOT), tables_of(tmp_path)
    assert [name for name in before if before[name] != after[name]] == ["warm_start"]
    assert after["warm_start"] in done.stdout
