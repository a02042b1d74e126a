"""Simulated annealing in ever longer runs, whose states are mixed into the incumbent."""

from __future__ import annotations

import numpy as np

from crosscut._kernels import breadth_first_order
from crosscut.graph import Graph, Signs
from crosscut.solver import policy
from crosscut.solver.engine import Site
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece, fact
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.states.crossover import Crossover
from crosscut.solver.states.heuristic import Heuristic, random_state
from crosscut.solver.states.walks import (
    SECONDS_PER_REGISTER,
    Tabu,
    is_dense,
    tabu_applies,
    walker_of,
)

# Short runs suit small graphs. Beyond the longest, mixing several runs gains more.
_FIRST_SWEEPS, _GROWTH, _MOST_SWEEPS = 50, 1.25, 3000
_QUICK_GROWTH = 3  # where a state is all that the user will get
_LONGEST, _CHEAP = 20_000, 0.15  # sweeps, of one replica or of a run within so many seconds
_SHORT_TIME = 0.5  # of the time limit, for the longest run of many
_MERGING_SWEEPS = 150  # recombining a run's replicas takes as long as so many
_SECONDS_PER_VISIT = 2.5e-9  # of a node or an edge in a sweep
_SWEEPS_PER_MIX = 700  # a mix takes about as long
# Spins are nearly free at the median field of a random state times this, and nearly all frozen at
# the lowest tenth of a local minimum's fields times that.
_HOT, _COLD = 1.2, 0.2
_MOST_FOR_TABU = 1000  # nodes; on a larger graph, annealing does better in a short time
_LARGE = 50_000  # edges; a smaller graph is prepared in a few hundredths of a second
_EXPANDING, _TREE_LIKE = 0.15, 1.3  # a share of the edges; and edges for each node
_NARROWEST = 0.5  # each run moves both towards each other, by random factors down to this


@fact
def _temperatures(piece: Piece, run: Run) -> tuple[float, float]:
    """With penalties, a random state's fields are far above those that matter."""
    graph, start = piece.graph, random_state(piece.graph.n, run)
    lowest = Incumbent(graph).landscape.descend(start)
    free, held = (abs(graph.at_nodes(graph.weight * graph.states(s))) for s in (start, lowest))
    free, held = (own[own > 0] if own.any() else np.ones(1) for own in (free, held))
    hot = min(_HOT * np.median(free), np.median(held))
    return float(hot), _COLD * float(min(np.quantile(held, 0.1), hot))


def _is_single(piece: Piece, run: Run) -> bool:
    """Whether one replica does better than many: if its flips are few, or the time is short."""
    sweep = (piece.graph.n + piece.graph.m) * _SECONDS_PER_VISIT
    return is_dense(piece, run) or _MOST_SWEEPS * sweep > _SHORT_TIME * run.time_limit


def anneal(piece: Piece, incumbent: Incumbent, run: Run, sweeps: int = _FIRST_SWEEPS) -> Signs:
    """One run, whose state is offered too."""
    graph, (hot, cold) = piece.graph, _temperatures(piece, run)
    narrow, warm = run.rng.uniform(_NARROWEST, 1, 2)
    schedule = hot * narrow, cold / warm, sweeps, run.seed(), run.clock
    if _is_single(piece, run):
        spins, work = walker_of(piece, run).anneal(random_state(graph.n, run), *schedule)
        run.tally.count(work * SECONDS_PER_REGISTER + _SECONDS_PER_VISIT * graph.m)
        incumbent.offer(spins, "annealing")
        return spins
    run.tally.count((sweeps + _MERGING_SWEEPS) * (graph.n + graph.m) * _SECONDS_PER_VISIT)
    incumbent.offer(spins := incumbent.landscape.anneal(*schedule), "annealing")
    return spins


def is_out_of_reach(graph: Graph, run: Run) -> bool:
    """Whether it is no lattice, and so large that preparing a proof would take much of the time.

    In a lattice, few edges leave the nodes that are nearest to one of them.
    """
    if policy.OUT_OF_REACH * seconds_per_solve(graph) < run.time_limit or graph.m < _LARGE:
        return False
    if graph.m > policy.DENSE * graph.n:
        return True
    bonds = graph.subgraph((graph.ends[:, 0] != graph.hub) & (graph.ends[:, 1] != graph.hub))
    is_near = np.argsort(breadth_first_order(graph.n, bonds.ends)) < graph.n / 4
    leaving = np.count_nonzero(is_near[bonds.ends[:, 0]] != is_near[bonds.ends[:, 1]])
    return bool(leaving > _EXPANDING * bonds.m and bonds.m > _TREE_LIKE * graph.n)


def head_start(site: Site, run: Run) -> None:
    """The heuristics' whole share of the time, before any other engine."""
    seconds, engines = policy.URGENT_SHARE * run.clock.remaining(), dict[str, Heuristic]()
    if run.allows("annealing"):
        engines["annealing"] = Annealing(site)
    if run.allows("tabu") and site.piece.graph.n <= _MOST_FOR_TABU:
        engines["tabu"] = Tabu(site, run)
    for name, engine in engines.items():
        engine.name = name
        engine.advance(run.for_seconds(seconds / len(engines)))


class Annealing(Heuristic):
    def __init__(self, site: Site, is_eager: bool = False) -> None:
        solve = seconds_per_solve(site.piece.graph)
        eager = policy.EAGER_DUE * solve + policy.EAGER_SECONDS
        delay = eager if is_eager else policy.ANNEALING_DUE * solve
        super().__init__(site, delay, policy.EAGER * is_eager)
        self._sweeps = _FIRST_SWEEPS
        self._crossover: Crossover | None = None

    def _may_hurry(self, run: Run) -> bool:
        """An eager one has its share already, unless tabu search would take it."""
        return not self._eagerness or (run.allows("tabu") and tabu_applies(self._piece, run))

    def _try(self, run: Run) -> None:
        incumbent, graph, sweeps = self.incumbent, self.incumbent.graph, self._sweeps
        is_single = _is_single(self._piece, run)
        is_cheap = (
            not self._eagerness and sweeps * (graph.n + graph.m) * _SECONDS_PER_VISIT < _CHEAP
        )
        is_far = incumbent.gap > incumbent.far_gap and not self._eagerness
        growth = _QUICK_GROWTH if is_single or is_far else _GROWTH
        if sweeps < (_LONGEST if is_single or is_cheap else _MOST_SWEEPS):
            self._sweeps = int(
                sweeps * (growth if is_single or sweeps < _MOST_SWEEPS / 2 else _GROWTH)
            )
        spins = anneal(self._piece, incumbent, run, sweeps)
        if is_single or graph.m > policy.DENSE * graph.n:  # a mixture would seldom be narrow
            return
        if not self._crossover:
            self._crossover = Crossover(graph, incumbent, graph.states(spins).astype(float))
            return
        self._crossover.add(graph.states(spins))
        for _ in range(1 + min(sweeps, _MOST_SWEEPS) // _SWEEPS_PER_MIX):
            self._crossover.mix(run)
