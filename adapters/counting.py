"""Counts, partition functions, thermodynamics and correlations of a user's model."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from crosscut.adapters.exact import as_float, exact_energy, exact_sum
from crosscut.adapters.model import APEX, Model, model_of_bqm
from crosscut.adapters.options import start_run
from crosscut.clock import OutOfTime
from crosscut.counting.ensemble import Ensemble, Request
from crosscut.counting.ground import GroundStates
from crosscut.counting.thermal import ask_thermal, couplings_of
from crosscut.errors import CrosscutError
from crosscut.fixed_point import Terms
from crosscut.graph import Indices, Signs
from crosscut.graph import pairs as as_pairs
from crosscut.output.progress import StatusLine
from crosscut.solver.run import Run

T = TypeVar("T")

_HOT = 1e-100  # beta times the biases; below it no digit differs from beta = 0, and squares vanish


@dataclass(frozen=True)
class Thermodynamics:
    """Of the whole model, with Boltzmann's constant 1, so ``entropy = log_z + beta * energy``."""

    log_z: float
    energy: float  # the mean
    entropy: float
    heat_capacity: float  # beta^2 times the energy's variance


def count_ground_states(
    bqm: Any, *, time_limit: Any = None, memory_limit: Any = None, progress: bool = False
) -> int:
    """The exact number of lowest states. A state and its flipped twin are two.

    docs/counting.md says what a tie is among floats. The options are those of `CrossingSampler`.

    Raises:
        OutOfReachError: The model is too wide or too hard, or its ties cannot be told.
        TimeoutError: ``time_limit`` has passed.

    >>> import dimod
    >>> count_ground_states(dimod.BQM({}, {"ab": 1, "bc": 1, "ac": 1}, 0, "SPIN"))
    6
    """
    with requesting(start_run(time_limit, 1, 0, None, memory_limit), progress) as request:
        return GroundStates(model_of_bqm(bqm).terms, request).count()


def log_partition_function(
    bqm: Any,
    beta: float,
    *,
    time_limit: Any = None,
    memory_limit: Any = None,
    progress: bool = False,
) -> float:
    """The natural logarithm of the sum of ``exp(-beta * energy)`` over all states.

    It raises what `count_ground_states` does.

    >>> import dimod
    >>> round(log_partition_function(dimod.BQM({"a": 1}, {}, 0, "SPIN"), 1.0), 6)  # 2 cosh 1
    1.126928
    """
    if math.isinf(beta := checked_beta(beta)):
        raise CrosscutError("log Z needs a finite beta; count_ground_states gives the degeneracy")
    with requesting(start_run(time_limit, 1, 0, None, memory_limit), progress) as request:
        return log_z(model_of_bqm(bqm).terms, beta, request)


def thermodynamics(
    bqm: Any,
    beta: float,
    *,
    time_limit: Any = None,
    memory_limit: Any = None,
    progress: bool = False,
) -> Thermodynamics:
    """The exact ``log_z``, ``energy``, ``entropy`` and ``heat_capacity`` of the whole model.

    ``beta=inf`` gives their limits, so ``log_z`` is infinite unless the ground energy is 0.
    docs/counting.md bounds the errors. It raises what `count_ground_states` does.

    >>> import dimod
    >>> round(thermodynamics(dimod.BQM({"a": 1}, {}, 0, "SPIN"), 1.0).energy, 6)  # -tanh 1
    -0.761594
    """
    beta = checked_beta(beta)
    with requesting(start_run(time_limit, 1, 0, None, memory_limit), progress) as request:
        return thermodynamics_of(model_of_bqm(bqm).terms, beta, request)


def correlations(
    bqm: Any,
    beta: float,
    pairs: Iterable[tuple[Hashable, Hashable]] | None = None,
    *,
    time_limit: Any = None,
    memory_limit: Any = None,
    progress: bool = False,
) -> dict[tuple[Hashable, Hashable], float]:
    """The mean product of each pair's spins; by default, of each interaction's.

    A bit x is the spin 2x - 1. The pair of a variable and `crosscut.adapters.APEX` gives that
    spin's mean. ``beta=inf`` averages over the ground states.

    >>> import dimod
    >>> triangle = dimod.BQM({}, {"ab": 1, "bc": 1, "ac": 1}, 0, "SPIN")
    >>> round(correlations(triangle, float("inf"), ["ab"])["a", "b"], 6)
    -0.333333
    """
    beta = checked_beta(beta)
    with requesting(start_run(time_limit, 1, 0, None, memory_limit), progress) as request:
        model = model_of_bqm(bqm)
        keys, ends = _numbered(model, bqm.quadratic if pairs is None else pairs)
        means, apart = np.ones(len(ends)), ends[:, 0] != ends[:, 1]
        request = replace(request, pairs=ends[apart])
        means[apart] = ask(model.terms, beta, request, lambda ensemble: ensemble.correlations())
    return dict(zip(keys, means.clip(-1, 1).tolist(), strict=True))


def checked_beta(beta: Any) -> float:
    if isinstance(beta, bool) or not isinstance(beta, numbers.Real):
        raise TypeError(f"beta must be a number, not {beta!r}")
    if not float(beta) >= 0:
        raise CrosscutError(f"beta must be zero or more, not {beta!r}")
    return float(beta)


@contextmanager
def requesting(run: Run, progress: bool = False) -> Iterator[Request]:
    """A sum has no partial answer, so a time-out is an error."""
    line, latest = StatusLine(), ["starting"]

    def say(stage: str) -> None:
        latest[0] = stage
        if progress and line.due():
            line.show(stage)

    try:
        run.clock.check()
        yield Request(run, say=say)
        if progress:
            line.show("done")
    except OutOfTime:
        raise TimeoutError(f"time_limit has passed, at this stage: {latest[0]}") from None
    finally:
        line.close()


def ask(terms: Terms, beta: float, request: Request, question: Callable[[Ensemble], T]) -> T:
    if math.isinf(beta):
        return question(GroundStates(terms, request))
    return ask_thermal(couplings_of(terms, beta)[0], request, question)


def log_z(terms: Terms, beta: float, request: Request) -> float:
    couplings, constant = couplings_of(terms, beta)
    return constant + ask_thermal(couplings, request, lambda ensemble: ensemble.log_total())


def thermodynamics_of(terms: Terms, beta: float, request: Request) -> Thermodynamics:
    if math.isinf(beta):
        ground = GroundStates(terms, replace(request, reads=1))
        spins, entropy = ground.sample()[0], ground.log_total()
        spins = spins[:-1] * spins[-1]
        lowest = exact_energy(terms, (spins + 1) // 2 if terms.binary else spins)
        energy = as_float(lowest, "the ground energy")
        return Thermodynamics(-beta * energy if energy else entropy, energy, entropy, 0.0)
    couplings, constant = couplings_of(terms, beta)
    if abs(couplings.strength).sum() < _HOT:
        entropy = len(terms.linear) * math.log(2)
        of_bits = exact_sum(terms.linear) / 2 + exact_sum(terms.quadratic) / 4
        energy = as_float(terms.offset + terms.binary * of_bits, "the mean energy")
        return Thermodynamics(entropy + constant, energy, entropy, 0.0)
    log_total, (cost, variance) = ask_thermal(
        couplings, replace(request, moments=True), lambda sums: (sums.log_total(), sums.moments())
    )
    # The entropy leaves the constant out, or a large offset would take its digits.
    entropy = max(log_total + cost, 0.0)
    return Thermodynamics(constant + log_total, (cost - constant) / beta, entropy, variance)


def draw(terms: Terms, beta: float, request: Request) -> tuple[Signs, str]:
    """The request's reads, with the apex at +1 and left out, and the method."""
    spins, method = ask(terms, beta, request, lambda ensemble: (ensemble.sample(), ensemble.method))
    return spins[:, :-1] * spins[:, -1:], method


def _numbered(model: Model, pairs: Any) -> tuple[list[tuple[Hashable, Hashable]], Indices]:
    number, keys = model.numbering() | {APEX: model.n}, []
    for pair in pairs:
        try:
            u, v = pair
            is_known = u in number and v in number
        except (TypeError, ValueError):
            is_known = False
        if not is_known:
            raise CrosscutError(f"{pair!r} is not a pair of the model's variables")
        keys.append((u, v))
    return keys, as_pairs([(number[u], number[v]) for u, v in keys])
