import itertools
import math
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import islice

import networkx as nx
import numpy as np
import pytest

from crosscut import checker
from crosscut.graph import Graph, indices, where
from crosscut.solver import policy
from crosscut.solver.crossings.skeleton import Leaves
from crosscut.solver.crossings.theorem import WithinTheorem
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.cycles.program_bound import ProgramBound
from crosscut.solver.energy_step import Ladder, energy_step
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import EDGEWISE
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.semidefinite.bound import SemidefiniteBound
from crosscut.solver.solution import ProofError
from crosscut.solver.states.annealing import Annealing
from crosscut.solver.tree import distribution, frontier
from crosscut.solver.tree.bound import Patience, Step
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.tree import Tree
from crosscut.solver.tree.visit import Setting, Visit
from support import certificates, graphs, searches
from support.searches import by_elimination, dense, drawn, optimum, search, seeded


@pytest.fixture
def weak():
    with searches.weakened():
        yield


@pytest.fixture
def seen(monkeypatch):
    """Each node that was visited."""
    nodes, begin = [], Visit.__init__

    def spy(self, *arguments):
        begin(self, *arguments)
        nodes.append(self.node)

    monkeypatch.setattr(Visit, "__init__", spy)
    return nodes


@pytest.mark.parametrize("weakened", [False, True])
def test_no_bound_exceeds_the_optimum_of_its_node(weakened, seen):
    deepest = 0
    for seed in range(40):
        graph = searches.flattened(dense(seed, m=50 if weakened else 55)).graph
        seen.clear()
        with searches.weakened() if weakened else searches.patience(Patience(5, 0.5)):
            solution = search(graph, seeded())()
        assert solution.energy == solution.bound == optimum(graph)
        graph = searches.flattened(graph).graph
        for node in seen:
            fixed = np.zeros(graph.m, int)
            fixed[list(node.edges)] = node.states
            assert node.bound <= optimum(graph, fixed)
            deepest = max(deepest, len(node.edges))
    assert deepest >= (7 if weakened else 1)


@pytest.mark.parametrize("bound_for", [CycleBound, ProgramBound, SemidefiniteBound])
def test_the_checker_takes_each_gain_and_each_firm_edge_at_any_node(bound_for):
    firm_edges = 0
    for seed in range(40):
        graph, run = dense(seed, 10, 14 + 3 * seed // 4), seeded(seed)
        piece = searches.flattened(searches.ill_scaled(graph, run.rng) if seed % 2 else graph)
        graph, bound = piece.graph, bound_for(piece, Incumbent(piece.graph))
        edges = indices(run.rng.choice(graph.m, seed % 5, replace=False))
        states = graph.states(run.rng.choice(np.int8([-1, 1]), graph.n))[edges]
        inside = graphs.all_spins(graph.n)[:, graph.ends].prod(axis=2).astype(np.int64)
        inside = inside[(inside[:, edges] == states).all(axis=1)]
        energies, best = inside @ graph.weight, -graph.magnitude()
        ties, limit = np.c_[graph.ends[edges], states].tolist(), int(np.sort(energies)[seed % 7])
        for step in islice(bound.ascend(edges, states, None, run), 6):
            if step.bound > best:
                certificates.follow(
                    graph, best := step.bound, certificates.steps(bound.reason()), ties
                )
            firm = bound.firm_states(limit)
            assert best <= energies.min()
            assert (inside[energies <= limit] * firm >= 0).all()
            if len(chosen := where(firm != 0)):
                fix, _ = certificates.steps(bound.fixing(chosen, firm[chosen])(EDGEWISE))
                assert checker.add_terms(certificates.claim(graph, limit + 1, ties), fix)[0].ties
                firm_edges += len(chosen)
    assert firm_edges > 300


@pytest.mark.parametrize("depth", [0, 1])
@pytest.mark.usefixtures("weak")
def test_a_bound_that_overshoots_raises(depth):
    class Overshooting(CycleBound):
        def ascend(self, edges, states, start, run):
            for step in super().ascend(edges, states, start, run):
                yield Step(step.bound + 10**9 * (len(edges) == depth), step.gap)

    with pytest.raises(ProofError, match="above a state"):
        search(dense(1, 14, 60), seeded(), bound=Overshooting)()


@pytest.mark.usefixtures("weak")
def test_a_run_stopped_after_any_solve_brackets_the_optimum_and_goes_on():
    for seed in range(6):
        graph = dense(seed)
        truth = optimum(graph)
        for allowance in range(0, 60, 3):
            go_on = search(graph, run := seeded())
            stopped = go_on(run.allowing(solves=allowance))
            assert run.tally.planar_solves <= allowance
            assert stopped.bound <= truth <= stopped.energy == graph.energy(stopped.spins)
            assert go_on().bound == truth


def test_all_energies_lie_on_the_step_and_it_is_no_smaller_than_it_could_be():
    for seed in range(60):
        graph = dense(seed, 7, 14)
        energies = graphs.all_energies(graph.n, graph.ends, graph.weight)
        assert np.gcd.reduce(energies - energies[0]) == energy_step(graph)
    n, ends = graphs.grid(4, periodic=True)
    assert energy_step(Graph(n, ends, np.full(len(ends), 3))) == 12


def test_the_skeleton_has_at_most_two_to_the_k_leaves():
    most_on_one_edge = 0
    for seed in range(25):
        graph, configuration = drawn(seed, 1, 10)
        solution = drive(Leaves(Incumbent(graph), configuration), run := Run())
        assert solution.energy == solution.bound == optimum(graph)
        assert run.tally.planar_solves <= 2**configuration.count
        most_on_one_edge = max(most_on_one_edge, np.diff(configuration.start).max())
    assert most_on_one_edge >= 4


def test_a_search_that_never_closes_costs_two_solves_for_each_leaf(monkeypatch):
    monkeypatch.setattr(Ladder, "lift", lambda self, bound: -(2**60))
    monkeypatch.setattr(policy, "MOST_LEFT_OUT", 0)  # or it would find a better drawing
    for seed in range(6):
        graph, configuration = drawn(seed, 5, 8)
        with searches.patience(Patience(10**9, 1)), searches.without_local_search():
            solution = ground_state(Task(graph, "crossings", configuration), run := Run())
        assert solution.bound == optimum(graph)
        assert 2**configuration.count <= run.tally.planar_solves <= 2 * 2**configuration.count


def test_an_engine_without_planar_solves_is_held_to_the_theorem_too():
    graph, configuration = drawn(0, 5, 8)
    engine = WithinTheorem(Annealing(searches.site(graph)), configuration)
    incumbent = engine.incumbent
    solution = drive(Rivals(incumbent, [engine]), seeded().allowing(1))
    assert solution.bound == optimum(graph)


@pytest.mark.usefixtures("weak")
def test_open_nodes_stay_within_their_budget(monkeypatch):
    graph, sizes, push = dense(3, 18, 100), [], frontier.Frontier.push
    monkeypatch.setattr(
        frontier.Frontier, "push", lambda s, n: (push(s, n), sizes.append(s.nbytes))
    )
    truth, unbounded = search(graph, seeded())().bound, max(sizes)
    sizes.clear()
    run = seeded(memory=unbounded // 8 / policy.FRONTIER_SHARE)
    assert search(graph, run)().bound == truth == by_elimination(graph)
    assert max(sizes) <= unbounded // 8 + graph.n * 1000


@pytest.mark.threads
@pytest.mark.usefixtures("weak")
def test_threads_share_one_tree():
    for seed in range(10):
        graph, run = dense(seed, 14, 60), seeded(threads=3)
        assert search(graph, run)().bound == optimum(graph)
        assert run.tally.nodes > 5


@pytest.mark.usefixtures("weak")
def test_an_error_in_one_thread_is_not_taken_for_a_time_out():
    class Failing(CycleBound):
        copies = 0

        def __init__(self, *arguments):
            super().__init__(*arguments)
            Failing.copies += 1
            if Failing.copies > 1:
                raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        search(dense(1, 22, 130), seeded(threads=2), bound=Failing)()


class Faulty(ThreadPoolExecutor):
    """Loses the jobs whose numbers are given, in the given way."""

    def __init__(self, lost, how):
        super().__init__(2)
        self.incumbents, self.lost, self.how = [], lost, how

    def submit(self, function, job):
        self.incumbents.append(job.setting.piece.graph.energy(job.spins))
        if len(self.incumbents) not in self.lost:
            return super().submit(function, job)
        if self.how == "fails":
            return super().submit(math.sqrt, -1)
        if self.how == "cancelled":
            (future := Future()).cancel()
            return future
        raise OSError("the scheduler is gone")


@pytest.fixture
def short_jobs(monkeypatch):
    monkeypatch.setattr(policy, "LEAST_JOB", 0.002)


@pytest.mark.usefixtures("weak", "short_jobs")
@pytest.mark.threads
def test_subtrees_on_an_executor_get_the_latest_incumbent_and_survive_a_lost_job():
    graph = dense(1, 22, 130)
    with Faulty([2], "fails") as executor:
        assert search(graph, seeded(threads=2, executor=executor))().bound == by_elimination(graph)
    assert executor.incumbents == sorted(executor.incumbents, reverse=True)
    assert executor.incumbents[0] > executor.incumbents[-1]


@pytest.mark.parametrize("how", ["fails", "cancelled", "refused"])
@pytest.mark.usefixtures("weak", "short_jobs")
def test_the_search_goes_on_when_the_executor_is_lost(how, caplog):
    graph = dense(1, 18, 90)
    with Faulty(range(2, 10**9), how) as executor:
        assert search(graph, seeded(threads=2, executor=executor))().bound == by_elimination(graph)
    assert "goes on locally" in caplog.text


@pytest.mark.parametrize("bound_for", [CycleBound, ProgramBound, SemidefiniteBound])
def test_subtrees_in_other_processes(bound_for):
    """The tree is split beforehand, as floats decide how large a search's own would get."""
    piece = searches.flattened(dense(0, 14, 70))
    incumbent, lowest = Incumbent(piece.graph), -piece.graph.magnitude()
    setting = Setting(piece, bound_for, Ladder(incumbent.energy, piece.step), True)
    nodes = [Node(lowest, (0, 1), states) for states in itertools.product((1, -1), repeat=2)]
    with ProcessPoolExecutor(2) as executor:
        run = seeded(threads=2, executor=executor)
        tree, subtrees = Tree(incumbent, nodes, run), distribution.Subtrees(setting, incumbent)
        while tree.waiting or subtrees.are_out:
            subtrees.grow(tree, 1, run)
    assert run.tally.nodes >= 4
    assert tree.bound() == incumbent.energy == optimum(piece.graph)


def test_an_executor_does_not_keep_the_search_from_its_root():
    """On a Möbius strip the root needs long cycles, and splits are of little use."""
    strip = nx.grid_2d_graph(16, 16)
    strip.add_edges_from(((i, 0), (15 - i, 15)) for i in range(16))
    n, ends = graphs.arrays(strip)
    task, alone = Task(Graph(n, ends, np.ones(len(ends), np.int64)), "crossings"), seeded()
    with ThreadPoolExecutor(2) as executor:
        shared = seeded(threads=2, executor=executor)
        assert ground_state(task, shared).bound == ground_state(task, alone).bound
    assert shared.tally.planar_solves <= 2 * alone.tally.planar_solves


@pytest.mark.usefixtures("weak")
@pytest.mark.parametrize(("a_while", "warns"), [(0, True), (math.inf, False)])
def test_a_tree_that_has_closed_too_little_after_a_while_warns(a_while, warns, monkeypatch):
    monkeypatch.setattr("crosscut.solver.tree.search._A_WHILE", a_while)
    go_on = search(dense(0, 30, 200), run := seeded())
    for _ in range(5):
        go_on(run.allowing(solves=10))
    assert run.tally.warned == warns
