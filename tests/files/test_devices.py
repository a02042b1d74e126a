"""Devices' and solvers' own formats.

The atoms' fixtures were written by the tools' simulators, after a slow sweep on a star whose centre
is the second atom: the physics excites the three others. The solvers wrote theirs for
5 - w - 2x - 3y - 4z with at most one of w and x. fujitsu.json and server.txt follow published
examples, and Braket's schema classes wrote braket-annealer.json.
"""

import io
import itertools
import json
from types import SimpleNamespace

import dimod
import numpy as np
import pandas as pd
import pytest

import crosscut
from crosscut.adapters.samples.files import read_samples
from crosscut.adapters.samples.layout import Layout
from crosscut.validation.reads import collect_reads
from support.models import FIXTURES

LEAVES = "1011"


def text(name):
    return (FIXTURES / "devices" / name).read_text()


def record(name):
    return json.loads(text(name))


def read(given, variables=range(4), bit_order=None):
    if isinstance(given, str):
        given = read_samples(io.StringIO(given), Layout(variables, None, bit_order))
    return collect_reads(list(variables), given, None, bit_order)


def tally(reads):
    counts = {}
    for row, count in zip(reads.spins, reads.occurrences.tolist(), strict=True):
        bits = "".join("01"[spin > 0] for spin in row.tolist())
        counts[bits] = counts.get(bits, 0) + count
    return counts


def instance(name, **attributes):
    """With the name and the attributes of a class that the tests do not depend on."""
    module, _, kind = name.rpartition(".")
    return type(kind, (SimpleNamespace,), {"__module__": module})(**attributes)


@pytest.mark.parametrize("bit_order", [None, "plain-z", "qiskit"])
@pytest.mark.parametrize(
    ("name", "variables", "counts"),
    [
        ("braket-atoms.json", range(4), {LEAVES: 6}),
        ("braket-vacancy.json", range(4), {LEAVES: 5, "0100": 1}),
        ("braket-program.json", "dcba", {LEAVES: 5, "0100": 1}),
        ("quera.json", range(1, 5), {LEAVES: 4}),
        ("bloqade-python.json", range(4), {LEAVES: 6}),
        ("bloqade-braket.json", range(4), {LEAVES: 5, "1010": 1}),
        ("bloqade-mock.json", range(4), {LEAVES: 2, "1001": 1}),
        ("pulser.json", "abcd", {"0111": 50}),
        ("braket-annealer.json", [3, 1], {"10": 3, "11": 1}),
        ("fujitsu.json", range(4), {LEAVES: 5, "0100": 1}),
    ],
)
def test_devices(name, variables, counts, bit_order):
    for given in (text(name), record(name)):
        reads = read(given, variables, bit_order)
        assert tally(reads) == counts
        assert any("is not applied" in note for note in reads.notes) == bool(bit_order)


def test_copies_of_a_register_are_split_as_bloqade_does():
    reported = {"0110": 2, "1001": 2, "0000": 1, "0001": 1, "0010": 1, "1111": 1}
    excited = {bits.translate({48: 49, 49: 48}): count for bits, count in reported.items()}
    assert tally(read(text("bloqade-parallel.json"))) == excited


def test_incomplete_shots_are_counted_apart(caplog):
    braket, quera = record("braket-atoms.json"), record("quera.json")
    braket["measurements"][0]["shotResult"]["preSequence"][2] = 0
    braket["measurements"][1] = {"shotMetadata": {"shotStatus": "Failure"}, "shotResult": {}}
    quera["shot_outputs"][0]["pre_sequence"][2] = 0
    quera["shot_outputs"][1]["shot_status"] = "MissingPostSequence"
    stray = record("braket-program.json")
    stray["measurements"][0]["shotResult"]["preSequence"][1] = 1
    for given, shots, missing, failed in [
        (braket, 6, 1, 1),
        (quera, 4, 1, 1),
        (stray, 6, 1, 0),
        ({"rgrr": 7, "rger": 2}, 9, 2, 0),
    ]:
        reads, complete = read(given), shots - missing - failed
        assert tally(reads) == {LEAVES: complete}
        note = (
            f"Of {shots} shots, {missing} began with an atom missing or misplaced, and {failed} "
            f"failed. The other {complete} are the reads."
        )
        assert note in reads.notes
        assert note in caplog.text


def test_objects():
    def shot(status, before):
        return SimpleNamespace(
            status=status, pre_sequence=np.array(before), post_sequence=np.array([0, 1, 0, 0])
        )

    braket = instance(
        "braket.tasks.AnalogHamiltonianSimulationQuantumTaskResult",
        measurements=[shot("Success", [1] * 4), shot("Success", [0, 1, 1, 1]), shot("Failure", [])],
        additional_metadata=None,
    )
    result = instance("bloqade.analog.QuEraTaskResults", dict=lambda: record("quera.json"))
    sites = SimpleNamespace(filling=[1] * 4, parallel_decoder=None)
    task = SimpleNamespace(task_result_ir=result, geometry=sites)
    batch = instance("bloqade.analog.LocalBatch", tasks={0: task})
    pulser = instance(
        "pulser.backend.Results", atom_order=("q1", "q0", "q2", "q3"), final_bitstrings={"0111": 9}
    )
    for given, count in [(braket, 1), (result, 4), (batch, 4), (pulser, 9)]:
        assert tally(read(given)) == {LEAVES: count}
    batch.tasks[1] = task
    with pytest.raises(crosscut.CrosscutError, match="2 tasks"):
        read(batch)


def test_bloqades_frame_is_not_read_upside_down():
    index = pd.MultiIndex.from_tuples([(0, "1111")], names=["task_number", "pre_sequence"])
    frame = pd.DataFrame([[0, 1, 0, 0]], index)
    for given in (frame, frame.reset_index(), frame.to_csv()):
        with pytest.raises(crosscut.CrosscutError, match="Bloqade's report"):
            read(given)


def test_annealers_keep_their_energies_and_timing():
    reads = read(text("braket-annealer.json"), [1, 3])
    assert reads.reported.tolist() == [-2, 2]
    assert reads.info["timing"]["qpu_anneal_time_per_sample"] == 20
    fewer = record("braket-annealer.json") | {"solutionCounts": None}
    assert "The task took 4 shots, but its result has 2." in read(fewer, [1, 3]).notes
    reads = read(record("fujitsu.json")["qubo_solution"])
    assert reads.reported.tolist() == [-3, -1]
    assert "1 solutions have a penalty_energy" in reads.notes[1]


@pytest.mark.parametrize(
    "content",
    [
        *map(text, ["gurobi.sol", "scip.sol", "scip-zeros.sol", "highs.sol", "highs-sparse.sol"]),
        *map(text, ["cbc.sol", "cplex.sol"]),
        "=obj= -4\nz 1\nx 0.9999999\ny 1\n",
    ],
    ids=itertools.count(),
)
def test_solution_files(content):
    reads = read(content, "zwxy")
    assert (tally(reads), reads.reported.tolist()) == ({"1011": 1}, [-4])


@pytest.mark.parametrize("first", [0, 1])
def test_the_spin_glass_server(first):
    reads = read(text("server.txt"), range(first, first + 4))
    assert (tally(reads), reads.reported.tolist()) == ({LEAVES: 1}, [-3])


@pytest.mark.parametrize(
    ("name", "old", "new", "variables", "words"),
    [
        ("quera.json", "", "", range(3), "4 atoms, but the model has 3"),
        ("quera.json", '"Completed", "shot_o', '"Failed", "shot_o', range(4), "status is Failed"),
        ("quera.json", "[1, 1, 1, 1]", "[1, 1, 0, 1]", range(4), "no shot is complete"),
        ("quera.json", "[0, 1, 0, 0]", "[0, 2, 0, 0]", range(4), "neither 0 nor 1"),
        ("quera.json", "[0, 1, 0, 0]", "[0, 1, 0]", range(4), "number of sites"),
        ("braket-atoms.json", "Success", "Fine", range(4), "unknown status 'Fine'"),
        ("braket-atoms.json", "Success", "Partial Success", range(4), "none of the 6 shots"),
        ("braket-atoms.json", '"version": "1"', '"version": "2"', range(4), "Braket's, but"),
        ("braket-program.json", "", "", range(5), "4 atoms, but the model has 5"),
        ("braket-annealer.json", "", "", [0, 1], "a qubit that was not used"),
        ("pulser.json", "[0.4, 1.0]", "[0.4, 0.9]", "abcd", "at the end of the sequence"),
        ("pulser.json", "", "", range(4), "lack the variables"),
        ("fujitsu.json", 'status": true', 'status": false', range(4), "result_status is False"),
        ("fujitsu.json", '"3": true, ', "", range(4), "sample 0 lacks the variables"),
        ("scip-transformed.sol", "", "", "wxyz", "does not have 't_z'"),
        ("scip.sol", "\nz", "\nobjective value: 1\nz", "wxyz", "the file has 2"),
        ("gurobi.sol", "w 0\n", "", "wxyz", "lack the variables 'w'"),
        ("gurobi.sol", "z 1", "z 1\nz 0", "wxyz", "repeated"),
        ("gurobi.sol", "z 1", "z 0.5", "wxyz", "neither a spin nor a bit"),
        ("highs-unsolved.sol", "", "", "wxyz", "no solution"),
        ("highs-sparse.sol", "z 1 3\n", "", "wxyz", "4 columns are promised"),
        ("cbc.sol", "Optimal", "Infeasible", "wxyz", "the status is 'Infeasible'"),
        ("cplex.sol", "</CPLEXSolution>", "", "wxyz", "bad XML"),
        ("server.txt", "", "", range(5), "4 spins, but the model has 5"),
        ("server.txt", " 1 3", " 0 3", range(4), "3 different spins from 1 to 4"),
        ("server.txt", " 1 3", " 1", range(4), "3 different spins"),
        ("server.txt", "CONFIGURATION_END", "", range(4), "cut off"),
        ("server.txt", "_END", "_END\nCONFIGURATION_BEGIN", range(4), "2 jobs"),
    ],
    ids=itertools.count(),
)
def test_refusals(name, old, new, variables, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        read(text(name).replace(old, new), variables)


def test_a_qubist_model_has_the_qubits_in_use(tmp_path):
    (path := tmp_path / "problem.qh").write_text("4 2\n1 1 1\n1 3 1\n")
    bqm = crosscut.read(path, "ising")
    assert bqm == dimod.BQM({1: 1}, {(1, 3): 1}, 0, "SPIN")
    for content in ("1,3,num_occurrences\n-1,1,3\n1,1,1\n", "3 -1 3 1\n" * 3 + "3 1 3 1\n"):
        assert tally(read(content, bqm.variables)) == {"01": 3, "11": 1}


@pytest.mark.parametrize("convention", ["maxcut", "ising", "spinglass"])
def test_what_crosscut_writes_under_qubists_suffix_stays_whole(tmp_path, convention):
    bqm = crosscut.read(io.StringIO("4 1\n1 4 2\n"), convention)
    crosscut.write(bqm, tmp_path / "model.qh", convention)
    assert crosscut.read(tmp_path / "model.qh") == bqm
