"""A claim's proof by one bound: terms at each node, and splits, depth first."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass

import numpy as np

from crosscut.clock import OutOfTime
from crosscut.errors import InfeasibleError
from crosscut.graph import Indices, Signs, components, find_pairs, indices, pair_keys, where
from crosscut.solver.proofs.claim import Claim
from crosscut.solver.proofs.steps import CONTRACT, NO_TERMS, Proof, add_terms, columns
from crosscut.solver.run import Run
from crosscut.solver.terms import SumOfTerms
from crosscut.solver.tree.bound import Bound, Multipliers

# Firm edges for each node at which a new start is tried, and how many more before the next try.
_FIRST_TRY, _LAST_TRY, _BETWEEN_TRIES = 0.7, 0.4, 0.1
_MOST_LEFT, _MOST_LEFT_AT_LAST = 0.4, 0.6  # of the edges; a new start costs the multipliers
_STEPS_BETWEEN_TRIES = 4  # a look at the firm edges costs about half a step
_SAVING_GROWTH = 1.3  # of the steps, between the terms that are saved for a time-out


@dataclass(frozen=True)
class _Node:
    edges: Indices
    states: Signs
    start: Multipliers | None = None


@dataclass(frozen=True)
class _Outcome:
    proof: Proof
    split: tuple[int, int] | None = None  # an edge and its likelier state, if the node has stalled
    start: Multipliers | None = None


class _Best:
    """The terms that have proved the most at a node."""

    def __init__(self, claim: Claim, node: _Node) -> None:
        self._claim, self._node, self._total = claim, node, SumOfTerms(claim.graph, 1, ())
        self.bound = self._value(self._total)

    def offer(self, total: SumOfTerms) -> None:
        if (value := self._value(total)) > self.bound:
            self._total, self.bound = total, value

    def proof(self) -> Proof:
        total = self._total
        return Proof([add_terms(total, self._claim.names) if total.terms else NO_TERMS], self.bound)

    def _value(self, total: SumOfTerms) -> int:
        return self._claim.ladder.lift(total.bound(self._node.edges, self._node.states))


class Branching:
    """The bound is on the claim's graph. ``prove`` takes what firm edges leave of it."""

    def __init__(
        self, claim: Claim, bound: Bound, run: Run, prove: Callable[[Claim], Proof]
    ) -> None:
        self._claim, self._bound, self._run, self._prove = claim, bound, run, prove
        self._top, self._root = _Node(indices([]), np.zeros(0, np.int8)), list[_Outcome]()

    def root(self) -> Proof:
        self._root = [self._visit(self._top)]
        return self._root[0].proof

    def tree(self) -> Proof:
        return self._below(self._top, self._root[0] if self._root else self._visit(self._top))

    def _below(self, node: _Node, outcome: _Outcome) -> Proof:
        if outcome.split is None:
            return outcome.proof
        edge, halves = outcome.split[0], []
        for state in (1, -1):
            edges, states = indices([*node.edges, edge]), np.append(node.states, np.int8(state))
            child = _Node(edges, states, outcome.start)
            halves.append(self._below(child, self._visit(child)))
            if halves[-1].bound <= outcome.proof.bound:  # the time is up, or the claim is false
                return outcome.proof
        split = {"rule": "split", "nodes": self._claim.names[self._claim.graph.ends[edge]].tolist()}
        steps = [split, *halves[0].steps, *halves[1].steps]
        return Proof(steps, min(half.bound for half in halves))

    def _visit(self, node: _Node) -> _Outcome:
        claim, bound, graph, run = self._claim, self._bound, self._claim.graph, self._run
        free = where(graph.implied(node.edges, node.states)[1] == 0)
        best = _Best(claim, node)
        run.tally.count(nodes=1)
        with suppress(OutOfTime):
            if best.bound < claim.target and len(free):
                if anew := self._ascend(node, best):
                    return _Outcome(anew)
                if best.bound < claim.target and run.clock.remaining():
                    return _Outcome(best.proof(), bound.split(free, run), bound.multipliers())
        return _Outcome(best.proof())

    def _ascend(self, node: _Node, best: _Best) -> Proof | None:
        """Until the target or a stall. Returns the proof by a new start, if that does better."""
        claim, bound, run = self._claim, self._bound, self._run
        patience = bound.child_patience if node.start else bound.root_patience
        gaps, next_try, stalled = list[float](), _FIRST_TRY, False
        # A time-out loses the last step's terms, so a root under a limit saves them now and then.
        next_saving = 0 if run.clock.remaining() < math.inf and not len(node.edges) else math.inf
        with closing(bound.ascend(node.edges, node.states, node.start, run)) as ascent:
            while best.bound < claim.target and not stalled:
                run.clock.check()
                step = next(ascent)
                gaps.append(step.gap - (claim.ladder.step - 1))
                stalled, lifted = patience.is_over(gaps), claim.ladder.lift(step.bound)
                if stalled or lifted >= claim.target or len(gaps) >= next_saving:
                    next_saving = max(next_saving, _SAVING_GROWTH * len(gaps) + 1)
                    best.offer(bound.terms())
                is_turn = stalled or len(gaps) % _STEPS_BETWEEN_TRIES == 0
                if best.bound >= claim.target or claim.kept is None or not is_turn:
                    continue
                firm = bound.firm_states(claim.target - 1)
                density = np.count_nonzero(firm) / claim.graph.n
                if density >= (_LAST_TRY if stalled else next_try):
                    next_try = density + _BETWEEN_TRIES
                    most = _MOST_LEFT_AT_LAST if stalled else _MOST_LEFT
                    anew = self._anew(node, most) if self._share_left(firm) <= most else None
                    if anew and anew.bound > best.bound:
                        return anew
        return None

    def _share_left(self, firm: Signs) -> float:
        """Of the edges. It is much quicker to know than the terms are to write."""
        graph = self._claim.graph
        ends = components(graph.n, graph.ends[firm != 0])[graph.ends]
        return len(np.unique(pair_keys(ends[ends[:, 0] != ends[:, 1]]))) / graph.m

    def _anew(self, node: _Node, most_left: float) -> Proof | None:
        """Fix the edges that the last step's terms decide, if few enough are left."""
        claim, total = self._claim, self._bound.terms()
        graph, (tied, least) = claim.graph, total.left(node.edges, node.states)
        room = total.scale * (claim.ladder.lift(claim.target) - claim.ladder.step) - least
        merged = find_pairs(tied.node[graph.ends], tied.graph.ends)
        weight = np.append(tied.graph.weight, 0)[merged] * graph.states(tied.sign)
        firm = where(abs(weight) > min(max(room, 0) // 2, np.iinfo(np.int64).max))
        states = -np.sign(weight[firm]).astype(np.int8)
        ties = graph.ends[np.concatenate([node.edges, firm])]
        try:
            small = claim.contracted(ties, np.concatenate([node.states, states]))
        except InfeasibleError:
            small = None
        if small and small.graph.m > most_left * graph.m:
            return None
        step = add_terms(total, claim.names) | {
            "fix": columns(claim.names, graph.ends[firm], states)
        }
        if small is None:
            return Proof([step], claim.target)
        rest = self._prove(small)
        bound = min(rest.bound + claim.target - small.target, claim.target)
        return Proof([step, CONTRACT, *rest.steps], bound)
