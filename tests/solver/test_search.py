import math
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest

from crosscut._kernels import Clock
from crosscut.drawing.straight import straight_configuration
from crosscut.graph import Graph
from crosscut.solver import frontier, search
from crosscut.solver.distribution import explore
from crosscut.solver.energy_step import energy_step
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.planar import first_guess
from crosscut.solver.run import Run
from crosscut.solver.search import Patience, Search
from crosscut.solver.skeleton import solve_leaves
from support import graphs
from support.searches import by_elimination, dense, optimum, start


@pytest.fixture
def weak(monkeypatch):
    """Hardly any pricing, and no local search: only deep branching finds and proves the optimum."""

    def offer(self, spins):
        if (energy := self.graph.energy(spins)) < self.energy:
            self.spins, self.energy = spins, energy

    monkeypatch.setattr(search, "ROOT", Patience(1, 0))
    monkeypatch.setattr(search, "CHILD", Patience(1, 0))
    monkeypatch.setattr(Incumbent, "offer", offer)
    monkeypatch.setattr(Incumbent, "anneal", lambda *_: None)


@pytest.fixture
def seen(monkeypatch):
    """Each node, after it was bounded."""
    nodes, process = [], Search._process

    def spy(self, node, *arguments):
        children = process(self, node, *arguments)
        nodes.append(node)
        return children

    monkeypatch.setattr(Search, "_process", spy)
    return nodes


@pytest.mark.parametrize("weakened", [False, True])
def test_no_bound_exceeds_the_optimum_of_its_node(weakened, seen, request):
    if weakened:
        request.getfixturevalue("weak")
    else:
        request.getfixturevalue("monkeypatch").setattr(search, "ROOT", Patience(5, 0.5))
    deepest = 0
    for seed in range(40):
        tree, run = start(dense(seed, m=50 if weakened else 55))
        seen.clear()
        solution = tree.run(run)
        assert solution.energy == solution.bound == optimum(tree.graph)
        for node in seen:
            fixed = np.zeros(tree.graph.m, int)
            fixed[list(node.edges)] = node.states
            assert node.bound <= optimum(tree.graph, fixed)
            deepest = max(deepest, len(node.edges))
    assert deepest >= (7 if weakened else 1)


@pytest.mark.usefixtures("weak")
def test_a_run_stopped_after_any_solve_brackets_the_optimum_and_goes_on():
    for seed in range(6):
        graph = dense(seed)
        truth = optimum(graph)
        for allowance in range(0, 60, 3):
            tree, run = start(graph)
            stopped = tree.run(run.allowing(allowance))
            assert run.tally.planar_solves <= allowance
            assert stopped.bound <= truth <= stopped.energy == graph.energy(stopped.spins)
            assert tree.run(run).bound == truth


@pytest.mark.parametrize("method", ["auto", "crossings"])
def test_the_whole_solver_brackets_the_optimum_whenever_the_clock_stops(method):
    rng = np.random.default_rng(0)
    n, ends = graphs.grid(40, 9, periodic=True)
    graph = Graph(n, ends, rng.integers(1, 1000, len(ends)) * rng.choice([-1, 1], len(ends)))
    truth = by_elimination(graph)
    for seconds in [0, *np.geomspace(1e-4, 3e-2, 25)]:
        found = ground_state(Task(graph, method), Run(Clock(seconds)))
        assert found.bound <= truth <= found.energy


def test_all_energies_lie_on_the_step_and_it_is_no_smaller_than_it_could_be():
    for seed in range(60):
        graph = dense(seed, 7, 14)
        energies = graphs.all_energies(graph.n, graph.ends, graph.weight)
        assert np.gcd.reduce(energies - energies[0]) == energy_step(graph)
    n, ends = graphs.grid(4, periodic=True)
    assert energy_step(Graph(n, ends, np.full(len(ends), 3))) == 12


def drawn(seed, least, most):
    rng = np.random.default_rng(seed)
    while True:
        graph = dense(int(rng.integers(2**31)), 8, 17)
        configuration, _ = straight_configuration(
            rng.integers(6, size=(8, 2)) / 1, graph.ends, Clock(math.inf)
        )
        if least <= configuration.count <= most and graph.embed() is None:
            return graph, configuration


def test_the_skeleton_has_at_most_two_to_the_k_leaves():
    most_on_one_edge = 0
    for seed in range(25):
        graph, configuration = drawn(seed, 1, 10)
        run = Run()
        solution = solve_leaves(graph, configuration, first_guess(graph), run)
        assert solution.energy == solution.bound == optimum(graph)
        assert run.tally.planar_solves <= 2**configuration.count
        most_on_one_edge = max(most_on_one_edge, np.diff(configuration.start).max())
    assert most_on_one_edge >= 4


def test_a_search_that_never_closes_costs_two_solves_for_each_leaf(monkeypatch):
    monkeypatch.setattr(search.Ladder, "lift", lambda self, bound: -(2**60))
    monkeypatch.setattr(search, "ROOT", Patience(10**9, 1))
    for seed in range(6):
        graph, configuration = drawn(seed, 5, 8)
        run = Run()
        solution = ground_state(Task(graph, "crossings", configuration), run)
        assert solution.bound == optimum(graph)
        assert 2**configuration.count <= run.tally.planar_solves <= 2 * 2**configuration.count


@pytest.mark.usefixtures("weak")
def test_open_nodes_stay_within_their_budget(monkeypatch):
    graph, sizes, push = dense(3, 18, 100), [], frontier.Frontier.push
    monkeypatch.setattr(
        frontier.Frontier, "push", lambda s, n: (push(s, n), sizes.append(s.nbytes))
    )
    tree, run = start(graph)
    truth, unbounded = tree.run(run).bound, max(sizes)
    sizes.clear()
    monkeypatch.setattr(frontier, "MEMORY_BUDGET", unbounded // 8)
    tree, run = start(graph)
    assert tree.run(run).bound == truth == by_elimination(graph)
    assert max(sizes) <= unbounded // 8 + graph.n * 1000


@pytest.mark.usefixtures("weak")
def test_threads_share_one_tree():
    for seed in range(10):
        tree, run = start(dense(seed, 14, 60), threads=3)
        assert tree.run(run).bound == optimum(tree.graph)
        assert run.tally.nodes > 5


class Counting(ThreadPoolExecutor):
    """Loses its second task."""

    def __init__(self):
        super().__init__(2)
        self.incumbents = []

    def submit(self, function, job):
        self.incumbents.append(job.graph.energy(job.spins))
        return super().submit(*((math.sqrt, -1) if len(self.incumbents) == 2 else (function, job)))


@pytest.mark.usefixtures("weak")
def test_subtrees_on_an_executor_get_the_latest_incumbent_and_survive_a_lost_task(monkeypatch):
    monkeypatch.setattr("crosscut.solver.distribution._FIRST_SECONDS", 0.005)
    with Counting() as executor:
        tree, run = start(dense(1, 22, 130), threads=2, executor=executor)
        assert explore(tree, run).bound == by_elimination(tree.graph)
    assert executor.incumbents == sorted(executor.incumbents, reverse=True)
    assert executor.incumbents[0] > executor.incumbents[-1]


def test_subtrees_in_other_processes():
    n, ends = graphs.arrays(nx.complete_graph(24))
    graph = Graph(n, ends, np.random.default_rng(0).choice([-1, 1], len(ends)))
    with ProcessPoolExecutor(2) as executor:
        run = Run(threads=2, executor=executor)
        assert ground_state(Task(graph, "crossings"), run).bound == by_elimination(graph)
        assert executor._processes
