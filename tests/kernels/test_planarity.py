import networkx as nx
import numpy as np
import pytest

from crosscut import _kernels
from support import graphs


def check_with_networkx(ends, rotation):
    """Subdividing each edge twice makes the graph simple, as networkx needs."""
    around = {}
    for dart, node in enumerate(ends.ravel().tolist()):
        around[f"d{dart}"] = [node, f"d{dart ^ 1}"]
        if node not in around:
            ring = [dart]
            while rotation[ring[-1]] != dart:
                ring.append(rotation[ring[-1]])
            around[node] = [f"d{d}" for d in ring]
    embedding = nx.PlanarEmbedding()
    embedding.set_data(around)
    embedding.check_structure()


def test_agrees_with_networkx_near_the_threshold():
    rng, planar = np.random.default_rng(0), 0
    for _ in range(600):
        n = int(rng.integers(5, 25))
        n, ends = graphs.random_graph(n, int(n * rng.uniform(1.1, 2)), rng)
        ends = np.r_[ends, ends[:2]]
        rotation = _kernels.embed(n, ends)
        assert (rotation is not None) == nx.is_planar(nx.Graph(ends.tolist()))
        if rotation is not None:
            check_with_networkx(ends, rotation)
            planar += 1
    assert 100 < planar < 500


def test_embeds_planar_multigraphs():
    rng = np.random.default_rng(1)
    for _ in range(100):
        n, ends = graphs.planar_multigraph(int(rng.integers(4, 80)), rng)
        check_with_networkx(ends, _kernels.embed(n, ends))


def test_a_deep_search_needs_no_stack():
    n = 500_000
    ring = np.c_[np.arange(n), np.roll(np.arange(n), 1)]
    chords = [(i * n // 6, (i + 3) * n // 6) for i in range(3)]
    assert _kernels.embed(n, np.r_[ring, chords[:2]].astype(np.int32)) is not None
    assert _kernels.embed(n, np.r_[ring, chords].astype(np.int32)) is None  # K3,3


@pytest.mark.parametrize("edge", [(0, 2), (-1, 0)])
def test_refuses_an_end_that_is_no_node(edge):
    with pytest.raises(ValueError, match="out of range"):
        _kernels.embed(2, graphs.as_ends([edge]))
