import dimod
import dwave.graphs
import hybrid
import networkx as nx
import pytest
from dwave.preprocessing import (
    FixVariablesComposite,
    ScaleComposite,
    SpinReversalTransformComposite,
)

import crosscut

SAMPLER = crosscut.CrossingSampler()
BQM = dimod.generators.randint(12, "SPIN", -9, 9, seed=0)
EXACT = dimod.ExactSolver().sample(BQM)


@pytest.mark.parametrize(
    "composite",
    [
        dimod.TrackingComposite(SAMPLER),
        dimod.TruncateComposite(SAMPLER, 1),
        dimod.StructureComposite(SAMPLER, list(BQM.variables), list(BQM.quadratic)),
        ScaleComposite(SAMPLER),
        SpinReversalTransformComposite(SAMPLER),
        FixVariablesComposite(SAMPLER, algorithm="roof_duality"),
    ],
    ids=lambda composite: type(composite).__name__,
)
def test_composites(composite):
    assert composite.sample(BQM, num_reads=3).first.energy == pytest.approx(EXACT.first.energy)


def test_fixed_variables():
    found = FixVariablesComposite(SAMPLER).sample(BQM, fixed_variables={0: -EXACT.first.sample[0]})
    assert (
        found.first.energy
        == EXACT.filter(lambda r: r.sample[0] != EXACT.first.sample[0]).first.energy
    )


def test_higher_order_terms():
    h, couplings = {0: 1}, {(0, 1, 2): 2, (1, 3): -1}
    assert (
        dimod.HigherOrderComposite(SAMPLER)
        .sample_hising(h, couplings, penalty_strength=9)
        .first.energy
        == -4
    )


def test_graph_algorithms():
    graph = nx.petersen_graph()
    assert nx.cut_size(graph, dwave.graphs.maximum_cut(graph, SAMPLER)) == 12
    assert len(dwave.graphs.maximum_independent_set(graph, SAMPLER)) == 4
    nx.set_edge_attributes(graph, -1, "sign")
    assert len(dwave.graphs.structural_imbalance(graph, SAMPLER)[0]) == 3


def test_as_a_hybrid_subproblem_sampler():
    workflow = (
        hybrid.IdentityDecomposer()
        | hybrid.HybridSubproblemRunnable(SAMPLER)
        | hybrid.SplatComposer()
    )
    assert (
        workflow.run(hybrid.State.from_problem(BQM)).result().samples.first.energy
        == EXACT.first.energy
    )
