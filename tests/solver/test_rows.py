"""Rows, found or told, and the searches on assignments and independent sets."""

import itertools
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from unittest import mock

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut.solver import policy
from crosscut.solver.assignments.problem import problem_of
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.registry import NAMES
from support import audit, certificates, graphs, models, rows, searches, time_outs

SAMPLER = crosscut.CrossingSampler()
THREADS = [1, pytest.param(2, marks=pytest.mark.threads)]


def only(*names):
    return set(NAMES) - {*names}


def assert_proves_exactly(model, path, truth):
    assert crosscut.verify(model, path) == crosscut.Verified(truth, truth, 0, True)
    header, *steps = certificates.read(path)
    certificates.write(path, [header | {"bound": header["bound"] + 1}, *steps])
    with pytest.raises(crosscut.CertificateError):
        crosscut.verify(model, path)


def knapsack(n, seed):
    """Its optimum comes from dynamic programming."""
    weights, values = np.random.default_rng(seed).integers(1, 60, (2, n))
    room, cqm = int(weights.sum() // 2), dimod.ConstrainedQuadraticModel()
    cqm.set_objective(dimod.BQM(dict(enumerate(-values)), {}, 0, "BINARY"))
    cqm.add_constraint_from_iterable(enumerate(weights.tolist()), "<=", room)
    best = np.zeros(room + 1, int)
    for weight, value in zip(weights, values, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + value)
    return cqm, -best[-1]


def assignment(flows, distances, penalty):
    n = len(flows)
    bqm = dimod.BQM("BINARY")
    for (i, p), (j, q) in itertools.permutations(np.ndindex(n, n), 2):
        if i != j and p != q and flows[i, j] * distances[p, q]:
            bqm.add_quadratic((i, p), (j, q), flows[i, j] * distances[p, q])
    for k, side in itertools.product(range(n), (1, -1)):
        bqm.add_linear_equality_constraint([((k, m)[::side], 1) for m in range(n)], penalty, -1)
    places = np.array([*itertools.permutations(range(n))])
    return bqm, (flows * distances[places[:, :, None], places[:, None]]).sum(axis=(1, 2)).min()


@pytest.mark.parametrize("scale", [1, 0.1, np.pi])
@pytest.mark.parametrize("vartype", ["BINARY", "SPIN"])
def test_a_bare_knapsack_is_found_and_proved(scale, vartype):
    cqm, truth = knapsack(60, 0)
    bqm = dimod.cqm_to_bqm(cqm, 100)[0]
    bqm.scale(scale)
    found = SAMPLER.sample(bqm.change_vartype(vartype, inplace=False), seed=0)
    assert (found.info["rows"], found.info["broken_rows"]) == ({"weighted": 1}, 0)
    assert found.info["optimal"]
    assert found.first.energy == pytest.approx(scale * truth, abs=1e-4)


def test_a_weak_penalty_gives_the_qubos_own_optimum():
    bqm = dimod.BQM(dict.fromkeys(range(18), -9), {}, 0, "BINARY")
    for group in np.arange(18).reshape(3, 6):
        bqm.add_linear_equality_constraint([(v, 1) for v in group], 2, -1)
    found = SAMPLER.sample(bqm, disable=["elimination"])
    assert found.info["optimal"]
    assert found.first.energy == 3 * min(2 * (r - 1) ** 2 - 9 * r for r in range(7))


@pytest.mark.parametrize(
    "graph",
    [
        nx.strong_product(nx.path_graph(9), nx.path_graph(9)),
        nx.triangular_lattice_graph(8, 12, periodic=True),
        nx.complete_graph(30),
    ],
)
def test_a_spin_glass_has_no_rows(graph):
    bqm = models.glass(graphs.arrays(graph), 0, "small")
    assert "rows" not in SAMPLER.sample(bqm, gap=0.5).info


def test_numbers_are_partitioned():
    numbers = np.random.default_rng(0).integers(1, 10**6, 50).tolist()
    bqm = dimod.BQM("SPIN")
    bqm.add_linear_equality_constraint(enumerate(numbers), 1, 0)
    found = SAMPLER.sample(bqm, seed=0)
    assert found.info["optimal"]
    assert found.first.energy == sum(numbers) % 2


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("is_tour", [False, True])
def test_assignments_agree_with_all_permutations(is_tour, threads, tmp_path):
    for seed in range(3):
        rng, places = np.random.default_rng(seed), np.argwhere(np.ones((2, 4)))[: 7 + seed % 2]
        n, distances = len(places), abs(places[:, None] - places).sum(axis=2)
        flows = rng.integers(9, size=(n, n))
        bqm, truth = assignment(
            flows, np.roll(np.eye(n, dtype=int), 1, 0) if is_tour else distances, 500
        )
        options = {"disable": only("rows", "assignment"), "num_threads": threads}
        found = SAMPLER.sample(bqm, certificate=tmp_path / "proof", **options)
        assert found.info["methods"] == ["assignment"]
        assert_proves_exactly(bqm, tmp_path / "proof", truth)


@pytest.mark.parametrize("threads", THREADS)
@pytest.mark.parametrize("heaviest", [1, 20])
def test_cliques_agree_with_networkx(heaviest, threads, tmp_path):
    graph, rng = nx.gnp_random_graph(140, 0.35, seed=heaviest), np.random.default_rng(0)
    weights = dict(enumerate(rng.integers(1, heaviest + 1, 140).tolist()))
    nx.set_node_attributes(graph, weights, "weight")
    truth = -nx.max_weight_clique(graph)[1]
    conflicts = dict.fromkeys(nx.complement(graph).edges, heaviest)
    bqm = dimod.BQM({v: -w for v, w in weights.items()}, conflicts, 0, "BINARY")
    options = {"disable": only("cliques"), "num_threads": threads}
    SAMPLER.sample(bqm, certificate=tmp_path / "proof", **options)
    assert_proves_exactly(bqm, tmp_path / "proof", truth)


def test_assignments_need_penalties_that_make_a_permutation_lowest():
    applied = set()
    for seed in range(150):
        graph, walls = rows.assignment(rng := np.random.default_rng(seed))
        if graph.n <= 10 and (walls.upper - walls.lower <= 1).all():
            penalised = replace(walls, penalty=rng.integers(1, rng.integers(2, 300), len(walls)))
            piece = Piece.with_rows(graph, penalised)
            applied.add(applies := problem_of(piece, searches.seeded()) is not None)
            least = rows.all_states(graph, penalised)[1].min()
            assert not applies or least == rows.all_states(graph, walls)[1].min()
    assert applied == {False, True}


@pytest.mark.parametrize(("penalty", "least"), [(7, -17), (8, -16), (9, -16)])
def test_a_conflict_must_cost_what_one_of_its_ends_gains(penalty, least):
    bqm = dimod.BQM(dict.fromkeys(range(20), -8), {}, 0, "BINARY")
    bqm.add_quadratic_from(
        (u, v, 20) for u, v in itertools.combinations(range(20), 2) if v - u < 10
    )
    bqm.set_quadratic(0, 1, penalty)
    found = SAMPLER.sample(bqm, disable=only("cliques"))
    assert found.info["lower_bound"] <= least
    assert found.info["optimal"] == (penalty >= 8)


@pytest.mark.parametrize("seed", range(8))
def test_a_program_has_a_true_bound_wherever_the_time_runs_out(seed):
    graph, walls = rows.random_program(np.random.default_rng(seed))
    truth, energy_of = audit.optima(graph, walls)[0], Incumbent(graph, None, walls).energy_of
    off = frozenset(only("linear", "cuts", "enumeration", "assignment"))
    for _, run in time_outs.interrupted_runs(disabled=off):
        found = ground_state(Task(graph, rows=walls), run)
        assert found.bound <= truth <= found.energy == energy_of(found.spins)
    assert not found.gap


@pytest.mark.parametrize("workers", [pytest.param(None, marks=pytest.mark.threads), 2])
def test_the_linear_tree_on_threads_and_in_other_processes(workers, tmp_path):
    """Six items fit, and the linear program fills up with a seventh, so any tree is large."""
    weights, cqm = {v: 200 + v for v in range(11)}, dimod.ConstrainedQuadraticModel()
    cqm.set_objective(-dimod.BQM(weights, {}, 0, "BINARY"))
    cqm.add_constraint_from_iterable(weights.items(), "<=", 1390)
    truth = -sum(sorted(weights.values())[-6:])
    pool = ProcessPoolExecutor(workers) if workers else None
    with mock.patch.object(policy, "LEAST_JOB", 1e-3), pool or searches.without_local_search():
        options = {"disable": only("linear"), "executor": pool, "num_threads": 2}
        found = SAMPLER.sample_cqm(cqm, certificate=tmp_path / "proof", **options)
    assert found.info["nodes"] > 10
    assert_proves_exactly(cqm, tmp_path / "proof", truth)


def test_many_reads_of_a_bare_knapsack_and_what_a_time_out_leaves_of_them():
    bqm = dimod.cqm_to_bqm(knapsack(10, 1)[0], 70)[0]
    truth = np.sort(dimod.ExactSolver().sample(bqm).record.energy)[:30]
    found = SAMPLER.sample(bqm, num_reads=30, disable=["elimination"], seed=0)
    assert found.record.energy.tolist() == truth.tolist()
    assert found.info["proved_reads"] == 30
    late = SAMPLER.sample(bqm, num_reads=30, time_limit=0, disable=["elimination"])
    assert len(late.aggregate()) == 30 > (settled := late.info["proved_reads"])
    assert late.record.energy[:settled].tolist() == truth[:settled].tolist()
