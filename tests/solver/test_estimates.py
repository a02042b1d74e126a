"""How searches share the work with their rivals."""

import networkx as nx
import numpy as np

from crosscut.graph import Graph
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.reasons import UNRECORDED
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.tree.bound import Step
from crosscut.solver.tree.frontier import Node
from crosscut.solver.tree.search import Search
from crosscut.solver.tree.tree import Tree
from support import graphs
from support.searches import dense, flattened, seeded


def test_a_search_that_lags_gets_hardly_any_work():
    n, ends = graphs.arrays(nx.complete_graph(30))
    graph = Graph(n, ends, np.random.default_rng(0).choice([-1, 1], len(ends)))

    class Trivial(CycleBound):
        def ascend(self, edges, states, start, run):
            for step in super().ascend(edges, states, start, run):
                yield Step(-graph.magnitude(), step.gap)

    incumbent, run = Incumbent(graph), seeded()
    poor, good = (Search(incumbent, flattened(graph), kind, run) for kind in (Trivial, CycleBound))
    drive(Rivals(incumbent, [poor, good]), run.allowing(solves=1500))
    assert 0 < poor.spent < good.spent / 10


def test_a_tree_counts_the_share_that_it_has_closed():
    incumbent = Incumbent(dense(0))
    low = incumbent.energy - 1
    tree = Tree(incumbent, [Node(low, (0,), (state,)) for state in (1, -1)], seeded())
    assert tree.closed_share == 0
    tree.settle(tree.lend(1), [Node(incumbent.energy, (0, 1), (1, 1))])
    assert tree.closed_share == 0.25
    tree.settle(tree.lend(2), [])
    assert tree.closed_share == 1


def test_a_young_root_is_not_judged_by_a_rival_that_is_nearly_done():
    n, ends = graphs.arrays(nx.grid_graph((6, 6, 6), periodic=True))
    graph = Graph(n, ends, np.random.default_rng(0).choice([-1, 1], len(ends)))
    incumbent, run = Incumbent(graph), seeded()
    incumbent.offer(incumbent.landscape.anneal(3.0, 0.3, 1000, 0, run.clock))
    search = Search(incumbent, flattened(graph), CycleBound, run)
    search.advance(run.allowing(solves=62))
    alone = search.estimate(run)
    assert incumbent.gap > 8
    incumbent.prove(incumbent.energy - 4, UNRECORDED)
    assert search.estimate(run) <= alone
