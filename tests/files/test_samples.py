import base64
import io
import itertools
import json

import dimod
import numpy as np
import pytest
from dwave.cloud.coders import decode_qp

from crosscut import CrosscutError
from crosscut.adapters.files.layouts import read_positions
from crosscut.adapters.samples.files import read_samples
from crosscut.validation.reads import collect_reads, layout_of

VARIABLES = [1, "b", (0, 2)]
SPINS = [[1, -1, 1], [-1, -1, 1]]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def read(content, variables=VARIABLES, bit_order=None, embedding=None):
    stream = io.BytesIO(content.encode() if isinstance(content, str) else content)
    samples = read_samples(stream, layout_of(variables, embedding, bit_order))
    return collect_reads(list(variables), samples, embedding, bit_order)


@pytest.mark.parametrize(
    "content",
    [
        "1 -1 1\n-1 -1 +1\n",
        "1,0,1\r\n0,0,1",
        "0.9999999999999 1e-13 1.0000000000012\n-0.0 0 1\n",
        '1,b,"(0, 2)"\n0.9999999,0,1\n-1e-13,0,1\n',
        npy(np.array(SPINS) * (1 + 1e-12)),
        "101\n001\n",
        "+-+\n--+\n",
        "Second run\n1.0 -1.0 1.0\n-1.0 -1.0 1.0\n",
        'b;"(0, 2)";1\n-1;1;1\n-1;1;-1\n',
        ',1,b,"(0, 2)",chain_break_fraction,energy\n0,1,-1,1,0.5,-2\n1,-1,-1,1,0,3\n',
        json.dumps(SPINS),
        json.dumps([dict(zip(["1", "b", "[0, 2]"], row, strict=True)) for row in SPINS]),
        str([dict(zip(VARIABLES, np.array(row), strict=True)) for row in SPINS]),
        "[1, -1, 1]\n[-1, -1, 1]\n",
        "# b 1 (0,2)\n-1 1 1\n-1 -1 1\n",
        "   b  1  (0, 2)\n7 -1  1 1\n9 -1 -1 1\n",
        'Run 1\n1,b,"(0, 2)",unused,solver,\n1,0,1,3,tabu,\n0,0,1,3,,\n',
        npy(SPINS),
        npy(np.array(SPINS) > 0),
    ],
    ids=itertools.count(),
)
def test_every_form_gives_the_same_samples(content):
    assert read(content).spins.tolist() == SPINS


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_sampleset_json(vartype, packed):
    bqm = dimod.generators.randint(70, vartype, -5, 5)
    sampleset = dimod.RandomSampler().sample(bqm, num_reads=5)
    record = sampleset.to_serializable(pack_samples=packed)
    for kind in ("SampleSet", "Response"):  # OpenJij's
        for content in (record | {"type": kind}, {"answer": {"format": "bq", "data": record}}):
            found = read(json.dumps(content), range(70))
            assert ((found.spins > 0) == (sampleset.record.sample > 0)).all()
            assert found.reported.tolist() == sampleset.record.energy.tolist()


FRAME_WRITERS = [
    lambda frame: frame.to_csv(),
    lambda frame: frame.to_csv(index=False),
    lambda frame: frame.to_csv(sep=";", decimal=","),
    lambda frame: frame.to_csv(sep="\t"),
    lambda frame: frame[frame.columns[::-1]].to_csv(),
    lambda frame: frame.to_json(orient="records", lines=True),
    *(lambda f, o=o: f.to_json(orient=o) for o in ("columns", "index", "records", "split")),
]


@pytest.mark.parametrize("write", FRAME_WRITERS)
@pytest.mark.parametrize("sample_column", [False, True])
@pytest.mark.parametrize("labels", [[2, 0, 1], ["y", "x", "z z"], [(1, 0), (0, 1), (0, 0)]])
def test_what_pandas_writes_of_a_sampleset(labels, sample_column, write):
    vectors = {"num_occurrences": [9, 1], "chain_break_fraction": [0, 0.5], "num_restarts": [1, 7]}
    sampleset = dimod.SampleSet.from_samples((SPINS, labels), "SPIN", [-2.5, 1], **vectors)
    found = read(write(sampleset.to_pandas_dataframe(sample_column)), labels)
    assert (found.spins.tolist(), found.occurrences.tolist()) == (SPINS, [9, 1])
    assert (found.reported.tolist(), found.chain_breaks.rate) == ([-2.5, 1], 0.05)
    assert "num_restarts" in found.notes[-1]


QISKIT_RESULT = {
    "backend_name": "basic_simulator",
    "results": [{"data": {"counts": {"0x1": 3, "0x6": 1}}, "header": {"memory_slots": 3}}],
}


@pytest.mark.parametrize(
    "content",
    [
        '{"001": 3, "110": 1}',
        "{'0 01': 3, '1 10': 1}",
        "{1: 3, 6: 1}",
        '{"counts": {"0x1": 3, "0x6": 1}}',
        '["001", "001", "001", "110"]',
        ",0\n001,3\n110,1\n",
        "Count;Bitstring\n3;001\n1;110\n",
        "001 3\n110 1\n",
        json.dumps(QISKIT_RESULT),
    ],
)
def test_bit_strings_need_their_order(content):
    for order, first in [("qiskit", [1, -1, -1]), ("plain", [-1, -1, 1]), ("qiskit-z", [-1, 1, 1])]:
        found = read(content, [2, 0, 1], order)
        rows = found.spins.repeat(found.occurrences, axis=0)[:, [1, 2, 0]]
        assert rows.tolist() == [first] * 3 + [[-s for s in first]]
    with pytest.raises(CrosscutError, match=r"--bit-order|lack the variables"):
        read(content, [2, 0, 1])


@pytest.mark.parametrize("kind", ["ising", "qubo"])
def test_leap_answers_are_read_as_the_cloud_client_does(kind):
    rng, qubits = np.random.default_rng(0), [3, 4, 8, 9, 10, 17, 20, 21, 22, 30, 31]
    arrays = {
        "active_variables": np.array(qubits, "<i4"),
        "solutions": np.packbits(rng.integers(2, size=(4, 11)), axis=1),
        "energies": np.array([-3, -1, 0.5, 2], "<f8"),
        "num_occurrences": np.array([5, 1, 300, 2], "<i4"),
    }
    answer = {key: base64.b64encode(array.tobytes()).decode() for key, array in arrays.items()}
    answer |= {"format": "qp", "num_variables": 40, "offset": 7, "timing": {"qpu_access_time": 1}}
    sent = json.dumps({"status": "COMPLETED", "type": kind, "answer": answer})
    decoded = decode_qp(json.loads(sent))
    for content in (sent, json.dumps(answer), json.dumps(decoded)):
        found = read(content, qubits)
        assert ((found.spins > 0) == (np.array(decoded["solutions"])[:, qubits] == 1)).all()
        assert found.reported.tolist() == decoded["energies"]
        assert found.occurrences.tolist() == [5, 1, 300, 2]
        assert found.info["timing"] == answer["timing"]


@pytest.mark.parametrize(
    "content",
    [
        "3 1 3 -1 -1\n3 -1 3 1 -1\n",
        "0,1,2,3,4\n3,1,3,0,0\n3,0,3,1,0\n",
        "[[3, 1, 3, -1, -1], [3, -1, 3, 1, -1]]",
        npy([[3, 1, 3, 0, 0], [3, 0, 3, 1, 0]]),
    ],
    ids=itertools.count(),
)
def test_unused_qubits(content):
    assert read(content, [4, 1, 3]).spins.tolist() == [[-1, 1, -1], [-1, -1, 1]]
    assert read(content, [0, 1], embedding={0: [1], 1: [3, 4]}).spins.tolist() == [[1, -1], [-1, 1]]
    with pytest.raises(CrosscutError, match="a qubit that was not used"):
        read(content, [1, 2])


def test_bqpjson_solutions():
    def solution(values, **more):
        return {"assignment": [{"id": i, "value": v} for i, v in values.items()], **more}

    solutions = [solution({5: 1, 2: 0}, evaluation=-4), solution({2: 1, 5: 0}, evaluation=1.5)]
    found = read(json.dumps({"variable_domain": "boolean", "solutions": solutions}), [2, 5])
    assert (found.spins.tolist(), found.reported.tolist()) == ([[-1, 1], [1, -1]], [-4, 1.5])


def test_one_state_with_a_line_for_each_variable():
    assert read("b -1\n(0, 2) 1\n1 1\n").spins.tolist() == SPINS[:1]


def test_a_row_that_may_be_names_warns(caplog):
    assert len(read("0,1\n1,1\n", [0, 1]).spins) == 2
    assert "could be the columns' names" in caplog.text


NAMES = '1,b,"(0, 2)"'


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1 1 1\n1 1\n", "line 2: expected 3 values, but found 2"),
        ("1 1 1\n1 2 1\n", "line 2: the value '2' of column 2"),
        ("1 5 0\n1 1 1\n", "line 1"),
        ("1 5\nA title\n1 1 1\n", "line 1"),
        ("1,1,1\n#DIV/0!,1,1\n", "line 2"),
        ("1 0 -1\n", "neither spins nor bits"),
        ("x,y,z\n1,1,1\n", "line 1: this is neither a sample nor a row of the model's variables"),
        ("b,energy,energy\n1,1,1\n", "repeated"),
        (f"{NAMES},count,num_occurrences\n1,1,1,2,3\n", "repeated"),
        (f"{NAMES},probability\n1,1,1,0.9\n", "'probability' may say how often"),
        (f"{NAMES},count\n1,1,1,1.000\n", "line 2: the count 1.000 may group"),
        (f"{NAMES},count\n1,1,1,0.5\n", "whole numbers"),
        (f"{NAMES},count\n1,1,1,\n", "line 2"),
        (f"{NAMES}\n1,0,1,9\n0,0,1,1\n", "line 2: expected 3 values, but found 4"),
        (f"{NAMES},chain_break_fraction\n1,1,1,33\n", "not one from 0 to 1"),
        ('energy,sample\n1,"[1, 0, 1]",7\n2,"[0, 0, 1]",8\n', "line 1"),
        ("state,n\n101,7\n", "'n' may say how often"),
        ('{"101": 0.9, "001": 0.1}', "probabilities"),
        ('{"101 000": 5}', "6 bits, but the model has 3 variables; keep only the register"),
        ('{"0x8": 5}', "4 bits"),
        ('[{"101": 5}, {"001": 5}]', "2 circuits"),
        ("{'101': 5, '101': 2}", "bad JSON"),
        ('{"status": "FAILED", "solver": "x"}', "status is FAILED"),
        ('{"answer": {"format": "binary-ref"}}', "'binary-ref'"),
        ('{"variable_domain": "spin"}', "no solutions"),
        (str(dimod.SampleSet.from_samples({1: 1}, "SPIN", 0)), "printed SampleSet"),
        (json.dumps([dict.fromkeys(["1", "b", "(0, 2)"])]), "None"),
        (npy(np.ones((2, 4))), "the model has 3 variables"),
        ("", "no samples"),
    ],
    ids=itertools.count(),
)
def test_bad_samples(content, words):
    with pytest.raises(CrosscutError, match=words):
        read(content, bit_order="plain")


@pytest.mark.parametrize("word", [None, -1, 0.5, 2**32])
def test_a_damaged_packed_word_is_refused(word):
    record = dimod.SampleSet.from_samples({1: 1}, "SPIN", 0).to_serializable()
    record["sample_data"]["data"] = [[word]]
    with pytest.raises(CrosscutError, match="32-bit integer"):
        read(json.dumps(record))


def test_positions():
    truth = {1: [0, 0.5], "b": [1, 0], (0, 2): [2, 2]}
    for content in (
        "y;site;x\n0,5;1;0\n0;b;1\n2;(0, 2);2\n",
        "site;x;y\n1;0;0,5\nb;1;0\n(0, 2);2;2\n",
        json.dumps({str(k): p for k, p in truth.items()}),
    ):
        assert read_positions(io.StringIO(content), VARIABLES) == truth
