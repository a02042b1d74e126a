import numpy as np
import pytest

from crosscut import _kernels
from support import graphs


@pytest.mark.parametrize("hubs", [0, 1, 3])
def test_renumbering_keeps_the_graph_and_brings_neighbours_together(hubs):
    rng = np.random.default_rng(hubs)
    sites, grid = graphs.grid(150)
    spokes = [(sites + hub, v) for hub in range(hubs) for v in range(hub, sites + hub, 90)]
    loose = [(sites + 5, sites + 6)]
    n, ends = graphs.shuffled(sites + 9, np.r_[grid, graphs.as_ends(spokes + loose)], rng)
    local, number, origin = _kernels.localised(n, ends)
    assert sorted(number) == list(range(n))
    assert sorted(origin) == list(range(len(ends)))
    assert (np.sort(number[ends[origin]]) == local).all()
    assert np.median(np.diff(local)) < 100
