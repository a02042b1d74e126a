import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import crosscut


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def artists(ax):
    return {collection.get_label(): collection for collection in ax.collections}


def cross_properly(p, q):
    def area(a, b, c):
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    return max(area(*p, q[0]) * area(*p, q[1]), area(*q, p[0]) * area(*q, p[1])) < -1e-12


@pytest.mark.parametrize("seed", range(6))
def test_lines_meet_only_at_the_marked_crossings(seed):
    drawing = crosscut.find_drawing(nx.gnm_random_graph(20, 38, seed), seed=0, time_limit=0.02)
    ax = drawing.plot()
    lines = ax.collections[0].get_segments()
    assert len(lines) == 38 + 2 * drawing.num_crossings
    assert not any(cross_properly(p, q) for i, p in enumerate(lines) for q in lines[:i])


def test_the_cut_and_the_crossing_are_where_they_belong():
    graph, square = nx.complete_graph(4), [(0, 0), (2, 0), (2, 2), (0, 2)]
    drawing = crosscut.Drawing.from_positions(graph, square)
    for cut in ({0}, ({0}, {1, 2, 3}), {0: 1, 1: 0, 2: 0, 3: 0}):
        found = artists(drawing.plot(cut))
        assert np.array_equal(found["crossing"].get_offsets(), [[1, 1]])
        assert len(found["cut"].get_segments()) == 4  # the diagonal is two segments
    with pytest.raises(crosscut.CrosscutError, match="names 9"):
        drawing.plot({9})
