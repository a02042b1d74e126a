import numpy as np
import pytest

from crosscut.graph import Graph
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.states.annealing import Annealing, anneal
from crosscut.solver.states.walks import Tabu
from support import graphs, transfer
from support.searches import dense, optimum, seeded, site


def test_one_run_solves_small_models():
    for seed in range(20):
        graph = dense(seed, 5 + seed // 2, 10 + 2 * seed)
        assert graph.energy(
            anneal(Piece.bare(graph), Incumbent(graph), seeded(seed), 200)
        ) == optimum(graph)


@pytest.mark.parametrize("engine", [Annealing, lambda site: Tabu(site, seeded())])
@pytest.mark.parametrize("n", [40, 333])
def test_dense_searches_find_a_planted_state(engine, n):
    rng, ends = np.random.default_rng(n), np.column_stack(np.triu_indices(n, 1)).astype(np.int32)
    # Wishart's ensemble: the couplings are a Gram matrix of vectors orthogonal to the state.
    planted, vectors = rng.choice([-1, 1], n), rng.integers(-3, 4, (3 * n, n))
    vectors = n * vectors - np.outer(vectors @ planted, planted)
    graph = Graph(n, ends, (vectors.T @ vectors)[*ends.T])
    found = engine(site(graph)).advance(seeded().allowing(0.03))
    assert found.energy == graph.energy(planted)


def test_a_run_that_has_no_time_still_ends_in_a_local_minimum():
    n, ends = graphs.grid(80)
    graph, run = (
        Graph(n, ends, graphs.random_weights(len(ends), np.random.default_rng(0))),
        seeded(),
    )
    spins = anneal(Piece.bare(graph), Incumbent(graph), run.for_seconds(0), 10**6)
    assert (graph.at_nodes(graph.weight * graph.states(spins)) <= 0).all()


@pytest.mark.parametrize("threads", [1, pytest.param(2, marks=pytest.mark.threads)])
def test_mixing_finds_the_ground_state_of_a_long_strip(threads):
    graph = transfer.strip(150, 5, 0, 0.5, 99)
    found = Annealing(site(graph)).advance(seeded(threads=threads).allowing(0.1))
    assert found.energy == transfer.lowest_energies(graph)[0]
