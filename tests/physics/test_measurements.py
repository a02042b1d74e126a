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
    droplet = physics.droplet(sample)
    same = droplet.ground.spins == SPINS
    assert droplet.ground.energy == sample.energy(droplet.ground.spins) == ground.energy
    check(droplet, same[:, held[0] | held[1]].all(axis=1) & ~same[:, 10])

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


@pytest.mark.parametrize(
    ("kind", "boundary", "disorder"),
    [
        ("square", "open", {}),
        ("square", "periodic", {}),
        ("square", ("periodic", "open"), {"couplings": Diluted(PlusMinus(0.5, 0.1), 0.2)}),
        ("triangular", ("periodic", "open"), {"fields": PlusMinus(0.5, 0.25)}),
        ("j1j2", ("periodic", "open"), {"next_couplings": PlusMinus(0.5, 2**-0.5)}),
        ("square", ("periodic", "open"), {"fields": Diluted(Gaussian(0, 0.1), 0.8)}),
        ("square", ("periodic", "open"), {"couplings": Gaussian(), "fields": 0.01}),
    ],
)
def test_degenerate_samples_have_the_cheapest_droplet_and_the_shortest_walls(
    kind, boundary, disorder
):
    lattice = Lattice(kind, 4, boundary)
    products = SPINS[:, lattice.bonds].prod(axis=2, dtype=np.int8)
    edge = [[0, 3] if b == "open" else [3] for b in lattice.boundary]
    held = np.isin(lattice.coordinates[:, 0], edge[0]) | np.isin(lattice.coordinates[:, 1], edge[1])
    frame = (SPINS[:, held] > 0) @ (1 << np.arange(held.sum()))
    key = 2 * frame + (SPINS[:, 5] > 0)  # the boundary, and the site in the lowest bit

    for seed in range(3):
        sample = Sample.random(lattice, **{"couplings": PlusMinus()} | disorder, seed=seed)

        def check(excitation, energies, signs=1, sample=sample):
            lowest = products[energies < energies.min() + 1e-9] * signs
            walls = lowest != excitation.ground.spins[lattice.bonds].prod(axis=1)
            assert excitation.state.energy == pytest.approx(energies.min())
            assert excitation.length == walls[:, sample.couplings != 0].sum(axis=1).min()

        every = -(products @ sample.couplings) - SPINS @ sample.fields
        grounds = np.flatnonzero(every < every.min() + 1e-9)
        cheapest = every[np.isin(key, key[grounds] ^ 1)].min() - every.min()
        for row in grounds[[0, len(grounds) // 3, -1]]:  # whichever the solver finds
            sample.ground_state = physics.State(SPINS[row], every[row], True)
            droplet = physics.droplet(sample, 5)
            assert droplet.energy == pytest.approx(cheapest, abs=1e-9)
        (row,) = np.flatnonzero((droplet.ground.spins == SPINS).all(axis=1))
        assert row in grounds
        check(droplet, np.where(key == key[row] ^ 1, every, np.inf))
        flip = physics.bond_flip(sample, 5)
        check(flip, np.where(products[:, 5] != products[grounds[-1], 5], every, np.inf))
        if boundary != "open":
            signs = np.where(lattice.seams[:, 0], -1, 1)
            twisted = -(products @ (signs * sample.couplings)) - SPINS @ sample.fields
            check(physics.domain_wall(sample), twisted, signs)
        assert sample.proved


def test_a_droplet_that_costs_0_or_8_by_the_ground_state_costs_0():
    sample = Sample.random(Lattice("square", 4), PlusMinus(), seed=6)
    every = energies(sample)
    for spins in SPINS[every == every.min()]:
        sample.ground_state = physics.State(spins, every.min(), True)
        assert physics.droplet(sample, 5).energy == 0


def test_continuous_couplings_need_no_more_solves():
    sample = Sample.random(Lattice("square", 6, "periodic"), Diluted(Gaussian(), 0.4), seed=0)
    physics.domain_wall(sample), physics.droplet(sample), physics.bond_flip(sample)
    assert len(sample._verdicts) == 4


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
    monkeypatch.setattr("crosscut.solver.planar.subgraph.planar_subgraph", None)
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
