"""Graphs that come apart at one node, or at two."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from crosscut import _kernels
from crosscut.graph import Graph, Indices, find_pairs, indices, merge_parallel, pairs, where
from crosscut.solver.contraction import contract
from crosscut.solver.elimination import TINY
from crosscut.solver.piece import Piece, Solver
from crosscut.solver.planar import first_guess
from crosscut.solver.run import Run, Solution


def solve_blocks(piece: Piece, solve_block: Solver, run: Run) -> Solution:
    """Blocks share no cycle, so each takes its edges' states on its own.

    The tiny ones go to ``solve_block`` as one graph, which is as narrow as they are.
    """
    graph = piece.graph
    if run.stopped():
        return first_guess(graph)
    block = _kernels.blocks(graph.n, graph.ends)
    members = np.sort(block[:, None].astype(np.int64) << 32 | graph.ends, axis=None)
    size = np.bincount(members[np.diff(members, prepend=-1) > 0] >> 32)
    group = np.where(size[block] <= TINY, -1, block)
    order = indices(np.argsort(group, kind="stable"))
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1) if graph.m else []
    groups.sort(key=len)
    parts = [piece.part(edges, block[edges]) for edges in groups]
    solutions = [first_guess(part.graph) for part in parts]
    energy, bound = sum(s.energy for s in solutions), sum(s.bound for s in solutions)

    # Under a time limit each part gets a share. Those left open then split what remains.
    for _ in range(2):
        unproved = [i for i, solution in enumerate(solutions) if solution.gap]
        edges_left = sum(parts[i].graph.m for i in unproved)
        for turn, i in enumerate(unproved):
            if run.stopped():
                break
            old, share = solutions[i], parts[i].graph.m / edges_left
            own = run.for_share(max(share, 1 / (len(unproved) - turn)))
            new = old
            with suppress(_kernels.OutOfTime):
                new = old.best(
                    solve_block(parts[i], own.beside(energy - old.energy, bound - old.bound))
                )
            solutions[i], parts[i] = new, replace(parts[i], hint=new.spins)
            energy, bound = energy + new.energy - old.energy, bound + new.bound - old.bound
            edges_left -= parts[i].graph.m

    states = np.ones(graph.m, np.int8)
    for edges, part, solution in zip(groups, parts, solutions, strict=True):
        states[edges] = part.graph.states(solution.spins)
    return Solution(_kernels.spin_classes(graph.n, graph.ends, states)[1], energy, bound)


def solve_sides(piece: Piece, patience: int, solve: Solver, run: Run) -> Solution | None:
    """Replace each part that hangs on two poles by one edge. None if no such part is found.

    The part is solved with its poles equal and opposite; the edge weighs half the difference.
    """
    graph = piece.graph
    side_of_node, poles = _kernels.two_node_sides(graph.n, graph.ends, patience, run.clock)
    if not len(poles):
        return None
    side = side_of_node[graph.ends].max(axis=1)
    inside, outside = where(side >= 0), where(side < 0)
    sides, own_poles = _apart(graph.subgraph(inside), side[inside], poles)

    states, energies, doubt = {}, {}, 0
    for state in (1, -1):
        tied = contract(sides, own_poles, np.full(len(poles), state, np.int8))
        quiet = replace(run.for_share(1 / 3 if state > 0 else 1 / 2), report=None)
        solution = solve(Piece(tied.graph, np.zeros(tied.graph.m, bool), piece.full_step()), quiet)
        states[state] = sides.states(tied.restore(solution.spins))
        energies[state] = np.zeros(len(poles), np.int64)
        np.add.at(energies[state], side[inside], sides.weight * states[state])
        doubt += solution.gap

    coupling = (energies[1] - energies[-1]) // 2
    constant = int((energies[1] - coupling).sum())
    ends = pairs(np.concatenate([graph.ends[outside], poles]))
    rest = Graph(graph.n, *merge_parallel(ends, np.concatenate([graph.weight[outside], coupling])))
    rest = rest.subgraph(rest.weight != 0)
    kept = find_pairs(rest.ends, graph.ends[piece.kept]) >= 0
    solution = solve(
        Piece(rest, kept, piece.full_step(), piece.hint), run.beside(constant, constant - doubt)
    )

    whole = graph.states(solution.spins)
    equal = solution.spins[poles].prod(axis=1) > 0
    whole[inside] = np.where(equal[side[inside]], states[1], states[-1])
    ties = pairs(np.concatenate([graph.ends, poles]))
    spins = _kernels.spin_classes(
        graph.n, ties, np.concatenate([whole, np.where(equal, 1, -1).astype(np.int8)])
    )[1]
    return Solution(spins, graph.energy(spins), solution.bound + constant - doubt)


def _apart(sides: Graph, side: Indices, poles: Indices) -> tuple[Graph, Indices]:
    """Give each side poles of its own."""
    own_poles = pairs(sides.n + np.arange(poles.size))
    ends = sides.ends.copy()
    for which in (0, 1):
        is_pole = sides.ends == poles[side, which, None]
        ends = np.where(is_pole, own_poles[side, which, None], ends)
    return Graph(sides.n + poles.size, ends, sides.weight), own_poles
