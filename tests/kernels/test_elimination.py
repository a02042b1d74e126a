"""The tables, in every width of integer and every instruction set at hand, against brute force."""

import math

import networkx as nx
import numpy as np
import pytest

from crosscut import _kernels as k
from support import graphs, models

CLOCK = k.Clock(math.inf)
EVERY_SET = pytest.mark.parametrize("instructions", k.instruction_sets(), ids=lambda s: s.name)


def energies_of(spins, ends, weight):
    return (spins[:, ends[:, 0]] * spins[:, ends[:, 1]]) @ weight


def weighted_degrees(n, ends, weight):
    around = np.zeros(n, np.int64)
    np.add.at(around, ends.ravel(), abs(weight).repeat(2))
    return around


def at_the_edge(n, ends, free, most, rng):
    """Weights without a common divisor, whose magnitudes around some free nodes sum to `most`."""
    weight = rng.choice([-1, 1], len(ends))
    room = most - weighted_degrees(n, ends, weight)
    keeps_one = np.flatnonzero(np.isin(ends, free).any(axis=1))[0]
    for share in (3, 1):
        for edge in rng.permutation(np.delete(np.arange(len(ends)), keeps_one)):
            more = room[ends[edge]].min() // share
            weight[edge] += np.sign(weight[edge]) * more
            room[ends[edge]] -= more
    return weight


def finish(tables, threads=1):
    while not tables.done:
        tables.advance(1e5, threads, CLOCK)
    return tables


@EVERY_SET
@pytest.mark.parametrize(
    ("most", "entry_bytes"),
    [(127, 1), (128, 2), (2**15 - 1, 2), (2**15, 4), (2**31 - 1, 4), (2**31, 8), (2**57, 8)],
)
def test_energies_and_states_at_the_edge_of_overflow(most, entry_bytes, instructions):
    """Tiny tiles and little memory bring in passes, threads and checkpoints."""
    reached = 0
    for seed in range(30):
        rng = np.random.default_rng([seed, most])
        n = int(rng.integers(5, 14))
        ends = rng.integers(n, size=(n * rng.integers(2, 6), 2)).astype(np.int32)
        ends = ends[ends[:, 0] != ends[:, 1]]
        nodes = rng.permutation(n).astype(np.int32)
        held, order = np.split(nodes, [rng.integers(1, 3)])
        weight = at_the_edge(n, ends, order, most, rng)
        if seed % 3 == 0:  # without frustration, regrets reach their bound
            weight = -abs(weight) * rng.choice([-1, 1], n)[ends].prod(axis=1)
        pinned = np.zeros(n, np.int8)
        pinned[held] = rng.choice([-1, 1], len(held))
        states = np.tile(pinned, (2 ** len(order), 1))
        states[:, order] = 1 - 2 * (np.arange(len(states))[:, None] >> np.arange(len(order)) & 1)
        truth = np.sort(energies_of(states, ends, weight))

        for count in (0, 1, 9):
            memory, tile = models.pick([0, 3e3, 3e4, 1e9], rng), 2 ** models.pick([7, 8, 18], rng)
            tables = k.Eliminator(n, ends, weight, order, pinned, count, memory, instructions, tile)
            assert finish(tables, 1 + (seed % 10 == 0)).least == truth[0]
            if count:
                spins, energies = tables.lowest(CLOCK)
                assert energies.tolist() == truth[:count].tolist()
                assert energies.tolist() == energies_of(spins, ends, weight).tolist()
                assert len(np.unique(spins, axis=0)) == len(spins)
                assert (spins[:, held] == pinned[held]).all()
        if weighted_degrees(n, ends, weight)[order].max() == most:
            reached += 1
            assert tables.entry_bytes == entry_bytes
    assert reached > 20


@EVERY_SET
@pytest.mark.parametrize("memory", [2e5, 1e6, 1e9])
def test_bytes_that_wrap_many_times_agree_with_the_planar_solver(memory, instructions):
    rng = np.random.default_rng(int(memory))
    n, ends = graphs.shuffled(*graphs.grid(14, 24), rng)
    weight = rng.integers(-31, 32, len(ends))
    planar = k.PlanarIsing(n, ends, k.embed(n, ends))
    planar.set_all(weight, np.zeros(len(ends), np.int8))
    planar.solve(CLOCK)
    truth = weight @ planar.states()
    for heuristic in (k.Heuristic.SWEEP, k.Heuristic.LEAST_FILL):
        order = k.greedy_order(n, ends, 0, heuristic, 30, 0, CLOCK)
        pinned = (np.arange(n) == 0).astype(np.int8)
        tables = k.Eliminator(n, ends, 6 * weight, order, pinned, 1, memory, instructions, 2**13)
        assert finish(tables, 2).entry_bytes == 1
        assert tables.least == 6 * truth < -10_000
        assert energies_of(tables.known_spins()[None], ends, weight) == truth


def test_an_interrupted_elimination_cannot_go_on():
    n, ends = graphs.arrays(nx.complete_graph(26))
    order, pinned = np.arange(1, n, dtype=np.int32), (np.arange(n) == 0).astype(np.int8)
    tables = k.Eliminator(n, ends, np.ones(len(ends), np.int64), order, pinned, 1, 1e9, None, 2**10)
    with pytest.raises(k.OutOfTime):
        tables.advance(math.inf, 2, k.Clock(0))
    with pytest.raises(RuntimeError, match="interrupted"):
        tables.advance(math.inf, 2, CLOCK)
    assert tables.least is None
