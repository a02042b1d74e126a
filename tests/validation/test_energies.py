import dimod
import numpy as np
import pytest

from crosscut.adapters.model import model_of_bqm
from crosscut.graph import Graph, pairs
from crosscut.headroom import KERNEL_BITS
from crosscut.validation import energies


@pytest.fixture(autouse=True)
def small_models_are_dense(monkeypatch):
    monkeypatch.setattr(energies, "_LEAST_EDGES", 1)
    monkeypatch.setattr(energies, "_ROWS_AT_ONCE", 7)


@pytest.mark.parametrize("signs", [[1], [-1], [-1, 1]])
@pytest.mark.parametrize("bits", [10, 53, 54, KERNEL_BITS])
def test_products_of_floats_give_the_exact_integers(bits, signs):
    rng, ends = np.random.default_rng(bits), pairs(np.transpose(np.triu_indices(12, 1)))
    weight = ((2**bits - 1) // 66 - rng.integers(9, size=66)) * rng.choice(signs, 66)
    spins = np.r_[np.ones((1, 12), np.int8), rng.choice(np.int8([-1, 1]), (19, 12))]
    truth = spins[:, ends].prod(axis=2).astype(object) @ weight.astype(object)
    assert energies.graph_energies(Graph(12, ends, weight), spins).tolist() == truth.tolist()


@pytest.mark.parametrize("vartype", [dimod.SPIN, dimod.BINARY])
def test_a_dense_models_energies_are_dimods(vartype):
    bqm = dimod.generators.gnp_random_bqm(list("qwertyuiop"), 0.9, vartype, random_state=0)
    bqm.offset = 2.5
    samples = np.random.default_rng(0).choice(np.int8(sorted(vartype.value)), (20, 10))
    found = energies.model_energies(bqm, model_of_bqm(bqm), samples)
    assert found == pytest.approx(bqm.energies((samples, bqm.variables)), abs=1e-12)
