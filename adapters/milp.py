"""An independent oracle: the model as a mixed-integer program, in PuLP, solved by HiGHS.

It shares no solving code with `CrossingSampler`, so that the two check each other.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from typing import Any

import dimod
import numpy as np

from crosscut.adapters.exact import as_float, exact_energy, float_above, float_below
from crosscut.adapters.model import Model, model_of_bqm
from crosscut.adapters.ocean.samplesets import sampleset_of
from crosscut.adapters.options import start_clock
from crosscut.clock import Clock, stop_on_error
from crosscut.graph import Signs

# HiGHS's tolerances are absolute, so the largest weight is scaled to this.
_LARGEST = 2.0**20
_RELATIVE_TOLERANCE = 1e-9
_TRIANGLES_PER_EDGE = 4

Weights = dict[tuple[int, int], float]


class MilpSampler(dimod.Sampler):  # type: ignore[misc]
    """Ground states of small models, for cross-checks.

    Its proof is HiGHS's, in floating point; ``info["tolerance"]`` is 1e-9 of the sum of the
    weights' magnitudes.

    >>> float(MilpSampler().sample_qubo({(0, 0): -1, (1, 1): -2, (0, 1): 4}).first.energy)
    -2.0
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"time_limit": [], "sort_labels": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self, bqm: Any, time_limit: Any = None, sort_labels: bool = False, **unknown: Any
    ) -> Any:
        """One state. ``info`` has ``optimal``, ``lower_bound`` and ``tolerance``."""
        self.remove_unknown_kwargs(**unknown)
        clock = start_clock(time_limit)
        model = model_of_bqm(bqm)
        weights, unit = _cut_weights(model)
        spins, most_cut, proved = _max_cut(model.n, weights, clock)
        sampleset = sampleset_of(bqm, model, spins[None], sort_labels=sort_labels)
        # The cut comes from the spins, so a proof for another objective value does not count.
        sides = [*spins.tolist(), 1]
        cut = math.fsum(w for (u, v), w in weights.items() if sides[u] != sides[v])
        gap = unit * Fraction(max(2 * (most_cut - cut), 0))
        tolerance = unit * Fraction(_RELATIVE_TOLERANCE * math.fsum(map(abs, weights.values())))
        optimal = proved and gap <= tolerance
        bound = exact_energy(model.terms, sampleset.record.sample[0])
        if not optimal:
            bound -= gap + tolerance
        elif _step(model) <= tolerance:
            bound -= tolerance
        sampleset.info.update(
            optimal=optimal,
            lower_bound=min(float_below(bound, "the bound"), float(sampleset.record.energy[0])),
            tolerance=float_above(tolerance, "the tolerance"),
        )
        return sampleset


def bqm_to_pulp(bqm: Any) -> Any:
    """The oracle's program for a model, as an LpProblem whose objective is the energy.

    ``x0``, ``x1``, ... are the variables in the order of ``bqm.variables``, with 0 for the spin -1.
    ``z0_1`` is 1 if ``x0`` and ``x1`` differ. One more x is fixed at 1, and carries the fields.

    >>> problem = bqm_to_pulp(dimod.BQM({"a": 1}, {("a", "b"): -2}, 0, "SPIN"))
    >>> sorted(problem.variablesDict())
    ['x0', 'x1', 'x2', 'z0_1', 'z0_2']
    """
    model = model_of_bqm(bqm)
    weights, unit = _cut_weights(model)
    costs = {edge: as_float(-2 * unit * Fraction(w), "a bias") for edge, w in weights.items()}
    uncut = as_float(exact_energy(model.terms, np.ones(model.n, np.int8)), "an energy")
    problem, _ = _program(range(model.n + 1), costs, uncut, Clock(math.inf))
    return problem


def _step(model: Model) -> Fraction:
    """Any two energies differ by a multiple of it."""
    biases = [Fraction(b) for b in {*model.terms.linear.tolist(), *model.terms.quadratic.tolist()}]
    common = math.lcm(*(bias.denominator for bias in biases))
    return Fraction(math.gcd(*(int(bias * common) for bias in biases)), common)


def _cut_weights(model: Model) -> tuple[Weights, Fraction]:
    """The Max-Cut graph, whose last node carries the fields, in a unit near its largest weight."""
    terms = model.terms
    biases = np.concatenate([terms.quadratic, terms.linear])
    top = Fraction(abs(biases).max(initial=0))
    exponent = top.numerator.bit_length() - top.denominator.bit_length()
    unit = Fraction(2) ** exponent
    if biases.dtype == object:
        scaled = np.array([float(Fraction(bias) / unit) for bias in biases.tolist()])
    else:
        scaled = np.ldexp(biases, -exponent)
    couplings, fields = np.split(scaled, [len(terms.quadratic)])
    if terms.binary:
        couplings = couplings / 4
        fields = fields / 2 + np.bincount(terms.ends.ravel(), couplings.repeat(2), model.n)
    edges = [(min(u, v), max(u, v)) for u, v in terms.ends.tolist()]
    edges += [(v, model.n) for v in range(model.n)]
    values = [*couplings.tolist(), *fields.tolist()]
    return {edge: w for edge, w in zip(edges, values, strict=True) if w}, unit


def _max_cut(n: int, weights: Weights, clock: Clock) -> tuple[Signs, float, bool]:
    """Spins, an upper bound on the cut, and whether HiGHS finished."""
    import highspy
    import pulp

    spins, most = np.ones(n, np.int8), math.fsum(w for w in weights.values() if w > 0)
    if most == 0 or clock.expired():
        return spins, most, most == 0
    top = max(map(abs, weights.values()))
    used = sorted({v for edge in weights for v in edge})
    costs = {edge: -w / top * _LARGEST for edge, w in weights.items()}
    problem, side = _program(used, costs, 0, clock)
    left = clock.remaining()
    if clock.expired() or left <= 0:
        return spins, most, False

    def poll(kind: int, message: str, state: Any, reply: Any, data: None) -> None:
        reply.user_interrupt = clock.expired()

    solver = pulp.HiGHS(
        msg=False,
        gapRel=0,
        gapAbs=0,
        timeLimit=left if math.isfinite(left) else None,
        mip_feasibility_tolerance=1e-9,
        callbackTuple=(poll, None),
        callbacksToActivate=[highspy.cb.HighsCallbackType.kCallbackMipInterrupt],
    )
    # HiGHS swallows a KeyboardInterrupt in its callback, so the main thread waits outside.
    with ThreadPoolExecutor(1) as pool, stop_on_error(clock):
        pool.submit(problem.solve, solver).result()
    # PuLP 3 reports "Optimal" after a time-out, and PuLP 4 has another interface, so ask HiGHS.
    highs = problem.solverModel
    for v in used:
        if v < n and not round(side[v].value() or 0):
            spins[v] = -1
    if math.isfinite(dual := highs.getInfo().mip_dual_bound) and highs.getInfo().valid:
        most = min(most, -dual / _LARGEST * top)
    return spins, most, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _program(
    nodes: Sequence[int], costs: Weights, constant: float, clock: Clock
) -> tuple[Any, dict[int, Any]]:
    """The LpProblem, unfinished if time runs out, and each node's side. The last is on side 1."""
    import pulp

    problem = pulp.LpProblem("max_cut", pulp.LpMinimize)
    side = {v: problem.add_variable(f"x{v}", int(v == nodes[-1]), 1, "Integer") for v in nodes}
    is_cut = {(u, v): problem.add_variable(f"z{u}_{v}", 0, 1) for u, v in costs}
    objective = pulp.lpSum(cost * is_cut[edge] for edge, cost in costs.items()) + constant
    for v in sorted(side.keys() - {v for edge in costs for v in edge}):
        objective.addterm(side[v], 0)  # or PuLP would forget it
    problem += objective
    triples = [(side[u], side[v], z) for (u, v), z in is_cut.items()]
    triples += [tuple(is_cut[edge] for edge in edges) for edges in _triangles(costs)]
    for a, b, c in triples:  # an even number of the three is 1
        if clock.expired():
            break
        problem += a + b + c <= 2
        problem += a <= b + c
        problem += b <= a + c
        problem += c <= a + b
    return problem, side


def _triangles(weights: Weights) -> list[tuple[tuple[int, int], ...]]:
    """Their inequalities are not needed, but make the proof much shorter."""
    later: dict[int, set[int]] = {}
    for u, v in weights:
        later.setdefault(u, set()).add(v)
    found: list[tuple[tuple[int, int], ...]] = []
    for u, v in weights:
        found += [((u, v), (u, w), (v, w)) for w in sorted(later[u] & later.get(v, set()))]
        if len(found) > _TRIANGLES_PER_EDGE * len(weights):
            break
    return found
