"""Other solvers. Each returns an energy and whether it is proved; its time includes its set-up."""

import itertools
import time

import dimod
import highspy
import networkx as nx
import numpy as np
import pymatching
import scipy.sparse as sp
from dwave.samplers import PlanarGraphSolver, SimulatedAnnealingSampler, TreeDecompositionSolver


def grid_dual(instance):
    """The faces of an open square lattice against its bonds. This part is not timed."""
    side = round(len(instance.fields) ** 0.5)
    down = np.arange(side * (side - 1)).reshape(side - 1, side)
    across = down.size + np.arange(down.size).reshape(side, side - 1)
    bonds = np.stack([down[:, :-1], down[:, 1:], across[:-1], across[1:]], axis=-1).ravel()
    faces = np.arange((side - 1) ** 2).repeat(4)
    return sp.csc_matrix((np.ones(len(bonds), np.uint8), (faces, bonds)))


def sparse_blossom(instance, dual):
    """PyMatching rounds the weights to 24 bits, so its answer is not a proof in general."""
    magnitude = abs(instance.couplings)
    matching = pymatching.Matching.from_check_matrix(dual, weights=magnitude)
    broken = matching.decode(dual @ (instance.couplings > 0).astype(np.uint8) % 2)
    return 2 * magnitude @ broken - magnitude.sum(), True


def _short_cycles(graph, apex):
    """Each from its smallest node. The apex's 4-cycles would be too many."""
    near = {v: set(graph[v]) for v in graph}
    for a, around in near.items():
        for b, d in itertools.combinations(sorted(v for v in around if v > a), 2):
            if d in near[b]:
                yield [a, b, d]
            elif d != apex:
                yield from ([a, b, c, d] for c in near[b] & near[d] - around if a < c != apex)


def short_cycle_milp(bqm, limit):
    """HiGHS, with the inequalities of all triangles and chordless 4-cycles."""
    n, graph = bqm.num_variables, nx.Graph()
    graph.add_weighted_edges_from(bqm.iter_quadratic())
    graph.add_weighted_edges_from((v, n, h) for v, h in bqm.linear.items() if h)
    column = {frozenset(edge): n + 1 + i for i, edge in enumerate(graph.edges)}
    weights = np.array([w for _, _, w in graph.edges(data="weight")])
    cycles = [[u, v, column[frozenset((u, v))]] for u, v in graph.edges]
    cycles += [
        [column[frozenset(e)] for e in itertools.pairwise([*c, c[0]])]
        for c in _short_cycles(graph, n)
    ]
    rows = [
        (cycle, signs)
        for cycle in cycles
        for signs in itertools.product((1, -1), repeat=len(cycle))
        if signs.count(1) % 2
    ]
    highs, size = highspy.Highs(), n + 1 + len(weights)
    for option, value in {
        "output_flag": False,
        "mip_rel_gap": 0.0,
        "time_limit": float(limit),
    }.items():
        highs.setOptionValue(option, value)
    highs.addVars(size, np.zeros(size), (np.arange(size) != n).astype(float))
    highs.changeColsCost(len(weights), np.arange(n + 1, size), -2 * weights)
    highs.changeColsIntegrality(n, np.arange(n), np.full(n, highspy.HighsVarType.kInteger))
    starts = np.cumsum([0] + [len(cycle) for cycle, _ in rows])
    upper = np.array([signs.count(1) - 1.0 for _, signs in rows])
    indices, values = (np.concatenate(part) for part in zip(*rows, strict=True))
    highs.addRows(
        len(rows), np.full(len(rows), -np.inf), upper, len(indices), starts[:-1], indices, values
    )
    highs.run()
    spins = 1 - 2 * np.rint(highs.getSolution().col_value[:n]).astype(int)
    proved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return bqm.energy((spins, range(n))), proved


def tree_decomposition(bqm):
    try:
        return TreeDecompositionSolver().sample(bqm).first.energy, True
    except ValueError:  # too wide
        return None, False


def planar_graph_solver(instance):
    """It is told the positions of an open square lattice."""
    side = round(len(instance.fields) ** 0.5)
    bonds = dict(zip(map(tuple, instance.ends.tolist()), instance.couplings, strict=True))
    positions = {site: divmod(site, side) for site in range(side**2)}
    return PlanarGraphSolver().sample(dimod.BQM({}, bonds, 0, "SPIN"), positions).first.energy, True


def exact_solver(bqm):
    return dimod.ExactSolver().sample(bqm).record.energy.min(), True


def annealing(bqm, reads=10, sweeps=1000, **options):
    found = SimulatedAnnealingSampler().sample(
        bqm, num_reads=reads, num_sweeps=sweeps, seed=0, **options
    )
    return found.first.energy, False


def annealing_for(bqm, seconds):
    end = time.perf_counter() + seconds
    return annealing(bqm, 2000, 5000, interrupt_function=lambda: time.perf_counter() > end)[0]
