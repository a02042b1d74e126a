"""The Boltzmann ensemble of a model, by whichever method is cheapest."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

import numpy as np

from crosscut.counting.ensemble import Couplings, Request, Thermal
from crosscut.counting.expansion import MOST_CROSSINGS, MOST_HANDLES, expand
from crosscut.counting.pfaffians import Pfaffians, work_of
from crosscut.counting.tables import ThermalRoute, ThermalTables
from crosscut.errors import OutOfReachError
from crosscut.fixed_point import Terms
from crosscut.graph import Floats, pairs

T = TypeVar("T")

_QUICK = 0.1  # work; looking for an embedding would not pay
_DUST = 4 * 2.0**-52  # of the couplings at a node; a change of vartype leaves fields of that size
_MOST_STRENGTH = 2.0**30  # in all; its rounding then changes no probability by a millionth


def couplings_of(terms: Terms, beta: float) -> tuple[Couplings, float]:
    """With the apex as the last node. Also what to add to its `log_total` for log Z."""
    n, ends = len(terms.linear), terms.ends
    try:
        bonds, fields = (_times(values, -beta) for values in (terms.quadratic, terms.linear))
        constant = float(-terms.offset * Fraction(beta))
        total = math.fsum(abs(bonds)) + math.fsum(abs(fields))
    except OverflowError:
        total = math.inf
    if total > _MOST_STRENGTH:
        raise OutOfReachError(
            f"beta times the biases' magnitudes is {total:.3g}, so rounding would decide the "
            "states' weights; beta=inf gives the ground states"
        )
    if terms.binary:  # x = (1 + s) / 2
        constant += math.fsum(bonds) / 4 + math.fsum(fields) / 2
        bonds = bonds / 4
        fields = fields / 2 + np.bincount(ends.ravel(), bonds.repeat(2), n)
    sites = np.flatnonzero(abs(fields) > _DUST * np.bincount(ends.ravel(), abs(bonds).repeat(2), n))
    ends = pairs(np.concatenate([ends, np.column_stack([sites, np.full(len(sites), n)])]))
    strength = np.concatenate([bonds, fields[sites]])
    return Couplings(n + 1, ends, strength), constant + math.fsum(abs(strength))


def _times(values: np.ndarray, factor: float) -> Floats:
    if values.dtype == object:
        return np.array([float(value * Fraction(factor)) for value in values.tolist()])
    with np.errstate(over="ignore"):
        return np.asarray(values * factor, np.float64)


def ask_thermal(couplings: Couplings, request: Request, question: Callable[[Thermal], T]) -> T:
    """Where Pfaffians need too many bits, elimination takes over if it can: it cancels nothing."""
    route = ThermalRoute(couplings.nonzero(), request)
    obstacle = (
        f"no drawing with at most {MOST_CROSSINGS} crossings or {MOST_HANDLES} handles was found "
        "(fields count as edges to one more node)"
    )
    if route.work > _QUICK and (expansion := expand(couplings, request.run)):
        work = work_of(expansion, request)
        route.improve(work)
        if work < route.work:
            try:
                pfaffians = Pfaffians(expansion, request, route.work)
            except OutOfReachError as error:
                obstacle = str(error)
            else:  # to change methods amid the reads would favour the states that are easy
                return question(pfaffians)
        elif math.isinf(work):
            obstacle = "the Pfaffians' factors need more than memory_limit"
    route.improve()
    if math.isinf(route.work):
        raise OutOfReachError(f"the sum is out of reach: {obstacle}, and {route.obstacle()}")
    return question(ThermalTables(route))
