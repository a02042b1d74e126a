import dimod
import dwave.graphs
import numpy as np
import pytest
from dwave.samplers import TreeDecompositionSolver

import crosscut
from support import graphs, models, searches

SAMPLER = crosscut.CrossingSampler()


@pytest.mark.parametrize("method", ["auto", "crossings", "elimination"])
@pytest.mark.parametrize("count", [2, 10, 64, 10**9])
def test_energies_are_exact_solvers(method, count):
    for seed in range(15):
        bqm = models.random_bqm(np.random.default_rng(seed), 8, "small")
        truth = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:count]
        assert (
            SAMPLER.sample(bqm, num_reads=count, method=method).record.energy.tolist()
            == truth.tolist()
        )


@pytest.mark.parametrize("widest", [0, 6])
def test_narrowing_and_lawlers_method_where_elimination_does_not_fit(widest):
    for seed in range(12):
        bqm = models.random_bqm(np.random.default_rng(seed))
        with searches.listing_at_most(widest):
            models.assert_lowest(bqm, SAMPLER.sample(bqm, num_reads=9, method="crossings"), 9)


@pytest.mark.parametrize("kind", ["normal", "signs", "small"])
@pytest.mark.parametrize("structure", [graphs.grid(40, 12), graphs.grid(30, 6, periodic=True)])
def test_the_search_and_elimination_agree_on_lattices(structure, kind):
    bqm = models.glass(structure, 0, kind)
    found, truth = (
        SAMPLER.sample(bqm, num_reads=30, method=m) for m in ("crossings", "elimination")
    )
    assert found.info["optimal"]
    assert found.record.energy == pytest.approx(truth.record.energy, rel=1e-13)


def test_chimera_agrees_with_the_tree_decomposition_solver():
    bqm = dimod.generators.ran_r(5, dwave.graphs.chimera_graph(3), seed=0)
    bqm.add_linear_from((v, v % 3 - 1) for v in range(72))
    truth = TreeDecompositionSolver().sample(bqm, num_reads=20).record.energy
    assert SAMPLER.sample(bqm, num_reads=20).record.energy.tolist() == sorted(truth)


def test_forced_elimination_refuses_a_wide_model_and_says_why():
    with pytest.raises(crosscut.CrosscutError, match="many hours"):
        SAMPLER.sample(models.glass(graphs.grid(60), 0), method="elimination")


def test_out_of_time_the_states_are_still_distinct_and_not_called_optimal():
    sampleset = SAMPLER.sample(
        models.glass(graphs.grid(40, periodic=True), 0), num_reads=6, time_limit=0
    )
    assert len(sampleset.aggregate()) == 6
    assert not sampleset.info["optimal"]
