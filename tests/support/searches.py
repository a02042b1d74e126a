"""Small graphs for the search, and their optima by other means."""

import math
from contextlib import contextmanager
from dataclasses import replace
from unittest import mock

import numpy as np

from crosscut.clock import Clock
from crosscut.drawing.straight import straight_configuration
from crosscut.drawing.subgraph import planar_subgraph
from crosscut.graph import Graph
from crosscut.solver import policy
from crosscut.solver.cycles.planar_bound import CycleBound, planar_first
from crosscut.solver.elimination.engine import Elimination
from crosscut.solver.engine import Site
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.lowest.narrowing import cheap_plan
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run
from crosscut.solver.scheduler import Rivals, drive
from crosscut.solver.states.heuristic import Heuristic
from crosscut.solver.tree.bound import Patience
from crosscut.solver.tree.remainder import Remainder
from crosscut.solver.tree.search import Search
from support import graphs


def dense(seed, n=11, m=38):
    rng = np.random.default_rng(seed)
    n, ends = graphs.random_graph(n, m, rng)
    weight = graphs.random_weights(len(ends), rng)
    return Graph(n, ends, np.where(weight == 0, 1, weight))


def ill_scaled(graph, rng):
    """Weights of up to 52 bits beside those of one."""
    return replace(graph, weight=np.sign(graph.weight) << rng.choice([0, 1, 20, 51], graph.m))


def drawn(seed, least, most):
    """A graph that is not planar, and a drawing with so many crossings."""
    rng = np.random.default_rng(seed)
    while True:
        graph, points = dense(int(rng.integers(2**31)), 8, 17), rng.random((8, 2))
        if graph.embed() is not None:
            continue
        count = math.inf
        for _ in range(200):  # move one point at a time, as long as that adds no crossings
            moved = points.copy()
            moved[rng.integers(8)] = rng.integers(6, size=2) / 5
            configuration, _ = straight_configuration(moved, graph.ends, Clock(math.inf))
            if least <= configuration.count <= most:
                return graph, configuration
            if configuration.count <= count:
                points, count = moved, configuration.count


def seeded(seed=0, **options):
    return Run(rng=np.random.default_rng(seed), **options)


def flattened(graph):
    run = seeded()
    return planar_first(Piece(graph, planar_subgraph(graph, run.rng, run.clock)))


def site(graph):
    return Site(Piece.bare(graph), Incumbent(graph), None)


def search(graph, run, engine_for=None, bound=CycleBound):
    """The search alone. Returns a function that goes on with it."""
    incumbent = Incumbent(graph)
    engine = Rivals(incumbent, [Search(incumbent, flattened(graph), bound, run, engine_for)])
    return lambda own=run: drive(engine, own)


def optimum(graph, fixed=None):
    return graphs.all_energies(graph.n, graph.ends, graph.weight, fixed)[0]


def by_elimination(graph):
    return ground_state(Task(graph, "elimination"), Run()).energy


def switched_off(engine):
    return mock.patch.object(engine, "estimate", return_value=math.inf)


def without_early_elimination():
    """So that bounds, firm edges and remainders decide."""
    return switched_off(Elimination)


def patience(root, child=CycleBound.child_patience):
    return mock.patch.multiple(CycleBound, root_patience=root, child_patience=child)


@contextmanager
def without_local_search():
    """States stay poor for long, so a false proof shows."""
    with mock.patch.object(Incumbent, "offer", Incumbent.adopt), switched_off(Heuristic):
        yield


@contextmanager
def weakened():
    """Hardly any pricing either: only deep branching finds and proves the optimum."""
    with without_local_search(), patience(Patience(1, 0), Patience(1, 0)):
        yield


@contextmanager
def starting_anew():
    """No remainder is eliminated, and roots are in a hurry. Gives the list of new starts."""
    starts, reduction = [], Remainder.reduction

    def spy(*arguments):
        starts.append(found := reduction(*arguments))
        return found

    with (
        without_early_elimination(),
        mock.patch("crosscut.solver.tree.remainder.plan_within", return_value=None),
        mock.patch.multiple(policy, HANDOVER_STEPS=0, HANDOVER_SHARE=-1),
        mock.patch.object(Remainder, "reduction", spy),
    ):
        yield starts


def listing_at_most(nodes):
    """The k lowest states of a larger graph take narrowing, and then Lawler's method."""

    def only_small(graph, count, run, work=None):
        return cheap_plan(graph, count, run, math.inf) if graph.n <= nodes else None

    return mock.patch("crosscut.solver.lowest.narrowing.cheap_plan", only_small)
