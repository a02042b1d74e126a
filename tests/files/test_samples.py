import io
import json

import dimod
import numpy as np
import pytest

from crosscut import FormatError
from crosscut.adapters.files.layouts import read_positions
from crosscut.adapters.files.samples import read_samples

VARIABLES = [1, "b", (0, 2)]
SPINS = [[1, -1, 1], [-1, -1, 1]]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def read(content, variables=VARIABLES):
    return read_samples(
        io.BytesIO(content.encode() if isinstance(content, str) else content), variables
    )


@pytest.mark.parametrize(
    "content",
    [
        "1 -1 1\n-1 -1 +1\n",
        "1,0,1\r\n0,0,1",
        "101\n001\n",
        "+-+\n--+\n",
        "Second run\n1.0 -1.0 1.0\n-1.0 -1.0 1.0\n",
        'b;"(0, 2)";1\n-1;1;1\n-1;1;-1\n',
        ',1,b,"(0, 2)",chain_break_fraction,energy\n0,1,-1,1,0.5,-2\n1,-1,-1,1,0,3\n',
        json.dumps(SPINS),
        json.dumps([dict(zip(["1", "b", "[0, 2]"], row, strict=True)) for row in SPINS]),
        npy(SPINS),
        npy(np.array(SPINS) > 0),
    ],
    ids=range(11),
)
def test_every_form_gives_the_same_samples(content):
    samples = read(content).change_vartype("SPIN")
    assert [[sample[v] for v in VARIABLES] for sample in samples.samples(sorted_by=None)] == SPINS


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_sampleset_json(vartype, packed):
    sampleset = dimod.RandomSampler().sample(
        dimod.generators.randint(70, vartype, -5, 5), num_reads=5
    )
    found = read(json.dumps(sampleset.to_serializable(pack_samples=packed)), range(70))
    del found.info["notes"]
    assert found == sampleset


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 1 1\n1 1\n", "line 2: expected 3 values, but found 2"),
        ("1 1 1\n1 2 1\n", "line 2: the value '2' of 'b'"),
        ("1 5 0\n1 1 1\n", "line 1"),
        ("1 0 -1\n", "mix -1 and 0"),
        ("x,y,z\n1,1,1\n", "line 1: this is neither a sample nor a row of the model's variables"),
        ("b,energy,energy\n1,1,1\n", "repeated"),
        (json.dumps([{"9" * 30: 1, "b": None}]), "nan"),
        (npy(np.ones((2, 4))), "the model has 3 variables"),
        ("", "no samples"),
    ],
    ids=range(9),
)
def test_bad_samples(content, words):
    with pytest.raises(FormatError, match=words):
        read(content)


@pytest.mark.parametrize("word", [None, -1, 0.5, 2**32])
def test_a_damaged_packed_word_is_refused(word):
    record = dimod.SampleSet.from_samples({1: 1}, "SPIN", 0).to_serializable()
    record["sample_data"]["data"] = [[word]]
    with pytest.raises(FormatError, match="32-bit integer"):
        read(json.dumps(record))


def test_positions():
    truth = {1: [0, 0.5], "b": [1, 0], (0, 2): [2, 2]}
    for content in (
        "y;site;x\n0,5;1;0\n0;b;1\n2;(0, 2);2\n",
        "site;x;y\n1;0;0,5\nb;1;0\n(0, 2);2;2\n",
        json.dumps({str(k): p for k, p in truth.items()}),
    ):
        assert read_positions(io.StringIO(content), VARIABLES) == truth
