"""An independent oracle: the model as a mixed-integer program, in PuLP, solved by HiGHS.

It shares no solving code with `CrossingSampler`, so that the two check each other.
"""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import dimod
import numpy as np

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
        return {"time_limit": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(self, bqm: Any, time_limit: Any = None, **unknown: Any) -> Any:
        """One state. ``info`` has ``optimal``, ``lower_bound`` and ``tolerance``."""
        self.remove_unknown_kwargs(**unknown)
        clock = start_clock(time_limit)
        model = model_of_bqm(bqm)
        weights, all_up = _cut_weights(model)
        spins, most_cut, proved = _max_cut(model.n, weights, clock)
        sampleset = sampleset_of(bqm, model, spins[None])
        energy = float(sampleset.record.energy[0])
        tolerance = _RELATIVE_TOLERANCE * math.fsum(map(abs, weights.values()))
        bound = min(all_up - 2 * most_cut, energy)
        # The energy comes from the spins, so a proof for another objective value does not count.
        optimal = proved and energy - bound <= tolerance + 1e-15 * abs(energy)
        lower_bound = energy if optimal else bound - tolerance
        sampleset.info.update(optimal=optimal, lower_bound=lower_bound, tolerance=tolerance)
        return sampleset


def _cut_weights(model: Model) -> tuple[Weights, float]:
    """The Max-Cut graph, whose last node carries the fields, and the energy of the empty cut."""
    terms = model.terms
    couplings, fields = terms.quadratic.astype(float), terms.linear.astype(float)
    all_up = math.fsum([float(terms.offset), *couplings, *fields])
    if terms.binary:
        couplings = couplings / 4
        fields = fields / 2 + np.bincount(terms.ends.ravel(), couplings.repeat(2), model.n)
    edges = [(min(u, v), max(u, v)) for u, v in terms.ends.tolist()]
    edges += [(v, model.n) for v in range(model.n)]
    values = [*couplings.tolist(), *fields.tolist()]
    return {edge: w for edge, w in zip(edges, values, strict=True) if w}, all_up


def _max_cut(n: int, weights: Weights, clock: Clock) -> tuple[Signs, float, bool]:
    """Spins, an upper bound on the cut, and whether HiGHS finished."""
    import highspy
    import pulp

    spins, most = np.ones(n, np.int8), math.fsum(w for w in weights.values() if w > 0)
    if most == 0 or clock.expired():
        return spins, most, most == 0
    top = max(map(abs, weights.values()))
    problem = pulp.LpProblem("max_cut", pulp.LpMinimize)
    used = sorted({v for edge in weights for v in edge})
    side = {v: problem.add_variable(f"x{v}", 0, int(v != used[-1]), "Integer") for v in used}
    is_cut = {(u, v): problem.add_variable(f"z{u}_{v}", 0, 1) for u, v in weights}
    problem += pulp.lpSum(-w / top * _LARGEST * is_cut[edge] for edge, w in weights.items())
    triples = [(side[u], side[v], z) for (u, v), z in is_cut.items()]
    triples += [tuple(is_cut[edge] for edge in edges) for edges in _triangles(weights)]
    for a, b, c in triples:  # an even number of the three is 1
        if clock.expired():
            return spins, most, False
        problem += a + b + c <= 2
        problem += a <= b + c
        problem += b <= a + c
        problem += c <= a + b

    left = clock.remaining()
    if left <= 0:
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
        if v < n and round(side[v].value() or 0):
            spins[v] = -1
    if math.isfinite(dual := highs.getInfo().mip_dual_bound) and highs.getInfo().valid:
        most = min(most, -dual / _LARGEST * top)
    return spins, most, highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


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
