"""No argument from Python crashes the interpreter. The sanitizer run makes this test strict."""

import contextlib
import math

import networkx as nx
import numpy as np
import pytest

from crosscut import _kernels as k
from support import graphs, models

CLOCK = k.Clock(math.inf)
NUMBERS = [-(2**31), -2, -1, 0, 1, 2, 5, 31, 64, 2**31 - 1, 2**60, -(2**63), 2**63 - 1]


def damaged(value, rng):
    if isinstance(value, np.ndarray) and value.size:
        if rng.random() < 0.3:
            return value[: rng.integers(len(value))]
        value = value.copy()
        wrong = [*NUMBERS, *value.flat[:9].tolist(), *([math.nan] * (value.dtype.kind == "f"))]
        value.flat[rng.integers(value.size)] = np.array(models.pick(wrong, rng)).astype(value.dtype)
        return value
    if isinstance(value, float):
        return models.pick([math.nan, math.inf, -1e300, 1e300], rng)
    return models.pick(NUMBERS[:10], rng) if type(value) is int else value


def exercise_counting(call, rng):
    n, ends = graphs.arrays(nx.complete_graph(4))
    m, order = len(ends), np.arange(n, dtype=np.int32)
    halves = np.column_stack([np.zeros(m, np.int64), rng.integers(3, size=m)])
    for kind, weights in ((k.PlainSum, np.ones(m)), (k.WideSum, np.ones(m)), (k.GroundSum, halves)):
        tables = call(kind, n, ends, weights, order[1:], True)
        call(tables.advance, 100.0, CLOCK)
        call(tables.sample, 2, 1, CLOCK), tables.correlations(CLOCK)
    call(k.MomentSum, n, ends, np.ones(m), order[1:], False).advance(100.0, CLOCK)
    call(k.ModularSum, n, ends, halves, order[1:], 7).advance(100.0, CLOCK)
    call(k.tiled_surface, n, ends), call(k.dissection, n, ends, CLOCK)
    darts, signs = np.arange(2 * m, dtype=np.int32), np.ones((1, m), np.int8)
    logs, every = -rng.random((m, 2)), np.ones(m, bool)
    bits = models.pick([53, k.EXTENDED_BITS, 120], rng)
    total = call(k.PfaffianSum, n, ends, darts, order, logs, ~every, signs, np.ones(1), bits)
    call(total.total, CLOCK, 1e-3 * (bits == 120)), call(total.means, every, 1e-9, CLOCK)
    call(total.draw, every, np.arange(2, dtype=np.uint64), CLOCK)


def exercise(call, rng):
    n, ends = graphs.shuffled(*graphs.arrays(nx.complete_graph(6)), rng)
    m, weight = len(ends), graphs.random_weights(len(ends), rng)
    edges, nodes, signs = (
        np.arange(m, dtype=np.int32),
        np.arange(n, dtype=np.int32),
        np.ones(m, np.int8),
    )
    rotation, mean = k.embed(n, ends[:8]), rng.uniform(-1, 1, m).astype(np.float32)
    match rng.integers(9):
        case 0:
            core = call(k.PlanarIsing, n, ends[:8], rotation)
            call(core.set_all, weight[:8], 0 * signs[:8])
            call(core.set, 1, 5, -1)
            _ = core.states(), core.bound(), core.solve(CLOCK), core.certificate(), core.states()
        case 1:
            core, separator = (
                call(k.Lagrangian, n, ends, weight, rotation),
                call(k.Separator, n, ends, 8),
            )
            call(core.fix, edges[:4], -signs[:4])
            call(core.set_mean, mean)
            core.add_cycles(call(separator.separate, mean, mean, 999, 0, CLOCK)[0], False)
            core.add_cycles(call(separator.separate_nearby, mean, mean, 9, 0, CLOCK), False)
            core.add_cycles(call(separator.triangles, 99), True)
            for _ in range(3):
                call(core.try_prices, 9.0, 0.5, CLOCK)
                call(core.try_clusters, signs, CLOCK)
                call(core.blend, 0.5, 0.5)
                call(core.drop_idle_cycles, 2)
            call(core.slackness, signs)
            _ = (
                core.spins(),
                core.stiffness(),
                core.fell_short(),
                core.reduced_costs(),
                core.terms(),
            )
            program, patches = call(k.CycleProgram, weight, 3.0), call(k.Patches, n, ends, 9)
            call(program.restart, signs * (edges < 2), core.priced_cycles(), mean)
            call(program.add_cycles, call(patches.separate, mean, 0, 1, CLOCK), 2)
            _ = program.improve(3, CLOCK), program.terms()
            call(lambda given: program.probe(given, 2, CLOCK), edges)
        case 2:
            drawing = call(k.Planarization, n, ends, nodes, ends[:8], edges[:8], rotation)
            for _ in range(8):
                call(drawing.allow_splits, nodes[: rng.integers(3)])
                call(drawing.reroute, rng.choice(edges, 5), 10**6, CLOCK)
                call(drawing.move_nodes, rng.choice(nodes, 2), True, 10**6, CLOCK)
                call(drawing.regrow, rng.choice(nodes, 2), 10**6, CLOCK)
                call(drawing.rejoin, rng.choice(nodes, 2), 10**6, CLOCK)
            _ = drawing.curves(), drawing.crossings_per_edge()
        case 3:
            call(k.unroll_surface, n, ends, weight, 9, 0, CLOCK)
            call(k.shortest_cycles, n, ends, edges)
            call(k.extend_by_tests, n, ends, edges[:3], edges[3:], 999, 9, CLOCK)
            call(k.extend_in_faces, n, ends, edges[:3], edges[3:])
            call(k.straight_crossings, rng.integers(99, size=(n, 2)), ends, 99, CLOCK)
        case 4:
            call(call(k.Reducer, n, ends, weight, edges < 8, 15, CLOCK).restore, signs[:n])
            call(k.blocks, n, ends)
            call(k.pack_cycles, n, ends, weight, 8, signs[:n], 999, CLOCK)
            call(k.two_node_sides, n, ends, 9, CLOCK)
            call(k.persistent_spins, n, ends, weight, 0, CLOCK)
        case 5:
            call(k.greedy_order, n, ends, 0, models.pick(k.Heuristic, rng), 9, 0, CLOCK)
            call(k.spectral_order, n, ends, 0, 0, CLOCK)
            call(k.elimination_scopes, n, ends, nodes[1:])
            anneal = models.pick([k.anneal_fronts, k.layered_order, k.anneal_tree], rng)
            call(lambda *given: anneal(*given[:3], 2, *given[3:], 0, CLOCK), n, ends, nodes, 4)
            pinned = (nodes == 0).astype(np.int8)
            tables = call(k.Eliminator, n, ends, weight, nodes[1:], pinned, 3, 1e6)
            call(tables.advance, 1e9, 1, CLOCK)
            tables.lowest(CLOCK)
            call(k.spin_classes, n, ends, signs)
            call(k.breadth_first_order, n, ends)
            call(k.localised, n, ends)
            call(k.embed, n, ends)
        case 6:
            landscape = call(k.Landscape, n, ends, weight)
            call(landscape.recombine, signs[:n], landscape.anneal(2.0, 1.0, 3, 0, CLOCK))
            call(landscape.energies, signs[None, :n])
            walker = call(k.Walker, n, ends, weight, bool(rng.integers(2)))
            call(lambda *given: walker.tabu(*given, 999, 0, CLOCK), signs[:n], 2)
            call(lambda start: walker.anneal(start, 2.0, 1.0, 3, 0, CLOCK), signs[:n])
        case 7:
            start, zeros = np.int32([0, 3, n]), np.zeros(2, np.int64)
            rows = call(k.Rows, n, start, nodes, weight[:n], zeros, zeros + 1, zeros)
            prices, free = rng.normal(size=(1, 2)), np.zeros(n, np.int8)
            call(rows.propagate, free, np.int32([0, 1]))
            call(rows.price, weight[:n], 3, prices, free, 5)
            call(lambda *given: rows.exhaust(*given, 999), weight[:n], 3, prices, free, 5, nodes)
            model = np.zeros(2, np.int8), ends, weight, 0, np.ones(n, np.int8)
            call(lambda *given: rows.anneal(*given, 1.0, 999, 0, CLOCK), *model)
            call(k.unit_rows, n, ends, weight, 1, CLOCK)
        case 8:
            sets = call(k.IndependentSets, abs(weight[:n]) + 1, rng.random((n, n)) < 0.5)
            tours = call(k.Assignments, rng.integers(9, size=(3, 3)), np.ones((9, 9), np.int64))
            for search in (sets, tours):
                call(search.bound, 99, CLOCK)
                call(search.resume, 99, 999, CLOCK)


@pytest.mark.parametrize(("exercise", "rounds"), [(exercise, 3000), (exercise_counting, 600)])
def test_damaged_arguments_raise_or_work(exercise, rounds):
    completed = 0
    for seed in range(rounds):
        rng = np.random.default_rng(seed)

        def call(function, *arguments, rng=rng):
            return function(*(damaged(a, rng) if rng.random() < 0.06 else a for a in arguments))

        with contextlib.suppress(ValueError, TypeError):
            exercise(call, rng)
            completed += 1
    assert rounds / 6 < completed < rounds * 5 / 6
