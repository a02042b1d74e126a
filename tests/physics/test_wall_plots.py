import numpy as np
import pytest
from matplotlib.colors import to_hex

from crosscut import physics
from crosscut.output.canvas import ORANGE, new_axes
from crosscut.physics import Gaussian, Lattice, Sample
from crosscut.plotting import plot_domain_wall


def parts(sample, excitation=None):
    ax = plot_domain_wall(sample, excitation, ax=new_axes(offscreen=True))
    return {collection.get_label(): collection for collection in ax.collections}


@pytest.mark.parametrize("kind", ["square", "j1j2"])
@pytest.mark.parametrize("weak", [0, 3, 8])
def test_a_straight_wall_is_one_line_in_the_middle(kind, weak):
    lattice = Lattice(kind, (9, 4), ("periodic", "open"))
    columns = np.sort((lattice.coordinates[lattice.bonds, 0] - weak) % 9, axis=1)
    shown = parts(Sample(lattice, np.where((columns == [0, 1]).all(axis=1), 0.1, 1.0)))
    shaded, rest = (shown[name].get_offsets()[:, 0] for name in ("flipped", "unchanged"))
    segments = np.array(shown["wall"].get_segments())
    (x,) = np.unique(segments[:, :, 0])
    assert (len(segments), len(shaded), len(rest)) == (4, 16, 20)
    assert shaded.max() < x < rest.min() or rest.max() < x < shaded.min()


def test_with_fields_the_shaded_side_keeps_its_true_name():
    names = set()
    for seed in range(8):
        lattice = Lattice("square", 6, ("periodic", "open"))
        sample = Sample.random(lattice, fields=Gaussian(std=0.05), seed=seed)
        wall = physics.domain_wall(sample)
        shown = parts(sample, wall)
        assert (len(shown["flipped"].get_offsets()), "twist" in shown) == (wall.size, True)
        smaller = "flipped" if wall.size <= 18 else "unchanged"
        assert to_hex(shown[smaller].get_facecolor()[0]) == ORANGE
        names.add(smaller)
    assert len(names) == 2
