"""No result is lost to a file that cannot be written."""

import errno
import json
import os
from pathlib import Path
from unittest import mock

import dimod
import networkx as nx
import pytest

import crosscut
from crosscut.cli import main
from crosscut.physics import Results, Study, journal

FULL = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
TRIANGLE = dimod.BQM({}, {"ab": 1, "bc": 1, "ac": 1}, 0, "SPIN")
STUDY = "study square --sizes 3 4 --samples 3 --workers 1"
COMMANDS = {
    "solve m.json -o": "energy -1: optimal",
    "solve m.json --certificate": "energy -1: optimal",
    "solve p.lp -o": "x 1",
    "check m.json -o": "agree",
    "verify m.json proof.gz -o": "verified: optimal",
    "draw m.json --cut -o": "-1, optimal",
    "validate m.json s.csv -o": "optimal",
    "validate m.json s.csv --certificate": "No certificate was written",
    "compare m.json --samples mine s.csv -o": "mine",
    f"{STUDY} --csv": "6 proved",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    crosscut.write(TRIANGLE, "m.json")
    crosscut.CrossingSampler().sample(TRIANGLE, certificate="proof.gz")
    Path("s.csv").write_text("a,b,c\n1,1,-1\n")
    Path("p.lp").write_text("max\n 2 x + y\nst\n c: x + y <= 1\nbinary\n x y\nend\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_a_full_disk_is_found_before_the_work(command, capsys):
    before = set(os.listdir())
    with mock.patch("os.fsync", side_effect=FULL):
        assert main([*command.split(), "out.json"]) == 2
    assert capsys.readouterr() == ("", f"crosscut: error: cannot write out.json: {FULL.strerror}\n")
    assert set(os.listdir()) == before


@pytest.mark.parametrize("command", COMMANDS)
def test_after_a_late_failure_the_result_is_printed(command, capsys):
    with mock.patch.object(Path, "replace", side_effect=FULL):
        assert main([*command.split(), "out.json"]) == 2
    out, err = capsys.readouterr()
    assert COMMANDS[command] in out
    assert f"crosscut: error: cannot write out.json: {FULL.strerror}\n" in err


@pytest.mark.parametrize("name", ["x" * 300, "m.json/out", "dangling", "loop"])
def test_paths_that_cannot_be_files_are_refused_first(name):
    os.symlink("nowhere/out", "dangling")
    os.symlink("loop", "loop")
    with pytest.raises(crosscut.CrosscutError, match="cannot write the certificate"):
        crosscut.max_cut(nx.petersen_graph(), certificate=name)


def test_a_certificate_that_fails_late_leaves_the_result(caplog):
    with mock.patch.object(Path, "replace", side_effect=FULL):
        found = crosscut.max_cut(nx.petersen_graph(), certificate="out.gz")
    assert (found.value, found.optimal) == (12, True)
    assert caplog.messages == [found.info["certificate_error"]]


@pytest.mark.parametrize("option", ["-o", "--csv"])
def test_every_file_of_a_sweep_is_checked_first(option, capsys):
    os.mkdir("t.fields=2.0.x")
    assert main(f"{STUDY} --sweep fields 1 2 {option} t.x".split()) == 2
    assert "t.fields=2.0.x: it is a folder" in capsys.readouterr().err
    with pytest.raises(crosscut.CrosscutError, match="it is a folder"):
        Study("square", [3], 2).sweep("fields", [1, 2], "t.x")
    assert not os.path.exists("t.fields=1.0.x")


def test_a_study_outlives_its_file_and_resumes(capsys):
    def write(file, data, whole=journal._write):
        if b'"index": 1' in data:
            whole(file, data[:9])
            raise FULL
        whole(file, data)

    command = f"{STUDY} --json -o s.jsonl".split()
    with mock.patch.object(journal, "_write", write):
        assert main(command) == 2
    first = json.loads(capsys.readouterr().out)
    assert (first["proved"], len(Results.load("s.jsonl"))) == (6, 1)
    assert main(command) == 0
    assert json.loads(capsys.readouterr().out) == first
