import itertools

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest

import crosscut
from crosscut import physics, plotting
from crosscut.physics import Diluted, Gaussian, Lattice, PlusMinus, Sample
from support import graphs

KINDS = ["square", "triangular", "honeycomb", "j1j2"]
BOUNDARIES = ["open", "periodic", ("antiperiodic", "open"), ("periodic", "antiperiodic")]
SPINS = graphs.all_spins(16)


@pytest.mark.parametrize(
    ("kind", "degree", "plaquettes", "lengths"),
    [
        ("square", 4, 48, {1}),
        ("triangular", 6, 96, {1}),
        ("honeycomb", 3, 24, {1}),
        ("j1j2", 8, 192, {1, 1.414}),
    ],
)
def test_lattices(kind, degree, plaquettes, lengths):
    torus = Lattice(kind, (6, 8), "periodic")
    assert {d for _, d in nx.Graph(torus.bonds.tolist()).degree} == {degree}
    assert len(torus.plaquettes) == plaquettes
    assert all(nx.is_eulerian(nx.Graph(torus.bonds[p].tolist())) for p in torus.plaquettes)
    start, step = plotting._steps(torus, np.ones(len(torus.bonds), bool))
    assert len(start) == 24 * degree
    assert set(np.hypot(*step.T).round(3)) == lengths
    assert len(Lattice(kind, (6, 8)).bonds) == (~torus.seams.any(axis=1)).sum()


def energies(sample, couplings=None):
    couplings = sample.couplings if couplings is None else couplings
    return (
        -(SPINS[:, sample.lattice.bonds].prod(axis=2, dtype=np.int8) @ couplings)
        - SPINS @ sample.fields
    )


@pytest.mark.parametrize(
    ("couplings", "fields"),
    [
        (Gaussian(), 0),
        (PlusMinus(0.3), 0),
        (Diluted(Gaussian(), 0.2), Gaussian()),
        (Gaussian(), 0.4),
    ],
)
@pytest.mark.parametrize(("kind", "boundary"), list(itertools.product(KINDS, BOUNDARIES)))
def test_every_measurement_equals_brute_force(kind, boundary, couplings, fields):
    lattice = Lattice(kind, 4, boundary)
    sample = Sample.random(lattice, couplings, fields, seed=len(lattice.bonds))
    every, ground, bonds = energies(sample), sample.ground_state, lattice.bonds
    unique = isinstance(couplings, Gaussian)
    assert ground.energy == pytest.approx(every.min()) == sample.bqm().energy(ground.spins)
    if unique:
        assert abs(ground.magnetisation) == abs(SPINS[every.argmin()].mean())
        assert abs(physics.overlap(ground, SPINS[every.argmin()])) == 1
    # A frustrated plaquette has an odd number of frustrated bonds in every state.
    odd = sample.frustrated_bonds(ground.spins)[lattice.plaquettes].sum(axis=1) % 2 == 1
    assert (
        physics.frustrated_plaquettes(sample)
        == odd & sample.couplings[lattice.plaquettes].all(axis=1)
    ).all()

    def check(excitation, allowed):
        best = np.where(allowed, every, np.inf).argmin()
        assert excitation.energy == pytest.approx(every[best] - every.min(), abs=1e-9)
        if unique:
            assert (
                excitation.length
                == (SPINS[best][bonds].prod(axis=1) != ground.spins[bonds].prod(axis=1)).sum()
            )

    check(
        physics.bond_flip(sample, 5),
        SPINS[:, bonds[5]].prod(axis=1) != ground.spins[bonds[5]].prod(),
    )
    x, y = lattice.coordinates.T
    held = [
        np.isin(c, [0, 3] if b == "open" else [0])
        for c, b in zip((x, y), lattice.boundary, strict=True)
    ]
    same = ground.spins == SPINS
    check(physics.droplet(sample), same[:, held[0] | held[1]].all(axis=1) & ~same[:, 10])

    if boundary != "open":
        # A twist anywhere around the cylinder is the same, up to a gauge that fields would notice.
        column = 3 if sample.fields.any() else 1
        sides = np.sort(x[bonds], axis=1)
        twisted = sample.couplings * np.where(
            (sides == sorted([column, (column + 1) % 4])).all(axis=1), -1, 1
        )
        other, wall = energies(sample, twisted), physics.domain_wall(sample)
        assert wall.energy == pytest.approx(other.min() - every.min(), abs=1e-9)
        if unique:
            satisfied = SPINS[other.argmin()][bonds].prod(axis=1) * twisted > 0
            assert wall.length == (satisfied == sample.frustrated_bonds(ground.spins)).sum()
    assert sample.proved


def test_a_ferromagnets_wall_is_straight_and_costs_twice_its_length():
    wall = physics.domain_wall(Sample(Lattice("square", (9, 7), ("periodic", "open")), 1.0))
    assert (wall.energy, wall.length) == (14, 7)


@pytest.mark.parametrize("boundary", [("antiperiodic", "periodic"), "antiperiodic"])
def test_a_twisted_ferromagnet_on_a_torus_is_proved(boundary):
    lattice = Lattice("square", 40, boundary)
    state = Sample(lattice, 1.0, time_limit=60).ground_state
    assert (state.energy, state.proved) == (
        -3200 + 80 * lattice.boundary.count("antiperiodic"),
        True,
    )


def test_distributions():
    rng = np.random.default_rng(0)
    assert np.mean(PlusMinus(0.1)(rng, 10**5) < 0) == pytest.approx(0.1, abs=0.005)
    assert np.mean(Diluted(Gaussian(), 0.3)(rng, 10**5) == 0) == pytest.approx(0.3, abs=0.005)
    sample = Sample.random(Lattice("j1j2", 3), 1, next_couplings=-0.5)
    assert sorted(sample.couplings) == [-0.5] * 8 + [1] * 12


@pytest.mark.parametrize(("boundary", "fields"), [("open", 0), ("periodic", 0), ("open", 0.2)])
def test_samples_share_their_lattices_planar_subgraph_and_build_no_bqm(
    boundary, fields, monkeypatch
):
    lattice = Lattice("square", 30, boundary)
    assert Sample.random(lattice, fields=fields, seed=0).ground_state.proved
    monkeypatch.setattr("crosscut.solver.ground_state.planar_subgraph", None)
    monkeypatch.setattr("crosscut.physics.lattices.PreparedGraph", None)
    monkeypatch.setattr("dimod.BinaryQuadraticModel", None)
    assert Sample.random(lattice, fields=fields, seed=1).ground_state.proved


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Lattice("kagome", 4), "unknown lattice"),
        (lambda: Lattice("square", 2, "periodic"), "at least 3"),
        (lambda: Lattice("honeycomb", 5, "periodic"), "even"),
        (lambda: Sample(Lattice("square", 3), [1, 2]), "12 couplings"),
        (lambda: Sample(Lattice("square", 2), [1, np.nan, 1, 1]), "coupling 1 is nan"),
        (lambda: PlusMinus(1.5), "negative"),
        (lambda: physics.domain_wall(Sample(Lattice("square", 3), 1)), "wraps around"),
        (lambda: physics.droplet(Sample(Lattice("square", 3), 1), 0), "on the boundary"),
    ],
)
def test_bad_input(make, words):
    with pytest.raises(crosscut.CrosscutError, match=words):
        make()


def test_plots_show_the_frustrated_bonds_and_the_wall():
    sample = Sample.random(Lattice("square", 8, ("periodic", "open")), seed=0)
    spins, wall = plotting.plot_spins(sample), plotting.plot_domain_wall(sample)
    lines = {c.get_label(): len(c.get_paths()) for ax in (spins, wall) for c in ax.collections}
    assert lines["frustrated"] == 2 * sample.frustrated_bonds(sample.ground_state.spins).sum()
    assert lines["wall"] == physics.domain_wall(sample).length
    plt.close("all")
