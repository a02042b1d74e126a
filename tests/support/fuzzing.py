"""Damaged inputs. A parser may accept or refuse one, but only with one of crosscut's errors."""

import contextlib
import functools
import io
import json
import re
import tempfile
from pathlib import Path

import dimod
import numpy as np
import scipy.sparse

import crosscut
from crosscut.adapters.files.layouts import read_embedding, read_positions
from crosscut.adapters.samples.files import read_samples
from crosscut.adapters.samples.layout import Layout
from crosscut.physics import Results
from support import formats, models, program_trials, programs

MODEL = dimod.generators.randint(5, "BINARY", -4, 4, seed=1)
DEVICES = models.FIXTURES / "devices"
TOKENS = [b"", b"\n", b" ", b"\t", b"\xff", b"9" * 30]
TOKENS += b'-1 0 1 7 0.5 1e400 nan null true [] {} [[1]] " "x" , ; #'.split()


@functools.cache
def seeds():
    found = []
    with tempfile.TemporaryDirectory() as folder:
        for kind in formats.WRITTEN:
            bqm = MODEL.copy()
            bqm.offset = 0
            crosscut.write(bqm, Path(folder) / kind, format=kind)
            found.append((read_and_solve, (Path(folder) / kind).read_bytes()))
    kinds = formats.OBJECTIVE, formats.WEIGHTED, formats.UNWEIGHTED, formats.MATRICES
    texts = [text.strip().encode() for kind in kinds for text in kind.values()]
    found += [(read_and_solve, texts)] * 8  # together, so that they do not crowd out the others
    found.append((solve_program_file, [text.encode() for text in programs.FILES.values()]))
    with program_trials.random_cqm(np.random.default_rng(4)).to_file() as file:
        found.append(
            (solve_program_file, [file.read(), b"c x\np wcnf 3 2 9\n9 1 2 0\n4 -1 -2 3 0\n"])
        )
    written = sorted((models.FIXTURES / "writers").iterdir())
    found.append((solve_program_file, [path.read_bytes() for path in written]))
    scipy.sparse.save_npz(archive := io.BytesIO(), scipy.sparse.csr_array(np.eye(3)), False)
    found.append((read_and_solve, archive.getvalue()))
    sampleset = dimod.RandomSampler().sample(MODEL, num_reads=3, seed=0)
    return [
        *found,
        (validate_samples, b"energy -1: optimal\n\nvalue -1\n\n0 1\n1 0\n2 0\n3 1\n4 1\n"),
        (read_and_solve, b"title\n3 2\nu;v;w\n1;2;0,5\n2;3;-1\n"),
        (validate_samples, json.dumps(sampleset.to_serializable()).encode()),
        (validate_samples, b"0,1,2,3,4,energy,num_occurrences\n0,1,1,0,1,-2.5,3\n1,1,1,0,1,2,1\n"),
        (validate_samples, b"01101\n11100\n"),
        (validate_samples, b'{"01101": 3, "0x1": 2}'),
        (
            validate_samples,
            b'{"active_variables": [0, 1, 2, 3, 4], "solutions": "gA==", "energies": [1]}',
        ),
        (validate_samples, b'{"columns": [0, 1, 2, 3, 4, "count"], "data": [[0, 1, 1, 0, 1, 7]]}'),
        (read_device, [path.read_bytes() for path in sorted(DEVICES.iterdir())]),
        (lambda data: read_positions(io.BytesIO(data), range(3)), b"0 0 0\n1 1 0\n2 0.5 1\n"),
        (lambda data: read_embedding(io.BytesIO(data), range(2)), b'{"0": [1, 2], "1": [3]}'),
        (solve_with_drawing, (models.FIXTURES / "drawing-v1.json").read_bytes()),
        (solve_with_drawing, crosscut.find_drawing(MODEL, True, 0).to_json().encode()),
        (crosscut.Report.from_json, (models.FIXTURES / "report-v1.json").read_bytes()),
        (load_study, (models.FIXTURES / "study-v1.jsonl").read_bytes()),
    ]


def read_and_solve(data):
    bqm = crosscut.read(io.BytesIO(data), "qubo")
    if bqm.num_variables < 9:
        models.assert_lowest(bqm, crosscut.CrossingSampler().sample(bqm))


def solve_program_file(data):
    cqm = crosscut.read_cqm(io.BytesIO(data), "qubo")
    if len(cqm.variables) < 9:
        found = crosscut.CrossingSampler().sample_cqm(cqm)
        assert dimod.SampleSet.from_samples_cqm(found, cqm).record.is_feasible.all()


def validate_samples(data):
    crosscut.validate(
        MODEL, read_samples(io.BytesIO(data), Layout(range(5), None, "plain"))
    ).to_html()


def read_device(data):
    for variables in (range(4), "wxyz", "abcd", (1, 3)):
        with contextlib.suppress(crosscut.CrosscutError):
            samples = read_samples(io.BytesIO(data), Layout(variables))
            crosscut.validate(dimod.BQM(dict.fromkeys(variables, 1), {}, 0, "BINARY"), samples)


def solve_with_drawing(data):
    drawing = crosscut.Drawing.from_json(data)
    models.assert_lowest(
        MODEL, crosscut.CrossingSampler().sample(MODEL, drawing=drawing, method="crossings")
    )


def load_study(data):
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        Results.load(file.name)


def damaged_input(rng):
    parse, data = models.pick(seeds(), rng)
    data = models.pick(data, rng) if isinstance(data, list) else data
    for _ in range(rng.integers(1, 4)):
        words = re.split(rb"([\w.+-]+)", data)
        at, other = rng.integers(len(words), size=2)
        kind = rng.integers(8)
        if kind == 0:
            data = data[: rng.integers(len(data) + 1)]
        elif kind == 1 and data:
            raw = np.frombuffer(data, np.uint8).copy()
            raw[rng.integers(len(raw))] = rng.integers(256)
            data = raw.tobytes()
        else:
            words[min(at | (kind > 2), len(words) - 1)] = (
                words[other] if kind == 3 else models.pick(TOKENS, rng)
            )
            data = b"".join(words)
    with contextlib.suppress(crosscut.CrosscutError):
        parse(data)
