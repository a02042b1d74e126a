import json
import math

import networkx as nx
import numpy as np
import pytest
from scipy.special import entr

from crosscut import CrosscutError
from crosscut.cli import main
from crosscut.physics import (
    Diluted,
    Lattice,
    PlusMinus,
    Results,
    Sample,
    Study,
    draw_states,
    droplet,
    frustrated_plaquettes,
)
from crosscut.physics.thermodynamics import THERMAL
from crosscut.plotting import plot_spins
from support.sums import assert_drawn_from, boltzmann

NAMES = ["entropy", "free_energy", "replica_overlap"]


@pytest.mark.parametrize(("kind", "shape"), [("square", "Lx4"), ("cubic", "2x2xL")])
def test_measurements_against_brute_force(kind, shape):
    study = Study(kind, [3], 12, shape=shape, couplings=PlusMinus(), beta=0.7, measurements=NAMES)
    table, expected = study.run(workers=1).table, []
    for row in table:
        sample = study.sample(3, int(row["index"]))
        spins, chances, log_z = boltzmann(sample.bqm(), 0.7)
        assert row["free_energy_per_spin"] == pytest.approx(-log_z / 0.7 / 12)
        ground = boltzmann(sample.bqm(), math.inf)[1]
        assert row["entropy"] == pytest.approx(math.log(np.count_nonzero(ground)))
        expected.append((((spins.T * chances) @ spins) ** 2).mean())
    assert table["q2"].mean() == pytest.approx(np.mean(expected), abs=0.04)
    assert_drawn_from(draw_states(sample, 2000, seed=1), spins, ground)


def test_a_uniform_study_draws_its_ground_states():
    study = Study("triangular", [2], 1, couplings=-1.0, fields=1.0, shape="Lx3", uniform=True)
    drawn = np.array([study.sample(2, index).ground_state.spins for index in range(100)])
    spins, chances, _ = boltzmann(study.sample(2, 0).bqm(), math.inf)
    assert np.count_nonzero(chances) > 1
    assert_drawn_from(drawn, spins, chances)
    assert (study.sample(2, 5).ground_state.spins == drawn[5]).all()


def test_cubic_lattice():
    lattice = Lattice("cubic", (3, 4, 5), ("open", "periodic", "antiperiodic"))
    reference = nx.grid_graph((3, 4, 5), (False, True, True))
    number = {(z, y, x): site for site, (x, y, z) in enumerate(lattice.coordinates.tolist())}
    assert sorted(map(sorted, lattice.bonds.tolist())) == sorted(
        sorted([number[u], number[v]]) for u, v in reference.edges
    )
    sample = Sample(lattice, 1.0)
    assert sample.ground_state.energy == -len(lattice.bonds) + 2 * 12
    assert frustrated_plaquettes(sample).tolist() == [False] * (40 + 40 + 60)
    assert droplet(Sample(Lattice("cubic", 3), 1.0)).energy == 12
    with pytest.raises(CrosscutError, match="in the plane"):
        plot_spins(sample)


def test_a_sweep_is_one_study_for_each_value(tmp_path):
    study = Study("square", [4], 2, couplings=Diluted(PlusMinus(), 0.2))
    swept = study.sweep("couplings.negative", [0, 0.3], tmp_path / "a.jsonl", workers=1)
    alone = Study("square", [4], 2, couplings=Diluted(PlusMinus(0.3), 0.2)).run(workers=1)
    stored = Results.load(tmp_path / "a.couplings.negative=0.3.jsonl")
    assert swept[0.3].table.tolist() == alone.table.tolist() == stored.table.tolist()
    assert study.sweep("dilution", [1], workers=1)[1].table["energy"].tolist() == [0, 0]
    for parameter in ("couplings.std", "seed"):
        with pytest.raises(CrosscutError, match=parameter.split(".")[-1]):
            study.sweep(parameter, [1])
    with pytest.raises(CrosscutError, match="another study: its shape"):
        Study("square", [4], 2, couplings=Diluted(PlusMinus(0.3), 0.2), shape="Lx2").run(
            tmp_path / "a.couplings.negative=0.3.jsonl"
        )


def test_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    chain = "study square --sizes 5 --samples 1 --workers 1 --couplings 1 --measure free_energy"
    assert main(f"{chain} --shape 2Lx1 --sweep beta 1 2 --json --csv t.csv".split()) == 0
    for study in json.loads(capsys.readouterr().out)["studies"]:
        beta = study["value"]
        log_z = math.log(2) + 9 * math.log(2 * math.cosh(beta))
        assert study["averages"]["free_energy"][0]["mean"] == pytest.approx(-log_z / beta)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["t.beta=1.0.csv", "t.beta=2.0.csv"]
    for wrong in ("", "--beta 1 --shape 4x4", "--beta 1 --shape LxLxL", "--sweep beta"):
        assert main(f"{chain} {wrong}".split()) == 2


@pytest.mark.parametrize(("beta", "fields"), [(0.7, 0), (0.7, PlusMinus()), (math.inf, 0)])
def test_exact_thermal_columns_against_brute_force(beta, fields):
    study = Study(
        "square",
        [2],
        3,
        shape="2Lx3",
        boundary="periodic",
        couplings=PlusMinus(),
        fields=fields,
        beta=beta,
        measurements=["thermodynamics", "correlations"],
    )
    results, waves = study.run(workers=1), np.exp(2j * np.pi * np.arange(12) / 4)
    for row in results.table:
        sample = study.sample(2, int(row["index"]))
        spins, chances, _ = boltzmann(sample.bqm(), beta)
        energies = sample.bqm().energies((spins, range(12)))
        variance = chances @ (energies - chances @ energies) ** 2
        products, means = (spins.T * chances) @ spins, chances @ spins
        squares = (products - np.outer(means, means)) ** 2
        expected = {
            "thermal_energy_per_spin": chances @ energies / 12,
            "thermal_entropy": entr(chances).sum(),
            "heat_capacity": 0 if math.isinf(beta) else beta**2 * variance,
            "exact_q2": (products**2).mean(),
            "chi_sg": squares.sum() / 12,
            "chi_sg_k": (waves @ squares @ waves.conj()).real / 12,
        }
        assert {name: row[name] for name in expected} == pytest.approx(expected)
    ratio = results.table["chi_sg"].mean() / results.table["chi_sg_k"].mean()
    assert results.averages("correlation_length")["mean"] == pytest.approx(((ratio - 1) / 2) ** 0.5)


def test_a_single_ground_state_has_no_finite_correlation_length():
    results = Study("square", [3], 2, measurements="correlations").run(workers=1)
    assert results.averages("correlation_length")["mean"].tolist() == [math.inf]


def test_columns_that_ignore_beta_are_marked(capsys, caplog):
    command = "study square --sizes 2 --samples 2 --workers 1 --sweep beta 0.5 1 --measure"
    assert main([*command.split(), "energy", "entropy", *THERMAL.keys() - {"entropy"}]) == 0
    printed = capsys.readouterr()
    marked = {line.split()[0] for line in printed.out.splitlines() if "at T = 0" in line}
    assert marked == {"energy", "energy_per_spin", "entropy", "entropy_per_spin"}
    assert "whatever beta is: energy, entropy." in printed.err + caplog.text
