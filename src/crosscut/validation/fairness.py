"""Whether a sampler draws the ground states uniformly, and at what temperature it works."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from crosscut.adapters.counting import requesting
from crosscut.counting.ensemble import Request
from crosscut.counting.ground import GroundStates
from crosscut.counting.thermal import ask_thermal, couplings_of
from crosscut.errors import OutOfReachError
from crosscut.fixed_point import Terms
from crosscut.graph import Floats, Indices, Mask, Signs, Weights, pairs
from crosscut.solver.run import Run

_MANY_REPEATS = 100  # reads^2 / states, from which Pearson's statistic has its limiting law
_MOST_SIMULATED, _SIMULATIONS = 10**6, 1999  # states; among more, repeats are Poisson's
_COOLER = 1.5  # a step of the search for beta; a long one might overshoot into cancellation
_STEP = 1e-3  # of beta, for the derivative of the mean energy
_DRAWN = 300  # states to compare the energies with; on 1000 spins they take a few seconds
_BINS = [0.02, 0.1, 0.3, 0.7, 0.9, 0.98]  # quantiles; with the mean fitted, the tails tell most


@dataclass(frozen=True)
class Fairness:
    """A figure is None if it is out of reach, and the report's notes then say why."""

    ground_states: int | None = None
    p_value: float | None = None  # of the optimal reads, if they are independent and uniform
    beta: float | None = None  # by maximum likelihood; infinite if all reads are optimal
    beta_error: float | None = None  # one standard error
    fit_p_value: float | None = None  # of all reads, if they are independent and Boltzmann's

    @property
    def temperature(self) -> float | None:
        return None if self.beta is None else 1 / self.beta if self.beta else math.inf

    @property
    def temperature_error(self) -> float | None:
        return self.beta_error / self.beta**2 if self.beta and self.beta_error else None


def judge_fairness(
    terms: Terms,
    spins: Signs,
    occurrences: Weights,
    energies: Floats | None,
    is_optimal: Mask,
    run: Run,
    progress: bool,
) -> tuple[Fairness, list[str]]:
    """The spins have the apex as their last column. ``energies`` is None if reads are missing.

    Also gives a note on each figure that is left out.
    """
    found, notes = Fairness(), list[str]()

    @contextmanager
    def attempt(what: str) -> Iterator[None]:
        try:
            yield
        except (OutOfReachError, TimeoutError) as error:
            notes.append(f"No {what}: {error}.")

    n, used = len(terms.linear), is_optimal & (occurrences > 0)
    with attempt("count of the ground states"), requesting(run, progress) as request:
        ends = pairs(np.concatenate([terms.ends, np.column_stack([np.arange(n), np.full(n, n)])]))
        ground = GroundStates(terms, replace(request, pairs=ends) if used.any() else request)
        found = replace(found, ground_states=(count := ground.count()))
        if occurrences[used].sum() < 2:
            notes.append("No test of uniformity: it needs two optimal reads or more.")
        else:
            repeats = _repeats_test(spins[used], occurrences[used], count)
            biases = _bias_test(spins[used], occurrences[used], ends, ground.correlations())
            found = replace(found, p_value=min(2 * min(repeats, biases), 1.0))
    if energies is None:
        return found, [*notes, "No effective temperature: it needs all reads that were taken."]
    if occurrences[used].sum() == occurrences.sum():
        return replace(found, beta=math.inf), notes
    with attempt("effective temperature"), requesting(run, progress) as request:
        beta, error = _likeliest_beta(terms, energies, occurrences, request)
        found = replace(found, beta=beta, beta_error=error)
    if found.beta is not None:
        with attempt("test of the temperature's fit"), requesting(run, progress) as request:
            fit = _fit_test(terms, found.beta, spins, occurrences, request)
            found = replace(found, fit_p_value=fit)
    return found, notes


def _repeats_test(spins: Signs, occurrences: Weights, states: int) -> float:
    """The chance of so many pairs of equal reads. Pearson's statistic rises with their number."""
    from scipy.special import chdtrc, pdtrc

    kind = np.unique(np.packbits(spins > 0, axis=1), axis=0, return_inverse=True)[1]
    seen, reads = np.bincount(kind.ravel(), occurrences), int(occurrences.sum())
    equal = float((seen * (seen - 1)).sum() / 2)
    if not equal or states == 1:
        return 1.0
    if reads**2 >= _MANY_REPEATS * states:
        return float(chdtrc(states - 1, max(states / reads * (seen**2).sum() - reads, 0)))
    if states > _MOST_SIMULATED:
        return float(pdtrc(equal - 1, reads * (reads - 1) / (2 * states)))
    rng, as_many = np.random.default_rng(0), 1
    for _ in range(_SIMULATIONS):
        drawn = np.unique(rng.integers(states, size=reads), return_counts=True)[1]
        as_many += int(drawn @ (drawn - 1)) >= 2 * equal
    return as_many / (_SIMULATIONS + 1)


def _bias_test(spins: Signs, occurrences: Weights, ends: Indices, means: Floats) -> float:
    """An exact binomial test of each pair's agreement, with Bonferroni's correction.

    It has power where there are far too many ground states for a read to repeat.
    """
    varies = abs(means) < 1 - 1e-12
    if not varies.any():
        return 1.0
    (u, v), chance, reads = ends[varies].T, (1 + means[varies]) / 2, occurrences.sum()
    agree = sum(count * (row[u] == row[v]) for row, count in zip(spins, occurrences, strict=True))
    return _binomial_test(agree, reads, chance)


def _binomial_test(hits: Any, trials: Any, chance: Any) -> float:
    """Two-sided, of several counts at once."""
    from scipy.stats import binom

    tails = np.minimum(binom.cdf(hits, trials, chance), binom.sf(hits - 1, trials, chance))
    return float(2 * len(tails) * tails.min())


def _fit_test(
    terms: Terms, beta: float, spins: Signs, occurrences: Weights, request: Request
) -> float:
    """Joins the test of each bond's mean with one of the energies' histogram against exact draws.

    Both take beta as known. It was fitted to the reads, which makes a false rejection rarer.
    """
    reads = int(occurrences.sum())
    edges = couplings_of(terms, beta or _natural_beta(terms))[0].nonzero()
    if beta:
        means, drawn = ask_thermal(
            couplings_of(terms, beta)[0],
            replace(request, pairs=edges.ends, reads=_DRAWN),
            lambda ensemble: (ensemble.correlations(), ensemble.sample()),
        )
    else:
        means = np.zeros(len(edges.ends))
        drawn = request.run.rng.choice(np.array([-1, 1], np.int8), (_DRAWN, edges.n))
    (u, v), weights = edges.ends.T, np.concatenate([occurrences, np.ones(_DRAWN)]).astype(float)
    levels = np.array([edges.strength @ (row[u] * row[v]) for row in (*spins, *drawn)])
    cuts = np.unique(np.quantile(levels, _BINS, weights=weights, method="inverted_cdf"))
    # A level on a cut is a bin of its own, as it may hold most of the reads.
    bins = np.searchsorted(cuts, levels, "left") + np.searchsorted(cuts, levels, "right")
    pooled = np.bincount(bins, weights)
    ours = np.bincount(bins[len(spins) :], minlength=len(pooled))
    shape = _binomial_test(ours[pooled > 0], pooled[pooled > 0], _DRAWN / (_DRAWN + reads))
    return min(2 * min(shape, _bias_test(spins, occurrences, edges.ends, means)), 1.0)


def _natural_beta(terms: Terms) -> float:
    return 1 / float(max(abs(terms.quadratic).max(initial=0), abs(terms.linear).max(initial=0)))


def _likeliest_beta(
    terms: Terms, energies: Floats, occurrences: Weights, request: Request
) -> tuple[float, float]:
    """Where the Boltzmann mean of the energy is that of the reads; 0 if theirs is higher than all.

    The error is the larger of what the model's variance and that of the reads give.
    """
    from scipy.optimize import brentq

    observed = float(np.average(energies, weights=occurrences))
    spread = float(np.average((energies - observed) ** 2, weights=occurrences))
    first = _natural_beta(terms)
    base, constant = couplings_of(terms, first)
    hottest = (math.fsum(abs(base.strength)) - constant) / first

    @functools.cache
    def excess(beta: float) -> float:
        if not beta:
            return hottest - observed
        couplings = couplings_of(terms, beta)[0]
        edges = couplings.nonzero()
        means = ask_thermal(
            couplings, replace(request, pairs=edges.ends), lambda e: e.correlations()
        )
        return hottest - observed - float(edges.strength @ means) / beta

    if excess(0) <= 0:
        beta, variance = 0.0, float(base.strength @ base.strength) / first**2
    else:
        low, high = 0.0, first
        while excess(high) > 0:
            low, high = high, high * _COOLER
        beta = float(brentq(excess, low, high, xtol=1e-9 * first, rtol=1e-7))
        step = _STEP * max(beta, first)
        variance = (excess(beta - step) - excess(beta + step)) / (2 * step)
    if variance <= 0:
        raise OutOfReachError("the reads are too close to the ground energy to tell")
    return beta, math.sqrt(max(variance, spread) / occurrences.sum()) / variance
