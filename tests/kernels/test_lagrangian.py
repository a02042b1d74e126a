import math
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from crosscut import _kernels as k
from support import graphs

FOREVER = k.Clock(math.inf)
NODES, PLANAR = 7, 11  # the first edges of K7 are those at two of its nodes


def trials(seed, scale):
    """A K7, and the bound of each step of an ascent on it."""
    rng = np.random.default_rng(seed)
    n, ends = graphs.arrays(nx.complete_graph(NODES))
    weight = rng.integers(-9, 10, len(ends)) * scale
    core = k.Lagrangian(n, ends, weight, k.embed(n, ends[:PLANAR]))
    separator = k.Separator(n, ends, PLANAR)
    for step in range(12):
        if step and seed % 2:
            goal = rng.choice(np.int8([-1, 1]), n)[ends].prod(axis=1, dtype=np.int8)
            yield ends, weight, core, core.try_clusters(goal, FOREVER)
        else:
            yield ends, weight, core, core.try_prices(8.0 * scale, 0.1, FOREVER)
        core.blend(rng.choice([0, 0.6, 1]), 0.3 if step else 1)
        search = core.mean(), core.stiffness(), 999, 0, FOREVER
        nearby = seed % 2 and step
        core.add_cycles(
            separator.separate_nearby(*search) if nearby else separator.separate(*search)[0], False
        )


def cycles_of(core):
    start, edges, signs, prices = core.terms()
    return [
        (edges[a:b].tolist(), signs[a:b].tolist(), price)
        for (a, b), price in zip(pairwise(start), prices.tolist(), strict=True)
    ]


# At the largest scale, the prices are cut down to fit the limit on the total weight.
@pytest.mark.parametrize("scale", [3, 10**6, k.MOST_TOTAL_WEIGHT // 190])
def test_terms_are_true_inequalities_that_reproduce_the_bound(scale):
    priced = 0
    for seed in range(8):
        for ends, weight, core, bound in trials(seed, scale):
            states = graphs.all_spins(NODES)[:, ends].prod(axis=2)
            cost, constant, cycles = weight.copy(), 0, cycles_of(core)
            for edges, signs, price in cycles:
                assert price > 0
                assert (states[:, edges] @ signs).max() == len(edges) - 2
                cost[edges] += price * np.array(signs)
                constant += price * (len(edges) - 2)
            planar = int((states[:, :PLANAR] @ cost[:PLANAR]).min())
            assert bound == planar - int(abs(cost[PLANAR:]).sum()) - constant
            priced += len(cycles)
    assert priced > 200


def test_terms_outlast_the_dropping_of_their_cycles():
    dropped = 0
    for seed in range(8):
        for step, (_, _, core, _) in enumerate(trials(seed, 10**6)):
            before = sorted(cycles_of(core))
            if step % 4 == 3:
                core.clear_cycles()
                dropped += len(before)
            core.drop_idle_cycles(1)
            assert sorted(cycles_of(core)) == before
    assert dropped > 20
