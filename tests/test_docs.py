"""Runs the code in the README, the docs, the docstrings and examples/."""

import doctest
import importlib
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys

import matplotlib.pyplot as plt
import pytest

import crosscut
from crosscut.cli import main
from support.models import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_page(page, tmp_path, monkeypatch, capsys):
    """A comment after ``print(...)`` is what it must print."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for language, code in re.findall(r"(?s)(?<!<!-- not run -->\n)```(python|sh)\n(.*?)```", text):
        if language == "python":
            capsys.readouterr()
            exec(code, names)
            printed = capsys.readouterr().out.splitlines()
            assert set(re.findall(r"(?m)^print\(.*\)  # (.*)$", code)) <= set(printed)
        for command in re.findall(r"(?m)^(?:scripts/run )?crosscut (.*)$", code):
            assert main(shlex.split(command, comments=True)) == 0
    plt.close("all")
    for link in re.findall(r"\]\(([\w./-]+)[#)]", text):
        assert (page.parent / link).exists(), link


def test_docstrings():
    names = [m.name for m in pkgutil.walk_packages(crosscut.__path__, "crosscut.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 15
    assert not any(result.failed for result in results)


@pytest.mark.parametrize(
    ("script", "argument", "pattern", "value", "made"),
    [
        (
            "stiffness_exponent.py",
            "100",
            r"theta = (\S+)",
            pytest.approx(-0.28, abs=0.15),
            "stiffness.png",
        ),
        (
            "torus_energy.py",
            "6",
            r"24 proved(?s:.*)L = 64: (\S+)",
            pytest.approx(-1.315, abs=0.02),
            ".",
        ),
        ("magnetisation_curve.py", "6", r"h = (\S+)", pytest.approx(4, abs=3), "magnetisation.png"),
        ("entropy.py", "10", r"s = (\S+)", pytest.approx(0.07, abs=0.025), "."),
        ("validate_annealing.py", ".", r"Reads +(\d+)", 40, "pegasus.html"),
    ],
)
def test_examples(script, argument, pattern, value, made, tmp_path):
    command = [sys.executable, ROOT / "examples" / script, argument]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert float(re.search(pattern, done.stdout)[1]) == value
    assert (tmp_path / made).exists()
