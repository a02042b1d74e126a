"""Proves a claim anew, once the solver has found its target.

Knowing the target, it needs no heuristics and no rivals. Of the reductions it uses those that the
checker knows: dominant edges, blocks, and firm edges.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from crosscut.clock import OutOfTime
from crosscut.drawing.subgraph import filled, heaviest_first, planar_subgraph
from crosscut.graph import where
from crosscut.solver.cycles.planar_bound import CycleBound
from crosscut.solver.cycles.program_bound import ProgramBound
from crosscut.solver.elimination.buckets import lowest_states
from crosscut.solver.elimination.plan import Plan
from crosscut.solver.elimination.planning import plan_within, require_plan
from crosscut.solver.ground_state import Method, Task, ground_state
from crosscut.solver.incumbent import Incumbent
from crosscut.solver.piece import Piece
from crosscut.solver.proofs.branching import Branching
from crosscut.solver.proofs.claim import Claim
from crosscut.solver.proofs.steps import CONTRACT, NO_TERMS, Proof, Step, columns
from crosscut.solver.reductions.blocks import grouped_blocks
from crosscut.solver.run import Run
from crosscut.solver.semidefinite.bound import SemidefiniteBound
from crosscut.solver.tables.bags import first_bags, grown
from crosscut.solver.tables.bound import Cover, TableBound
from crosscut.solver.tables.layout import Layout
from crosscut.solver.tree.bound import Bound

# An elimination's work; the checker takes about a hundred times as long. The first is spent at
# once. A stalled root gets the second, or twice the solver's own work, up to the third.
_QUICK, _QUICK_PER_NODE, _PATIENT, _LONGEST = 0.005, 3e-6, 0.2, 60
_CHECKERS_MEMORY = 2**26  # bytes of our tables; the checker's entries are wider, and come thrice
_WORTH_CONTRACTING = 0.05  # the share of the nodes that pays for a step
_SMALL_BLOCK = 30  # nodes; such blocks are narrow, and share one part
_TABLE_STAGES = (32, 48, 96)  # of cooling, first without windows and then with ever more


class Prover:
    def __init__(self, method: Method, run: Run) -> None:
        self._method, self._patience = method, max(_PATIENT, 2 * run.tally.work)
        self._used_squares = {"semidefinite", "tables"} & run.tally.methods == {"semidefinite"}
        self._run = replace(
            run, report=None, executor=None, memory=min(run.memory, _CHECKERS_MEMORY)
        )

    def prove(self, claim: Claim) -> Proof:
        """Its bound falls short of the target only if that is false, or the time runs out."""
        trivial = Proof([NO_TERMS], claim.ladder.lift(-claim.graph.magnitude()))
        if trivial.bound < claim.target:
            with suppress(OutOfTime):
                self._run.clock.check()
                return max(trivial, self._by_method(claim), key=lambda proof: proof.bound)
        return trivial

    def _by_method(self, claim: Claim) -> Proof:
        graph, run = claim.graph, self._run
        if self._method == "elimination":
            return self._eliminated(claim, require_plan(graph, run))
        if self._method == "crossings":
            claim, bound = self._cycles(claim)
            return Branching(claim, bound, run, self.prove).tree()
        if plan := plan_within(graph, _QUICK + _QUICK_PER_NODE * graph.n, run):
            return self._eliminated(claim, plan)
        if by_parts := self._by_parts(claim):
            return by_parts
        if graph.n <= 400 and (graph.m >= 8 * graph.n or self._used_squares):
            bound = SemidefiniteBound(Piece.bare(graph), Incumbent(graph, claim.spins))
            return self._by_bounds(replace(claim, kept=None), iter([bound]))
        if graph.m <= 8 * graph.n and (layout := Layout.of(graph)).has_structure:
            return self._by_bounds(claim, self._tables(claim, layout))
        claim = self._with_planar_part(claim)
        if dominated := self._by_dominance(claim):
            return dominated
        claim, bound = self._cycles(claim)
        return self._by_bounds(claim, iter([bound]))

    def _by_bounds(self, claim: Claim, bounds: Iterator[Bound]) -> Proof:
        """Each root in turn, then elimination if it is in reach, and else the last one's tree."""
        best = Proof([NO_TERMS], -claim.graph.magnitude())
        with suppress(OutOfTime):
            for bound in bounds:
                branching = Branching(claim, bound, self._run, self.prove)
                best = max(best, branching.root(), key=lambda proof: proof.bound)
                if best.bound >= claim.target:
                    return best
            plan = plan_within(claim.graph, _LONGEST, self._run)
            if plan and plan.seconds <= self._patience:
                return self._eliminated(claim, plan)
            return max(best, branching.tree(), key=lambda proof: proof.bound)
        return best

    def _with_planar_part(self, claim: Claim) -> Claim:
        graph, run = claim.graph, self._run
        with run.preparing(graph):
            if graph.embed() is not None:
                return replace(claim, kept=np.ones(graph.m, bool))
            if claim.kept is not None and 2 * claim.kept.sum() > graph.n:
                return replace(claim, kept=filled(graph, where(claim.kept), heaviest_first(graph)))
            return replace(claim, kept=planar_subgraph(graph, run.rng, run.clock))

    def _cycles(self, claim: Claim) -> tuple[Claim, Bound]:
        """The claim too, with its planar edges first."""
        kept = self._with_planar_part(claim).kept if self._method == "crossings" else claim.kept
        assert kept is not None
        claim = replace(claim, kept=kept).part(np.concatenate([where(kept), where(~kept)]))
        piece = Piece(claim.graph, np.sort(kept)[::-1])
        bound = (
            ProgramBound if self._method == "auto" and (~piece.kept).mean() > 0.03 else CycleBound
        )
        return claim, bound(piece, Incumbent(claim.graph, claim.spins))

    def _tables(self, claim: Claim, layout: Layout) -> Iterator[Bound]:
        layout, piece = layout.ordered(self._run), Piece.bare(claim.graph)
        incumbent = Incumbent(claim.graph, claim.spins)
        bags = first = first_bags(layout.graph, layout.group)
        for stages in _TABLE_STAGES:
            yield (bound := TableBound(Cover(layout, bags, stages), piece, incumbent))
            if layout.group is None:
                bags = grown(layout, bags, bound.slack_at_nodes(), first)

    def _by_dominance(self, claim: Claim) -> Proof | None:
        graph, magnitude = claim.graph, abs(claim.graph.weight)
        strength = graph.at_nodes(magnitude)
        heavy = graph.subgraph(2 * magnitude > strength[graph.ends].min(axis=1))
        if heavy.m <= _WORTH_CONTRACTING * graph.n:
            return None
        small = claim.contracted(heavy.ends, -np.sign(heavy.weight).astype(np.int8))
        rest = self.prove(small)
        steps = [{"rule": "tie_dominant"}, CONTRACT, *rest.steps]
        return Proof(steps, rest.bound + claim.target - small.target)

    def _by_parts(self, claim: Claim) -> Proof | None:
        """Each block has its own optimum for a target."""
        graph = claim.graph
        if len(groups := grouped_blocks(graph, _SMALL_BLOCK)[1]) <= 1:
            return None
        is_optimal = claim.is_true and graph.energy(claim.spins) == claim.target
        parts, steps = list[Step](), list[Step]()
        for edges in groups:
            part = claim.part(edges)
            if not is_optimal:
                best = ground_state(Task(part.graph, hint=part.spins), self._run)
                part = replace(part, spins=best.spins, is_true=best.gap == 0)
            proof = self.prove(replace(part, target=part.graph.energy(part.spins)))
            listed = columns(part.names, part.graph.ends, part.graph.weight)
            parts.append({"edges": listed, "least": proof.bound})
            steps += proof.steps
        total = sum(part["least"] for part in parts)
        return Proof([NO_TERMS | {"parts": parts}, *steps], total)

    def _eliminated(self, claim: Claim, plan: Plan) -> Proof:
        """The plan's slices become splits. A claim known to be true needs no tables here."""
        least = claim.target
        if not claim.is_true:
            least = int(lowest_states(claim.graph, plan, 1, self._run)[1][0])
        first, *others = claim.names[list(plan.pinned)].tolist()
        order = [*claim.names[plan.order].tolist(), min([first, *others])]
        steps: list[Step] = [{"rule": "eliminate", "order": order}]
        for node in others:
            steps = [{"rule": "split", "nodes": [first, node]}, *steps, *steps]
        return Proof(steps, least)
