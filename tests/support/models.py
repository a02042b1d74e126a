"""Seeded dimod models of every kind, and brute force on them in exact arithmetic."""

import signal
from fractions import Fraction
from pathlib import Path

import dimod
import networkx as nx
import numpy as np

from support import graphs

ROOT = Path(__file__).resolve().parents[2]
PUBLIC = ROOT.parent / "shared" / "public"
FIXTURES = ROOT / "tests" / "fixtures"

NAMED = [
    nx.complete_graph(5),
    nx.complete_bipartite_graph(3, 3),
    nx.complete_graph(6),
    nx.petersen_graph(),
    nx.grid_2d_graph(3, 3, periodic=True),
]
WEIGHTS = {
    "signs": lambda rng, k: rng.choice([-1.0, 1.0], k),
    "small": lambda rng, k: rng.integers(-3, 4, k).astype(float),
    "large": lambda rng, k: rng.integers(-(10**12), 10**12, k).astype(float),
    "normal": lambda rng, k: rng.normal(size=k),
    "tenths": lambda rng, k: rng.integers(-4, 5, k) / 10,
    "thirds": lambda rng, k: rng.integers(-4, 5, k) / 3,
    "tiny": lambda rng, k: rng.normal(size=k) * 1e-12,
    "huge": lambda rng, k: rng.normal(size=k) * 1e12,
    "spread": lambda rng, k: rng.normal(size=k) * 10.0 ** rng.integers(-4, 5, k),
    "hard": lambda rng, k: rng.normal(size=k) * np.where(rng.random(k) < 0.15, 1e15, 1),
}
LABELS = [
    lambda i: i,
    lambda i: 100 - i,
    lambda i: f"v{i}",
    lambda i: [(i,), f"s{i}", np.int64(i + 50), frozenset([i])][i % 4],
]


def pick(options, rng):
    return list(options)[rng.integers(len(options))]


def random_structure(rng, most=10):
    kind = rng.integers(4)
    if kind == 0:
        return graphs.shuffled(*graphs.arrays(pick(NAMED, rng)), rng)
    n = int(rng.integers(4, most + 1))
    if kind == 1:
        n, ends = graphs.triangulation(n, rng)
        return n, ends[rng.random(len(ends)) < 0.85]
    return graphs.random_graph(n, int(n * rng.uniform(0.5, 4)), rng)


def random_bqm(rng, most=10, weights=None):
    n, ends = random_structure(rng, most)
    draw, name = WEIGHTS[weights or pick(WEIGHTS, rng)], pick(LABELS, rng)
    dtype = pick([np.float64, np.float64, np.float32, object], rng)
    bqm = dimod.BinaryQuadraticModel(pick(["SPIN", "BINARY"], rng), dtype=dtype)
    fields = draw(rng, n) * (rng.random(n) < pick([0, 0.3, 1], rng))
    bqm.add_linear_from((name(int(v)), fields[v].item()) for v in rng.permutation(n))
    bonds = zip(ends.tolist(), draw(rng, len(ends)).tolist(), strict=True)
    bqm.add_quadratic_from((name(u), name(v), bias) for (u, v), bias in bonds)
    bqm.offset = draw(rng, 1)[0].item()
    return bqm


def ising(n, ends, couplings, fields=None):
    fields = np.zeros(n) if fields is None else fields
    return dimod.BQM.from_numpy_vectors(fields, (*ends.T, couplings), 0, "SPIN")


def glass(structure, seed, kind="normal"):
    rng = np.random.default_rng(seed)
    n, ends = graphs.shuffled(*structure, rng)
    return ising(n, ends, WEIGHTS[kind](rng, len(ends)))


def exact(number):
    return Fraction(number.item() if isinstance(number, np.generic) else number)


def exact_energies(bqm, samples=None):
    """Of the given rows, in the model's order; by default of all states, sorted."""
    index = {label: i for i, label in enumerate(bqm.variables)}
    rows = graphs.all_spins(len(index)) if samples is None else samples
    if samples is None and bqm.vartype is dimod.BINARY:
        rows = (rows > 0).astype(np.int8)
    terms = [(rows[:, index[v]], bias) for v, bias in bqm.linear.items()]
    terms += [(rows[:, index[u]] * rows[:, index[v]], bias) for u, v, bias in bqm.iter_quadratic()]
    scale = int(np.lcm.reduce([1, *(exact(bias).denominator for _, bias in terms)], dtype=object))
    totals = np.zeros(len(rows), object)
    for column, bias in terms:
        totals += column.astype(object) * int(exact(bias) * scale)
    totals = totals.tolist() if samples is not None else sorted(totals.tolist())
    return _Scaled(totals, scale, exact(bqm.offset))


class _Scaled:
    def __init__(self, totals, scale, offset):
        self.totals, self.scale, self.offset = totals, scale, offset

    def __len__(self):
        return len(self.totals)

    def __getitem__(self, i):
        return Fraction(self.totals[i], self.scale) + self.offset


def magnitude(bqm):
    return sum(abs(float(b)) for b in (*bqm.linear.values(), *bqm.quadratic.values()))


def assert_lowest(bqm, sampleset, count=1):
    """Everything that a finished call promises, against exact brute force."""
    truth, info = exact_energies(bqm), sampleset.info
    assert list(sampleset.variables) == list(bqm.variables)
    assert sampleset.vartype is bqm.vartype
    rows = sampleset.record.sample
    assert len({row.tobytes() for row in rows}) == len(rows) == min(count, len(truth))
    assert info["optimal"] is True
    assert 0 <= info["tolerance"] <= 1e-11 * magnitude(bqm)
    assert info["lower_bound"] <= truth[0]
    noise = 1e-14 * (magnitude(bqm) + abs(float(bqm.offset)))
    assert truth[0] - exact(info["lower_bound"]) <= info["tolerance"] + noise
    found = list(exact_energies(bqm, rows))
    assert all(e - truth[i] <= info["tolerance"] for i, e in enumerate(sorted(found)))
    assert (np.diff(sampleset.record.energy) >= 0).all()
    noise *= 1e8 if bqm.dtype == np.float32 else 1
    assert np.allclose(sampleset.record.energy, [float(e) for e in found], rtol=0, atol=noise)


def default_sigint():
    """For a child process: a test run in the background would pass on "ignore"."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
