import itertools
from concurrent.futures import ThreadPoolExecutor

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut._kernels import Heuristic
from crosscut.adapters.options import memory_bytes
from crosscut.graph import Graph
from crosscut.output import progress
from crosscut.solver import policy
from crosscut.solver.elimination import buckets
from crosscut.solver.elimination.engine import Elimination
from crosscut.solver.elimination.orders import NO_HUB, OrderSearch, greedy_order, with_scopes
from crosscut.solver.elimination.planning import plan_within, require_plan
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.planar.matching import solve_planar
from support import graphs, models
from support.searches import dense, optimum, seeded


def chimera(m):
    graph = nx.Graph()
    for y, x, i in itertools.product(range(m), range(m), range(4)):
        graph.add_edges_from(((y, x, 0, i), (y, x, 1, j)) for j in range(4))
        if y:
            graph.add_edge((y, x, 0, i), (y - 1, x, 0, i))
        if x:
            graph.add_edge((y, x, 1, i), (y, x - 1, 1, i))
    return graph


def league(teams):
    """The games of a round robin, joined where a team plays in turn."""
    last, game = teams - 1, {}
    for turn, day in enumerate(np.random.default_rng(0).permutation(last)):
        pairs = [(day, last)] + [((day + i) % last, (day - i) % last) for i in range(1, teams // 2)]
        game |= {(turn, team): (turn, i) for i, pair in enumerate(pairs) for team in pair}
    return nx.Graph((game[turn - 1, team], game[turn, team]) for turn, team in game if turn)


def shuffled(structure, seed):
    n, ends = graphs.shuffled(*graphs.arrays(structure), np.random.default_rng(seed))
    return Graph(n, ends, np.ones(len(ends), np.int64))


def test_scopes_are_the_neighbours_in_the_filled_graph():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        graph = dense(seed, 20, int(rng.integers(10, 50)))
        given = rng.permutation(graph.n)[seed % 3 :].astype(np.int32)
        order = with_scopes(graph, given)
        for sequence in (given, order.nodes):
            filled = nx.empty_graph(graph.n)
            filled.add_edges_from(graph.ends.tolist())
            filled, scopes = filled.subgraph(given.tolist()).copy(), {}
            for node in sequence.tolist():
                scopes[node] = set(filled[node])
                filled.add_edges_from(itertools.combinations(scopes[node], 2))
                filled.remove_node(node)
            found = np.split(order.scopes, order.start[1:-1])
            assert dict(zip(order.nodes, map(set, found), strict=True)) == scopes


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("structure", "known"),
    [
        (chimera(5), 20),
        (nx.strong_product(nx.path_graph(20), nx.path_graph(20)), 21),
        (league(30), 15),
    ],
    ids=["chimera", "king", "league"],
)
def test_orders_come_near_the_known_widths_whatever_the_seed(structure, known, seed):
    search, run = OrderSearch(shuffled(structure, seed), widest=known + 2), seeded(seed)
    while not search.best or search.best.width > known + 2:
        assert search.rounds < 6
        search.improve(run)
    assert sorted(search.best.nodes) == list(range(len(structure)))


def test_the_search_takes_hubs_separate_parts_and_lone_nodes():
    structure = nx.disjoint_union_all([nx.grid_2d_graph(9, 9), chimera(2), nx.empty_graph(5)])
    structure.add_edges_from((hub, node) for hub in (-1, -2) for node in range(81))
    graph, run = shuffled(structure, 0), seeded()
    search = OrderSearch(graph, best=greedy_order(graph, NO_HUB, Heuristic.SWEEP, 40, run))
    for _ in range(3):
        search.improve(run)
    assert sorted(search.best.nodes) == list(range(graph.n))
    assert search.best.width <= 9 + 2 + 1


@pytest.mark.parametrize("count", [1, 5])
def test_slices_keep_within_the_memory(count):
    for seed in range(2):
        graph, run = dense(seed, 16, 110), seeded(seed, memory=2**8 * count**2)
        plan = require_plan(graph, run, count)
        assert plan.slices > 1
        assert plan.eliminator(graph, 0, count, run.memory).needed_bytes <= run.memory
        spins, energies = buckets.lowest_states(graph, plan, count, run)
        every = graphs.all_energies(graph.n, graph.ends, graph.weight)[::2]
        assert energies.tolist() == [graph.energy(row) for row in spins] == every[:count].tolist()


class Flaky(ThreadPoolExecutor):
    """Its second task fails."""

    tasks = 0

    def submit(self, *job):
        self.tasks += 1
        return super().submit(*((int, "lost") if self.tasks == 2 else job))


@pytest.mark.parametrize("remote", [False, True])
def test_the_engine_resumes_its_slices_here_or_on_an_executor(remote, monkeypatch):
    monkeypatch.setattr(buckets, "_LEAST_REMOTE", 0)
    monkeypatch.setattr(buckets, "_JOB_SECONDS", 1e-4)
    for seed in range(2):
        with Flaky(2) as pool:
            graph = dense(seed, 16, 110)
            run = seeded(seed, memory=2**8, threads=2, executor=pool if remote else None)
            engine, shares = Elimination(Incumbent(graph), plan=require_plan(graph, run)), []
            while (found := engine.advance(run.allowing(1e-4))).gap:
                shares.append(run.tally.share_done)
            assert found.energy == optimum(graph)
            assert len(shares) > 1
            assert 0 < shares[0] < shares[-1] <= 1
            assert (pool.tasks > 2) == remote


def test_the_rest_of_a_state_gets_a_plan_of_its_own(monkeypatch):
    monkeypatch.setattr(buckets, "_LONG_RECOVERY", 1e-4)
    n, ends = graphs.grid(17)
    graph = Graph(n, ends, np.random.default_rng(0).integers(-9, 10, len(ends)))
    run = seeded(memory=2**19)
    work, plans = buckets.Buckets(graph, require_plan(graph, run)), []
    monkeypatch.setattr(buckets, "_LESS_WORK", 10)
    monkeypatch.setattr(
        buckets, "plan_within", lambda *a: plans.append(plan_within(*a)) or plans[-1]
    )
    while work.spins is None:
        work.step(run)
    assert any(plans)
    assert graph.energy(work.spins) == work.least == solve_planar(graph, graph.embed(), run).bound


def test_progress_shows_the_share_done(monkeypatch, capsys):
    monkeypatch.setattr(policy, "REPORT_SECONDS", 1e-3)
    monkeypatch.setattr(policy, "REPORT_SOLVES", 0)
    monkeypatch.setattr(progress, "_SECONDS_BETWEEN", 0)
    bqm = models.glass(graphs.arrays(chimera(4)), 0)
    crosscut.CrossingSampler().sample(bqm, method="elimination", progress=True, num_threads=1)
    *under_way, last = capsys.readouterr().err.strip().split("\r")
    assert any("elimination " in line and "%" in line for line in under_way)
    assert "elimination" not in last


def test_the_memory_limit_decides_what_fits():
    bqm = models.glass(graphs.grid(23), 0)
    with pytest.raises(crosscut.CrosscutError, match=r"memory limit of 0\.000977 GiB"):
        crosscut.CrossingSampler().sample(bqm, method="elimination", memory_limit="1MiB", seed=0)
    cut = crosscut.max_cut(nx.complete_graph(24), method="elimination", memory_limit=2**20)
    assert (cut.value, cut.optimal) == (144, True)


def test_memory_limits_are_read_or_refused():
    given = [2**21, 2e9, "3000000", "4GB", "4 GiB", "4g", "1.5Gi", "500mb", "2048K"]
    sizes = [2**21, 2e9, 3e6, 4e9, 2**32, 2**32, 1.5 * 2**30, 5e8, 2**21]
    assert [memory_bytes(limit) for limit in given] == sizes
    for limit in (4, "4", -1, float("nan"), float("inf"), "", "GB", "4 gigs", "-4GB", "1,5GB"):
        with pytest.raises(crosscut.CrosscutError, match="memory_limit"):
            memory_bytes(limit)
    with pytest.raises(TypeError, match="memory_limit"):
        crosscut.validate(dimod.BQM({0: 1}, {}, 0, "SPIN"), [{0: 1}], memory_limit=True)
