"""The objects that threads may share. The run under ThreadSanitizer makes these tests strict."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from crosscut import _kernels as k
from support import graphs

pytestmark = pytest.mark.threads


def test_threads_share_a_landscape_a_clock_and_cycles():
    n, ends = graphs.grid(40)
    weight = np.random.default_rng(0).integers(-999, 1000, len(ends))
    clock, landscape, rotation = k.Clock(math.inf), k.Landscape(n, ends, weight), k.embed(n, ends)
    cycles = k.pack_cycles(
        n, ends, weight, 0, landscape.anneal(9.0, 1.0, 9, 0, clock), 10**5, clock
    )

    def work(seed):
        core = k.Lagrangian(n, ends, weight, rotation)
        core.add_cycles(cycles, False)
        bound = core.try_prices(0, 0, clock)
        return bound, landscape.recombine(
            landscape.anneal(9.0, 1.0, 50, seed, clock), core.spins()
        ).tolist()

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(work, range(6))) == [work(seed) for seed in range(6)]


def test_the_looks_of_all_threads_stop_a_shared_clock():
    n, ends = graphs.grid(40)
    landscape = k.Landscape(n, ends, np.ones(len(ends), np.int64))
    clock = k.Clock(math.inf)
    clock.stop(60)
    with ThreadPoolExecutor(3) as pool:
        list(
            pool.map(
                lambda seed: landscape.anneal(9.0, 1.0, 90, seed, clock.within(math.inf)), range(3)
            )
        )
    assert clock.remaining() == 0  # one thread alone looks 30 times
