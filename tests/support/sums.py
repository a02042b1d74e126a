"""Sums over states by brute force, by Kaufman's formula, and by Pfaffians whatever the width."""

import math

import numpy as np
from scipy.special import logsumexp
from scipy.stats import chi2

from crosscut.adapters.model import model_of_bqm
from crosscut.counting.ensemble import Request
from crosscut.counting.expansion import expand
from crosscut.counting.pfaffians import Pfaffians
from crosscut.counting.thermal import couplings_of
from crosscut.solver.run import Run
from support import graphs


def by_pfaffians(bqm, beta, **asked):
    """The ensemble that a wide model would get, its expansion, and what log Z adds to its total."""
    request = Request(Run(rng=np.random.default_rng(0)), **asked)
    couplings, constant = couplings_of(model_of_bqm(bqm).terms, beta)
    expansion = expand(couplings, request.run)
    return Pfaffians(expansion, request), expansion, constant


def boltzmann(bqm, beta):
    """All states as spins, their probabilities, and log Z."""
    spins = graphs.all_spins(bqm.num_variables)
    values = (spins > 0).astype(np.int8) if bqm.vartype.name == "BINARY" else spins
    index = list(bqm.variables).index
    energies = np.full(len(spins), float(bqm.offset))
    for v, bias in bqm.linear.items():
        energies += float(bias) * values[:, index(v)]
    for u, v, bias in bqm.iter_quadratic():
        energies += float(bias) * values[:, index(u)] * values[:, index(v)]
    logs = np.where(energies < energies.min() + 1e-9, 0, -np.inf)
    logs = logs if math.isinf(beta) else -beta * energies
    return spins, np.exp(logs - logsumexp(logs)), logsumexp(logs)


def assert_drawn_from(drawn, spins, chances):
    """Pearson's test, with the rare states in one cell."""
    bits = 1 << np.arange(spins.shape[1])
    seen = np.bincount((drawn > 0) @ bits, minlength=len(spins))[(spins > 0) @ bits]
    assert not seen[chances < 1e-12].any()
    expected = chances * len(drawn)
    rare = expected < 5
    misfit = ((seen - expected)[~rare] ** 2 / expected[~rare]).sum()
    misfit += (seen - expected)[rare].sum() ** 2 / max(expected[rare].sum(), 5)
    assert chi2.sf(misfit, max((~rare).sum(), 1)) > 1e-5


def kaufman(side, k):
    """log Z of the ferromagnet on a square torus: B. Kaufman, Phys. Rev. 76, 1232 (1949)."""
    angles = np.pi * np.arange(2 * side) / side
    gamma = np.arccosh(np.maximum(math.cosh(2 * k) / math.tanh(2 * k) - np.cos(angles), 1))
    gamma[0] = 2 * k + math.log(math.tanh(k))
    logs, signs = [], []
    for half in (side * gamma[1::2] / 2, side * gamma[0::2] / 2):
        for factors in (2 * np.cosh(half), 2 * np.sinh(half)):
            logs.append(math.fsum(np.log(abs(factors) + 1e-300)))
            signs.append(np.sign(factors).prod())
    return side**2 / 2 * math.log(2 * math.sinh(2 * k)) - math.log(2) + logsumexp(logs, b=signs)
