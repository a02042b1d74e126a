"""An exact kernel either gives its whole answer or raises OutOfTime, at whichever look it comes."""

import math

import networkx as nx
import numpy as np
import pytest

from crosscut import _kernels as k
from support import graphs

FOREVER = k.Clock(math.inf)


def stopping_at(look):
    clock = k.Clock(math.inf)
    clock.stop(look)
    return clock


def model(n, ends):
    return n, ends, np.random.default_rng(0).integers(-999, 1000, len(ends))


def reduce(clock):
    n, ends, weight = model(*graphs.grid(70))
    return k.Reducer(n, ends, weight, np.ones(len(ends), bool), 15, clock).remaining()


def sides(clock):
    return k.two_node_sides(*graphs.arrays(nx.ladder_graph(9)), 9, clock)


def roof_duality(clock):
    return k.persistent_spins(*model(*graphs.arrays(nx.wheel_graph(30))), 0, clock)


def packing(clock):
    n, ends, weight = model(*graphs.grid(4, periodic=True))
    return len(k.pack_cycles(n, ends, weight, 0, np.ones(n, np.int8), 10**6, clock))


@pytest.mark.parametrize("step", [reduce, sides, roof_duality, packing])
def test_a_step_completes_or_raises(step):
    for look in range(1, 1000):
        clock = stopping_at(look)
        try:
            found = step(clock)
            break
        except k.OutOfTime:
            pass
    assert look > 1
    assert clock.remaining() > 0
    np.testing.assert_equal(found, step(FOREVER))


def test_a_separator_forgets_an_interrupted_call():
    n, ends = graphs.grid(6, periodic=True)
    mean = np.random.default_rng(0).choice(np.float32([-0.9, 0.9]), len(ends))
    separator = k.Separator(n, ends, 0)
    whole, rounded = separator.separate(mean, mean, 10**6, 0, FOREVER)
    assert len(whole) > 10
    for look in range(1, len(ends), 5):
        with pytest.raises(k.OutOfTime):
            separator.separate(-mean, mean, 10**6, 1, stopping_at(look))
        cycles, spins = separator.separate(mean, mean, 10**6, 0, FOREVER)
        assert cycles.nbytes == whole.nbytes
        assert (spins == rounded).all()


@pytest.mark.parametrize("look", [1, 2, 3])
def test_an_interrupted_trial_gives_no_bound_and_the_next_one_is_exact(look):
    n, ends, weight = model(*graphs.grid(100))
    rotation = k.embed(n, ends)
    core = k.Lagrangian(n, ends, weight, rotation)
    with pytest.raises(k.OutOfTime):
        core.try_prices(0, 0, stopping_at(look))
    with pytest.raises(ValueError, match="ran out of time"):
        core.reduced_costs()
    bound = core.try_prices(0, 0, FOREVER)
    assert bound == weight @ core.spins()[ends].prod(axis=1)
    assert bound == k.Lagrangian(n, ends, weight, rotation).try_prices(0, 0, FOREVER)
    assert core.reduced_costs().any()
