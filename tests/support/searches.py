"""Small graphs for the search, and their optima by other means."""

import numpy as np

from crosscut.drawing.subgraph import planar_subgraph
from crosscut.graph import Graph
from crosscut.solver.elimination import lowest_states, plan_elimination
from crosscut.solver.energy_step import energy_step
from crosscut.solver.run import Run
from crosscut.solver.search import Search
from support import graphs


def dense(seed, n=11, m=38):
    rng = np.random.default_rng(seed)
    n, ends = graphs.random_graph(n, m, rng)
    weight = graphs.random_weights(len(ends), rng)
    return Graph(n, ends, np.where(weight == 0, 1, weight))


def start(graph, seed=0, eliminates=False, **options):
    run = Run(rng=np.random.default_rng(seed), **options)
    return Search(
        graph, planar_subgraph(graph, run.rng, run.clock), energy_step(graph), None, eliminates
    ), run


def optimum(graph, fixed=None):
    return graphs.all_energies(graph.n, graph.ends, graph.weight, fixed)[0]


def by_elimination(graph):
    return lowest_states(graph, plan_elimination(graph, Run()), 1, Run())[1][0]
