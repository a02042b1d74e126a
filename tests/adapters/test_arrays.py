import json
import math

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import crosscut
from crosscut import physics
from crosscut.adapters.ocean import samplesets

PAIR = dimod.BQM({0: 1}, {(0, 1): 1}, 0, "SPIN")
HIDDEN = np.ma.array([[1, -1], [-1, 1]], mask=[[0, 0], [0, 1]])


@pytest.mark.parametrize("form", [lambda matrix: matrix, list])
@pytest.mark.parametrize("hidden", [9, math.nan])
def test_a_masked_entry_is_no_edge(form, hidden):
    path = nx.to_numpy_array(nx.path_graph(4))
    matrix = np.ma.array(np.where(path, path, hidden), mask=path == 0)
    assert crosscut.max_cut(form(matrix)).value == 3


@pytest.mark.parametrize(
    "samples",
    [
        HIDDEN,
        list(HIDDEN),
        (HIDDEN, [0, 1]),
        [dict(enumerate(row)) for row in HIDDEN],
        np.ma.array([(1, 1)], [("0", int), ("1", int)], mask=[(0, 1)]),
    ],
)
def test_a_masked_spin_is_refused(samples):
    with pytest.raises(crosscut.CrosscutError, match="masked"):
        crosscut.validate(PAIR, samples)
    with pytest.raises(crosscut.CrosscutError, match="masked"):
        crosscut.CrossingSampler().sample(PAIR, initial_states=samples)


def test_other_masked_numbers_are_refused():
    assert crosscut.validate(PAIR, np.ma.array(HIDDEN.data)).success_probability == 0.5
    with pytest.raises(crosscut.DrawingError, match=r"pos\[1\]"):
        crosscut.CrossingSampler().sample(PAIR, pos=HIDDEN)
    with pytest.raises(crosscut.CrosscutError, match="None"):
        crosscut.max_cut(iter(np.ma.masked_equal([[0, 1, 9]], 9)))
    with pytest.raises(crosscut.CrosscutError, match="masked"):
        physics.overlap(*HIDDEN)
    lattice = physics.Lattice("square", 3)
    with pytest.raises(crosscut.CrosscutError, match="masked"):
        physics.Sample(lattice, np.ma.masked_equal(np.arange(len(lattice.bonds)), 1))


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("form", [np.array, list, pd.DataFrame, scipy.sparse.csr_array])
def test_a_matrix_may_be_asymmetric_in_its_last_bits(form, dtype):
    upper = np.triu(np.random.default_rng(1).normal(size=(6, 6)), 1).astype(dtype)
    matrix = upper + np.nextafter(upper, dtype(9)).T * (upper.T != 0)
    assert crosscut.max_cut(form(matrix)).value == crosscut.max_cut(upper).value
    matrix[3, 1] *= 1.001
    with pytest.raises(crosscut.CrosscutError, match=r"\(1, 3\) and \(3, 1\) differ"):
        crosscut.max_cut(form(matrix))


def test_last_bits_make_no_edges_of_a_matrix_but_count_in_whole_numbers():
    assert crosscut.max_cut([(0, 0.3), (0.1 + 0.2, 0)]).value == 0.3
    with pytest.raises(crosscut.CrosscutError, match="differ"):
        crosscut.max_cut(np.array([[0, 2.0**52], [2.0**52 + 1, 0]]))


@pytest.mark.parametrize("samples", [{"0100": 1}, ["0100"], np.array([[0, 1, 0, 0]])])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_an_excited_atom_is_a_zero(samples, vartype):
    bqm = dimod.BQM({0: -1, 1: 1, 2: -1, 3: -1}, {}, 0, vartype)
    assert crosscut.validate(bqm, samples, bit_order="plain-z").success_probability == 1
    assert crosscut.validate(bqm, samples, bit_order="qiskit-z").success_probability == 0


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_a_sampleset_serialised_with_bytes(vartype, packed):
    bqm = dimod.generators.uniform(nx.path_graph(40), vartype, -1, 1, seed=1)
    samples = dimod.RandomSampler().sample(bqm, num_reads=5, seed=1)
    record = samples.to_serializable(use_bytes=True, pack_samples=packed)
    energies = crosscut.validate(bqm, record).energies
    assert sorted(energies) == pytest.approx(sorted(samples.record.energy))


def sample_as_cqm(bqm, **options):
    return crosscut.CrossingSampler().sample_cqm(dimod.CQM.from_bqm(bqm), **options)


@pytest.mark.parametrize(
    "sample",
    [
        crosscut.CrossingSampler().sample,
        crosscut.MilpSampler().sample,
        lambda bqm, **options: crosscut.BoltzmannSampler().sample(bqm, beta=math.inf, **options),
        sample_as_cqm,
    ],
)
def test_sorted_labels_and_plain_info(sample):
    bqm = dimod.BQM.from_qubo({(2, 2): -1, (0, 0): -1, (1, 1): 1, (2, 1): 1})
    assert list(sample(bqm).variables) == list(bqm.variables) != [0, 1, 2]
    found = sample(bqm, sort_labels=True)
    assert (list(found.variables), found.record.sample.tolist()) == ([0, 1, 2], [[1, 0, 1]])
    assert json.loads(json.dumps(found.info, allow_nan=False)) == found.info
    bqm.relabel_variables({0: "a"})
    assert sample(bqm, sort_labels=True).first.sample == {"a": 1, 1: 0, 2: 1}


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("field", [0, 0.01, 1])
def test_energies_summed_from_the_differences_of_states(field, vartype, monkeypatch):
    monkeypatch.setattr(samplesets, "_MOST_SUMMED", 0)
    monkeypatch.setattr(samplesets, "_BLOCK", 30)
    monkeypatch.setattr(samplesets, "_LEAST_WIDTH", 5)
    bqm = dimod.generators.uniform(nx.grid_2d_graph(3, 4), "SPIN", -1, 1, seed=2)
    bqm.add_linear_from([(v, (field - 1) * h) for v, h in bqm.linear.items()])
    bqm.change_vartype(vartype)
    found = crosscut.CrossingSampler().sample(bqm, num_reads=9)
    lowest = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:9]
    assert found.record.energy == pytest.approx(lowest, abs=1e-12)
    assert found.record.energy == pytest.approx(bqm.energies(found), abs=1e-12)
