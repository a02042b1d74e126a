"""One random trial for each promise. The quick tests and the long run share them."""

import tempfile
from contextlib import nullcontext
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pytest

import crosscut
from support import certificates, graphs, models, searches, transfer

METHODS = ["auto", "crossings", "elimination"]


def sampler_against_brute_force(rng):
    bqm = models.random_bqm(rng)
    options = {"method": models.pick([*METHODS, "crossings"], rng), "seed": int(rng.integers(99))}
    layout = rng.integers(8)
    if layout < 2:  # on a small grid, most layouts are degenerate
        options["pos"] = {v: rng.integers(3 + 20 * layout, size=2) for v in bqm.variables}
    elif layout == 2:
        options["drawing"] = crosscut.find_drawing(bqm, rng.random() < 0.5, 0, time_limit=0.002)
    count = models.pick([1, 1, 1, 2, 7, 40], rng)
    before = bqm.copy()
    sampleset = crosscut.CrossingSampler().sample(bqm, num_reads=count, num_threads=1, **options)
    models.assert_lowest(bqm, sampleset, count)
    assert bqm == before


def constraints_against_brute_force(rng):
    n, ends = models.random_structure(rng)
    weight = graphs.random_weights(len(ends), rng)
    graph = nx.empty_graph(n)
    graph.add_weighted_edges_from(
        (u, v, w) for (u, v), w in zip(ends.tolist(), weight.tolist(), strict=True)
    )
    ties = np.r_[ends[rng.random(len(ends)) < 0.15], rng.integers(n, size=(rng.integers(2), 2))]
    states = rng.choice([-1, 1], len(ties))
    options = {"cut": ties[states < 0].tolist(), "uncut": ties[states > 0].tolist()}
    if rng.random() < 0.3:
        options["pos"] = rng.integers(5, size=(n, 2))
    options["method"] = models.pick(METHODS, rng)
    energies = graphs.all_energies(
        n, np.r_[ends, ties], np.r_[weight, 0 * states], np.r_[0 * weight, states]
    )
    if not len(energies):
        with pytest.raises(crosscut.InfeasibleError) as error:
            crosscut.max_cut(graph, **options)
        cycle, products = error.value.cycle, {1}
        for pair in zip(cycle, np.roll(cycle, 1), strict=True):
            listed = states[(np.sort(ties) == sorted(pair)).all(axis=1)]
            products = {p * s for p in products for s in listed}
        assert -1 in products
        return
    result = crosscut.max_cut(graph, **options)
    assert result.optimal
    assert result.value == result.upper_bound == (weight.sum() - energies[0]) // 2
    side = result.partition[0]
    assert nx.cut_size(graph, side, weight="weight") == result.value
    assert [(u in side) == (v in side) for u, v in ties.tolist()] == (states > 0).tolist()


def medium_against_elimination(rng):
    """Large enough for presolve, blocks and the search to act."""
    n = int(rng.integers(16, 26))
    n, ends = graphs.random_graph(n, int(n * rng.uniform(1.5, 5)), rng)
    fields = graphs.random_weights(n, rng) * (rng.random(n) < rng.random() - 0.3)
    bqm = models.ising(n, ends, graphs.random_weights(len(ends), rng), fields)
    results = [
        crosscut.CrossingSampler().sample(bqm, method=m, seed=0, num_threads=1) for m in METHODS
    ]
    assert all(result.info["optimal"] for result in results)
    assert len({result.first.energy for result in results}) == 1


def lattice_against_elimination(rng):
    """`auto` may not eliminate at once, so bounds, firm edges and remainders decide."""
    rows, columns = int(rng.integers(9, 30)), int(rng.integers(5, 7))
    n, ends = graphs.grid(rows, columns, periodic=True)
    corner = np.flatnonzero(rng.random(n) < models.pick([0, 0.2, 1], rng))
    below = (corner + columns) % n
    diagonals = np.c_[corner, below - below % columns + (below + 1) % columns]
    ends = np.r_[ends, diagonals]
    fields = graphs.random_weights(n, rng) * (rng.random(n) < models.pick([0, 0.05, 0.5], rng))
    bqm = models.ising(n, ends, graphs.random_weights(len(ends), rng), fields)
    truth = crosscut.CrossingSampler().sample(bqm, method="elimination")
    with searches.without_early_elimination():
        ours = crosscut.CrossingSampler().sample(bqm, seed=0, num_threads=1)
    assert ours.info["optimal"]
    assert ours.first.energy == ours.info["lower_bound"] == truth.first.energy


def strip_against_transfer_matrix(rng):
    """Too large for brute force, with an oracle that shares no code with the solver."""
    shape = int(rng.integers(8, 40)), int(rng.integers(3, 6))
    graph = transfer.strip(
        *shape, rng, models.pick([0, 0.3, 1], rng), models.pick([1, 3, 999], rng)
    )
    label, count = rng.permutation(graph.n), models.pick([1, 1, 5], rng)
    bqm = models.ising(graph.n, label[graph.ends], graph.weight)
    with models.pick([nullcontext, searches.without_early_elimination], rng)():
        ours = crosscut.CrossingSampler().sample(
            bqm, method=models.pick(METHODS, rng), num_reads=2 * count, seed=0
        )
    assert ours.info["optimal"]
    assert ours.record.energy[::2].tolist() == transfer.lowest_energies(graph, count)


def oracle_against_brute_force(rng):
    bqm = models.random_bqm(rng, 8)
    sampleset, lowest = crosscut.MilpSampler().sample(bqm), models.exact_energies(bqm)[0]
    assert sampleset.info["optimal"]
    assert (
        models.exact_energies(bqm, sampleset.record.sample)[0] - lowest
        <= sampleset.info["tolerance"]
    )
    ours = crosscut.CrossingSampler().sample(bqm, method="crossings")
    assert abs(ours.first.energy - sampleset.first.energy) <= 1e-6 * models.magnitude(bqm)


def large_under_relabelling_and_gauge(rng):
    side = int(rng.integers(12, 25))
    cells = rng.choice((side - 1) ** 2, side * 3, replace=False)
    n, ends = models.pick([graphs.grid(side, periodic=True), graphs.crossed_grid(side, cells)], rng)
    weight = graphs.random_weights(len(ends), rng)
    fields = graphs.random_weights(n, rng) * (rng.random(n) < 0.01)
    energies = set()
    for method in ("auto", "crossings", "auto"):
        gauge, label = rng.choice([-1, 1], n), rng.permutation(n)
        bqm = models.ising(
            n, label[ends], weight * gauge[ends].prod(axis=1), (fields * gauge)[np.argsort(label)]
        )
        bqm = bqm.change_vartype(models.pick([dimod.SPIN, dimod.BINARY], rng))
        sampleset = crosscut.CrossingSampler().sample(bqm, method=method)
        assert sampleset.info["optimal"]
        energies.add(sampleset.first.energy)
    assert len(energies) == 1


def _certified(rng, path):
    bqm = models.random_bqm(rng)
    options = models.pick([{"disable": "elimination"}, *({"method": m} for m in METHODS)], rng)
    return bqm, crosscut.CrossingSampler().sample(bqm, certificate=path, seed=0, **options)


def certificate_against_brute_force(rng):
    with tempfile.TemporaryDirectory() as folder:
        bqm, sampleset = _certified(rng, path := Path(folder, "proof.gz"))
        found = crosscut.verify(bqm, path)
    truth, info = models.exact_energies(bqm)[0], sampleset.info
    assert found.optimal
    assert info["optimal"]
    assert info["lower_bound"] <= found.lower_bound <= truth
    assert found.energy == float(models.exact_energies(bqm, sampleset.record.sample)[0])
    assert found.tolerance <= info["tolerance"]


def forged_certificate_against_brute_force(rng):
    """Half the forgers also change a weight, in the model and in the file alike."""
    with tempfile.TemporaryDirectory() as folder:
        bqm, _ = _certified(rng, path := Path(folder, "proof.gz"))
        records = certificates.read(path)
        u, v, weight = records[0]["edges"]
        if weight and rng.random() < 0.5 and v[edge := rng.integers(len(u))] < bqm.num_variables:
            bqm = bqm.change_vartype("SPIN", inplace=False)
            pair = [list(bqm.variables)[end[edge]] for end in (u, v)]
            bqm.set_quadratic(*pair, -bqm.get_quadratic(*pair))
            weight[edge] *= -1
        for _ in range(4):
            certificates.assert_no_false_proof(
                bqm, models.exact_energies(bqm)[0], records, path, rng
            )
