"""Samples as other tools hand them over."""

import json

import dimod
import dwave.embedding
import pandas as pd
import pytest
from dwave.samplers import SimulatedAnnealingSampler

import crosscut
from crosscut.cli import main
from support import models

BQM = dimod.BQM({0: -2, 1: 1, 2: 1}, {(0, 1): 1, (1, 2): 1}, 0, "BINARY")
SAMPLES = dimod.SampleSet.from_samples_bqm(
    [[1, 0, 0], [0, 0, 1]], BQM, num_occurrences=[9, 1], chain_break_fraction=[0, 1 / 3]
)
FRAME = SAMPLES.to_pandas_dataframe()


@pytest.mark.parametrize(
    "samples",
    [
        FRAME,
        FRAME[FRAME.columns[::-1]].sort_values("num_occurrences"),
        FRAME.rename(columns=str).assign(solver="tabu").convert_dtypes(),
        FRAME.to_dict("records"),
        FRAME.to_dict("list"),
        FRAME.to_records(),
        SAMPLES.to_pandas_dataframe(sample_column=True),
        SAMPLES.to_serializable(),
        list(SAMPLES.data()),
    ],
)
def test_tables_keep_their_names_and_counts(samples):
    report = crosscut.validate(BQM, samples)
    assert (report.success_probability, report.num_reads, report.mismatch) == (0.9, 10, None)
    breaks = report.chain_breaks
    assert (breaks.rate, breaks.reads) == pytest.approx((1 / 30, 0.1))


def test_a_frames_energies_are_compared():
    assert crosscut.validate(BQM, FRAME.assign(energy=-FRAME.energy)).mismatch.cause == "sign"


class BitArray:
    def get_counts(self):
        return {"001": 3, "100": 1}


COUNTS = BitArray().get_counts()


@pytest.mark.parametrize(
    "counts",
    [
        COUNTS,
        BitArray(),
        pd.Series(COUNTS),
        pd.Series(COUNTS).to_frame(),
        pd.DataFrame(COUNTS.items()),
    ],
)
def test_counts(counts):
    assert crosscut.validate(BQM, counts, bit_order="qiskit").success_probability == 0.75
    assert crosscut.validate(BQM, counts, bit_order="plain").success_probability == 0.25
    with pytest.raises(crosscut.CrosscutError, match="bit_order"):
        crosscut.validate(BQM, counts)


def test_the_spin_of_a_measured_bit_is_said_where_it_matters(caplog):
    bqm, counts = dimod.BQM({0: -1, 1: 1}, {}, 0, "SPIN"), {"10": 1}
    assert crosscut.validate(bqm, counts, bit_order="qiskit-z").success_probability == 1
    assert not caplog.text
    assert crosscut.validate(bqm, counts, bit_order="qiskit").success_probability == 0
    assert "qiskit-z" in caplog.text
    assert "qiskit-z" in crosscut.compare(bqm, {"A": counts}, bit_order="qiskit").notes[0]


@pytest.mark.parametrize("embedding", [{0: [2], 1: [0], 2: [1]}, {0: [2, 7], 1: [0], 2: [1]}])
def test_samples_are_unembedded_once(embedding, tmp_path, capsys):
    state = {q: int(v == 0) for v, chain in embedding.items() for q in chain}
    physical = dimod.SampleSet.from_samples(state, "BINARY", 0)
    logical = dwave.embedding.unembed_sampleset(physical, embedding, BQM, return_embedding=True)
    frame = dwave.embedding.unembed_sampleset(
        physical, embedding, BQM, chain_break_fraction=True
    ).to_pandas_dataframe()
    for samples in (physical, logical, frame):
        assert crosscut.validate(BQM, samples, embedding=embedding).success_probability == 1

    crosscut.write(BQM, model := tmp_path / "model.json")
    (chains := tmp_path / "chains.json").write_text(json.dumps(embedding))
    for text in (json.dumps(logical.to_serializable()), frame.to_csv()):
        (path := tmp_path / "samples").write_text(text)
        assert main(["validate", str(model), str(path), "--embedding", str(chains), "--json"]) == 0
        assert json.loads(capsys.readouterr().out)["success_probability"] == 1


def test_a_total_time_is_shared_among_the_reads_that_were_taken(caplog):
    bqm = dimod.generators.ran_r(5, 12, seed=0)
    samples = SimulatedAnnealingSampler().sample(bqm, num_reads=200, num_sweeps=2, seed=0)
    whole = samples.info["timing"]["sampling_ns"] / 200e9
    for kept in (samples, samples.aggregate()):
        assert crosscut.validate(bqm, kept).time_per_read == pytest.approx(whole)
    assert not caplog.text
    for best in (samples.truncate(10), samples.truncate(1), samples.lowest()):
        doubted, told = crosscut.validate(bqm, best), crosscut.validate(bqm, best, num_reads=200)
        assert doubted.time_per_read == pytest.approx(whole * 200 / len(best))
        assert "Reads may be missing" in doubted.notes[0] in caplog.text
        assert (told.time_per_read, told.num_reads) == (pytest.approx(whole), 200)
        assert "may be missing" not in told.summary()
    assert told.success_probability == crosscut.validate(bqm, samples).success_probability


def test_discarded_reads_are_failures():
    physical = dimod.SampleSet.from_samples(
        [[1, 0, 0, 0], [1, 0, 0, 1], [0, 0, 1, 1]], "BINARY", 0, num_occurrences=[1, 7, 0]
    )
    embedding, discard = {0: [0], 1: [1], 2: [2, 3]}, dwave.embedding.discard
    kept = dwave.embedding.unembed_sampleset(physical, embedding, BQM, discard, True)
    assert "no chain is broken" in crosscut.validate(BQM, kept).notes[0]
    kept.info["embedding_context"] = {"chain_break_method": "discard"}
    assert "were discarded" in crosscut.validate(BQM, kept).notes[0]
    report = crosscut.validate(BQM, kept, num_reads=8, fairness=True)
    assert (report.success_probability, report.fairness.beta) == (0.125, None)
    (row,) = crosscut.compare(BQM, {"qpu": kept}, num_reads={"qpu": 8}).rows
    assert (row.success, row.missing_reads) == ((0.125, *report.confidence_interval), 7)


@pytest.mark.parametrize(
    "info",
    [
        {"num_reads": 1000, "timing": {"sampling_ns": 20_000_000}},
        {"schedule": {}, "execution_time": 20.0, "list_exec_times": [20.0] * 1000},
        {
            "timing": {
                "qpu_sampling_time": 100_540.0,
                "qpu_anneal_time_per_sample": 20.0,
                "qpu_readout_time_per_sample": 60.0,
                "qpu_delay_time_per_sample": 20.54,
            }
        },
    ],
)
def test_reads_that_are_known_to_be_missing_are_noted(info):
    samples = SAMPLES.copy()
    samples.info.update(info)
    report = crosscut.validate(BQM, samples)
    assert report.time_per_read == pytest.approx(20e-6)
    assert "10 of the 1000 reads" in report.notes[0]
    assert report.success_probability == 0.009


def test_report_format_version_2_opens_whole():
    stored = (models.FIXTURES / "report-v2.json").read_text()
    report = crosscut.Report.from_json(stored)
    assert report.chain_breaks == crosscut.validate(BQM, SAMPLES).chain_breaks
    assert report.to_json() == stored
    assert "3.33% of chains, in 10.0% of reads" in report.summary()
