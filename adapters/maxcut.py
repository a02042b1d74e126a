"""Max-Cut of a graph or matrix."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from crosscut.adapters.exact import as_float, exact_sum, float_above
from crosscut.adapters.interrupts import result_on_interrupt
from crosscut.adapters.log import LogOption, logged
from crosscut.adapters.model import model_of_graph
from crosscut.adapters.options import PathOption, start_run
from crosscut.adapters.solving import solve_model
from crosscut.adapters.ties import Edges, ties_of
from crosscut.adapters.watching import ProgressOption


@dataclass(frozen=True)
class MaxCut:
    """A cut, and a bound that no cut exceeds. ``info`` is as in `CrossingSampler`'s results."""

    value: float
    partition: tuple[set[Hashable], set[Hashable]] = field(repr=False)
    upper_bound: float
    optimal: bool
    info: dict[str, Any] = field(repr=False)


@result_on_interrupt
def max_cut(
    graph: Any,
    weight: str | None = "weight",
    cut: Edges = (),
    uncut: Edges = (),
    pos: Any = None,
    drawing: Any = None,
    time_limit: Any = None,
    method: str = "auto",
    num_threads: int | None = None,
    seed: Any = None,
    progress: ProgressOption = False,
    executor: Any = None,
    memory_limit: float | str | None = None,
    gap: float | None = None,
    certificate: PathOption = None,
    disable: Iterable[str] = (),
    log: LogOption = None,
) -> MaxCut:
    """A maximum cut of a graph.

    It is an undirected networkx graph, a symmetric or triangular matrix, edges (u, v) or
    (u, v, weight), or a DataFrame of edges or of a matrix.

    An edge without the attribute ``weight`` weighs 1. The pairs of nodes in ``cut`` must be on
    opposite sides and those in ``uncut`` on the same side; if that cannot be, InfeasibleError
    names a cycle. The other arguments are those of `CrossingSampler.sample`.

    >>> import networkx as nx
    >>> max_cut(nx.petersen_graph())
    MaxCut(value=12, upper_bound=12, optimal=True)
    """
    run = start_run(time_limit, num_threads, seed, executor, memory_limit, disable)
    model = model_of_graph(graph, weight)
    ends, weights = model.terms.ends, model.terms.quadratic
    total = exact_sum(weights)
    with logged(run, log) as run:
        answer = solve_model(
            model,
            run,
            method=method,
            pos=pos,
            drawing=drawing,
            ties=ties_of(model, cut, uncut),
            progress=progress,
            gap=gap,
            certificate=certificate,
            shown=lambda energy: (total - energy) / 2,
        )
    spins = answer.spins[0]
    value = exact_sum(weights[spins[ends[:, 0]] != spins[ends[:, 1]]])
    bound = (total - answer.lower_bound) / 2
    sides: tuple[set[Hashable], set[Hashable]] = set(), set()
    for label, other in zip(model.labels, (spins != spins[:1]).tolist(), strict=True):
        sides[other].add(label)
    info = {"tolerance": float_above(answer.fixed.error, "the tolerance"), **answer.statistics}
    whole = bool((weights % 1 == 0).all())
    if whole and weights.dtype == object:  # Python's integers have no largest
        return MaxCut(int(value), sides, math.floor(bound), answer.optimal, info)
    shown, upper = as_float(value, "the cut"), float_above(bound, "the upper bound")
    if whole:
        shown, upper = int(value), math.floor(bound)
    return MaxCut(shown, sides, upper, answer.optimal, info)
