"""The constraints that a BQM holds as squared penalties, and how reads obey them."""

from __future__ import annotations

import logging
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from crosscut.adapters.model import Model
from crosscut.clock import OutOfTime
from crosscut.graph import Graph, Mask, Signs, Weights
from crosscut.rows import Rows
from crosscut.solver.constraints.finding import find_rows, kinds
from crosscut.solver.run import Run
from crosscut.validation.feasibility import MOST_LISTED, Feasibility, feasibility_of
from crosscut.validation.verdicts import Verdicts

logger = logging.getLogger(__name__)

_MOST_TERMS = 6  # of a row that is written out


def rows_in(graph: Graph, run: Run) -> Rows | None:
    """The solver does not look for them in small or planar models. The last node is the apex."""
    try:
        found = find_rows(graph.subgraph(graph.weight != 0), graph.n - 1, run)
    except OutOfTime:
        return None
    return found.rows if found else None


def judge_penalties(
    model: Model, verdicts: Verdicts, spins: Signs, occurrences: Weights, missing: int, run: Run
) -> Feasibility | None:
    """None if the model shows no rows."""
    if not (rows := verdicts.rows or rows_in(verdicts.fixed.graph, run)):
        return None
    bits, is_optimal = np.ascontiguousarray((spins > 0).T), verdicts.status == "optimal"
    at_optimum = rows.broken(verdicts.best) & verdicts.optimal

    def checks() -> Iterator[Mask]:
        for row in range(len(rows)):
            nodes, weights, lower, upper = rows[row]
            sums = np.einsum("v,vr->r", weights, bits[nodes])
            is_broken = (sums < lower) | (sums > upper)
            at_optimum[row] |= is_broken[is_optimal].any()
            yield is_broken

    def name(row: int) -> str:
        return formula(rows, row, model.labels)

    found = feasibility_of(checks(), name, occurrences, missing)
    weak = [name(row) for row in np.flatnonzero(at_optimum)[:MOST_LISTED].tolist()]
    if weak:
        logger.warning(weakness(weak))
    return replace(found, found=kinds(rows), broken_at_optimum=weak)


def formula(rows: Rows, row: int, labels: Sequence[Hashable]) -> str:
    """In bits, with each label in brackets, as labels may be numbers."""
    nodes, weights, lower, upper = rows[row]
    terms = [
        f"{'-' if weight < 0 else '+'} {f'{abs(weight)} ' * (abs(weight) > 1)}[{labels[node]!r}]"
        for node, weight in sorted(zip(nodes.tolist(), weights.tolist(), strict=True))
    ]
    if (size := len(terms)) > _MOST_TERMS:
        terms[3:-1] = [f"+ ({size - 4} more)"]
    limits = f"{lower}" if lower == upper else f"{lower} or {upper}"
    return f"{' '.join(terms).removeprefix('+ ')} = {limits}"


def weakness(broken: list[str]) -> str:
    return (
        f"A proved ground state breaks {broken[0]}{' and more rows' * (len(broken) > 1)}. The row "
        "is a guess from the couplings; if it is a constraint of yours, its penalty is too weak."
    )
