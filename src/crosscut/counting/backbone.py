"""Contracts the edges that all ground states share, until the rest is narrow."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace

import numpy as np

from crosscut.clock import OutOfTime
from crosscut.counting.ensemble import Request
from crosscut.counting.tables import GROUND, Route
from crosscut.drawing.subgraph import planar_subgraph
from crosscut.errors import OutOfReachError
from crosscut.graph import Graph, Mask, Signs, indices
from crosscut.headroom import DERIVED_BITS, scale_up
from crosscut.solver.contraction import Contraction, contract
from crosscut.solver.cycles.planar_bound import CycleBound, planar_first
from crosscut.solver.ground_state import Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.lowest.narrowing import firm_edges
from crosscut.solver.piece import Piece
from crosscut.solver.run import Run, seconds_per_solve
from crosscut.solver.solution import ProofError
from crosscut.solver.tables.layout import Layout
from crosscut.solver.tree.bound import Bound, Patience

_QUICK = 0.1  # work; an elimination that narrowing would not beat
# Without a time limit, a proof gets a first try, and goes on only if that leaves a small gap, as a
# share of all magnitudes. Each budget is some work and some planar solves.
_FIRST_TRY, _PROOF, _NARROWING, _FAR = (1.0, 50), (15.0, 1000), (60.0, 5000), 0.01
_PATIENCE, _LOOK_EVERY = Patience(40, 0.8), 5  # of an ascent; steps between two looks at its edges
_CLOSED = 1e-3  # of a mean weight; a smaller gap leaves no more edges to gain
_SHRINKS = 0.9  # of the nodes; a test that leaves more has done what it can

# Of a graph, one of its ground states and a slack: edges that no state within the slack changes.
Test = Callable[[Graph, Signs, int, Run], Mask]


def narrowed(graph: Graph, slack: int, request: Request) -> Contraction:
    """All states up to ``slack`` above the ground obey the result's ties. It may still be wide."""
    whole = contract(graph, graph.ends[:0], np.zeros(0, np.int8))
    plain = replace(request, pairs=graph.ends[:0])
    work = Route(graph.n, whole.graph.ends, GROUND, plain).work
    if not whole.graph.m or (work <= _QUICK and not slack):
        return whole
    request.say("proving a ground state")
    if (ground := _ground_state(whole.graph, work, request.run)) is None:
        return whole
    # Tables solve Chimera by its groups of like nodes, which a partial contraction would break up.
    has_groups = work > _QUICK and Layout.of(whole.graph).group is not None
    for test in [_by_rewards] if has_groups else _TESTS:
        before = math.inf
        while whole.graph.n < _SHRINKS * before and whole.graph.m:
            graph, before = whole.graph, whole.graph.n
            request.say(f"contracting shared edges, {graph.n} nodes left")
            firm = test(
                graph, ground, slack, _allowing(request.run, work, _budget(graph, *_NARROWING))
            )
            tied = contract(graph, graph.ends[firm], graph.states(ground)[firm])
            ground, whole = tied.project(ground), _composed(whole, tied)
            if (work := Route(tied.graph.n, tied.graph.ends, GROUND, plain).work) <= _QUICK:
                return whole
    return whole


def _budget(graph: Graph, work: float, solves: int) -> float:
    return work + solves * seconds_per_solve(graph)


def _allowing(run: Run, elimination: float, budget: float) -> Run:
    return run.allowing(min(elimination, budget if _is_open(run) else math.inf))


def _is_open(run: Run) -> bool:
    return math.isinf(run.clock.remaining())


def _ground_state(graph: Graph, elimination: float, run: Run) -> Signs | None:
    """None if elimination does without it."""
    found = ground_state(Task(graph), run.allowing(_budget(graph, *_FIRST_TRY)))
    is_hopeless = _is_open(run) and found.gap > _FAR * graph.magnitude()
    if found.gap and not is_hopeless:
        longer = _allowing(run, elimination, _budget(graph, *_PROOF))
        found = ground_state(Task(graph, hint=found.spins), longer)
    run.clock.check()
    if found.gap and math.isinf(elimination):
        raise OutOfReachError(
            "the ground states are out of reach: the model is too wide for elimination, and no "
            "state was proved optimal in good time; give a time_limit to try for longer"
        )
    return None if found.gap else found.spins


def _composed(first: Contraction, second: Contraction) -> Contraction:
    sign, constant = first.sign * second.sign[first.node], first.constant + second.constant
    return Contraction(second.graph, second.node[first.node], sign, constant)


def _by_cycles(graph: Graph, ground: Signs, slack: int, run: Run) -> Mask:
    with run.preparing(graph):
        is_planar = graph.embed() is not None
        kept = np.ones(graph.m, bool) if is_planar else planar_subgraph(graph, run.rng, run.clock)
        piece = planar_first(Piece(graph, kept))
        bound = CycleBound(piece, Incumbent(piece.graph, ground))
    firm = np.empty(graph.m, bool)
    firm[np.argsort(~kept, kind="stable")] = _by_bound(bound, piece.graph, ground, slack, run)
    return firm


def _by_bound(bound: Bound, graph: Graph, ground: Signs, slack: int, run: Run) -> Mask:
    """The edges whose reduced cost exceeds the gap at some step."""
    firm, states, gaps = np.zeros(graph.m, bool), graph.states(ground), list[float]()
    energy, closed = graph.energy(ground), _CLOSED * graph.magnitude() / graph.m
    with closing(bound.ascend(indices([]), np.zeros(0, np.int8), None, run)) as steps:
        for step in steps:
            gaps.append(step.gap)
            is_last = step.gap <= closed or _PATIENCE.is_over(gaps) or run.spent()
            if is_last or len(gaps) % _LOOK_EVERY == 0:
                known = bound.firm_states(energy + slack)
                if (known * states < 0).any():
                    raise ProofError("a bound rules out a ground state")
                firm |= known != 0
            if is_last:
                break
    return firm


def _by_rewards(graph: Graph, ground: Signs, slack: int, run: Run) -> Mask:
    """With weights scaled by the number of edges, no rewards add up to a step in the energy."""
    scale = min(graph.m + 1, scale_up(graph.magnitude(), DERIVED_BITS - 1))
    scaled, every = replace(graph, weight=graph.weight * scale), np.ones(graph.m, bool)
    try:
        return firm_edges(scaled, "auto", ground, every, slack * scale // 2 + 1, run)
    except OutOfTime:  # it may be the budget only
        run.clock.check()
        return ~every


_TESTS: list[Test] = [_by_cycles, _by_rewards]  # the cheapest first
